"""Turns the PTX of one kernel into instructions whose operands are all registers.

Numbers and parameters get registers too, which are filled before the start. Vectors, packing and matrix loads become
several simple instructions, so that the machine stays small.
"""

import re
from pathlib import Path
from typing import NamedTuple

# The machine fills these, and knows them by their places.
SPECIAL = ("%tid.x", "%laneid", "%ctaid.x", "%ctaid.y", "%ctaid.z", "%nctaid.x", "%nctaid.y", "%nctaid.z")
_TYPE = re.compile(r"[busf](8|16|32|64)|pred")
_OPERAND = re.compile(r"\s*(\{[^}]*\}|\[[^\]]*\]|[^,]+)")
_WITHOUT_EFFECT = {"rn", "lo", "sync", "uni", "aligned", "cta", "to", "global", "ftz"}


class Instruction(NamedTuple):
    """`name` reads `inputs` as type `reads` and writes `output` as type `writes`, if `guard` equals `guard_value`.

    `number` is where a branch goes, or the alignment that an access needs. `line` counts along `Code.lines`.
    """

    name: str
    writes: str
    reads: str
    output: int
    inputs: tuple[int, ...]
    number: int
    guard: int
    guard_value: bool
    line: int


class Code:
    """A kernel's `instructions`, the first `values` of its registers, and the registers of its `parameters`."""

    def __init__(self, ptx):
        self.instructions, self.lines, self.values = [], ["?"], []
        self._registers, self._labels, self._guard = {}, {}, "1"
        self._files = {number: Path(path).name for number, path in re.findall(r'\.file\s+(\d+)\s+"([^"]*)"', ptx)}
        head, body = re.search(r"\.entry(.*?)\{(.*?)\$L__func_end0", re.sub(r"//.*", "", ptx), re.DOTALL).groups()
        for name in SPECIAL:
            self._register(name)
        self.parameters = [self._register(name) for name in re.findall(r"\w+_param_\d+", head)]
        for statement in re.sub(r"(\.loc.*|\$L\w+:)", r"\1;", body).split(";"):
            self._read(" ".join(statement.split()).lstrip("{} "))
        self._read("ret")
        self.instructions = [
            each._replace(number=self._labels[each.number]) if each.name == "bra" else each
            for each in self.instructions
        ]

    def _read(self, statement):
        if statement.startswith(".loc"):
            _, file, line, *_ = statement.split()
            self.lines.append(f"{self._files[file]}:{line}")
        elif statement.endswith(":"):
            self._labels[statement[:-1]] = len(self.instructions)
        elif statement and not statement.startswith((".reg", ".pragma")):
            guard, opcode, rest = re.fullmatch(r"(?:@(\S+) )?(\S+) ?(.*)", statement).groups()
            self._guard = guard or "1"
            self._translate(opcode.split("."), [operand.strip() for operand in _OPERAND.findall(rest)])

    def _translate(self, words, operands):
        types = [word for word in words if _TYPE.fullmatch(word)] or ["b64"]
        kind, writes, reads = words[0], types[0], types[-1]
        name = ".".join(word for word in words if word not in types and word not in _WITHOUT_EFFECT)
        if kind == "bra":
            self._emit(kind, number=operands[0])
        elif kind in ("ret", "bar", "barrier"):
            self._emit(name.replace("barrier", "bar"))
        elif name.startswith("ld.param"):
            self._emit("mov", _as_bits(writes), operands[0], operands[1].strip("[] "))
        elif kind in ("ld", "st"):
            self._access(kind, "shared" if "shared" in name else "global", writes, operands)
        elif kind == "ldmatrix" and "trans" not in words:
            self._load_matrices(*operands)
        elif kind == "mov" and "{" in operands[0] + operands[1]:
            self._repack(writes, *operands)
        elif kind in ("mov", "cvta", "selp"):
            self._emit(kind.replace("cvta", "mov"), _as_bits(writes), *operands)
        elif "wide" in words:
            wide = f"{reads[0]}{2 * int(reads[1:])}"
            self._emit("mul", wide, "product", *operands[1:3], reads=reads)
            self._emit("add", wide, operands[0], "product", operands[3] if kind == "mad" else "0")
        else:
            self._emit(name, {"setp": "pred", "popc": "u32", "clz": "u32"}.get(kind, writes), *operands, reads=reads)

    def _access(self, kind, space, item, operands):
        values, address = operands if kind == "ld" else reversed(operands)
        values, size = _parts(values), int(item[1:]) // 8
        item = item if item[0] == "s" else _as_bits(item)
        self._point_to(address)
        for nth, value in enumerate(values):
            output, stored = (value, "0") if kind == "ld" else ("_", value)
            alignment = size if nth else size * len(values)
            self._emit(f"{kind}.{space}", item, output, "address", str(nth * size), stored, number=alignment)

    def _load_matrices(self, outputs, address):
        """Lanes 8i to 8i+7 point to the rows of matrix i, and four lanes share out each row."""
        self._point_to(address)
        self._emit("rem", "u32", "column", "%laneid", "4")
        self._emit("mul", "u32", "column", "column", "4")
        self._emit("div", "u32", "owner", "%laneid", "4")
        for output in _parts(outputs):
            self._emit("shfl.idx", "b32", "row", "address", "owner", "31")
            self._emit("ld.shared", "b32", output, "row", "column", number=4)
            self._emit("add", "u32", "owner", "owner", "8")

    def _repack(self, whole, output, source):
        outputs, sources = _parts(output), _parts(source)
        bits = int(whole[1:]) // max(len(outputs), len(sources))
        for nth, part in enumerate(sources):
            self._emit("bfi", whole, "packed", part, "packed", str(nth * bits), str(int(whole[1:]) // len(sources)))
        for nth, part in enumerate(outputs):
            self._emit("shr", f"b{int(whole[1:]) // len(outputs)}", part, "packed", str(nth * bits), reads=whole)

    def _point_to(self, address):
        base, _, offset = address.strip("[] ").partition("+")
        self._emit("add", "u64", "address", base.strip(), offset.strip() or "0")

    def _emit(self, name, writes="b64", output="_", *inputs, reads=None, number=0):
        registers = self._register(output), tuple(map(self._register, inputs))
        guard = self._register(self._guard.lstrip("!")), not self._guard.startswith("!")
        self.instructions.append(
            Instruction(name, writes, reads or writes, *registers, number, *guard, len(self.lines) - 1)
        )

    def _register(self, operand):
        if operand not in self._registers:
            self._registers[operand] = len(self.values)
            self.values.append(_first_value(operand) % 2**64)
        return self._registers[operand]


def _first_value(operand):
    if re.fullmatch(r"0[dDfF][0-9A-Fa-f]+", operand):
        return int(operand[2:], 16)
    if re.fullmatch(r"-?(0x[0-9A-Fa-f]+|\d+)U?", operand):
        return int(operand.rstrip("U"), 0)
    if operand in SPECIAL or operand == "global_smem":
        return 0
    if re.fullmatch(r"%[a-z]+\d+|\w+", operand):
        return 0xCDCDCDCDCDCDCDCD  # shows if it is read before it is written
    raise NotImplementedError(f"the emulator does not know the operand {operand}")


def _parts(vector):
    return [part.strip() for part in vector.strip("{} ").split(",")]


def _as_bits(item):
    return item if item == "pred" else f"b{item[1:]}"

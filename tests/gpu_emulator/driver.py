"""Stands in for Triton's CUDA driver: kernels are compiled for a T4, and their launches are emulated."""

import ctypes
import hashlib
import os
import subprocess
from ctypes import c_char, c_char_p, c_int, c_uint64, c_void_p
from functools import cache, partial
from pathlib import Path

import torch
import triton
from triton.compiler import CompiledKernel

from scripts.gpu_code import T4, AbsentGpu
from tests.gpu_emulator.ptx import Code

_HERE = Path(__file__).parent
_REGION_SHIFT = 40  # as in memory.hpp
_Report = ctypes.CFUNCTYPE(None, c_char_p, c_int, c_int)


class KernelFault(AssertionError):
    """A launch had a race or a stray access, or could not go on. The message names the lines of source."""


class _Type(ctypes.Structure):
    _fields_ = (("kind", c_char), ("bits", c_int))


class _Instruction(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("writes", _Type),
        ("reads", _Type),
        ("output", c_int),
        ("inputs", c_int * 4),
        *((name, c_int) for name in ("number", "guard", "guard_value", "line")),
    )


class _Region(ctypes.Structure):
    _fields_ = (("data", c_void_p), ("size", c_uint64), ("cell_size", c_uint64))


def install():
    """From here on, `kernel[grid](...)` runs on the emulator, and raises `KernelFault` at a finding."""
    triton.runtime.driver.set_active(AbsentGpu(T4))
    CompiledKernel._init_handles = lambda compiled: None
    CompiledKernel.run = property(lambda compiled: partial(_launch, compiled))


def _launch(compiled, x, y, z, _stream, _function, _packed, _metadata, _enter, _exit, *arguments):
    code, instructions = _translated(compiled.asm["ptx"])
    values, regions = list(code.values), [_Region()]  # a null pointer leads to the empty first region
    # Triton adds pointers to scratch memory of its own, which stay unset.
    for register, argument in zip(code.parameters, _passed(compiled.src.signature.values(), arguments), strict=False):
        if isinstance(argument, torch.Tensor):
            assert argument.is_cpu and argument.is_contiguous()
            values[register] = len(regions) << _REGION_SHIFT
            regions.append(_Region(argument.data_ptr(), argument.nbytes, argument.itemsize))
        else:
            values[register] = argument % 2**64
    findings = set()

    def report(what, *lines):
        findings.add(f"{what.decode()} at {' and '.join(dict.fromkeys(code.lines[line] for line in lines))}")

    arrays = instructions, _array(c_uint64, values), _array(_Region, regions)
    shape = _array(c_int, (x, y, z)), compiled.metadata.num_warps, compiled.metadata.shared
    _machine().launch(*(each for array in arrays for each in (array, len(array))), *shape, _Report(report))
    if findings:
        raise KernelFault(f"{compiled.name}: {'; '.join(sorted(findings))}")


def _passed(kinds, arguments):
    """The arguments that are not compiled in, with tuples spread out."""
    for kind, argument in zip(kinds, arguments, strict=True):
        if isinstance(kind, tuple):
            yield from _passed(kind, argument)
        elif kind != "constexpr":
            yield argument


@cache
def _translated(ptx):
    code = Code(ptx)
    instructions = [
        _Instruction(name.encode(), _type(writes), _type(reads), output, inputs, *rest)
        for name, writes, reads, output, inputs, *rest in code.instructions
    ]
    return code, _array(_Instruction, instructions)


def _type(name):
    return _Type(b"b", 1) if name == "pred" else _Type(name[0].encode(), int(name[1:]))


def _array(kind, items):
    return (kind * len(items))(*items)


@cache
def _machine():
    """The compiled machine.cpp, which is kept until its sources change."""
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_HERE.glob("*.?pp")))).hexdigest()[:12]
    library = _HERE / "__pycache__" / f"machine-{version}.so"
    if not library.exists():
        library.parent.mkdir(exist_ok=True)
        own = library.with_suffix(f".{os.getpid()}")  # other test processes may be building it too
        flags = "-std=c++20", "-O2", "-fwrapv", "-ffp-contract=off", "-shared", "-fPIC"
        subprocess.run(["g++", *flags, _HERE / "machine.cpp", "-o", own], check=True)
        own.replace(library)
    return ctypes.CDLL(str(library))

"""JSON that any parser accepts, read with a limit on nesting and a check of its format number."""

import json
import re
from collections import Counter
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_whole

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def dumps(document: dict[str, Any]) -> str:
    """`document` with a line for each key."""
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(',', ':'))}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def loads(text: str) -> Any:
    """The value in `text`."""
    limits.check_limit("the nesting depth", _depth(text), limits.JSON_NESTING)
    try:
        return json.loads(text, parse_constant=_refuse_constant, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None


def check_format(document: dict[str, Any], newest: int) -> None:
    """Refuse a document from a later version. One without a number is of format 1."""
    if (number := check_whole("format", document.get("format", 1), 1)) > newest:
        raise InputError(f"the file has format {number}, but this version reads up to {newest}; upgrade ampmoga-torch")


def check_keys(what: str, value: object, known: Collection[str], required: Collection[str]) -> dict[str, Any]:
    """Return `value` if it is an object with all `required` keys and only `known` ones."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a JSON object with the key {', '.join(required)}, not {value!r:.40}")
    unknown = [key for key in value if key not in known]
    for key in required:
        if key not in value and len(unknown) > 1:  # another program's file, and no slip of the pen
            alike = next(
                (f", which may be this file's {other!r:.40}" for other in unknown if key in str(other).lower()), ""
            )
            raise InputError(f"{what} lacks the key {key!r}{alike}; the keys are {', '.join(known)}")
    for key in unknown:
        close = get_close_matches(str(key).lower()[:40], known, n=1, cutoff=0.7)
        close = close or [name for name in required if name in str(key).lower()]
        advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
        raise InputError(f"{what} has the unknown key {key!r:.40}; {advice}")
    for key in required:
        if value.get(key) is None:
            raise InputError(f"{what} lacks the key {key!r}")
    return value


def _depth(text: str) -> int:
    brackets = _STRING.sub("", text).encode(errors="replace").translate(None, _NOT_BRACKETS)
    steps = np.where(np.isin(np.frombuffer(brackets, np.uint8), list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a JSON number; write null for a job without a due date")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(merged := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} is given twice")
    return merged

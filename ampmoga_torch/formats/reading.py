"""Reading an instance from any supported source."""

from pathlib import Path
from typing import Any, NamedTuple

from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.files import decode, naming, read_bytes
from ampmoga_torch.formats.instance_json import instance_from_dict
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.problem.instance import Instance


class Reading(NamedTuple):
    """An instance, and a few lines that tell a person how it was read."""

    instance: Instance
    notes: tuple[str, ...]


def read(source: Any, *, instance: str | int | None = None, **options: Any) -> Instance:
    """The instance in a file or a DataFrame. The options are the fields of `ReadOptions`."""
    return read_with_notes(source, instance=instance, **options).instance


def read_with_notes(source: Any, **options: Any) -> Reading:
    """Like `read`, and say how the source was understood."""
    with naming(source):
        text, notes = decode(read_bytes(source), ReadOptions.of(options).encoding)
        return Reading(instance_from_dict(strict_json.loads(text), Path(source).stem), tuple(notes))

"""TensorBoard's event files, written from its protocol buffers: that needs no thread and imports little."""

import struct
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from google.protobuf.message import DecodeError
from tensorboard.compat.proto.event_pb2 import Event
from tensorboard.compat.proto.summary_pb2 import Summary
from tensorboard.summary.writer.record_writer import RecordWriter

from ampmoga_torch.cli.run.folder import EVENTS_PREFIX

_HEAD = struct.Struct("<Q4x")  # a record's length and that number's checksum
_TAIL_BYTES = 4  # the record's checksum


class EventFile:
    """A new event file in `folder`. TensorBoard reads a folder's files in the order of their names."""

    def __init__(self, folder: Path) -> None:
        seconds, nanoseconds = divmod(time.time_ns(), 10**9)
        self._records = RecordWriter((folder / f"{EVENTS_PREFIX}{seconds}.{nanoseconds:09}").open("xb", buffering=0))
        self._write(Event(file_version="brain.Event:2"))

    def add(self, step: int, values: list[Summary.Value]) -> None:
        self._write(Event(step=step, summary=Summary(value=values)))

    def close(self) -> None:
        with suppress(OSError):
            self._records.close()

    def _write(self, event: Event) -> None:
        event.wall_time = time.time()
        self._records.write(event.SerializeToString())


def drop_events_after(folder: Path, step: int) -> None:
    """Cut off what a killed run logged after its last checkpoint, so that no step comes twice."""
    for path in folder.glob(f"{EVENTS_PREFIX}*"):
        if path.is_file() and not path.is_symlink():
            with path.open("r+b") as file:
                file.truncate(_bytes_until(file, path.stat().st_size, step))


def _bytes_until(file: BinaryIO, size: int, step: int) -> int:
    """The length of the whole records up to `step`."""
    kept = 0
    with suppress(struct.error, DecodeError):
        while True:
            (length,) = _HEAD.unpack(file.read(_HEAD.size))
            end = kept + _HEAD.size + length + _TAIL_BYTES
            if end > size or Event.FromString(file.read(length)).step > step:
                break
            kept = file.seek(end)
    return kept

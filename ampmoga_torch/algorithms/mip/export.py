"""Writing the model for another solver."""

import os
import tempfile
from pathlib import Path

from ampmoga_torch.algorithms.mip.scale import check_fit
from ampmoga_torch.algorithms.proving import check_unpinned
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import replacing
from ampmoga_torch.problem.instance import Instance, check_instance

_SUFFIXES = (".lp", ".mps")


def write_mip(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the model as LP or MPS, by the suffix of `path`, in the instance's own units.

    It minimises the variable `makespan`. An upper bound on the variable `tardiness`, or `flow_time`, gives the
    rest of the front.
    """
    import highspy

    from ampmoga_torch.algorithms.mip.model import Model

    suffix = model_suffix(path)
    check_fit(check_instance(instance))
    check_unpinned("mip", instance.first)
    model = Model(instance)
    if not model.is_whole:
        raise InputError(f"cannot write {path}: times or weights lie outside 1e-9 to 1e15; choose other units")
    with replacing(path) as file, tempfile.TemporaryDirectory() as folder:
        temporary = Path(folder) / f"model{suffix}"
        if model.highs.writeModel(str(temporary)) == highspy.HighsStatus.kError:
            raise InputError(f"cannot write {path}: HiGHS could not write a temporary file in {folder}")
        file.write(temporary.read_bytes())


def model_suffix(path: object) -> str:
    """The suffix of a model file in lower case. Any other path is refused."""
    if isinstance(path, str | os.PathLike) and (suffix := Path(path).suffix.lower()) in _SUFFIXES:
        return suffix
    raise InputError(f"the model's file name must end in {' or '.join(_SUFFIXES)}, not {path!r}")

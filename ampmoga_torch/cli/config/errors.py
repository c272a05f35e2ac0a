"""The faults that Hydra, OmegaConf and the system find, as our own error."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from ampmoga_torch.errors import InputError


@contextmanager
def explaining_errors() -> Iterator[None]:
    """Raise an `InputError` for a config that cannot be composed, a folder that cannot be used, or a lost job."""
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(_explain(error)) from None
    except OSError as error:
        raise InputError(f"cannot use {error.filename or 'the folder'}: {error.strerror or error}") from None
    except Exception as error:
        if type(error).__module__.partition(".")[0] not in ("submitit", "joblib"):
            raise
        cause = " ".join(str(error).split())
        raise InputError(f"a job's process was lost; run the sweep again to go on. Its launcher: {cause}") from None


def _explain(error: Exception) -> str:
    """Hydra's message without its search path, and without the advice to add an unknown key with a plus."""
    message = "\n".join(str(each) for each in (error, error.__cause__) if each and str(each))
    if unknown := re.match(r"Could not override '(.*?)'\.", message):
        return f"there is no setting {unknown[1]} here; --help lists the settings of the chosen groups"
    return re.split(r"\n\s*(?:Config search path|full_key):", message)[0].strip().expandtabs(2)

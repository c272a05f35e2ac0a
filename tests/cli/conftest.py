import pytest
from hydra._internal.hydra import Hydra


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Commands write below the working folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def composing_once(monkeypatch):
    """Hydra composes a first time only to see whether the config asks for a sweep, as none but an experiment does.

    The examples of the docs run without this shortcut.
    """
    get_mode = Hydra.get_mode

    def mode(self, config_name, overrides):
        may_sweep = any("experiment" in word or "hydra.mode" in word for word in overrides)
        return get_mode(self, config_name, overrides) if may_sweep else None

    monkeypatch.setattr(Hydra, "get_mode", mode)

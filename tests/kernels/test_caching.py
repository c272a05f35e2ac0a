import logging
import runpy
import sys
import types

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from ampmoga_torch.compiling import caching, jit
from ampmoga_torch.kernels.numba_backend import line
from ampmoga_torch.problem import step


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Makes the same kernel anew, as another process would."""
    (source := tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setitem(sys.modules, "doubling", module := types.ModuleType("doubling"))
    module.__file__ = str(source)

    def make():
        caching._say_compiling.cache_clear()
        return jit.kernel(runpy.run_path(str(source), run_name="doubling")["double"])

    return make


def test_compiling_is_announced_and_loading_is_not(fresh_kernel, caplog):
    with caplog.at_level(logging.INFO, "ampmoga_torch"):
        assert [fresh_kernel()(2), fresh_kernel()(3)] == [4, 6]
    assert caplog.text.count("Compiling") == 1


def test_a_full_quota_is_a_warning(fresh_kernel, monkeypatch):
    def fail(*arguments):
        raise OSError(122, "Disk quota exceeded")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", fail)
    with pytest.warns(UserWarning, match="quota exceeded.*NUMBA_CACHE_DIR"):
        assert fresh_kernel()(2) == 4


def test_a_cache_that_was_cut_short_is_a_warning(fresh_kernel, tmp_path):
    fresh_kernel()(2)
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    with pytest.warns(UserWarning, match="damaged"):
        assert fresh_kernel()(2) == 4


def test_an_edited_rule_renews_the_kernels(monkeypatch, tmp_path):
    before = jit._version(line.__name__)
    (edited := tmp_path / "step.py").write_text("# another rule")
    monkeypatch.setattr(step, "__file__", str(edited))
    jit._version.cache_clear()
    try:
        assert jit._version(line.__name__) != before
    finally:
        jit._version.cache_clear()

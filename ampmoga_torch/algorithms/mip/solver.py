"""Running HiGHS a slice of time at a go.

HiGHS cannot take up a search that it has left. So it runs in a thread, which waits in a callback between the slices.
"""

import threading
import weakref
from collections import deque
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.algorithms.mip.model import Model
from ampmoga_torch.algorithms.mip.scale import TOLERANCE
from ampmoga_torch.errors import InputError

_OPTIONS = {"threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": TOLERANCE}


class Solver:
    """One model's search. It ends when the solver is dropped.

    Attributes:
        found: The orders [n] that HiGHS has come upon, for the caller to take.
    """

    def __init__(self, model: Model) -> None:
        self._worker = _Worker(model)
        self.found = self._worker.found
        self._worker.start()
        weakref.finalize(self, self._worker.cancel)

    def run(self, seconds: float) -> bool:
        """Search for so long at most. True once the search has ended."""
        self._worker.may_run.set()
        try:
            return self._worker.ended.wait(seconds)
        finally:
            self._worker.may_run.clear()

    def optimum(self) -> NDArray[np.int64] | None:
        """After the end, the best order [n], or None if there is no order at all."""
        model = self._worker.model
        status = model.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            reason = model.highs.modelStatusToString(status)
            raise InputError(f"HiGHS failed on this instance ({reason}); use the exact algorithm")
        return model.sequence(np.asarray(model.highs.getSolution().col_value))


class _Worker(threading.Thread):
    def __init__(self, model: Model) -> None:
        super().__init__(name="ampmoga-highs", daemon=True)  # Python would wait for any other before it cancels it
        self.model = model
        self.found: deque[NDArray[np.int64]] = deque()
        self.may_run, self.ended = threading.Event(), threading.Event()
        self._cancelled = False

    def run(self) -> None:
        highs = self.model.highs
        try:
            for option, value in _OPTIONS.items():
                highs.setOptionValue(option, value)
            highs.cbMipInterrupt.subscribe(self._pause)
            highs.cbMipImprovingSolution.subscribe(self._keep)
            highs.run()
            highs.clearCallbacks()
        finally:
            self.ended.set()

    def cancel(self) -> None:
        self._cancelled = True
        self.may_run.set()
        if threading.current_thread() is not self:  # the garbage collector runs in any thread
            self.join()

    def _pause(self, event: Any) -> None:
        self.may_run.wait()
        if self._cancelled:
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self.found.append(self.model.sequence(event.data_out.mip_solution))

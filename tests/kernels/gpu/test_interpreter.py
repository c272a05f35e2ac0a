"""`backend=triton` on the CPU uses Triton's interpreter, which is chosen when Triton is first imported."""

import os
import subprocess
import sys

SEARCH = """
from ampmoga_torch import AmpMogaLs, generate, solve
print(solve(generate(4, 2), AmpMogaLs(walkers=1, width=2), evaluations=9, device="cpu", backend="triton").backend)
"""


def test_a_search_runs_on_the_interpreter():
    environment = {**os.environ, "TRITON_INTERPRET": "1"}
    done = subprocess.run([sys.executable, "-c", SEARCH], env=environment, capture_output=True, text=True)
    assert (done.stdout, "Compiling" in done.stderr) == ("triton\n", False), done.stderr

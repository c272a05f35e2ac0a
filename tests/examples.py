"""Running a page's blocks, as pairs of a language and code. Its Python blocks share their names and leave none behind.

A new process spends several seconds on imports and on loading kernels. A fork of this one has them already.
"""

import multiprocessing
import os
import subprocess
import sys
from functools import cache
from importlib import import_module
from importlib.metadata import distribution

import torch

from ampmoga_torch import generate, solve

COMMANDS = {command.name: command for command in distribution("ampmoga-torch").entry_points}

# In bash each command is a function, which sends its folder and words, and waits for the exit code.
_FUNCTION = """{name}() {{
    printf '%s\\0' $(($# + 2)) "$PWD" {name} "$@" >&{calls}
    read -r -u {answers} code
    return $code
}}
"""


def can_fork():
    return sys.platform == "linux" and not torch.cuda.is_available()


def in_new_processes(blocks, folder):
    """The exit code, with the installed commands."""
    program = "\n".join(
        code if language == "python" else f"__import__('subprocess').run(['bash', '-euc', {code!r}], check=True)"
        for language, code in blocks
    )
    return subprocess.run([sys.executable, "-c", program], cwd=folder).returncode


def in_forks(blocks, folder):
    """The exit code, with a fork for the page and one for each command."""
    _load_the_slow_parts()
    return _forked(_run_blocks, blocks, folder)


@cache
def _load_the_slow_parts():
    for module in ("ampmoga_torch.cli.main", "matplotlib.figure", "moocore", "openpyxl", "scipy.stats"):
        import_module(module)
    for algorithm in ("ampmoga_ls", "ampmoga", "nsga2"):
        solve(generate(20, 5), algorithm, evaluations=2000)


def _forked(work, *arguments):
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    process.join()
    return process.exitcode


def _run_blocks(blocks, folder):
    torch.set_num_threads(1)  # OpenMP's threads do not survive a fork
    os.chdir(folder)
    names = {"__name__": "__main__"}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        else:
            _run_bash(code)


def _run_bash(code):
    (calls, calls_of_bash), (answers_of_bash, answers) = os.pipe(), os.pipe()
    functions = "".join(_FUNCTION.format(name=name, calls=calls_of_bash, answers=answers_of_bash) for name in COMMANDS)
    with subprocess.Popen(["bash", "-euc", functions + code], pass_fds=(calls_of_bash, answers_of_bash)) as bash:
        os.close(calls_of_bash)
        words = _words_from(calls)
        for count in words:
            folder, *call = (next(words) for _ in range(int(count)))
            os.write(answers, b"%d\n" % _forked(_run_command, folder, call))
    assert bash.returncode == 0, code


def _words_from(pipe):
    rest = b""
    while chunk := os.read(pipe, 4096):
        *words, rest = (rest + chunk).split(b"\0")
        yield from map(os.fsdecode, words)


def _run_command(folder, call):
    os.chdir(folder)
    sys.argv = call
    sys.exit(COMMANDS[call[0]].load()())

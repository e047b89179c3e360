"""Starting merrbuild's commands from a process that has already loaded them.

Python's start and imports are a third of the suite's time. Each command still runs in a process of
its own, with its own folder, environment and streams. Those that tests give to a shell start cold,
and MERRBUILD_TEST_COLD=1 makes all of them do so.
"""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from multiprocessing import forkserver
from unittest import mock

_COMMANDS = {
    "merrbuild": ("main", "main"),
    "merrbuild-bison": ("stand_in", "bison"),
    "merrbuild-byacc": ("stand_in", "byacc"),
}
_READ_AT_START = ("LC_", "LANG", "LOCPATH", "PYTHON", "TMPDIR", "PATH")


def serves(program, added_variables):
    cold = os.environ.get("MERRBUILD_TEST_COLD")
    changes_start = any(name.startswith(_READ_AT_START) for name in added_variables)
    return program in _COMMANDS and not cold and not changes_start


@cache
def _context():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["warm", "warm_modules"])
    with mock.patch.dict(os.environ, PYTHONPATH=os.pathsep.join(filter(None, sys.path))):
        forkserver.ensure_running()  # Some Pythons do not pass their own path on.
    return context


def run(command, *, cwd, input, env, timeout, **_):
    """Like subprocess.run with its output captured as text."""
    (stdin, typed), (stdout, out), (stderr, err) = (_context().Pipe(duplex=False) for _ in range(3))
    child = _context().Process(target=_main, args=(command, cwd, env, stdin, out, err))
    child.start()
    for theirs in (stdin, out, err):
        theirs.close()
    with ThreadPoolExecutor(3) as pool:
        pool.submit(_write, typed, input)
        outputs = pool.map(_read, (stdout, stderr))
        child.join(timeout)
        if child.exitcode is None:
            child.kill()
            raise subprocess.TimeoutExpired(command, timeout)
        return subprocess.CompletedProcess(command, child.exitcode, *outputs)


def _write(pipe, text):
    with pipe, open(pipe.fileno(), "w", encoding="utf-8", closefd=False) as stream:
        stream.write(text)


def _read(pipe):
    with pipe, open(pipe.fileno(), encoding="utf-8", errors="replace", closefd=False) as stream:
        return stream.read()


def _main(command, cwd, env, *streams):
    for number, stream in enumerate(streams):
        os.dup2(stream.fileno(), number)
        stream.close()
    sys.stdin, sys.stdout, sys.stderr = (
        os.fdopen(number, mode, encoding="utf-8", closefd=False)
        for number, mode in enumerate("rww")
    )
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = command
    module, function = _COMMANDS[command[0]]
    getattr(import_module(f"merrbuild.commands.{module}"), function)()

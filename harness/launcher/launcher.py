"""The process that starts, times and ends programs. merrbuild/system/processes.py is its client.

A launcher says its number, then answers one request at a time, both in `marshal`'s format. It has
a session of its own, so however merrbuild dies, the launcher sees its pipe close and ends the
program. Several launchers start programs in parallel, which threads of one interpreter cannot.

Every command waits for this to start, so its files import little, and nothing of merrbuild's.
"""

from __future__ import annotations

import marshal
import os
import sys

from desk import run_fragments
from programs import REQUESTS, Dismissed, Watcher, keep_exit_statuses

_ANSWERS = 1


def _serve() -> None:
    watcher = Watcher()
    with open(REQUESTS, "rb") as requests, open(_ANSWERS, "wb") as answers:
        answer: object = os.getpid()
        while True:
            marshal.dump(answer, answers)  # type: ignore[arg-type, unused-ignore]
            answers.flush()
            watcher.await_request()
            request = marshal.load(requests)
            try:
                if "fragments" in request:
                    answer = run_fragments(watcher, **request)
                else:
                    answer = watcher.run(**request)
            except OSError as error:
                answer = {"errno": error.errno, "cause": error.strerror, "file": error.filename}
            os.chdir("/")


def _main(pipes: list[int]) -> None:
    """Forks one launcher for each pair of pipes: a fork is far quicker than a new interpreter."""
    keep_exit_statuses()
    launchers = []
    while pipes:
        if not (launcher := os.fork()):
            os.setsid()
            os.dup2(pipes[0], REQUESTS)
            os.dup2(pipes[1], _ANSWERS)
            for pipe in pipes:
                os.close(pipe)
            try:
                _serve()
            except (Dismissed, EOFError, BrokenPipeError):
                return
        launchers.append(launcher)
        os.close(pipes.pop(0))
        os.close(pipes.pop(0))
    for launcher in launchers:
        os.waitpid(launcher, 0)


if __name__ == "__main__":
    _main([int(word) for word in sys.argv[1:]])
    os._exit(0)

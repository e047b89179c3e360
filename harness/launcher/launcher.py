"""The process that starts, times and ends programs. merrbuild/system/processes.py is its client.

A launcher answers one request at a time, in `marshal`'s format; a line with its size comes before
each answer. It has a session of its own, so however merrbuild dies, the launcher sees its pipe
close and ends the program. Several launchers start programs in parallel, which threads of one
interpreter cannot.

Every command waits for this to start, so its files import little, and nothing of merrbuild's.
"""

from __future__ import annotations

import marshal
import os
import sys

from fragment_runs import run_fragments
from programs import REQUESTS, Dismissed, Watcher, hear_of_children

_ANSWERS = 1
# If the launcher itself is killed, as by `pkill -9 -f python`, this ends the rest of its session.
# Only Linux lists that. The shell holds the answers' pipe open, so merrbuild waits for it.
_HEIR = """
read -r farewell && exit
for process in /proc/[0-9]*; do
    read -r facts < "$process/stat" && set -- ${facts##*) } || continue
    [ "$4" = "$0" ] && [ "$3" != "$0" ] && kill -s KILL -- "-$3"
done
"""


def _serve(watcher: Watcher) -> None:
    with open(REQUESTS, "rb") as requests, open(_ANSWERS, "wb") as answers:
        while True:
            request = marshal.load(requests)
            answer: object
            try:
                if "fragments" in request:
                    answer = run_fragments(watcher, **request)
                else:
                    answer = watcher.run(**request)
            except OSError as error:
                answer = {"errno": error.errno, "cause": error.strerror, "file": error.filename}
            os.chdir("/")
            data = marshal.dumps(answer)  # type: ignore[arg-type, unused-ignore]
            answers.write(b"%d\n%b" % (len(data), data))
            answers.flush()
            watcher.await_request()


def _live() -> None:
    watcher, heir = Watcher(), 0
    reader, farewell = os.pipe()
    try:
        watcher.await_request()
        streams = [(os.POSIX_SPAWN_DUP2, reader, 0), (os.POSIX_SPAWN_CLOSE, 2)]
        command = ["sh", "-c", _HEIR, str(os.getpid())]
        heir = os.posix_spawn("/bin/sh", command, {}, file_actions=streams)
        _serve(watcher)
    except (Dismissed, EOFError, BrokenPipeError):
        os.write(farewell, b"\n")
        if heir:
            os.waitpid(heir, 0)


def _restrict() -> None:
    """As `Confinement.orders` asks. Nothing is run with less than that."""
    if wanted := os.environ.get("MERRBUILD_LAYERS", "").split():
        from kernel_limits import restrict

        paths = map(bytes.fromhex, os.environ["MERRBUILD_WRITABLE"].split())
        layers = restrict([*map(os.fsdecode, paths)], bool(os.environ["MERRBUILD_OWN_NETWORK"]))
        if missing := set(wanted) - set(layers):
            sys.exit(f"merrbuild: the kernel refused {min(missing)}; --no-confine goes without")


def _main(pipes: list[int]) -> None:
    """Forks one launcher for each pair of pipes: a fork is far quicker than a new interpreter."""
    _restrict()
    hear_of_children()
    launchers = []
    while pipes:
        if not (launcher := os.fork()):
            os.setsid()
            os.dup2(pipes[0], REQUESTS)
            os.dup2(pipes[1], _ANSWERS)
            for pipe in pipes:
                os.close(pipe)
            _live()
            return
        launchers.append(launcher)
        os.close(pipes.pop(0))
        os.close(pipes.pop(0))
    for launcher in launchers:
        os.waitpid(launcher, 0)


if __name__ == "__main__":
    _main([int(word) for word in sys.argv[1:]])
    os._exit(0)

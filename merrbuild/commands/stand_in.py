"""`merrbuild-bison` and `merrbuild-byacc`, and the shims of a wrapped build."""

import os
import sys
from functools import partial
from pathlib import Path
from typing import NoReturn

from merrbuild import generators
from merrbuild.commands.console import Console, run_command
from merrbuild.generators.base import Generator
from merrbuild.system.failure_causes import crash_of
from merrbuild.system.processes import cannot_run
from merrbuild.system.tools import CALLED_VARIABLE, CHOSEN, as_typed, calling, find_tool, which


def bison() -> NoReturn:
    run_command(partial(_stand_in, "merrbuild-bison", sys.argv[1:]))


def byacc() -> NoReturn:
    run_command(partial(_stand_in, "merrbuild-byacc", sys.argv[1:]))


def shim() -> NoReturn:
    run_command(partial(_stand_in, sys.argv[1], sys.argv[2:]))


def _stand_in(name: str, arguments: list[str], console: Console) -> int:
    adds_messages = name.startswith("merrbuild-")
    generator, command = _real_generator(name)
    call = generator.understand(command, arguments, Path())
    outcome = None
    outer_merrbuild_adds_the_hook = CALLED_VARIABLE in os.environ
    if call.grammar_index is not None and not outer_merrbuild_adds_the_hook:
        # Late, so that a configure script's `--version` does not load all of merrbuild.
        from merrbuild.builds.stand_in import generate

        outcome = generate(generator, call, console, adds_messages=adds_messages)
    if outcome is None:
        try:
            words = as_typed([*command, *arguments])
            os.execve(command[0], words, {**os.environ, **calling(command[0])})
        except OSError as error:
            raise cannot_run(command[0], error) from error
    sys.stdout.buffer.write(outcome.stdout)
    sys.stderr.buffer.write(outcome.stderr)
    if crash := crash_of(generator.name, outcome.status):
        sys.stderr.buffer.write(f"merrbuild: {crash}\n".encode())
    return outcome.status if outcome.status >= 0 else 128 - outcome.status


def _real_generator(name: str) -> tuple[Generator, list[str]]:
    if name.startswith("merrbuild-"):
        generator = generators.GENERATORS[name.removeprefix("merrbuild-")]
        return generator, generator.command_as(os.path.basename(sys.argv[0]))
    generator, implied = generators.identify(which(name) or name)
    if name != "btyacc" and CHOSEN + generator.variable in os.environ:
        return generator, [*generator.command(), *implied]
    return generator, [*find_tool(name), *implied]

"""`merrbuild`."""

import os
import sys
from importlib import import_module
from typing import NoReturn

from merrbuild.commands import arguments
from merrbuild.commands.console import Console, run_command
from merrbuild.system import processes
from merrbuild.system.tools import SHIM_FOLDER_VARIABLE


def main() -> NoReturn:
    run_command(_dispatch)


def _dispatch(console: Console) -> int:
    command, options = arguments.parse(sys.argv[1:])
    if command in ("build", "check") and SHIM_FOLDER_VARIABLE in os.environ:
        return 0  # The project's own rule for the table, met inside merrbuild's copy of it.
    console.configure(options.verbose - options.quiet, options.color)
    console.job = arguments.same_job(command, options)
    if command != "patch":
        runs_fragments = not getattr(options, "no_build", False)
        processes.prepare(processes.EARLY_LAUNCHERS if runs_fragments else 1)
    module = import_module(f"merrbuild.commands.{'build' if command == 'check' else command}")
    status: int = getattr(module, command)(options, console)
    return status

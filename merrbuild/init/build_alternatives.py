"""Commands to try when the project's default one fails, or makes no program."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from merrbuild.builds.wrapped import WrappedBuild
from merrbuild.builds.wrapped_denied_steps import has_compile_error
from merrbuild.builds.wrapped_failures import BuildError
from merrbuild.diagnostics import MerrbuildError
from merrbuild.init import makefiles
from merrbuild.init.build_plans import going_to
from merrbuild.system.tools import which


def other_targets(builder: WrappedBuild, problem: MerrbuildError | None) -> Iterator[str]:
    """These build in the same way, so they can go on in the same copy."""
    command = builder.settings.build or ""
    if not makefiles.runs_make(command):
        return
    folder = makefiles.folder_of(command)
    linking = makefiles.linking_targets(builder.copy.folder / folder)
    if not isinstance(problem, BuildError):
        if not problem or not builder.order.calls():
            yield from (f"{command} && make {target}" for target in linking)
    elif programs := builder.programs():
        # A later step, such as a test or the manual, failed once the program was there.
        program = Path(os.path.relpath(programs[0], folder))
        if walked := re.findall(r"(?m)^Making all in (\S+)", problem.output):
            yield going_to(folder) + _as_far_as(program, walked, builder.copy.folder / folder)
        else:
            yield f"{command} {shlex.quote(str(program))}"
    elif builder.order.calls() and not has_compile_error(problem.output):
        yield from (f"{command} {target}" for target in linking[:1])


def _as_far_as(program: Path, walked: list[str], top: Path) -> str:
    """Automake goes through its folders in turn, and the program needs those before its own."""
    own = program.parts[0] if program.parent != Path() else "."
    folders = [name for name in dict.fromkeys(walked) if (top / name / "Makefile").is_file()]
    folders = [name for name in folders[: [*folders, own].index(own)] if name != "."]
    last = f"make {shlex.quote(program.name)}" if own == "." else f"make -C {shlex.quote(own)}"
    return " && ".join([*(f"make -C {shlex.quote(name)}" for name in folders), last])


def other_generator(builder: WrappedBuild, problem: MerrbuildError) -> str | None:
    """For a makefile that calls the generator by a path, or was written for another yacc."""
    command, calls = builder.settings.build or "", builder.order.calls()
    if not makefiles.runs_make(command) or "=" in command:
        return None
    if isinstance(problem, BuildError):
        misses_header = re.search(r"\.tab\.h\W+(No such file|file not found)", problem.errors)
        fits = misses_header and "yacc" in calls.values() and which("byacc")
        return makefiles.with_argument(command, "YACC=byacc") if fits else None
    texts = makefiles.texts_near(builder.copy.folder, Path(builder.name))
    for each in makefiles.generator_variables(texts):
        if each.is_path and not calls:
            value = shlex.quote(each.program + each.flags)
            return makefiles.with_argument(command, f"{each.name}={value}")
    return None

"""After a failed build: other commands to try, and the option that leaves out the part at fault."""

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from merrbuild.builds.wrapped import WrappedBuild
from merrbuild.builds.wrapped_commands import BuildError
from merrbuild.builds.wrapped_install_steps import has_compile_error
from merrbuild.diagnostics import MerrbuildError
from merrbuild.init import makefiles
from merrbuild.init.build_plans import going_to
from merrbuild.system.files import read_text
from merrbuild.system.tools import which

_PART = r"(?m)^ +--(with|without|enable|disable)-(?!static|shared|debug)([a-z][a-z0-9-]{2,})"
_QUOTED_OPTION = re.compile(
    r"(?i)(?<![\w-])(-D[\w-]+=(false|off|disabled)|--(without|disable)-[\w-]+)"
)
_BRANCH = re.compile(r"(?:^|;)\s*(if(?= [^(])|fi\b)")
_LONGEST_BRANCH = 400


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


def option_to_give(builder: WrappedBuild, problem: BuildError) -> str:
    setup, cause = builder.settings.setup or "", problem.diagnostics[0].output
    script = builder.copy.folder / makefiles.folder_of(setup) / "configure"
    text = read_text(script) if "configure" in setup and script.is_file() else ""
    for option in _options(cause, text) if setup else ():
        if option not in setup.split():
            command = shlex.quote(f"{setup} {option}")
            return f"to build without that part, try: merrbuild init --setup {command}"
    option, command = ("--setup", setup) if setup else ("--build", builder.settings.build or "")
    return f"to change the command: merrbuild init {option} {shlex.quote(f'{command} ...')}"


def _options(cause: str, script: str) -> Iterator[str]:
    """One that the failure quotes, one for a part that it names, and one that skips its check."""
    yield from (found[0] for found in _QUOTED_OPTION.finditer(cause))
    offered = {
        part: f"--{'without' if kind.startswith('with') else 'disable'}-{part}"
        for kind, part in re.findall(_PART, script)
    }
    for part, option in offered.items():
        if re.search(rf"(?<![a-z])(lib)?{re.escape(part)}\b", cause.lower()):
            yield option
    if said := re.search(r"configure: error: (.+)", cause):
        for condition in _conditions_around(said[1], script):
            for name in re.findall(r"\$\{?(?:enable|with)_(\w+)", condition):
                yield from filter(None, [offered.get(name.replace("_", "-"))])


def _conditions_around(words: str, script: str) -> Iterator[str]:
    """The `if` lines under which the script says these words, innermost first."""
    before, found, _ = script.partition(words)
    closed = 0
    for line in reversed(before.splitlines()[-_LONGEST_BRANCH:] if found else []):
        for keyword in reversed(_BRANCH.findall(line)):
            if keyword == "fi":
                closed += 1
            elif closed:
                closed -= 1
            else:
                yield line

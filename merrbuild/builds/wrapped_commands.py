"""Running --setup and --build in the copy: their environment, and why one failed."""

import json
import os
import re
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from merrbuild.builds.base import compiler_environment
from merrbuild.builds.private_copy import PrivateCopy
from merrbuild.builds.stand_in_shims import ORDER_VARIABLE, write_shims
from merrbuild.builds.wrapped_install_steps import Steps, has_compile_error
from merrbuild.diagnostics import Diagnostic, ToolError, last_lines
from merrbuild.generators import PROGRAM_NAMES, chosen_generators
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system import confinement, processes
from merrbuild.system.failure_causes import explained, machine_fault, refusal_in
from merrbuild.system.files import digest, holds, read_bytes, relative_to_here, remove, write_text
from merrbuild.system.temporary_folders import scratch_folder
from merrbuild.system.tools import CHOSEN, SHIM_FOLDER_VARIABLE, identity, words_of_variable

_ERROR = re.compile(
    r"(?i)(^|: )(fatal )?error\b[^\n]*:|: \*\*\* |undefined (reference|symbol)|multiple definition"
    r"|: (command )?not found$|^CMake Error|: No such file or directory$|^\S+:\d+:\d+: ERROR"
)
_SHOWN, _SEARCHED = 6, 60
_MOST_LISTED = 8
_RACE = re.compile(
    r"No such file|No rule to make|file not found|\./\S+: not found|can(not|'t) (open|find)"
    r"|undeclared|undefined (reference|symbol)|unterminated|at end of input|unknown type"
    r"|file (format not recognized|truncated)|was not declared|does not name a type|file busy"
)
_NO_TOOL = re.compile(r"(?m): [\w.+-]+: (command )?not found$|is missing on your system")
# An outer make's variables would steer the inner one, and git's would lead back to the user's tree.
_OUTER_VARIABLES = re.compile(
    r"MAKEFLAGS|MFLAGS|MAKELEVEL|MAKEOVERRIDES|GIT_(DIR|WORK_TREE|INDEX_FILE)"
)
_TOOL_VARIABLES = ("CC", "CXX", "YACC", "BISON", "BYACC", "LEX", "FLEX", "YFLAGS", "LFLAGS")


class BuildError(ToolError):
    def __init__(self, problem: Diagnostic, output: str) -> None:
        super().__init__([problem])
        self.output = output

    @property
    def errors(self) -> str:
        """More than the user is shown."""
        return "\n".join(_from_first_error(self.output)[:_SEARCHED])


def cause_in(output: str) -> str:
    lines = _from_first_error(output)
    return last_lines("\n".join(lines[:_SHOWN]), _SHOWN)


def _from_first_error(output: str) -> list[str]:
    lines = output.strip().splitlines()
    erring = (n for n, line in enumerate(lines) if _ERROR.search(line) and "(ignored)" not in line)
    first = next(erring, len(lines))
    # Make's own complaint follows the words of the step that failed.
    if first == len(lines) or ": *** [" in lines[first]:
        first = max(0, min(first + 1, len(lines)) - _SHOWN)
    return lines[first:]


class BuildCommands:
    def __init__(self, home: Path, folder: Path, progress: Progress) -> None:
        """They run in `folder`. What is kept in `home` lasts as long as that does."""
        self.home, self.folder, self.progress = home, folder, progress
        self.passed_over: list[str] = []
        """What each step that confinement refused has said."""

    def run(
        self,
        title: str,
        command: str,
        environment: Mapping[str, str],
        *,
        renew: Callable[[], None] = lambda: None,
        is_built: Callable[[], bool] = lambda: True,
        jobs: int = 1,
    ) -> str:
        """Gives its output. `renew` makes the build do its last steps again. If any step was
        passed over, `is_built` must find what the command is for."""
        writable, known = confinement.guarded_folders(), self.home / "writes-outside"
        first = None
        if not (writable and known.exists()):
            first = self._attempt(title, command, _with_jobs(environment, jobs))
            if first.status and jobs > 1 and _may_be_a_race(first):
                renew()
                self.progress.detail("building again, one step at a time")
                first = self._attempt(title, command, environment)
            if not first.status:
                return self._shown(first)
            # No sign of a refusal is needed, since a step may hide what it says.
            if not writable or has_compile_error(first.output) or _is_plain(first):
                raise self._failure(title, command, first)
            renew()
        with scratch_folder() as scratch:
            steps = Steps(self.home / "file-tools", scratch, writable)
            ended = self._attempt(title, command, steps.environment(environment))
            last = steps.refusals_that_ended(ended.output, ended.status) if ended.status else []
            passed = steps.passed() + last
        if first and not passed:
            # A second try can succeed on the half-made files of the first.
            if ended.status or not (refusal := refusal_in(first.output, writable)):
                raise self._failure(title, command, first)
            passed = [refusal]
        if (ended.status and not last) or (passed and not is_built()):
            raise self._failure(title, command, ended, passed)
        if passed:
            write_text(known, "")
            self._tell_of(title, passed)
        return self._shown(ended)

    def _attempt(self, title: str, command: str, environment: Mapping[str, str]) -> processes.Ended:
        with self.progress.stage(f"{title}: {command}"):
            ended = processes.run(["/bin/sh", "-c", command], cwd=self.folder, env=environment)
        self.progress.detail(self._shown(ended).rstrip())
        return ended

    def _shown(self, ended: processes.Ended) -> str:
        return ended.output.replace(f"{self.folder}{os.sep}", "")

    def _tell_of(self, title: str, passed: list[str]) -> None:
        if new := [each for each in dict.fromkeys(passed) if each not in self.passed_over]:
            self.passed_over += new
            self.progress.diagnose(
                Diagnostic(
                    f"the {title} is confined, so a step that writes outside was passed over",
                    "build only the program's own target, or let the step run with --no-confine",
                    severity="warning",
                    output=last_lines("\n".join(new), _MOST_LISTED),
                )
            )

    def _failure(
        self, title: str, command: str, ended: processes.Ended, passed: list[str] | None = None
    ) -> BuildError:
        outcome = f"failed with exit code {ended.status}" if ended.status else "made no program"
        output, log = self._shown(ended), self.home.parent / "logs" / f"{digest(command)[:8]}.log"
        fault = machine_fault(ended.status, output)
        remedy = fault or (
            "make it work from a clean tree, with --setup for the steps that come first\n"
            f"it ran in {relative_to_here(self.folder)}, a copy with no .git or objects"
        )
        with suppress(ToolError):
            write_text(log, output)
            remedy += f"\nthe rest of its output is in {relative_to_here(log)}"
        problem = Diagnostic(f"the {title} {outcome}: {command}", remedy, output=cause_in(output))
        if not fault and (writable := confinement.guarded_folders()):
            said = "\n".join([*self.passed_over, *(passed or ()), ended.output])
            problem = explained(problem, writable, said)
        return BuildError(problem, output)


def _with_jobs(environment: Mapping[str, str], jobs: int) -> Mapping[str, str]:
    flags = f"{environment.get('MAKEFLAGS', '')} -j{jobs}".strip()
    return {**environment, "MAKEFLAGS": flags} if jobs > 1 else environment


def _may_be_a_race(ended: processes.Ended) -> bool:
    """A step lacked a file, or read half of one, which a makefile with too few rules allows."""
    return not _is_plain(ended) and bool(_RACE.search(ended.output))


def _is_plain(ended: processes.Ended) -> bool:
    """Another try would end the same way."""
    return bool(
        machine_fault(ended.status, ended.output) or _NO_TOOL.search(cause_in(ended.output))
    )


def prepare(home: Path, copy: PrivateCopy, settings: Settings) -> None:
    """A build notices neither another compiler nor another set-up, so those start afresh."""
    tools = [[name] for name in (*PROGRAM_NAMES, "flex", "cc", "gcc", "c++", "g++", "clang")]
    tools += [[f"{name}=", *words_of_variable(name)] for name in _TOOL_VARIABLES]
    key = digest(str(copy.root), *map(identity, tools), *compiler_environment())
    noted, scripts = home / "scripts.json", _scripts(copy, settings.setup or "")
    before = json.loads(noted.read_bytes()) if noted.exists() else {}
    edited = (name for name in {*before, *scripts} if before.get(name) != scripts.get(name))
    # The set-up itself may make a script that it names, as autoreconf makes ./configure.
    if not holds(home / "key", key.encode()) or any(map(copy.is_users, edited)):
        remove(home)
        write_text(home / "key", key)
    write_text(noted, json.dumps(scripts))
    copy.folder.parent.mkdir(exist_ok=True)
    write_shims(home / "shims")


def _scripts(copy: PrivateCopy, setup: str) -> dict[str, str]:
    words = re.findall(r"[\w./+-]+", setup)
    folders = ["", *re.findall(r"\bcd ([\w./+-]+)", setup)]
    names = {os.path.normpath(os.path.join(folder, word)) for folder in folders for word in words}
    return {
        name: digest(read_bytes(copy.root / name, "file"))
        for name in sorted(names)
        if not name.startswith(("/", "../")) and (copy.root / name).is_file()
    }


def users_environment(folder: Path) -> dict[str, str]:
    environment = {k: v for k, v in os.environ.items() if not _OUTER_VARIABLES.fullmatch(k)}
    return environment | {"PWD": str(folder), "GIT_CEILING_DIRECTORIES": str(folder.parent)}


def with_shims(home: Path, environment: dict[str, str]) -> dict[str, str]:
    shims = str(home / "shims")
    added = {
        "PATH": os.pathsep.join([shims, *os.get_exec_path()]),
        SHIM_FOLDER_VARIABLE: shims,
        ORDER_VARIABLE: str(home / "order.json"),
    }
    for generator in chosen_generators():
        added[CHOSEN + generator.variable] = shlex.join(generator.command())
        added[generator.variable] = generator.name
    return environment | added

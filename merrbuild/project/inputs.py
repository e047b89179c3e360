"""Reading the user's files, and keeping merrbuild's outputs off them."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import InputError
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import TABLE_BANNER
from merrbuild.grammar.patch import patched_header
from merrbuild.grammar.sections import Grammar, read_grammar
from merrbuild.progress import Progress
from merrbuild.project.lock import DamagedLockError, Lock, read_lock
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.spec.reader import read_spec
from merrbuild.system.files import read_bytes, same_file

_BANNER = TABLE_BANNER.encode()


class Inputs(NamedTuple):
    settings: Settings
    grammar: Grammar
    spec: Spec
    lock: Lock | None
    """As the last build left it."""


def read_inputs(settings: Settings, progress: Progress) -> Inputs:
    inputs = read_inputs_so_far(settings, progress)
    if not os.path.lexists(settings.spec):
        raise InputError(
            "cannot read the spec: there is no such file",
            "check the path, or start one with `merrbuild suggest --write`",
            file=settings.spec,
        )
    return inputs


def read_inputs_so_far(settings: Settings, progress: Progress) -> Inputs:
    """A spec that does not exist yet counts as empty."""
    lock = _read_old_lock(settings, progress)
    if settings.no_build and lock and not settings.encoding:
        settings = replace(settings, encoding=lock.encoding)
    if settings.spec.suffix in suffixes.GRAMMARS or settings.grammar.suffix == ".err":
        raise InputError(
            f"{settings.grammar} was given as the grammar, and {settings.spec} as the spec",
            "GRAMMAR and SPEC look swapped: give the .y file first, then the spec",
        )
    grammar = read_grammar(settings.grammar)
    if settings.no_header and patched_header(grammar.text):
        raise InputError(
            "this grammar is patched to include the header, and --no-header asks for none",
            f"leave out --no-header, or run: merrbuild patch --undo {settings.grammar}",
            file=settings.grammar,
        )
    if settings.spec.suffix in suffixes.SOURCES:
        raise InputError(
            "this is a source file, not a spec",
            "the order is GRAMMAR SPEC [SOURCE ...]; a spec's name usually ends in .err",
            file=settings.spec,
        )
    if not os.path.lexists(settings.spec):
        return Inputs(settings, grammar, Spec(str(settings.spec)), lock)
    spec = read_spec(settings.spec, settings.encoding)
    for warning in spec.warnings:
        progress.diagnose(warning)
    return Inputs(settings, grammar, spec, lock)


def require_lock(inputs: Inputs) -> None:
    settings, _, spec, lock = inputs
    if settings.no_build and not lock and not all(example.symbolic for example in spec.examples):
        raise InputError(
            "--no-build needs the lock, and there is none",
            "run merrbuild once without --no-build, and commit the lock",
            file=settings.lock,
        )


def _read_old_lock(settings: Settings, progress: Progress) -> Lock | None:
    """A damaged lock stops only a run that needs it. One of a later format stops every run."""
    if not settings.lock.exists():
        return None
    try:
        return read_lock(settings.lock)
    except DamagedLockError as error:
        if settings.no_build:
            raise
        progress.diagnose(
            replace(error.diagnostics[0], severity="warning", remedy="a build writes it afresh")
        )
        return None


def refuse_to_overwrite(settings: Settings) -> None:
    if settings.exe and settings.no_build:
        raise InputError("--exe needs a build", "leave out --no-build")
    _refuse_inputs(settings, settings.lock, "the lock")
    _refuse_inputs(settings, settings.header, "the table", [settings.lock])
    start = _start_of(settings.header)
    if start and not start.startswith(_BANNER) and ".merr." not in settings.header.name:
        raise _would_overwrite(settings.header, "the table", "a file that merrbuild did not write")
    if settings.exe:
        _refuse_inputs(settings, settings.exe, "the program", [settings.lock, settings.header])
        if (start := _start_of(settings.exe)) and b"\0" not in start:
            raise _would_overwrite(settings.exe, "the program", "a text file")


def refuse_as_output(settings: Settings, path: Path | None) -> None:
    """For what `report`, `suggest` and `explain` print."""
    if path is None:
        return
    _refuse_inputs(settings, path, "the output", [settings.lock, settings.header])
    if path.suffix in (*suffixes.SOURCES, ".toml") and _start_of(path):
        raise _would_overwrite(path, "the output", "a source file")


def _refuse_inputs(settings: Settings, output: Path, what: str, more: Iterable[Path] = ()) -> None:
    if output.is_dir():
        raise _would_overwrite(output, what, "a folder")
    for path in (settings.grammar, settings.spec, *settings.sources, *settings.corpus, *more):
        if same_file(output, path):
            raise _would_overwrite(output, what, f"{path}, which merrbuild also uses")


def _start_of(path: Path) -> bytes:
    return read_bytes(path, "old output", 256) if path.is_file() else b""


def _would_overwrite(path: Path, what: str, victim: str) -> InputError:
    return InputError(f"{what} would overwrite {victim}", "choose another output path", file=path)

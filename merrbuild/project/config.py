"""merrbuild.toml: one [[parser]] table for each grammar, by which a stand-in finds its lock."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from glob import glob
from itertools import islice
from pathlib import Path
from typing import Any

from merrbuild.diagnostics import Diagnostic, InputError, nearest
from merrbuild.grammar.source_grammar import TEMPLATE_ENDINGS, is_made_from, lock_beside
from merrbuild.spec.encodings import marked_encoding
from merrbuild.system.files import read_bytes, relative_to_here

FILE_NAME = "merrbuild.toml"
PATH_VARIABLE = "MERRBUILD_CONFIG"
_KINDS = {
    **dict.fromkeys(["grammar", "spec", "output", "exe", "root", "work-dir"], "path"),
    **dict.fromkeys(["sources", "corpus"], "list of paths"),
    **dict.fromkeys(["generator", "yacc-flags", "cflags", "libs", "setup", "build"], "string"),
    **dict.fromkeys(["run", "suffix", "file-name", "fallback", "encoding"], "string"),
    **dict.fromkeys(["bison", "byacc", "tty", "no-build", "keep-going"], "boolean"),
    **dict.fromkeys(["takes-format", "no-header", "confine"], "boolean"),
    **dict.fromkeys(["timeout", "min-coverage"], "number"),
    "jobs": "whole number",
}
_SHORT_NAMES = {"o": "output", "j": "jobs", "source": "sources"}
_TYPES = {"string": (str,), "boolean": (bool,), "number": (int, float), "whole number": (int,)}
_SAMPLES = {"path": '"src/file"', "list of paths": '["a.c", "b.c"]', "string": '"text"'}
_SAMPLES |= {"boolean": "true", "number": "2.5", "whole number": "4"}
_LEVELS_UP, _LEVELS_DOWN, _MOST_FOLDERS = 3, 2, 300


def find_config(*folders: Path) -> Path | None:
    """The nearest one in or above any of the folders."""
    if named := os.environ.get(PATH_VARIABLE):
        return Path(named)
    for folder in (Path(os.path.abspath(folder)) for folder in folders):
        for candidate in (above / FILE_NAME for above in (folder, *folder.parents)):
            if candidate.is_file():
                return relative_to_here(candidate)
    return None


def read_config(path: Path) -> list[dict[str, Any]]:
    """The arguments of `Settings` for each parser."""
    text, document = _load(path)
    problems: list[Diagnostic] = []

    def complain(key: str, after: int, problem: str, remedy: str) -> None:
        found = re.compile(rf"^[ \t\[\"']*{re.escape(key)}\b", re.M).search(text, after)
        line = text.count("\n", 0, found.start() if found else after) + 1
        problems.append(Diagnostic(problem, remedy, str(path), line))

    tables = document.pop("parser", None)
    for key in document:
        remedy = "move it into a [[parser]] table" if key in _KINDS else "did you mean [[parser]]?"
        complain(key, 0, f"unknown key {key} at the top level", remedy)
    if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
        complain("parser", 0, "there is no [[parser]] table", "write one, with double brackets")
        tables = []
    starts = [found.start() for found in re.finditer(r"^[ \t]*\[\[", text, re.MULTILINE)]
    parsers = []
    for table, start in zip(tables, [*starts, *[0] * len(tables)], strict=False):
        values: dict[str, Any] = {"base": path.parent}
        for key, value in table.items():
            try:
                values.update(_convert(key, value, path.parent))
            except ValueError as error:
                complain(key, start, *error.args)
        for key in {"grammar", "spec"} - table.keys():
            complain("parser", start, f"this [[parser]] has no {key}", f'add {key} = "PATH"')
        if table.get("bison") and table.get("byacc"):
            complain("byacc", start, "both bison and byacc are set", "keep one")
        parsers.append(values)
    if problems:
        raise InputError(problems)
    return parsers


def _load(path: Path) -> tuple[str, dict[str, Any]]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    data = read_bytes(path, "configuration")
    try:
        text = data.decode(marked_encoding(data) or "utf-8").removeprefix("\ufeff")
        text = re.sub(r"\r+\n?", "\n", text)
        return text, tomllib.loads(text)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("this is not UTF-8", "save it as UTF-8", file=path, line=line) from error
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        raise InputError(
            f"this is not valid TOML: {error}",
            "write key = \"value\"; use 'single quotes' around text with backslashes",
            file=path,
            line=int(found[1]) if found else None,
        ) from error


def _convert(written: str, value: object, folder: Path) -> Iterator[tuple[str, object]]:
    key = _SHORT_NAMES.get(written, written.replace("_", "-"))
    if key not in _KINDS:
        raise ValueError(f"unknown key {written}", f"did you mean {nearest(key, _KINDS)}?")
    kind, name = _KINDS[key], key.replace("-", "_")
    if any("\0" in str(part) for part in (value if isinstance(value, list) else [value])):
        raise ValueError(f"{written} holds a NUL character", "remove it")
    if kind == "path" and isinstance(value, str):
        yield name, folder / value
    elif kind == "list of paths" and isinstance(value, list) and {*map(type, value)} <= {str}:
        yield name, tuple(path for pattern in value for path in _expand(folder, pattern))
    elif key in ("bison", "byacc") and isinstance(value, bool):
        if value:
            yield "generator", key
    elif type(value) in _TYPES.get(kind, ()):
        yield name, value
    else:
        raise ValueError(f"{written} must be a {kind}", f"as in {written} = {_SAMPLES[kind]}")


def _expand(folder: Path, pattern: str) -> list[Path]:
    matches = [] if (folder / pattern).exists() else sorted(glob(pattern, root_dir=folder))
    return [folder / name for name in matches or [pattern]]


def find_lock(grammar: Path) -> Path | None:
    """Beside the grammar; or beside the one in merrbuild.toml that this is a copy or product of."""
    candidates = [grammar, Path(os.path.realpath(grammar))]
    if not any(lock_beside(each).exists() for each in candidates):
        config = find_config(grammar.parent, Path())
        listed = [parser["grammar"] for parser in read_config(config)] if config else []
        candidates = [each for each in listed if is_made_from(grammar, each)]
    return next(filter(Path.exists, map(lock_beside, candidates)), None)


def missed_lock(grammar: Path) -> Diagnostic | None:
    """A template nearby has a lock. It is named and not used, since it may be another project's."""
    for folder in _folders_near(grammar):
        for template in (folder / (grammar.name + ending) for ending in TEMPLATE_ENDINGS):
            with suppress(OSError, InputError):
                if lock_beside(template).exists() and is_made_from(grammar, template):
                    config = find_config(folder)
                    listing = os.path.abspath(config) if config else f"a {FILE_NAME} that lists it"
                    return Diagnostic(
                        f"no lock was found, so this parser gets no messages, yet it looks made "
                        f"from {os.path.relpath(template)}, which has one",
                        f"set {PATH_VARIABLE} to {listing}",
                        str(grammar),
                        severity="warning",
                    )
    return None


def _folders_near(grammar: Path) -> Iterator[Path]:
    seen: set[Path] = set()
    here = Path(os.path.abspath(grammar)).parent
    for top in (here, *here.parents)[: _LEVELS_UP + 1]:
        level = [top]
        for _ in range(_LEVELS_DOWN + 1):
            yield from (folder for folder in level if folder not in seen)
            seen.update(level)
            level = list(islice((each for f in level for each in _inside(f)), _MOST_FOLDERS))
        if (top / ".git").exists() or _is_shared(top.parent):
            return


def _is_shared(folder: Path) -> bool:
    return folder == folder.parent or bool(folder.stat().st_mode & 0o002)


def _inside(folder: Path) -> Iterator[Path]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in islice(entries, 10 * _MOST_FOLDERS):
            if entry.name[0] != "." and entry.is_dir(follow_symlinks=False):
                yield Path(entry.path)

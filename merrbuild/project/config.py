"""merrbuild.toml: one [[parser]] table for each grammar."""

import os
import re
import sys
from collections.abc import Iterator
from glob import glob
from pathlib import Path
from typing import Any

from merrbuild.diagnostics import Diagnostic, InputError, nearest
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

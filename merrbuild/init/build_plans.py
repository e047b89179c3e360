"""The grammars of a project, and the ways in which each might be built, likeliest first."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from merrbuild.builds.private_copy import project_files
from merrbuild.builds.sources import files_beside
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource, hand_written
from merrbuild.grammar.source_grammar import is_template
from merrbuild.system.files import read_text

_OTHER_PEOPLES = re.compile(r"(^|/)(\.|(vendor|third.?party|external|deps|node_modules)/)")
_SIDE_SHOWS = re.compile(r"(^|/)(tests?|examples?|samples?|docs?|contrib)/")
_MOST_FOLDERS, _MOST_NAMES, _MOST_SOURCES = 300, 1000, 30


class BuildPlan(NamedTuple):
    system: str
    """make, autotools, CMake or Meson; empty for merrbuild's own build."""
    keys: dict[str, Any]
    folder: Path = Path()


def going_to(folder: Path) -> str:
    """The start of a shell command that runs there."""
    return f"cd {shlex.quote(str(folder))} && " if folder != Path() else ""


def files_of(root: Path) -> list[Path]:
    names = (name for name in project_files(root) if not _OTHER_PEOPLES.search(name))
    return [root / name for name in names if (root / name).is_file()]


def grammars_in(files: Sequence[Path]) -> list[Path]:
    """Largest first. Those of tests and examples count only if there are no others."""
    named = {path: path.with_suffix("") if is_template(path) else path for path in files}
    found = [p for p in files if named[p].suffix in suffixes.GRAMMARS and "%%" in read_text(p)]
    products = {named[path] for path in found if is_template(path)}
    found = sorted({*found} - products, key=lambda path: (-path.stat().st_size, path))
    return [path for path in found if not _SIDE_SHOWS.search(str(path))] or found


def grammar_near(top: Path) -> Path | None:
    """From a glance at names alone, for a folder that is too large or too private to walk."""
    folders = [top]
    for folder in islice(folders, _MOST_FOLDERS):
        with suppress(OSError), os.scandir(folder) as listing:
            for entry in sorted(islice(listing, _MOST_NAMES), key=lambda entry: entry.name):
                path = folder / entry.name
                if path.suffix in suffixes.GRAMMARS and entry.is_file():
                    return path
                if entry.name[0] != "." and entry.is_dir(follow_symlinks=False):
                    folders.append(path)
    return None


def plans_for(grammar: Path, root: Path, files: Sequence[Path]) -> Iterator[BuildPlan]:
    inside = Path(os.path.relpath(grammar.parent, root))
    folders = [] if ".." in inside.parts else [inside, *inside.parents]

    def having(*names: str) -> list[Path]:
        """Outermost first."""
        return [f for f in reversed(folders) if any((root / f / n).is_file() for n in names)]

    def plan(system: str, folder: Path, build: str, setup: str = "") -> BuildPlan:
        there = going_to(folder)
        keys = {"setup": there + setup} if setup else {}
        return BuildPlan(system, keys | {"build": there + build}, folder)

    cmake = [f for f in having("CMakeLists.txt") if _is_cmake_project(root / f)]
    configured = having("configure.ac", "configure.in", "configure")[:1]
    # A part that is a project of its own needs less than the whole.
    for folder in cmake[-1:] if configured and cmake and cmake[-1] != configured[0] else []:
        yield plan("CMake", folder, "cmake --build build", "cmake -S . -B build")
    for folder in configured:
        yield from (plan("autotools", folder, "make", each) for each in _configuring(root / folder))
    generated = having("Makefile.in", "Makefile.am")
    for folder in reversed(having(*suffixes.MAKEFILES)):
        if folder not in generated and not (root / folder / "CMakeCache.txt").exists():
            yield plan("make", folder, "make")
    for folder in having("CMakeLists.txt")[:1]:
        yield plan("CMake", folder, "cmake --build build", "cmake -S . -B build")
    for folder in having("meson.build")[:1]:
        yield plan("Meson", folder, "meson compile -C build", "meson setup build")
    if not is_template(grammar):  # Only the project knows how to fill one in.
        yield BuildPlan("", {})
        if scattered := _scattered(grammar, root, files):
            yield BuildPlan("", scattered)


def worth_trying(plans: Sequence[BuildPlan], files: Sequence[Path]) -> list[BuildPlan]:
    """A large project with a build of its own would take minutes to show that it needs that."""
    own = [plan for plan in plans if plan.system]
    is_large = sum(path.suffix in suffixes.CODE for path in files) > _MOST_SOURCES
    return own if own and is_large else [*plans]


def plan_after(setup: str) -> BuildPlan:
    """The build that goes with the user's own set-up."""
    there = "".join(re.findall(r"\bcd (?:'[^']*'|\S+) && ", setup))
    cmake = re.search(r"\bcmake\b(?:[^&;]* -B ?('[^']*'|\S+))?", setup)
    meson = re.search(r"\bmeson(?: setup)?(?: -\S+)* ('[^']*'|[^-\s]\S*)", setup)
    if cmake:
        return BuildPlan("CMake", {"build": f"{there}cmake --build {cmake[1] or '.'}"})
    if meson:
        return BuildPlan("Meson", {"build": f"{there}meson compile -C {meson[1]}"})
    return BuildPlan("make", {"build": f"{there}make"})


def _is_cmake_project(folder: Path) -> bool:
    return bool(re.search(r"(?im)^\s*project\s*\(", read_text(folder / "CMakeLists.txt")))


def _configuring(folder: Path) -> Iterator[str]:
    source = next(filter(Path.is_file, (folder / "configure.ac", folder / "configure.in")), None)
    text = read_text(source or folder / "configure")
    # Without it, such a project may never regenerate a parser that it ships.
    regenerate = " --enable-maintainer-mode" if re.search(r"(?i)maintainer.mode", text) else ""
    if (folder / "configure").is_file():
        yield f"sh ./configure{regenerate}"
    if source:
        yield f"autoreconf -fi && ./configure{regenerate}"


def _scattered(grammar: Path, root: Path, files: Sequence[Path]) -> dict[str, Any]:
    """Headers in other folders, the code that goes with them, and a lexer elsewhere."""
    beside = files_beside(grammar, ())
    elsewhere = [path for path in files if path.parent != grammar.parent]
    lexers = [path for path in elsewhere if path.suffix in suffixes.LEXERS]
    has_lexer = any(path.suffix in suffixes.LEXERS for path in beside)
    sources = lexers if len(lexers) == 1 and not has_lexer else []
    reading = [CSource(read_text(path), path) for path in (grammar, *beside, *sources)]
    folders: dict[str, None] = {}
    for source in reading:
        for name, _ in source.includes:
            tail = re.sub(r"^(\.\.?/)+", "", name)
            headers = hand_written(p for p in elsewhere if f"/{p}".endswith(f"/{tail}"))
            if len(headers) != 1 or headers[0].path in (each.path for each in reading):
                continue
            header = headers[0].path
            if not (source.path.parent / name).exists():
                folders[os.path.relpath(header.parents[tail.count("/")], root)] = None
            code = hand_written(
                p for p in elsewhere if p.stem == header.stem and p.suffix in suffixes.CODE
            )
            sources += [each.path for each in code[:1] if each.path != header]
            reading += [*headers, *code[:1]]
    flags = shlex.join(f"-I{folder}" for folder in folders)
    return {
        key: value for key, value in {"sources": tuple(sources), "cflags": flags}.items() if value
    }

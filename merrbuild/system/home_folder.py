"""Keeping the user's home folder from being taken for a project, and copied."""

import os
import pwd
import shlex
from contextlib import suppress
from pathlib import Path

from merrbuild.diagnostics import Diagnostic

_BUILD_FILES = ["Makefile", "makefile", "GNUmakefile", "CMakeLists.txt", "meson.build"]
_BUILD_FILES += ["configure", "configure.ac", "configure.in"]


def holds_home(folder: Path) -> bool:
    """It is the home folder, or lies above it."""
    homes = [os.environ.get("HOME", "")]
    with suppress(KeyError):
        homes.append(pwd.getpwuid(os.getuid()).pw_dir)
    real = os.path.realpath(folder)
    return any(Path(os.path.realpath(home)).is_relative_to(real) for home in homes if home)


def home_as_root(root: Path, grammar: Path | None) -> Diagnostic:
    project = grammar and _project_of(grammar)
    if grammar and project:
        name = os.path.relpath(grammar.parent.resolve() / grammar.name, project)
        remedy = "set it up in the grammar's own project:\n"
        remedy += f"cd {shlex.quote(str(project))} && merrbuild init {shlex.quote(name)}"
    elif grammar:
        remedy = f"move {grammar} and its sources to a folder of their own,\n"
        remedy += "and run `merrbuild init` there"
    else:
        remedy = "go to your project's top folder, and run `merrbuild init` there"
    return Diagnostic(
        f"{os.path.realpath(root)} holds your whole home folder, "
        "which would be copied as the project",
        remedy,
    )


def _project_of(grammar: Path) -> Path | None:
    """The repository around it; else the outermost folder with a build; else its own."""
    own = Path(os.path.realpath(grammar.parent))
    folders = [folder for folder in (own, *own.parents) if not holds_home(folder)]
    repositories = [f for f in folders if os.path.exists(f / ".git")]
    built = [f for f in folders if any(os.path.isfile(f / name) for name in _BUILD_FILES)]
    return next(iter([*repositories, *reversed(built), *folders]), None)

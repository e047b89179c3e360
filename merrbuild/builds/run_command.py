"""Turning --run into a command in which no word leads to a user's file, and guesses at it.

Runs happen in a scratch folder, so a word that names a path of the project is made absolute. It is
made to name a copy, since the program may write there.
"""

import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from merrbuild.builds.private_copy import PrivateCopy, project_files
from merrbuild.diagnostics import InputError
from merrbuild.grammar.c_source import CSource
from merrbuild.probe.runner import Runner
from merrbuild.settings import Settings
from merrbuild.system.files import read_bytes, remove, to_text
from merrbuild.system.home_folder import holds_home
from merrbuild.system.tools import split_words, which

WRAPPER_MARK = b"temporary wrapper script"
_LONGEST = 20_000
# With a command to relink, or a path that the shell would expand, the script has work to do.
_PLAIN = re.compile(
    r"""(?ms)^relink_command=""$.*^ *program='([\w.+-]+)'\n *progdir="\$thisdir/\.libs"$"""
    r""".*^ *LD_LIBRARY_PATH="([^"$`\\]+):\$LD_LIBRARY_PATH"$"""
)
_MOST_COPIED_BYTES, _MOST_COPIED_FILES = 200 << 20, 20_000
_MOST_PROGRAMS = 4
_BINARY = (b"\x7fELF", b"\xcf\xfa\xed\xfe")
_NO_PROGRAM = re.compile(r"(^|/)(\.libs|CMakeFiles|meson-private)/|\.(so|dylib)(\.|$)")
_OPENED = re.compile(
    r'\b(?:fopen|freopen|ifstream\s*\w*|\.open)\s*\(\s*"(?:\./)?(\w[\w-]*(?:[./][\w-]+)*)"\s*(?:,\s*"r|\))'
)
_ENDING = re.compile(r'"\*?(\.[A-Za-z][\w+-]{0,7})"')
_NAME = r"""['"`]?(?:\./)?(\w[\w-]*(?:[./][\w-]+)+)['"]?"""
_MISSED = re.compile(
    rf"(?i)(?<!\S){_NAME}: no such file|(?:cannot|can't|could not|unable to) open (?:file )?{_NAME}"
)
_MOST = 4


class Wrapped(NamedTuple):
    program: str
    libraries: str
    """Their folders, as in LD_LIBRARY_PATH."""


def wrapped_by(script: Path) -> Wrapped | None:
    """None unless all that the script does is to run a program that is there."""
    start = read_bytes(script, "program", _LONGEST) if os.access(script, os.R_OK) else b""
    found = WRAPPER_MARK in start[:400] and _PLAIN.search(to_text(start))
    if found and (program := script.resolve().parent / ".libs" / found[1]).is_file():
        return Wrapped(str(program), found[2])
    return None


def standalone_runner(settings: Settings, work: Path, program: Path) -> Runner:
    """The project is copied only if the command names a part of it."""
    remove(work / "lent")
    copy = PrivateCopy(settings.base, work / "lent" / "copy" / "root")
    lender = _Lender(settings, copy, copy.root)
    command = [word.replace("{exe}", str(program)) for word in lender.command()]
    return Runner.of(settings, command, lender.files)


def wrapped_runner(settings: Settings, copy: PrivateCopy) -> Runner:
    lender = _Lender(settings, copy, copy.folder)
    program, *arguments = lender.command()
    if os.path.isabs(program) and os.path.isfile(program) and (real := wrapped_by(Path(program))):
        runner = Runner.of(settings, [real.program, *arguments], lender.files)
        return runner._replace(libraries=real.libraries)
    return Runner.of(settings, [program, *arguments], lender.files)


def programs_holding(stamp: bytes, copy: PrivateCopy) -> list[str]:
    """Where only a shared library holds it, any program that the build has made may load that."""
    runnable = _runnable(copy)
    holders = _holders(stamp, runnable)
    found = [name for name in holders if not _NO_PROGRAM.search(name)]
    if holders and not found:
        made = (name for name in runnable.keys() - set(copy.files) if not _NO_PROGRAM.search(name))
        found = [
            n for n in made if runnable[n].startswith(_BINARY) or WRAPPER_MARK in runnable[n][:400]
        ]

    def rank(name: str) -> tuple[bool, bool, int, str]:
        is_aside = "test" in name or "bench" in name
        return is_aside, os.path.basename(name) != copy.root.name, len(name), name

    return [f"./{name}" for name in sorted(found, key=rank)[:_MOST_PROGRAMS]]


def binaries_holding(stamp: bytes, copy: PrivateCopy) -> list[Path]:
    """Programs and shared libraries."""
    return [copy.folder / name for name in _holders(stamp, _runnable(copy))]


def _runnable(copy: PrivateCopy) -> dict[str, bytes]:
    paths = (Path(above, name) for above, _, names in os.walk(copy.folder) for name in names)
    return {
        str(path.relative_to(copy.folder)): path.read_bytes()
        for path in paths
        if path.is_file() and not path.is_symlink() and os.access(path, os.X_OK)
    }


def _holders(stamp: bytes, runnable: dict[str, bytes]) -> list[str]:
    return [name for name, data in runnable.items() if stamp in data and data.startswith(_BINARY)]


class _Lender:
    def __init__(self, settings: Settings, copy: PrivateCopy, start: Path) -> None:
        """Relative paths lead from `start`."""
        self.settings, self.copy, self.start = settings, copy, start
        self.files: list[Path] = []

    def command(self) -> list[str]:
        words = split_words(self.settings.run or "{exe}", "--run")
        if not words:
            raise InputError("--run is empty", "give a command, as in --run './cc -c {}'")
        return [self._program(words[0]), *map(self._argument, words[1:])]

    def _program(self, word: str) -> str:
        path = os.path.join(self.start, word)
        local = "/" in word or (os.path.isfile(path) and os.access(path, os.X_OK))
        if not local or "{exe}" in word:
            return which(word) or word
        # A script may write beside itself.
        name = self.copy.name_in_root(path) if self.start == self.copy.root else None
        if name and self._copy_project() and (self.copy.folder / name).exists():
            return str(self.copy.folder / name)
        return os.path.abspath(path)

    def _argument(self, word: str) -> str:
        option, equals, value = word.partition("=")
        if equals and value:
            return f"{self.copy.each_path(option, self._absolute)}={self._argument(value)}"
        if os.path.isabs(word) and os.path.lexists(word):
            return self._absolute(word)
        for folder in (self.start, self.copy.root) if word.strip("./") else ():
            path = os.path.join(folder, word)
            # The copy lacks some of the project's files, such as objects.
            if os.path.isfile(path) or ("/" in word and os.path.isdir(path)):
                return self._lent(path)
        return self.copy.each_path(word, self._absolute)

    def _absolute(self, path: str) -> str:
        """Any other absolute path is the user's own choice of a place to write."""
        homes = self.copy.root, Path(os.path.realpath(self.settings.grammar.parent))
        real = Path(os.path.realpath(path))
        ours = any(real.is_relative_to(home) and home != home.parent for home in homes)
        return self._lent(path) + ("/" if path.endswith("/") else "") if ours else path

    def _lent(self, path: str) -> str:
        real = Path(os.path.realpath(path))
        if real.is_relative_to(self.copy.folder.resolve()):
            lent = Path(os.path.abspath(path))
        elif self.copy.stays_put(path) or (real.exists() and not (real.is_file() or real.is_dir())):
            return path
        elif self.settings.confine and holds_home(real):
            return path  # Confinement keeps the program from writing there.
        else:
            if real.is_relative_to(self.copy.root):
                self._copy_project()
                lent = self.copy.folder / real.relative_to(self.copy.root)
            else:
                lent = self.copy.folder.with_name("outside of the root") / real.relative_to("/")
                remove(lent)
            lent.parent.mkdir(parents=True, exist_ok=True)
            if real.is_dir() and not lent.exists():
                PrivateCopy(real, lent, lent.with_name(f".{lent.name}.copied")).sync()
            elif real.is_file() and not lent.exists():
                shutil.copy2(real, lent)
        if not lent.is_dir():
            self.files.append(lent)
        return str(lent)

    def _copy_project(self) -> bool:
        """A named file may refer to those around it, so they come too, unless they are many."""
        if self.settings.confine and holds_home(self.copy.root):
            return False
        if not self.copy.folder.exists():
            self.copy.folder.mkdir(parents=True)
            size = 0
            for count, name in enumerate(project_files(self.copy.root)):
                size += os.lstat(self.copy.root / name).st_size
                if size > _MOST_COPIED_BYTES or count > _MOST_COPIED_FILES:
                    return False
            self.copy.sync()
        return True


def fixed_names(sources: Iterable[CSource]) -> list[str]:
    """The files that it opens for reading by name."""
    return _found(_OPENED, sources)


def missed_names(output: str) -> list[str]:
    """The files that it says it could not open."""
    return [*dict.fromkeys(map("".join, _MISSED.findall(output)))][:_MOST]


def endings(sources: Iterable[CSource]) -> list[str]:
    return _found(_ENDING, sources)


def _found(pattern: re.Pattern[str], sources: Iterable[CSource]) -> list[str]:
    near = (source for source in sources if "main" in source.text)
    return list(dict.fromkeys(name for s in near for name in pattern.findall(s.text)))[:_MOST]


def input_hints(sources: Iterable[CSource]) -> str:
    sources = list(sources)
    hints = [f"it opens {name}: try --file-name {name}" for name in fixed_names(sources)[:1]]
    hints += [
        f"it may want a name that ends in {e}: try --suffix {e}" for e in endings(sources)[:1]
    ]
    return "\n".join(hints)

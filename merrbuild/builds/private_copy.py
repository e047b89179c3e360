"""Keeping a private copy of the project in step with the user's tree, which is only ever read."""

import json
import os
import re
import shutil
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

from merrbuild.grammar import suffixes
from merrbuild.system import temporary_folders
from merrbuild.system.file_times import wait_until_make_sees_a_change
from merrbuild.system.files import digest, read_bytes, read_text, remove, write_text
from merrbuild.system.work_folder import DEFAULT_NAME, LOCK_NAME

_SKIPPED_NAMES = {".git", ".hg", ".svn", DEFAULT_NAME, ".libs", ".deps", "autom4te.cache"}
_SKIPPED_NAMES |= {"CMakeFiles", "CMakeCache.txt", "__pycache__", ".ninja_log", ".ninja_deps"}
_NO_CONTENTS, _PRODUCT = "no contents", "product"
_OBJECTS = (".o", ".lo", ".la", ".obj", ".gch")
_FOLDER_MARKS = {"CMakeCache.txt", "meson-private", "pyvenv.cfg", LOCK_NAME, temporary_folders.MARK}
_COMPILED = suffixes.CODE + suffixes.LEXERS
_AFFECTS_ALL = re.compile(r"\.(h|hh|hpp|hxx|inc|def|mk|mak)$|(^|/)(GNU)?[Mm]akefile[^/]*$")
_ABSOLUTE_PATH = r"(?:(?<![\w./$)}-])|(?<=-[A-Za-z]))(?:ROOT(?![\w.-])|/)[\w./+@~-]*"
_STEERS_BUILD = re.compile(r"(?i)make|\.(mk|mak|ninja)$|(^|/)(config\.status|libtool)$")
_MERRBUILDS_OWN = re.compile(r"\.merr\.(h|lock)$|\.err$|(^|/)merrbuild\.toml$")
_MADE_BY_A_TOOL = re.compile(
    rb"(?i)\0|^!<arch>|generated (by|auto|from)|automatically (generated|created)|do not edit"
    rb"|made by GNU Bison|YYBYACC|yysccsid|^Terminals unused|^Grammar\n"
)


def project_files(root: Path, inside: str = "") -> Iterator[str]:
    """Every file, link and folder but the products of the user's own builds."""
    with os.scandir(root / inside) as listing:
        entries = sorted(listing, key=lambda entry: entry.name)
    for entry in entries:
        name = os.path.join(inside, entry.name)
        if entry.name in _SKIPPED_NAMES or entry.name.endswith(_OBJECTS):
            continue
        if not os.path.isdir(entry.path):
            if (entry.is_symlink() or entry.is_file()) and not _is_cmake_product(entry):
                yield name
        elif os.access(entry.path, os.R_OK | os.X_OK) and not _is_build_folder(entry.path):
            yield name
            if not entry.is_symlink():
                yield from project_files(root, name)


def _is_build_folder(path: str) -> bool:
    """Such a folder names the user's tree by its absolute path, and would build there."""
    names = set(os.listdir(path))
    if "CMakeLists.txt" in names:
        names.discard("CMakeCache.txt")
    return bool(names & _FOLDER_MARKS) or ("config.status" in names and "configure" not in names)


def _is_cmake_product(entry: os.DirEntry[str]) -> bool:
    if entry.name not in ("Makefile", "build.ninja") or not entry.is_file():
        return False
    with open(entry.path, "rb") as file:
        return file.read(17) == b"# CMAKE generated"


def _configured_files(root: Path, names: Iterable[str]) -> set[str]:
    """What each config.status in the tree says that it wrote."""
    found = set()
    for folder, name in map(os.path.split, names):
        if name == "config.status":
            script = read_text(root / folder / name)
            listed = " ".join(re.findall(r'(?m)^config_(?:files|headers)="(.*)"', script)).split()
            written = [name, "config.log", "libtool", "stamp-h1", *listed]
            found |= {os.path.join(folder, entry.split(":")[0]) for entry in written}
    return found


class PrivateCopy:
    def __init__(self, root: Path, folder: Path, state: Path | None = None) -> None:
        """`state` is where it notes what it has copied."""
        self.root = Path(os.path.realpath(root))
        self.folder = folder
        self._absolute_path = re.compile(_ABSOLUTE_PATH.replace("ROOT", re.escape(str(self.root))))
        self._state_path = state or folder.with_name("copied.json")

    def sync(self, passive: Collection[str] = (), *, configures: bool = False) -> bool:
        """Returns whether anything changed. `passive` files are copied and cause no rebuild.

        If the copy `configures` itself, the results of the user's own ./configure stay out.
        So does whatever else both the user's build and the copy's have made.
        """
        first = not (self.folder.is_dir() and self._state_path.exists())
        old = {} if first else json.loads(self._state_path.read_bytes())
        self.folder.mkdir(exist_ok=True)
        self.files = list(project_files(self.root))
        if configures:
            configured = _configured_files(self.root, self.files)
            self.files = [name for name in self.files if name not in configured]
        # First, while no folder has yet become a link that would lead the removal elsewhere.
        gone = {
            name for name in old.keys() - set(self.files) if not self._is_product(name, old[name])
        }
        for path in (self.folder / name for name in gone):
            if path.parent.resolve().is_relative_to(self.folder.resolve()):
                remove(path)
        passive = {*passive, *filter(_MERRBUILDS_OWN.search, [*self.files, *gone])}
        gone -= passive
        new, changed = {}, []
        for name in self.files:
            stamp, before = self._stamp(name), old.get(name)
            if before and before[0] == stamp:
                new[name] = before
                continue
            contents = self._contents(self.root, name)
            if before and before[1] == contents:
                new[name] = [stamp, *before[1:]]
            elif name not in passive and self._has_its_own(name, before, contents):
                new[name] = [stamp, contents, _PRODUCT]
            else:
                self._copy(name, keep_time=name in passive)
                placed = (
                    self._contents(self.folder, name) if _STEERS_BUILD.search(name) else contents
                )
                new[name] = [stamp, contents, placed]
                if name not in passive:
                    changed.append(name)
        if not first:
            # Makefiles often leave headers, and themselves, out of their dependencies.
            everything = any(map(_AFFECTS_ALL.search, [*changed, *gone]))
            self.touch({*changed, *(n for n in self.files if everything and n.endswith(_COMPILED))})
        write_text(self._state_path, json.dumps(new))
        return bool(changed or gone)

    def _is_product(self, name: str, noted: list[str] | None) -> bool:
        """A build in the copy has made this file, or written it anew."""
        path = self.folder / name
        if path.is_symlink() or not path.is_file() or _MERRBUILDS_OWN.search(name):
            return False
        return not noted or noted[-1] != self._contents(self.folder, name)

    def _has_its_own(self, name: str, noted: list[str] | None, contents: str) -> bool:
        """The user's build made the file too. One that a person may have edited is still copied."""
        source = self.root / name
        if source.is_dir() and not source.is_symlink():
            return (self.folder / name).is_dir() and not (self.folder / name).is_symlink()
        if contents == _NO_CONTENTS or not source.is_file() or not self._is_product(name, noted):
            return False
        same = contents == self._contents(self.folder, name)
        return same or bool(_MADE_BY_A_TOOL.search(read_bytes(source, "file", 2000)))

    def is_users(self, name: str) -> bool:
        """As of the last `sync`, the copy's file is the user's and no build's."""
        noted = json.loads(self._state_path.read_bytes()) if self._state_path.exists() else {}
        return not self._is_product(name, noted.get(name))

    def touch(self, names: Iterable[str]) -> None:
        """Make files newer than all that was built, in the order that the user's own have."""
        files = [n for n in names if (self.folder / n).is_file() and (self.root / n).exists()]
        times = {name: os.stat(self.root / name).st_mtime_ns for name in files}
        ranks = {moment: rank for rank, moment in enumerate(sorted(set(times.values())))}
        if files:
            wait_until_make_sees_a_change()
        now = time.time_ns()
        for name, moment in times.items():
            os.utime(self.folder / name, ns=(now + ranks[moment] * 1000,) * 2)
        if files:
            time.sleep(0.01 + len(ranks) / 1e6)  # File systems keep time in coarser steps.

    def wait_until_touching_tells(self) -> None:
        """Before a command that touches files itself."""
        wait_until_make_sees_a_change()
        time.sleep(0.01)

    def _link_target(self, name: str) -> str | None:
        """Where a link points in the copy. A link to a file outside becomes a file."""
        path = self.root / name
        if not path.is_symlink():
            return None
        target = Path(os.path.realpath(path))
        if target.is_relative_to(self.root):
            return os.path.relpath(target, path.parent)
        return None if target.is_file() else str(target)

    def _stamp(self, name: str) -> str:
        path = self.root / name
        if not os.path.isfile(path):
            return self._link_target(name) or "folder"
        status = path.stat()
        return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"

    def _contents(self, top: Path, name: str) -> str:
        path, link = top / name, top == self.root and self._link_target(name)
        if link or not (path.is_file() and os.access(path, os.R_OK)):
            return link or _NO_CONTENTS
        return digest(path.read_bytes(), str(os.access(path, os.X_OK)))

    def _copy(self, name: str, *, keep_time: bool) -> None:
        source, copy = self.root / name, self.folder / name
        link = self._link_target(name)
        if source.is_dir() and not link and copy.is_dir() and not copy.is_symlink():
            return
        before = copy.stat() if keep_time and copy.exists() else None
        remove(copy)
        if link:
            copy.symlink_to(link)
        elif source.is_dir():
            copy.mkdir()
        elif os.access(source, os.R_OK):
            shutil.copy2(source, copy)
            copy.chmod(copy.stat().st_mode | 0o200)
            if _STEERS_BUILD.search(name):
                self._lead_into_copy(copy)
            kept = before or source.stat()
            os.utime(copy, ns=(kept.st_atime_ns, kept.st_mtime_ns))

    def _lead_into_copy(self, path: Path) -> None:
        """A configured makefile names the user's tree by its absolute path."""

        def redirected(found: str) -> str:
            name = self.name_in_root(found)
            slash = "/" if found.endswith("/") else ""
            return found if name is None else f"{self.folder / name}{slash}"

        write_text(path, self.each_path(read_text(path), redirected))

    def each_path(self, text: str, change: Callable[[str], str]) -> str:
        """The text with its absolute paths changed."""
        return self._absolute_path.sub(lambda found: change(found[0]), text)

    def paths_into_root(self, text: str) -> list[str]:
        found = self._absolute_path.findall(text)
        return [path for path in found if self.name_in_root(path) is not None]

    def name_in_root(self, path: str) -> Path | None:
        """By whatever links the path gets there."""
        real = Path(os.path.realpath(path))
        inside = real.is_relative_to(self.root) and not self.stays_put(path)
        return real.relative_to(self.root) if inside else None

    def stays_put(self, path: str) -> bool:
        """It is merrbuild's own, or a tool in a virtual environment."""
        return Path(os.path.realpath(path)).is_relative_to(self.folder.parent.resolve()) or any(
            (above / "pyvenv.cfg").exists() for above in Path(path).parents
        )

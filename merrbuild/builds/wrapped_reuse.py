"""Sparing builds: grammars with the same commands share a copy, which has a checkpoint."""

import json
import os
import shutil
from itertools import count
from pathlib import Path

from merrbuild.builds.private_copy import PrivateCopy
from merrbuild.settings import Settings
from merrbuild.system.files import digest, remove, write_text

_FOLDER = "folder"
_NAME = "wrapped"


class Checkpoint:
    def __init__(self, copy: PrivateCopy, store: Path) -> None:
        self._copy, self._files, self._index = copy, store / "files", store / "index"

    def keep(self) -> None:
        """One that is there stays. The user's own files are not stored a second time."""
        if self._index.exists():
            return
        remove(self._files.parent)
        stamps = self._stamps()
        for name, stamp in stamps.items():
            path = self._copy.folder / name
            if stamp != _FOLDER and not _is_twin(path, self._copy.root / name):
                _copy_file(path, self._files / name)
        write_text(self._index, json.dumps(stamps))

    def go_back(self) -> bool:
        """False if the copy was changed and cannot be restored."""
        if not self._index.exists():
            return True
        then, now = json.loads(self._index.read_bytes()), self._stamps()
        changed = [name for name in then if then[name] != now.get(name)]
        for name in changed:
            # One that was not stored is the user's own, as long as that has not changed.
            original = self._copy.root / name
            if not os.path.lexists(self._files / name) and _has_stamp(original, then[name]):
                _copy_file(original, self._files / name)
        whole = all(
            then[name] == _FOLDER or os.path.lexists(self._files / name) for name in changed
        )
        if whole:
            for name in (*(now.keys() - then.keys()), *reversed(changed)):
                if name in now:  # Any other name may lead through a new link.
                    remove(self._copy.folder / name)
            for name in changed:
                if then[name] == _FOLDER:
                    (self._copy.folder / name).mkdir()
                else:
                    (self._files / name).rename(self._copy.folder / name)
        remove(self._files.parent)
        return whole

    def _stamps(self) -> dict[str, str]:
        """A folder comes before what it holds."""
        found, folders = {}, [""]
        for folder in folders:
            with os.scandir(self._copy.folder / folder) as listing:
                for entry in listing:
                    name = os.path.join(folder, entry.name)
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(name)
                        found[name] = _FOLDER
                    elif entry.is_symlink() or entry.is_file():
                        status = entry.stat(follow_symlinks=False)
                        found[name] = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        return found


def _has_stamp(path: Path, stamp: str) -> bool:
    status = path.stat() if path.is_file() else None
    return bool(status and stamp.startswith(f"{status.st_size} {status.st_mtime_ns} "))


def _is_twin(path: Path, original: Path) -> bool:
    if path.is_symlink() or not os.path.isfile(original) or ".merr." in path.name:
        return False
    ours, theirs = path.stat(), original.stat()
    return (ours.st_size, ours.st_mtime_ns) == (theirs.st_size, theirs.st_mtime_ns)


def _copy_file(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(source, target, follow_symlinks=False)


class CopyFolders:
    def __init__(self, work: Path) -> None:
        self._work, self._path = work, work / "homes.json"
        self._known: dict[str, list[str]] = {}
        """For each grammar, a digest of its commands and its folder."""
        if self._path.exists():
            self._known = json.loads(self._path.read_bytes())

    def claim(self, grammar: str, settings: Settings) -> Path:
        """A build does not notice another command, so that gets an empty folder."""
        commands = _commands(settings)
        folder = next((name for key, name in self._known.values() if key == commands), None)
        left = self._known.pop(grammar, ["", ""])[1]
        taken = {name for _, name in self._known.values()}
        if left and left != folder and left not in taken:
            remove(self._work / left)
        if not folder:
            names = (f"{_NAME}-{number}" if number > 1 else _NAME for number in count(1))
            folder = next(name for name in names if name not in taken)
            remove(self._work / folder)
        self._known[grammar] = [commands, folder]
        self._save()
        return self._work / folder

    def grammars_in(self, home: Path) -> list[str]:
        return [grammar for grammar, (_, name) in self._known.items() if name == home.name]

    def hand_over(self, home: Path, settings: Settings) -> None:
        """To commands that differ only in how much of the project they build."""
        self._known |= {name: [_commands(settings), home.name] for name in self.grammars_in(home)}
        self._save()

    def _save(self) -> None:
        write_text(self._path, json.dumps(self._known))


def _commands(settings: Settings) -> str:
    return digest(settings.setup or "", settings.build or "", str(settings.confine))

"""Which folder holds a grammar's copy. Grammars with the same commands share one."""

from __future__ import annotations

import json
from itertools import count
from pathlib import Path

from merrbuild.settings import Settings
from merrbuild.system.files import digest, remove, write_text

_NAME = "wrapped"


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

"""The compiler's and the linker's flags for a stand-alone build."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.builds.sources import Sources
from merrbuild.grammar import suffixes
from merrbuild.settings import Settings
from merrbuild.system.tools import split_words, words_of_variable

_LIBRARY_OF_HEADER = {"readline/readline.h": "-lreadline", "pthread.h": "-pthread"}
_PATH_FLAGS = ("-I", "-L", "-isystem", "-iquote", "-idirafter", "-include")


class Flags(NamedTuple):
    compiling: dict[str, list[str]]
    """By language."""
    libraries: list[str]

    @classmethod
    def of(cls, settings: Settings, sources: Sources) -> Flags:
        def flags(given: str, option: str, *variables: str) -> list[str]:
            inherited = [word for name in variables for word in words_of_variable(name)]
            return [
                *_absolute(inherited, Path()),
                *_absolute(split_words(given, option), settings.base),
            ]

        for_cxx = "CXXFLAGS" if "CXXFLAGS" in os.environ else "CFLAGS"
        included = {name for source in sources.everything for name, _ in source.includes}
        return cls(
            {
                "c": flags(settings.cflags, "--cflags", "CPPFLAGS", "CFLAGS"),
                "cxx": flags(settings.cflags, "--cflags", "CPPFLAGS", for_cxx),
            },
            [
                *map(os.path.abspath, sources.linked),
                *flags(settings.libs, "--libs", "LDFLAGS", "LDLIBS"),
                *(flag for header, flag in _LIBRARY_OF_HEADER.items() if header in included),
                "-lm",
            ],
        )

    @property
    def searched(self) -> list[Path]:
        return [Path(word[2:]) for word in self.compiling["c"] if word.startswith("-I")]

    def library_stamps(self) -> Iterator[str]:
        """Ninja knows nothing of the libraries, so their changes are told through the command."""
        folders = [word[2:] for word in self.libraries if word.startswith("-L")]
        for word in self.libraries:
            named = [f"{at}/lib{word[2:]}{end}" for at in folders for end in suffixes.LINKED]
            yield from map(file_stamp, named if word.startswith("-l") else [word])


def file_stamp(path: str | Path) -> str:
    try:
        return f"{path}:{os.stat(path).st_ctime_ns}"
    except OSError:
        return str(path)


def _absolute(words: Sequence[str], base: Path) -> Iterator[str]:
    """The compiler runs in the work folder, where the user's relative paths lead nowhere."""
    remaining = iter(words)
    for word in remaining:
        flag = next((flag for flag in _PATH_FLAGS if word.startswith(flag)), "")
        path = word[len(flag) :] or next(remaining, "")
        if (flag or not word.startswith("-")) and (base / path).exists():
            path = os.path.abspath(base / path)
        yield from [flag + path] if len(flag) <= 2 else [flag, path]

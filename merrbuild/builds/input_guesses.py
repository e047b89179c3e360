"""Guesses at how a program wants its input. Only a trial can confirm one."""

import re
from collections.abc import Iterable

from merrbuild.grammar.c_source import CSource

_OPENED = re.compile(
    r'\b(?:fopen|freopen|ifstream\s*\w*|\.open)\s*\(\s*"(?:\./)?(\w[\w-]*(?:[./][\w-]+)*)"\s*(?:,\s*"r|\))'
)
_ENDING = re.compile(r'"\*?(\.[A-Za-z][\w+-]{0,7})"')
_NAME = r"""['"`]?(?:\./)?(\w[\w-]*(?:[./][\w-]+)+)['"]?"""
_MISSED = re.compile(
    rf"(?i)(?<!\S){_NAME}: no such file|(?:cannot|can't|could not|unable to) open (?:file )?{_NAME}"
)
_MOST = 4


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

"""Which functions and macros may lead to a call, going by the names in their bodies."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from merrbuild.grammar.c_source import CSource

_MACRO = re.compile(r"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)((?:\\\r?\n|.)*)")


def leading_to(pattern: str, sources: Sequence[CSource]) -> set[str]:
    """The names in the sources that match, and each definition that uses one, however indirectly.

    It errs towards too many, so it serves only to withhold a read or a feature.
    """
    sought = re.compile(pattern)
    mentioning = (source for source in sources if sought.search(source.text))
    found = {word for source in mentioning for word in source.words if sought.fullmatch(word)}
    fresh = {*found}
    while fresh:
        used = re.compile(rf"\b(?:{'|'.join(fresh)})\b")
        fresh = {
            name
            for source in sources
            if used.search(source.text)
            for name, body in _definitions(source)
            if name not in found and used.search(body)
        }
        found |= fresh
    return found


def _definitions(source: CSource) -> Iterator[tuple[str, str]]:
    """Each function and macro, with its body."""
    yield from ((each.name, each.body) for each in source.functions if each.body)
    yield from _MACRO.findall(source.code)

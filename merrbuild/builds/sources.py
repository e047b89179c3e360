"""Finding the lexer and the helper files that belong to a grammar, by what each defines."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from merrbuild.diagnostics import InputError
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource, hand_written, with_local_includes
from merrbuild.grammar.flex import FlexFile
from merrbuild.system.files import read_text, same_file


@dataclass(frozen=True)
class Sources:
    grammar: CSource
    """The grammar's file-scope code."""
    lexers: list[FlexFile]
    helpers: list[CSource]
    linked: list[Path]

    @property
    def units(self) -> list[CSource]:
        return [self.grammar, *(lexer.source for lexer in self.lexers), *self.helpers]

    @cached_property
    def everything(self) -> list[CSource]:
        """The units, then the headers that they include."""
        return with_local_includes(self.units)

    def defines(self, name: str) -> bool:
        by_flex = name == "main" and any(lexer.has_option("main") for lexer in self.lexers)
        return by_flex or any(name in source.exports for source in self.everything)


def given_sources(grammar: CSource, paths: Sequence[Path], prefix: str) -> Sources:
    sources = Sources(grammar, [], [], [])
    lexers = []
    for path in dict.fromkeys(paths):
        text = read_text(path, "source file")
        if path.suffix in suffixes.LEXERS:
            lexers.append(path)
        elif path.suffix in suffixes.LINKED:
            sources.linked.append(path)
        elif path.suffix in suffixes.CODE:
            sources.helpers.append(CSource(text, path))
        elif path.suffix not in suffixes.HEADERS:
            raise InputError(
                "this SOURCE is not a C, C++, flex or object file",
                "for a program with other parts, use its own build with --build;\n"
                "a program to explain goes after --input",
                file=path,
            )
    sources.lexers.extend(_lexers(lexers, prefix, sources.units))
    # `*.c` brings stale generated files with it. A generated lexer serves if there is no other.
    sources.helpers[:] = [
        helper
        for helper in sources.helpers
        if not helper.generated or ("FLEX_SCANNER" in helper.text and not sources.lexers)
    ]
    return sources


def discover_sources(grammar: CSource, mentioned: frozenset[str], prefix: str) -> Sources:
    """`mentioned` is every word of the grammar, its actions included."""
    paths = [path for path in sorted(grammar.path.parent.iterdir()) if path.is_file()]
    code = hand_written(path for path in paths if path.suffix in suffixes.CODE)
    found = _lexers(
        [path for path in paths if path.suffix in suffixes.LEXERS], prefix, [grammar, *code]
    )
    lexers = {lexer.source: lexer for lexer in found}
    candidates = [*lexers, *code]
    search = _Search(grammar, candidates, mentioned | {f"{prefix}lex", f"{prefix}error"}, prefix)
    taken = search.closure([grammar])
    if "main" not in _exports(taken):
        drivers = [c for c in candidates if "main" in c.exports and search.calls_parser(c)]
        if len(drivers) > 1:
            raise _ambiguous(grammar, "main", drivers)
        taken = search.closure([*taken, *drivers])
    chosen = [source for source in candidates if source in taken]
    helpers = [source for source in chosen if source not in lexers]
    return Sources(grammar, [lexers[s] for s in chosen if s in lexers], helpers, [])


def _lexers(paths: list[Path], prefix: str, code: list[CSource]) -> list[FlexFile]:
    """A lexer takes the parser's prefix, unless other code stands between the two."""
    own = any(f.name == "yylex" and f.body is not None for f in code[0].functions)
    between = own or any(f"{prefix}lex" in source.exports for source in code)
    return [FlexFile(path, "yy" if between else prefix) for path in paths]


def _exports(sources: Sequence[CSource]) -> set[str]:
    return {name for source in with_local_includes(sources) for name in source.exports}


class _Search:
    def __init__(
        self, grammar: CSource, candidates: list[CSource], wanted: frozenset[str], prefix: str
    ) -> None:
        self.grammar = grammar
        self.candidates = candidates
        self.wanted = wanted
        self.prefix = prefix

    def closure(self, start: list[CSource]) -> list[CSource]:
        """Adds the file that defines each name which is used and not yet defined."""
        taken = list(start)
        while True:
            defined = _exports(taken) | {"main"} | self._private_names
            used = self.wanted.union(*(source.words for source in taken))
            if any(source.path.suffix in suffixes.LEXERS for source in taken):
                used |= {"yywrap", f"{self.prefix}wrap"}
            needs = {
                name: [c for c in self.candidates if name in c.exports and c not in taken]
                for name in sorted(used - defined)
                if any(name in c.exports for c in self.candidates)
            }
            needs = {name: self._plausible(found, defined) for name, found in needs.items()}
            needs = {name: found for name, found in needs.items() if found}
            if not needs:
                return taken
            name, found = min(needs.items(), key=lambda need: len(need[1]))
            if len(found) > 1:
                raise _ambiguous(self.grammar, name, found)
            taken += found

    @cached_property
    def _private_names(self) -> set[str]:
        """What the grammar defines for itself, under the names that a prefix gives too."""
        own = {function.name for function in self.grammar.functions if function.body is not None}
        return own | {self.prefix + name[2:] for name in own if name.startswith("yy")}

    def _plausible(self, found: list[CSource], defined: set[str]) -> list[CSource]:
        """A file that defines something a second time belongs to another program."""
        has_main = "main" in self.grammar.exports
        clashes = defined - {"main"} - self._private_names | self.grammar.exports
        return [
            source
            for source in found
            if not (has_main and "main" in source.exports)
            and (
                source.path.suffix in suffixes.CXX + suffixes.LEXERS or not source.exports & clashes
            )
            and ("main" not in source.exports or self.calls_parser(source))
        ]

    def calls_parser(self, driver: CSource) -> bool:
        """Directly, or through other files."""
        reached = [driver]
        for source in reached:
            reached += [
                other
                for other in self.candidates
                if other not in reached and source.words & other.exports - {"main"}
            ]
        entries = {f"{self.prefix}{name}" for name in ("parse", "push_parse", "pull_parse")}
        entries |= {"parse"} | self.grammar.exports - {f"{self.prefix}error", f"{self.prefix}lex"}
        entries -= _exports([driver])
        return any(
            word in entries or word.startswith(f"{self.prefix}parse_")
            for source in reached
            for word in source.words
        )


def _ambiguous(grammar: CSource, name: str, found: list[CSource]) -> InputError:
    files = ", ".join(os.path.basename(source.path) for source in found)
    return InputError(
        f"cannot choose the program's sources: {name} is defined in each of {files}",
        "name the lexer and helper files as SOURCE arguments, after the spec",
        file=grammar.path,
    )


def is_included(source: CSource, sources: Sources) -> bool:
    """Is this file compiled as a part of another?"""
    return any(
        same_file(unit.path.parent / name, source.path)
        for unit in sources.units
        for name, _ in unit.includes
        if name.endswith(source.path.name)
    )

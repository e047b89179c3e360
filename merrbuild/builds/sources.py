"""The files that make up a stand-alone program, and those that might."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from merrbuild.diagnostics import InputError
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource, hand_written, with_local_includes
from merrbuild.grammar.flex import FlexFile
from merrbuild.system.files import read_text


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

    def defines(self, function: str) -> bool:
        by_flex = function == "main" and any(lexer.has_option("main") for lexer in self.lexers)
        return by_flex or any(source.defines(function) for source in self.everything)


def read_sources(grammar: CSource, paths: Sequence[Path], prefix: str) -> Sources:
    lexers, helpers, linked = [], [], []
    for path in dict.fromkeys(paths):
        text = read_text(path, "source file")
        if path.suffix in suffixes.LEXERS:
            lexers.append(path)
        elif path.suffix in suffixes.LINKED:
            linked.append(path)
        elif path.suffix in suffixes.CODE:
            helpers.append(CSource(text, path))
        elif path.suffix not in suffixes.HEADERS:
            raise InputError(
                "this SOURCE is not a C, C++, flex or object file",
                "for a program with other parts, use its own build with --build;\n"
                "a program to explain goes after --input",
                file=path,
            )
    # `*.c` brings stale generated files with it. A generated lexer serves if there is no other.
    helpers = [h for h in helpers if not h.generated or ("FLEX_SCANNER" in h.text and not lexers)]
    # A lexer takes the parser's prefix, unless other code stands between the two.
    between = grammar.defines("yylex") or any(
        s.defines(f"{prefix}lex") for s in [grammar, *helpers]
    )
    return Sources(
        grammar, [FlexFile(path, "yy" if between else prefix) for path in lexers], helpers, linked
    )


def files_beside(grammar: Path, named: Collection[Path]) -> list[Path]:
    """The lexers and the hand-written C and C++ files, less those that are named."""
    known = set(map(os.path.realpath, named))
    paths = [
        path
        for path in sorted(grammar.parent.iterdir())
        if path.is_file() and os.access(path, os.R_OK) and os.path.realpath(path) not in known
    ]
    code = hand_written(path for path in paths if path.suffix in suffixes.CODE)
    return [path for path in paths if path.suffix in suffixes.LEXERS] + [each.path for each in code]

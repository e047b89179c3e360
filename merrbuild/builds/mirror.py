"""Laying the sources out in the work folder.

They are compiled from copies because `#include "y.tab.h"` looks beside the including file first,
where a stale header may lie. Copies also change their time only when their text changes.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from merrbuild.builds.sources import Sources
from merrbuild.generators.products import TOKEN_HEADER
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.flex import FlexFile
from merrbuild.grammar.scanner import Grammar
from merrbuild.system.files import to_bytes, write_all

FOLDER = "src"
_LEXER_NAME = re.compile(r"lex|scan|\.yy\.", re.IGNORECASE)
_NOT_GENERATED = ("config.h", "version.h")


@dataclass
class LexerPlan:
    source: str
    code: str
    header: str
    included: bool = False
    """The grammar includes the lexer's code, so it is not compiled by itself."""


@dataclass
class Mirror:
    top: Path
    """The user's folder that FOLDER stands for."""
    home: str = ""
    """Where the grammar's folder is, in the work folder."""
    files: dict[str, str] = field(default_factory=dict)
    lexers: dict[FlexFile, LexerPlan] = field(default_factory=dict)

    tables: list[str] = field(default_factory=list)
    """Generated C that is compiled apart from the parser."""

    def place(self, path: Path) -> str:
        return os.path.normpath(os.path.join(FOLDER, os.path.relpath(path, self.top)))

    def write(self, work: Path) -> None:
        made = {name for plan in self.lexers.values() for name in (plan.code, plan.header)}
        wanted = {work / name for name in self.files.keys() | made}
        for path in (work / FOLDER).rglob("*"):
            if path.is_file() and path not in wanted:
                path.unlink()
        write_all({work / name: to_bytes(text) for name, text in self.files.items()})

    def in_users_terms(self, output: str) -> str:
        shown = os.path.relpath(self.top)
        return re.sub(
            rf"(?<![\w/.]){FOLDER}/", lambda _: "" if shown == "." else f"{shown}/", output
        )


def mirror(
    grammar: Grammar, sources: Sources, companions: Mapping[str, str], searched: list[Path]
) -> Mirror:
    """`searched` are the -I folders, where a header that is missing here may yet be."""
    everything = sources.everything
    wanted = list(_generated_includes(everything, grammar, searched))
    paths = [source.path for source in everything] + wanted
    result = Mirror(Path(os.path.commonpath([os.path.dirname(os.path.abspath(p)) for p in paths])))
    result.home = result.place(sources.grammar.path.parent)
    for source in everything[1:]:
        result.files[result.place(source.path)] = source.text
    for name, text in companions.items():
        result.files[f"{result.home}/{name}"] = text
        result.tables += [f"{result.home}/{name}"] * name.endswith(".c")
    for lexer in sources.lexers:
        name = result.place(lexer.path)
        result.files[name] = lexer.without_file_names
        made = f"{os.path.dirname(name)}/merrbuild-lexer{len(result.lexers)}"
        result.lexers[lexer] = LexerPlan(name, f"{made}.c", f"{made}.h")
    for path in wanted:
        name = result.place(path)
        target = _meaning(path, grammar, result)
        if target and name not in result.files:
            relative = os.path.relpath(target, os.path.dirname(name))
            result.files[name] = f'#include "{relative}"\n'
    return result


def _generated_includes(
    everything: list[CSource], grammar: Grammar, searched: list[Path]
) -> Iterator[Path]:
    """The included files that a generator must make: they are missing, or are stale leftovers."""
    if own := grammar.definition("api.header.include"):
        yield Path(grammar.name).parent / own.strip("<>")
    for source in everything:
        for name, quoted in source.includes:
            path = Path(os.path.normpath(source.path.parent / name))
            if os.path.isabs(name) or ".merr." in name:
                continue
            places = [path, *(folder / name for folder in searched)]
            existing = next(filter(None, map(CSource.read, places)), None)
            if existing.generated if existing else quoted or ".tab." in name:
                yield path


def _meaning(path: Path, grammar: Grammar, result: Mirror) -> str | None:
    """The generated file that an included name stands for."""
    stem, only = path.name.split(".")[0], len(result.lexers) == 1
    lexer = next((each for each in result.lexers if only or stem == each.path.stem), None)
    if path.suffix not in suffixes.HEADERS:
        if lexer is None or not (stem == lexer.path.stem or _LEXER_NAME.search(path.name)):
            return None
        result.lexers[lexer].included = True
        return result.lexers[lexer].code
    for each, plan in result.lexers.items():
        if each.header and path.name == Path(each.header).name:
            return plan.header
    if lexer and not _is_token_header(path, grammar):
        looks_so = stem == lexer.path.stem or _LEXER_NAME.search(path.name)
        if looks_so and path.name not in (name for name, _ in lexer.source.includes):
            return result.lexers[lexer].header
    if path.name in _NOT_GENERATED or Path("/usr/include", path.name).exists():
        return None
    return f"{result.home}/{TOKEN_HEADER}"


def _is_token_header(path: Path, grammar: Grammar) -> bool:
    named = [*grammar.strings_of("%header", "%defines"), grammar.definition("api.header.include")]
    return (
        path.name in (Path(name).name for name in named if name)
        or path.stem == Path(grammar.name).stem
        or bool(re.search(r"[._]tab\.", path.name))
    )

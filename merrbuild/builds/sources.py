"""The files that make up a stand-alone program, and laying them out in the work folder.

They are compiled from copies because `#include "y.tab.h"` looks beside the including file first,
where a stale header may lie. Copies also change their time only when their text changes.

An included file that is missing may be one that a generator makes, or one of the system's. A
stand-in for it goes where the preprocessor looks last, so the preprocessor decides.
"""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import InputError
from merrbuild.generators.outputs import TOKEN_HEADER
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource, hand_written, with_local_includes
from merrbuild.grammar.flex import FlexFile
from merrbuild.grammar.sections import Grammar
from merrbuild.system.files import digest, read_text, to_bytes, write_all

FOLDER, LAST_RESORT = "src", "last-resort"
PARSER_MACRO = "MERRBUILD_PARSER"
"""Names the parser's code, for a file that includes it."""
_LEXER_NAME = re.compile(r"lex|scan|\.yy\.", re.IGNORECASE)
_NOT_GENERATED = ("config.h", "version.h")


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


class LexerPlan(NamedTuple):
    source: str
    code: str
    header: str


class _Wanted(NamedTuple):
    """An included file that no hand-written one answers."""

    by: Path
    name: str
    stale: bool

    @property
    def path(self) -> Path:
        return Path(os.path.normpath(self.by.parent / self.name))


@dataclass
class SourceLayout:
    top: Path
    """The user's folder that FOLDER stands for."""
    home: str = ""
    """Where the grammar's folder is, in the work folder."""
    files: dict[str, str] = field(default_factory=dict)
    lexers: dict[Path, LexerPlan] = field(default_factory=dict)
    tables: list[str] = field(default_factory=list)
    """Generated C that is compiled apart from the parser."""
    targets: dict[Path, set[str]] = field(default_factory=dict)
    """For each file, the generated ones that it includes."""
    read: dict[Path, CSource] = field(default_factory=dict)

    def place(self, path: Path) -> str:
        return os.path.normpath(os.path.join(FOLDER, os.path.relpath(path, self.top)))

    def write(self, work: Path) -> None:
        made = {name for plan in self.lexers.values() for name in plan}
        wanted = {work / name for name in self.files.keys() | made}
        for path in (*(work / FOLDER).rglob("*"), *(work / LAST_RESORT).rglob("*")):
            if path.is_file() and path not in wanted:
                path.unlink()
        write_all({work / name: to_bytes(text) for name, text in self.files.items()})

    def in_users_terms(self, output: str) -> str:
        shown = os.path.relpath(self.top)
        return re.sub(
            rf"(?<![\w/.]){FOLDER}/", lambda _: "" if shown == "." else f"{shown}/", output
        )

    def _included_by(self, path: Path) -> set[str]:
        """All in the work folder that a file includes, also through others."""
        found, waiting = set[str](), [self.read[path]]
        for source in waiting:
            near = with_local_includes([source])
            found.update(self.place(each.path) for each in near[1:])
            found.update(*(self.targets.get(each.path, ()) for each in near))
            lexers = (self.read[own] for own, plan in self.lexers.items() if plan.code in found)
            waiting += [lexer for lexer in lexers if lexer not in waiting]
        return found

    def is_included(self, name: str, sources: Sources) -> bool:
        """Is this file compiled as a part of another?"""
        return any(name in self._included_by(unit.path) for unit in sources.units)

    def includes_parser(self, path: Path) -> bool:
        return PARSER_MACRO in self._included_by(path)

    def generated_for(self, source: CSource, sources: Sources) -> list[str]:
        """What flex must have made before a file can be compiled."""
        included = self._included_by(source.path)
        if PARSER_MACRO in included:
            included |= self._included_by(sources.grammar.path)
        plans = (self.lexers[lexer.path] for lexer in sources.lexers)
        return [plan.code for plan in plans if included.intersection(plan[1:])]


def laid_out(
    grammar: Grammar, sources: Sources, companions: Mapping[str, str], searched: list[Path]
) -> SourceLayout:
    """`searched` are the -I folders, where a header that is missing here may yet be."""
    everything = sources.everything
    wanted = list(_wanted(sources, grammar, searched))
    paths = [source.path for source in everything] + [each.path for each in wanted]
    result = SourceLayout(
        Path(os.path.commonpath([os.path.dirname(os.path.abspath(p)) for p in paths]))
    )
    result.home = result.place(sources.grammar.path.parent)
    result.read = {source.path: source for source in sources.units}

    def forward(name: str, target: str) -> None:
        relative = f'"{os.path.relpath(target, os.path.dirname(name))}"'
        result.files.setdefault(
            name, f"#include {target if target == PARSER_MACRO else relative}\n"
        )

    for source in everything[1:]:
        name = result.place(source.path)
        result.files[name] = source.text
        if name.startswith(result.home + "/") and source.path.suffix in suffixes.HEADERS:
            forward(LAST_RESORT + name.removeprefix(result.home), name)
    for name, text in companions.items():
        result.files[f"{result.home}/{name}"] = text
        if name.endswith(".c"):
            result.tables.append(f"{result.home}/{name}")
    for lexer in sources.lexers:
        name = result.place(lexer.path)
        result.files[name] = lexer.without_file_names
        made = f"{os.path.dirname(name)}/merrbuild-lexer-{digest(name)[:6]}"
        result.lexers[lexer.path] = LexerPlan(name, f"{made}.c", f"{made}.h")
    for each in wanted:
        if target := _meaning(each, grammar, sources.lexers, result):
            sure = each.stale or ".." in each.name or each.path.suffix not in suffixes.HEADERS
            sure |= _is_token_header(each.path, grammar)
            forward(result.place(each.path) if sure else f"{LAST_RESORT}/{each.name}", target)
            if sure:
                forward(f"{LAST_RESORT}/{each.path.name}", target)
            result.targets.setdefault(each.by, set()).add(target)
    return result


def _wanted(sources: Sources, grammar: Grammar, searched: list[Path]) -> Iterator[_Wanted]:
    if own := grammar.definition("api.header.include"):
        yield _Wanted(sources.grammar.path, own.strip("<>"), stale=True)
    for source in sources.everything:
        for name, quoted in source.includes:
            if os.path.isabs(name) or ".merr." in name:
                continue
            places = [source.path.parent / name, *(folder / name for folder in searched)]
            existing = next(filter(None, map(CSource.read, places)), None)
            if existing.generated if existing else quoted or ".tab." in name:
                yield _Wanted(source.path, name, stale=bool(existing))


def _meaning(
    wanted: _Wanted, grammar: Grammar, lexers: list[FlexFile], result: SourceLayout
) -> str | None:
    """The generated file that an included name stands for."""
    path, stem = wanted.path, wanted.path.name.split(".")[0]
    others = [each for each in lexers if each.path != wanted.by]
    named = [each for each in others if stem == each.path.stem]
    lexer = max(named or others, key=lambda each: likeness(each.source, grammar), default=None)
    is_lexers = bool(named or _LEXER_NAME.search(path.name))
    if path.suffix not in suffixes.HEADERS:
        if re.search(r"[._]tab\.", path.name) or (_is_token_header(path, grammar) and not named):
            return PARSER_MACRO
        return result.lexers[lexer.path].code if lexer and is_lexers else None
    for each in lexers:
        if each.header and path.name == Path(each.header).name:
            return result.lexers[each.path].header
    if lexer and is_lexers and not _is_token_header(path, grammar):
        in_a_lexer = any(path.name == name for each in lexers for name, _ in each.source.includes)
        if not in_a_lexer:
            return result.lexers[lexer.path].header
    return None if path.name in _NOT_GENERATED else f"{result.home}/{TOKEN_HEADER}"


def likeness(source: CSource, grammar: Grammar) -> tuple[int, ...]:
    """How much a file looks like a part of this grammar's program."""
    stem = Path(grammar.name).stem
    own_header = any(Path(name).name.split(".")[0] == stem for name, _ in source.includes)
    is_lexer = source.path.suffix in suffixes.LEXERS
    tokens = source.words.intersection(re.findall(r"\b[A-Z]\w+", grammar.text)) if is_lexer else ()
    return own_header, source.path.stem == stem, len(tokens)


def _is_token_header(path: Path, grammar: Grammar) -> bool:
    named = [*grammar.strings_of("%header", "%defines"), grammar.definition("api.header.include")]
    return (
        path.name in (Path(name).name for name in named if name)
        or path.stem == Path(grammar.name).stem
        or bool(re.search(r"[._]tab\.", path.name))
    )

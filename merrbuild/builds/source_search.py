"""Finding out which files make up a stand-alone program, by compiling those that might.

The files that the user named are tried alone first. If the link then lacks something, or none were
named, those beside the grammar are compiled too, and their symbol tables decide. That choice is
kept until one of the files, a header or a flag changes.
"""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from merrbuild.builds.ninja_file import CXX, C, Flags, Unit, compiler, is_cplusplus, outside_stamp
from merrbuild.builds.sources import Sources, files_beside, likeness
from merrbuild.builds.standalone_program import UNDEFINED, BuildFolder, StandaloneProgram
from merrbuild.builds.symbol_tables import Linker, Symbols, symbols_of
from merrbuild.diagnostics import ToolError
from merrbuild.emit.hook import Hook
from merrbuild.system.files import digest, holds, write_text

_PROGRAM = "instrumented"
HookFor = Callable[[StandaloneProgram], Hook]


class Taken(NamedTuple):
    units: list[Unit]
    has_main: bool | None
    """None if a unit that does not compile is taken, so that the user sees the compiler's error."""


class Chooser:
    def __init__(self, every: StandaloneProgram, symbols: Mapping[Unit, Symbols]) -> None:
        """`symbols` are those of the units that compiled."""
        self.every, self.shop = every, every.shop
        holders = [unit for unit in every.units[1:] if unit.holds_parser]
        self.root = max(
            holders, key=lambda unit: (unit in symbols, self._rank(unit)), default=every.units[0]
        )
        """The one unit that holds the parser."""
        self.symbols = {u: s for u, s in symbols.items() if u == self.root or not u.holds_parser}
        self.linker = Linker(self.symbols, self._rank, self.shop.settings.grammar)

    def choose(self) -> Taken:
        if self.root not in self.symbols:
            return Taken([self.root], None)
        taken = self._with_named_files(self.linker.choose([self.root]))
        compiled = [unit for unit in taken if unit in self.symbols]
        has_main = self.linker.has_main(compiled) and self.every.has_main
        missing = self.linker.missing(compiled) | (set() if has_main else {"main"})
        if broken := self._broken_suppliers(missing):
            return Taken([*taken, max(broken, key=self._rank)], None)
        return Taken(taken, has_main)

    def _rank(self, unit: Unit) -> tuple[int, ...]:
        return likeness(unit.origin, self.shop.grammar)

    def _with_named_files(self, needed: Sequence[Unit]) -> list[Unit]:
        """A file that the user named belongs even if nothing calls it, and so does all it needs."""
        taken = {unit.origin: unit for unit in needed}
        named = [
            unit for unit in self.every.units if unit.origin.path in self.shop.settings.sources
        ]
        for unit in sorted(named, key=lambda unit: unit not in self.symbols):
            taken.setdefault(unit.origin, unit)
        units = list(taken.values())
        grew = len(units) > len(needed)
        return self.linker.choose(units) if grew and self.symbols.keys() >= {*units} else units

    def _broken_suppliers(self, missing: set[str]) -> list[Unit]:
        """The units that compile in no language, and would define a missing function."""
        if f"{self.shop.parser.skeleton.prefix}error" in missing:
            missing = missing | {"yyerror"}
        compiled = {unit.origin for unit in self.symbols}

        def supplies(unit: Unit) -> bool:
            # A main that calls no parser belongs to another program.
            drives = re.search("parse", " ".join(unit.origin.words))
            return any(map(unit.origin.defines, missing if drives else missing - {"main"}))

        return [u for u in self.every.units[1:] if u.origin not in compiled and supplies(u)]


class _Choice(NamedTuple):
    found: list[str]
    """The files beside the grammar that belong."""
    language: str
    units: list[str] | None = None
    """By language and path. None takes each file in its likeliest language."""
    has_main: bool | None = None


def assemble(shop: BuildFolder, hook_for: HookFor) -> StandaloneProgram:
    """The instrumented program, built."""
    with shop.progress.stage(f"building the {_PROGRAM} program"):
        program = _Assembler(shop, hook_for).assemble()
    named = set(shop.settings.sources)
    if found := [str(unit.path) for unit in program.sources.units[1:] if unit.path not in named]:
        shop.progress.note(f"sources found beside the grammar: {', '.join(found)}")
    supplied = [] if program.has_main else ["main"]
    if program.handler.stock:
        supplied.append("yyerror")
    if supplied:
        shop.progress.note(f"supplying {' and '.join(supplied)}, which the sources do not define")
    return program


class _Assembler:
    def __init__(self, shop: BuildFolder, hook_for: HookFor) -> None:
        self.shop, self.hook_for = shop, hook_for
        self.named = list(shop.settings.sources)
        self.beside = files_beside(shop.settings.grammar, self.named)
        self.memory = shop.folder.with_name("choice")

    def assemble(self) -> StandaloneProgram:
        key = self._key()
        if holds(self.memory / "key", key.encode()):
            with suppress(ToolError):
                return self._built(_Choice(*json.loads((self.memory / "files").read_bytes())))
        failures = []
        for language in self._languages():
            try:
                program, choice = self._search(language)
            except ToolError as failure:
                failures.append(failure)
                continue
            write_text(self.memory / "files", json.dumps(choice))
            write_text(self.memory / "key", key)
            return program
        raise failures[0]

    @cached_property
    def _candidates(self) -> Sources:
        return self.shop.sources_in([*self.named, *self.beside])

    def _key(self) -> str:
        """Covers all that decides which symbols a file defines and needs."""
        sources, settings = self._candidates, self.shop.settings
        return digest(
            self.shop.products.generated.code,
            settings.cflags,
            settings.libs,
            repr(self.named),
            outside_stamp(sources, Flags.of(settings, sources)),
            *(f"{source.path} {source.text}" for source in sources.everything),
            *(lexer.text for lexer in sources.lexers),
        )

    def _languages(self) -> list[str]:
        """For the parser, likeliest first. Many projects compile a y.tab.c as C++."""
        sources = self._candidates
        if self.shop.parser.skeleton.cplusplus or is_cplusplus(sources.grammar):
            return [CXX]
        others = [unit for unit in sources.units[1:] if is_cplusplus(unit)]
        by_lexer = others and all(lexer.source in others for lexer in sources.lexers)
        return [CXX, C] if by_lexer and sources.lexers else [C, CXX] if others else [C]

    def _search(self, language: str) -> tuple[StandaloneProgram, _Choice]:
        own = self.shop.own_code
        if self.named or not self.beside or (own.defines("main") and own.defines("yylex")):
            alone = _Choice([], language)
            try:
                if self.named or not self.beside or not self._program(alone).handler.stock:
                    return self._built(alone), alone
            except ToolError as failure:
                output = failure.diagnostics[0].output
                lacks = UNDEFINED.search(output) or (self.beside and "No such file" in output)
                if not lacks and language == C:
                    raise
        choice, complaints = self._choose(language)
        try:
            return self._built(choice), choice
        except ToolError as failure:
            output = failure.diagnostics[0].output
            if complaints and UNDEFINED.search(output):
                raise self._program(choice).failure(f"{complaints}{output}") from failure
            raise

    def _program(self, choice: _Choice) -> StandaloneProgram:
        program = StandaloneProgram(
            self.shop, [*self.named, *map(Path, choice.found)], choice.language
        )
        if choice.units is None:
            firsts = {unit.origin: unit for unit in reversed(program.units)}
            program.units = [unit for unit in program.units if firsts[unit.origin] is unit]
        else:
            program.units = [unit for unit in program.units if _name(unit) in choice.units]
        if sum(unit.holds_parser for unit in program.units) > 1:
            program.units = [u for u in program.units if u.origin is not program.sources.grammar]
        program.has_main = program.has_main if choice.has_main is None else choice.has_main
        return program

    def _built(self, choice: _Choice) -> StandaloneProgram:
        program = self._program(choice)
        program.lay_out(_PROGRAM, self.hook_for(program))
        if output := program.ninja(_PROGRAM):
            raise program.failure(output)
        return program

    def _choose(self, language: str) -> tuple[_Choice, str]:
        """Also what the compiler said of the files that it refused."""
        shop = self.shop
        every = StandaloneProgram(shop, [*self.named, *self.beside], language)
        every.units = [
            u for u in every.units if u.origin.path in self.named or _has_compiler(u, language)
        ]
        every.lay_out(_PROGRAM, self.hook_for(every))
        complaints = every.ninja("objects")
        taken, has_main = Chooser(every, symbols_of(every.units, shop.folder)).choose()
        return self._choice(every, taken, has_main), "" if has_main is None else complaints

    def _choice(
        self, every: StandaloneProgram, taken: Sequence[Unit], has_main: bool | None
    ) -> _Choice:
        """With the files that those taken include as code."""
        origins = {unit.origin for unit in taken} | {every.sources.grammar}
        lexers = every.layout.lexers
        included = {
            path
            for path, plan in lexers.items()
            if any(plan.code in every.layout.generated_for(o, every.sources) for o in origins)
        }
        paths = included | {origin.path for origin in origins}
        found = [str(path) for path in self.beside if path in paths]
        return _Choice(found, every.language, [_name(unit) for unit in taken], has_main)


def _name(unit: Unit) -> str:
    return f"{unit.language} {unit.origin.path}"


def _has_compiler(unit: Unit, language: str) -> bool:
    """A C++ file that merely lies beside a C grammar is no reason to install g++."""
    try:
        return unit.language == language or bool(compiler(unit.language))
    except ToolError:
        return False

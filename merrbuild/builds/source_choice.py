"""Choosing among all the files that might belong, once each has been given to the compiler."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from merrbuild.builds.ninja_file import Unit
from merrbuild.builds.source_layout import likeness
from merrbuild.builds.standalone_program import StandaloneProgram
from merrbuild.builds.symbol_tables import Linker, Symbols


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

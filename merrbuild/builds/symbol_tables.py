"""Choosing a program's files by their symbol tables, as a linker chooses from an archive."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.builds.ninja_file import Unit
from merrbuild.diagnostics import InputError, ToolError
from merrbuild.system import processes
from merrbuild.system.files import read_bytes
from merrbuild.system.tools import find_tool

_MACH_O = (b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"\xde\xc0\x17\x0b")
"""For 64 bits, for 32, for several processors, and Apple's wrapping of -flto's bitcode."""
_PORTABLE = re.compile(r"(?m)^(\S+): (\S+) (\w)")
_WEAK_IN_MACH_O = re.compile(r"(?m)^(\S+): [\s\w-]+\((\S+)\) .*\bweak .* (\S+)$")
_MAIN = frozenset(["main"])
_REPORTER = re.compile(r"\w*error\w*")
_CALLED_BY_THE_PARSER = re.compile(r"error|lex")
Rank = Callable[[Unit], tuple[int, ...]]


def names_in(objects: Sequence[str], folder: Path) -> dict[str, dict[str, str]]:
    """For each object, nm's letter for each name."""
    nm = find_tool("nm", "NM")
    listed = processes.run_apart([*nm, "-APg", *objects], cwd=folder, env=None)
    if listed.status:
        output = listed.stderr.decode(errors="replace")
        raise ToolError(
            "nm cannot read the compiler's objects", "set NM to one that can", output=output
        )
    kinds: dict[str, dict[str, str]] = {name: {} for name in objects}
    for name, symbol, kind in _PORTABLE.findall(listed.stdout.decode("latin-1")):
        kinds[name][symbol] = kind
    if read_bytes(folder / objects[0], "object", 4) not in _MACH_O:
        return kinds
    # Only -m tells what is weak. GNU's nm lacks it, and then prints nothing.
    listed = processes.run_apart([*nm, "-Agm", *objects], cwd=folder, env=None)
    for name, section, symbol in _WEAK_IN_MACH_O.findall(listed.stdout.decode("latin-1")):
        is_code = section.endswith((",__text", ",__textcoal_nt", ",CODE"))
        kinds[name][symbol] = "w" if section == "undefined" else "W" if is_code else "V"
    # Each name has an underscore before it, and S is for constants and zeroed variables.
    return {
        name: {symbol.removeprefix("_"): kind.replace("S", "D") for symbol, kind in table.items()}
        for name, table in kinds.items()
    }


class Symbols(NamedTuple):
    defined: frozenset[str]
    exclusive: frozenset[str]
    """Those that no other file may define: neither weak nor common."""
    needed: frozenset[str]


def symbols_of(units: Iterable[Unit], folder: Path) -> dict[Unit, Symbols]:
    """Of those that compiled."""
    built = {unit.object: unit for unit in units if (folder / unit.object).exists()}
    if not built:
        return {}
    kinds = names_in([*built], folder)

    def having(table: Mapping[str, str], wanted: str) -> frozenset[str]:
        return frozenset(symbol for symbol, kind in table.items() if kind in wanted)

    def read(table: Mapping[str, str]) -> Symbols:
        # The stock yyerror is weak, and gives way to the project's own.
        stock = {
            name for name in having(table, "W") if _REPORTER.fullmatch(name) and "Z" not in name[:3]
        }
        return Symbols(
            having(table, "TDBRSGCWVu") - stock, having(table, "TDBRG"), having(table, "U") | stock
        )

    return {unit: read(kinds[name]) for name, unit in built.items()}


class Linker:
    def __init__(self, symbols: Mapping[Unit, Symbols], rank: Rank, grammar: Path) -> None:
        """Of two units that define a symbol, the one with the higher `rank` is taken."""
        self.symbols, self.rank, self.grammar = symbols, rank, grammar

    def choose(self, start: Sequence[Unit]) -> list[Unit]:
        """`start` begins with the parser."""
        taken = self._closure(start)
        if self.has_main(taken):
            return taken
        entries = {s for s in self.symbols[start[0]].defined if not _CALLED_BY_THE_PARSER.search(s)}
        entries = {s for s in entries if "parse" in s} | (
            entries & self.symbols[start[0]].exclusive
        )
        drivers = [
            unit
            for unit in self._fitting(taken)
            if self.has_main([unit]) and self._reaches(unit, entries)
        ]
        return self._closure([*taken, self._best("main", drivers)]) if drivers else taken

    def has_main(self, units: Iterable[Unit]) -> bool:
        return any(_MAIN & self.symbols[unit].defined for unit in units)

    def missing(self, taken: Sequence[Unit]) -> set[str]:
        """Also all that libraries supply."""
        tables = [self.symbols[unit] for unit in taken]
        return (
            set[str]().union(*(t.needed for t in tables)).difference(*(t.defined for t in tables))
        )

    def _fitting(self, taken: Sequence[Unit]) -> list[Unit]:
        """A file that defines something a second time belongs to another program."""
        exclusive = set[str]().union(*(self.symbols[unit].exclusive for unit in taken))
        origins = {unit.origin for unit in taken}
        return [
            unit
            for unit, table in self.symbols.items()
            if unit.origin not in origins and exclusive.isdisjoint(table.exclusive)
        ]

    def _closure(self, start: Sequence[Unit]) -> list[Unit]:
        taken = list(start)
        while True:
            missing, offers = self.missing(taken) - _MAIN, dict[str, list[Unit]]()
            for unit in self._fitting(taken):
                if not self.has_main([unit]) or self._reaches(unit, self.symbols[start[0]].defined):
                    for name in missing & self.symbols[unit].defined:
                        offers.setdefault(name, []).append(unit)
            if not offers:
                return taken
            name = min(offers, key=lambda name: (len({u.origin for u in offers[name]}), name))
            sure = [unit for unit in offers[name] if name in self.symbols[unit].exclusive]
            taken.append(self._best(name, sure or offers[name][:1]))

    def _reaches(self, driver: Unit, entries: Iterable[str]) -> bool:
        """Does it use one of these, directly or through other files?"""
        reached, needed = [driver], set[str]()
        for unit in reached:
            needed |= self.symbols[unit].needed
            reached += [
                other
                for other, table in self.symbols.items()
                if other not in reached
                and not needed.isdisjoint(table.exclusive)
                and not other.holds_parser
            ]
        return not needed.isdisjoint(entries)

    def _best(self, name: str, units: Sequence[Unit]) -> Unit:
        highest = max(map(self.rank, units))
        best = [unit for unit in units if self.rank(unit) == highest]
        if len(files := dict.fromkeys(unit.origin.path.name for unit in best)) > 1:
            raise InputError(
                f"cannot choose the program's sources: {_plain(name)} is defined in each of "
                + ", ".join(files),
                "name the right one as a SOURCE argument, after the spec",
                file=self.grammar,
            )
        return best[0]


def _plain(symbol: str) -> str:
    """A C++ function's own name, which is enough to find it by."""
    found = re.match(r"_Z(\d+)(.*)", symbol)
    return found[2][: int(found[1])] if found else symbol

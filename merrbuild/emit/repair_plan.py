"""What the hook needs in order to read on: hooks/repair.h.in is filled from this."""

from __future__ import annotations

from typing import NamedTuple

from merrbuild.generators.base import Parser
from merrbuild.grammar.lexer_variables import FLEX, Candidates
from merrbuild.project.repair_verdict import RepairVerdict, kept_by
from merrbuild.spec.model import Spec


class Flex(NamedTuple):
    prefix: str
    handle: str
    """Of a reentrant lexer."""


class RepairPlan(NamedTuple):
    late: bool
    """yyerror is called once the fix is known."""
    kept: tuple[str, ...]
    """The variables that are put back for that, or for the parser's caller."""
    scanner: Flex | None
    sets_line: str
    """The name by which the lexer's count of lines is linked, if that is put back."""
    sets_text: int
    """The number of the reading that gives flex's text, if that is put back."""
    freed_keys: tuple[int, ...]
    """The tokens at which the lexer may have freed its buffer, or closed its file."""


def plan_for(verdict: RepairVerdict, spec: Spec, parser: Parser, watched: Candidates) -> RepairPlan:
    skeleton, automaton = parser.skeleton, parser.automaton
    flex = next((each for each in (*watched.texts, *watched.lines) if each.kind == FLEX), None)
    scanner = Flex(flex.code.rpartition("get_")[0], flex.argument) if flex else None
    line = watched.lines[0] if watched.lines else None
    own = ["yychar", "yylval", *(["yylloc"] if skeleton.feed.location else [])]
    kept = [] if verdict.early else (own if skeleton.name != "lalr1" else []) + [*kept_by(spec)]
    kept += [line.code] if line and line.kind == "expression" else []
    # To exchange a variable and then one of its members would undo the first.
    kept = [name for name in kept if not any(name.startswith(f"{whole}.") for whole in kept)]
    counter = f"{scanner.prefix}lineno" if scanner else ""
    counter = line.code if line and line.kind == "int" else counter
    has_text = flex in watched.texts and scanner and not scanner.handle and "yytext" not in kept
    text = watched.texts.index(flex) + 1 if flex and has_text else 0
    sets_line = "" if counter in kept else counter
    freed = tuple(automaton.key_of(t) for t in watched.unsafe if t in automaton.tokens)
    return RepairPlan(
        not verdict.early, tuple(dict.fromkeys(kept)), scanner, sets_line, text, freed
    )

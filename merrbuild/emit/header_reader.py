"""Reading back what a header answers, whichever release wrote it.

Comments, layout, the numbering of messages and the look-up's own code are left out of account, so
two headers that give the same answers read the same.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from merrbuild.grammar.sections import COMMENT, STRING
from merrbuild.system.files import to_bytes, to_text

_COMMENT = re.compile(f"({STRING})|{COMMENT}")
_ENUM = re.compile(r"\benum\s*\{([^}]*)\}")
_STATE = re.compile(r"MERR_(NONE|ONE|TOKENS|CONTEXTS)(?:_(\d+))?(?:\(([^)]*)\))?")
# What the hook must have in common with the parser around it.
_FITTING = re.compile(
    r"define (?:YY_|yysyntax_error_|(?:yy)?report_syntax_error|yyreportSyntaxError)\(.*?\)"
    r"|define yysyntax_error\b|define MERR_ERROR_CALL.*"
    r"|\byyerror\((?:[^()\n]*, )?\w+merr_or|\berror\(.*?(?=MERR_(?:FOUND|AGAIN))"
    r"|if !?defined YY_LAC_ESTABLISH|sizeof yy_lac_established_ ..|\w+MERR_INCLUDED"
    r"|^\w.* yyerror\(.*\);"
)
_FACT_ARRAYS = ["labels", "words", "sets", "groups", "offers", "effects", "brackets", "tests"]
_FACT_ARRAYS += ["closing", "cores", "quotable", "opening", "roles", "entry_codes"]
_READINGS = re.compile(
    r"define MERR_(?:TEXT|LINE|TAKE|ENDS|FILE_1|COLUMN|KEEP|IS_LATE)(?:.*\\\n)*.*"
    r'|WEAK_NAME\(".*|(?:DOUBLES|QUOTES|MOST_REPORTS) = \d+'
)
_CLAIM = re.compile(r"(?:MERR_(?:HASH|LENGTH)\(.*?\)|[\w.]+(?:\(\d+\))?) == \w+")


@dataclass(frozen=True)
class Answers:
    edition: int
    claims: frozenset[str]
    """What it asks of the parser's tables before it answers, less what editions hash apart."""
    fitting: frozenset[str]
    states: dict[int, Any]
    """Nested tuples and dictionaries of texts."""
    texts: frozenset[str]
    asked: str
    """Stands for the spec's rules and directives, if the parser works out facts."""
    facts: tuple[object, ...]
    """The data for that, which only one edition lays out alike."""


def read_answers(header: str) -> Answers | None:
    """None if the header is damaged."""
    if re.search(r"^(<{7}|={7}|>{7})", header, re.MULTILINE):
        return None
    code = _COMMENT.sub(lambda found: found[1] or " ", header.replace("\r\n", "\n"))
    if len(re.findall(r"(?m)^# *if", code)) != len(re.findall(r"(?m)^# *endif", code)):
        return None
    edition = re.search(r"Edition (\d+)", header[:2000])
    fresh = re.search(r"define MERR_FRESH \\\n((?:.*\\\n)*.*)", code)
    try:
        arrays = _Arrays(code)
        return Answers(
            int(edition[1]) if edition else 1,
            frozenset(
                claim
                for claim in _CLAIM.findall(fresh[1] if fresh else "")
                if "HASH(yydefgoto" not in claim
            ),
            _fitting(code),
            arrays.states(),
            frozenset(filter(None, arrays.messages)),
            "".join(re.findall(r"MERR_SPEC (\w+)", code)),
            arrays.facts(),
        )
    except (LookupError, ValueError, RecursionError):
        return None


def _fitting(code: str) -> frozenset[str]:
    """The hook for yacc.c has the macros of two modes, of which one counts."""
    idle = {"simple": "define yysyntax_error", "verbose": "define YY_(merr_text)"}
    mode = "".join(re.findall(r'MERR_FITS "(\w+)"', code))
    found = (found[0] for line in code.split("\n") for found in _FITTING.finditer(line))
    return frozenset(found) - {idle.get(mode)}


def same_answers(old: Any, new: Any, same_text: Callable[[str, str], bool]) -> bool:
    if isinstance(old, str) and isinstance(new, str):
        return same_text(old, new)
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(
            same_answers(old[k], new[k], same_text) for k in old
        )
    if isinstance(old, tuple) and isinstance(new, tuple) and len(old) == len(new):
        return all(same_answers(*pair, same_text) for pair in zip(old, new, strict=True))
    return bool(old == new)


def _unescaped(literal: str) -> str:
    def byte(found: re.Match[bytes]) -> bytes:
        named = {b"n": b"\n", b"t": b"\t"}.get(found[1], found[1])
        return bytes([int(found[1], 8)]) if found[1].isdigit() else named

    return to_text(re.sub(rb"\\([0-7]{3}|.)", byte, to_bytes(literal[1:-1])))


class _Arrays:
    def __init__(self, code: str) -> None:
        self.code = code
        self.names: dict[str, int] = {}
        for body in _ENUM.findall(re.sub(STRING, "", code)):
            value = -1
            with suppress(LookupError, ValueError):  # The run-time's own may be any expression.
                for name, _, given in (each.partition("=") for each in body.split(",")):
                    value = self.names[name.strip()] = self._number(given) if given else value + 1
        listed = re.findall(f"{STRING}|\\b0\\b|MERR_NULL", self._body("messages"))
        self.messages = [_unescaped(text) if text[0] == '"' else "" for text in listed]
        self.tokens, self.contexts = self._rows("tokens"), self._rows("contexts")

    def _body(self, name: str) -> str:
        found = re.search(rf"merr_{name}(?:\[\d*\])+ = \{{(.*?)\n\}};", self.code, re.DOTALL)
        return found[1] if found else ""

    def _number(self, text: str) -> int:
        terms = (term.strip() for term in text.split("+"))
        return sum(self.names[term] if term in self.names else int(term, 0) for term in terms)

    def _numbers(self, text: str) -> list[int]:
        return [self._number(part) for part in text.split(",") if part.strip()]

    def _rows(self, name: str) -> list[list[int]]:
        return [self._numbers(row) for row in re.findall(r"\{([^}]*)\}", self._body(name))]

    def _by_token(self, first: int, count: int) -> dict[int, str]:
        return {key: self.messages[text] for key, text in self.tokens[first : first + count]}

    def _context(self, row: int) -> tuple[Any, ...]:
        _, default, first, count, first_inner, inner_count, restarts = self.contexts[row]
        rows = range(first_inner, first_inner + inner_count)
        inner = {self.contexts[each][0]: self._context(each) for each in rows}
        return self.messages[default], self._by_token(first, count), inner, restarts

    def facts(self) -> tuple[object, ...]:
        if not self._body("rules"):
            return ()
        rules = [(*row[:2], self.messages[row[2]]) for row in self._rows("rules")[:-1]]
        ranks = zip(self.messages, self._numbers(self._body("ranks")), strict=True)
        readings = _READINGS.findall(self.code)
        return rules, sorted(ranks), readings, *(self._body(name).split() for name in _FACT_ARRAYS)

    def states(self) -> dict[int, Any]:
        states: dict[int, Any] = {}
        number = 0
        for kind, run, arguments in _STATE.findall(self._body("states")):
            values = self._numbers(arguments)
            if kind == "CONTEXTS":
                states[number] = self._context(values[0])
            elif values:
                states[number] = self.messages[values[0]], self._by_token(*values[1:] or (0, 0))
            number += int(run or 1)
        if not number:
            raise ValueError("no states")
        return states

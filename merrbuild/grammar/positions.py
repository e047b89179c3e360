"""Where a parser may find the text and the line of the token just read.

These are only candidates. Trials on the instrumented program show which of them are right.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.grammar.c_source import CSource, calls_in, with_local_includes
from merrbuild.grammar.scanner import Grammar
from merrbuild.grammar.yyerror import find_handler

GIVEN = "given"
_MOST_GUESSES = 3
_TYPE = r"\b(?:int|long|unsigned|size_t|struct\s+\w+)"


class Reading(NamedTuple):
    kind: str
    """A variable of another file is a "pointer", an "array" or an "int", and a function of one is
    a "call". C that is in scope is a "location", an "expression", or "given" by the spec."""
    code: str
    argument: str = ""


class Candidates(NamedTuple):
    texts: tuple[Reading, ...]
    lines: tuple[Reading, ...]


class Wish(NamedTuple):
    """What a build is asked to watch."""

    text: str = ""
    line: str = ""
    """The spec's own expressions."""
    safe: bool = False
    """Only candidates that compile whatever the source turns out to declare."""
    prefixes: Sequence[str] = ()
    """The lexers'."""


def candidates(
    wish: Wish, grammar: Grammar, prefix: str, parameters: Sequence[str], location: str
) -> Candidates:
    """`parameters` are those of the parse function; `location` is the skeleton's own line."""
    guessed = _guesses(grammar, [prefix, *wish.prefixes], parameters, location)
    plain = ("pointer", "array", "int", "location")
    return Candidates(
        *(
            (Reading(GIVEN, given),)
            if given
            else tuple(r for r in readings if r.kind in plain or not wish.safe)[:26]
            for given, readings in zip((wish.text, wish.line), guessed, strict=True)
        )
    )


def _guesses(
    grammar: Grammar, prefixes: Sequence[str], parameters: Sequence[str], location: str
) -> Candidates:
    prefixes = list(dict.fromkeys([*prefixes, "yy"]))
    path = Path(grammar.name)
    early = with_local_includes([CSource(grammar.prologue_code(), path)])
    scanners = list(_scanners(parameters, early))
    texts = [Reading(kind, f"{p}text") for p in prefixes for kind in ("pointer", "array")]
    texts += [Reading("call", f"{p}get_text", s) for p in prefixes for s in scanners]
    lines = _printed_lines(grammar, prefixes[0], early) + _locations(grammar, location, early)
    lines += [Reading("int", f"{prefix}lineno") for prefix in prefixes]
    lines += [Reading("call", f"{p}get_lineno", s) for p in prefixes for s in scanners]
    declared = (name for s in early for name in re.findall(r"\bextern\s+int\s+(\w+)\s*;", s.code))
    lines += [Reading("int", name) for name in declared if "line" in name.lower()][:_MOST_GUESSES]
    return Candidates(tuple(texts), tuple(dict.fromkeys(lines)))


def _scanners(parameters: Sequence[str], early: Sequence[CSource]) -> Iterator[str]:
    """A reentrant lexer's handle is a parameter, or a member of one."""
    handle = r"(?:yyscan_t\s+|void\s*\*\s*)(\w+)\s*"
    for parameter in parameters:
        if found := re.fullmatch(handle, parameter):
            yield found[1]
        elif found := re.fullmatch(r"(?:const )?(?:struct )?(\w+) ?\* ?(\w+)", parameter):
            name = found[1]
            body = (
                rf"struct\s+{name}\s*\{{([^{{}}]*)\}}|struct\s*\w*\s*\{{([^{{}}]*)\}}\s*{name}\s*;"
            )
            members = " ".join("".join(each) for s in early for each in re.findall(body, s.code))
            for member in re.findall(handle + ";", members):
                if re.search("scan|lex", member):
                    yield f"{found[2]}->{member}"


def _locations(grammar: Grammar, location: str, early: Sequence[CSource]) -> list[Reading]:
    own_type = grammar.definition("api.location.type") is not None or any(
        "YYLTYPE" in source.words
        and re.search(r"(define|\}|typedef[^;]*)\s*YYLTYPE\b", source.code)
        for source in early
    )
    if location and not own_type:
        return [Reading("location", location)]
    member = location.rpartition(".")[2]
    has_member = any(re.search(rf"\bint\b[\w\s,]*\b{member}\s*[,;]", s.code) for s in early)
    return [Reading("expression", location)] if location.count(".") == 1 and has_member else []


def _printed_lines(grammar: Grammar, prefix: str, early: Sequence[CSource]) -> list[Reading]:
    """What the grammar's own yyerror prints as the line, if it is declared before the parser."""
    own = CSource(grammar.file_scope_code(), Path(grammar.name))
    found = []
    for function in find_handler(prefix, "", [own], []):
        local = set(re.findall(r"\w+", " ".join(function.parameters)))
        for _, arguments in calls_in(function.body or ""):
            for argument in arguments:
                root = re.fullmatch(r"(\w+)(?:\.\w+)*", argument)
                if not root or root[1] in local or root[1].startswith(("yy", prefix)):
                    continue
                declares = rf"{_TYPE}\s[\w\s,=]*\b{root[1]}\s*[=,;]"
                if re.search(r"(?i)line|lno|row", argument) and any(
                    re.search(declares, source.code) for source in early
                ):
                    found.append(Reading("expression", argument))
    return found[:_MOST_GUESSES]

"""When may a lexer's own code free flex's buffer, or close or switch its file?

No trial can show that it never does, so this reads the source, and errs towards "it may".
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.call_graph import definitions, leading_to
from merrbuild.grammar.flex import END_RULE, FlexFile
from merrbuild.grammar.scanner import CHARACTER, COMMENT, STRING, Grammar

SWITCHES = r"\w*(?:_switch_to_buffer|push_buffer_state|_scan_(?:string|bytes|buffer))|yyrestart"
FREES = SWITCHES + r"|\w*(?:_delete_buffer|pop_buffer_state|_flush_buffer|lex_destroy)"
FREES += "|YY_FLUSH_BUFFER|YY_NEW_FILE"
OPENS, CLOSES = "fopen|freopen|fdopen|popen|ifstream", "fclose|pclose"
ANY_TOKEN = "?"
_RETURN = re.compile(rf"{COMMENT}|{STRING}|{CHARACTER}|\breturn\b((?:{CHARACTER}|[^;])*)")
_NO_STALE_TEXT = re.compile(r"0|-1|YY_NULL|YYEOF|EOF|\w*lex\(.*|.*make_YYEOF\(.*")
"""The end of the input, whose text is never read, and a token that is matched afresh."""


def returned_after_freeing(file: FlexFile, sources: Sequence[CSource]) -> list[str]:
    """The C expressions that the lexer may return with its text freed, or its file closed."""
    frees = leading_to(FREES, sources)
    ends = frees | leading_to(CLOSES, sources) if file.returns_with_no_match else frees
    if "YY_USER_ACTION" in frees:
        return [ANY_TOKEN]

    def uses(code: str, names: Collection[str]) -> bool:
        return not CSource(code, Path()).words.isdisjoint(names)

    at_the_end = [action for pattern, action in file.rules if END_RULE in pattern]
    is_gone = uses(" ".join(["yywrap", f"{file.prefix}wrap", *at_the_end]), ends)
    code = [action for _, action in file.rules if uses(action, frees)] + at_the_end * is_gone
    # Code ahead of the first rule returns with no match, so its text is an earlier token's.
    code += [file.prelude] * bool(is_gone or frees)
    returning = {name for name, body in definitions(file.source) if re.search(r"\breturn\b", body)}
    macros = {name for name in returning if file.source.macro(name)}
    found = [each for action in code for each in _returned(action)]
    return sorted({*found, *(ANY_TOKEN for action in code if uses(action, macros))})


def _returned(action: str) -> Iterator[str]:
    for found in _RETURN.finditer(action):
        expression = re.sub(r"^\((.*)\)$", r"\1", (found[1] or "").strip()).strip()
        if expression and not _NO_STALE_TEXT.fullmatch(expression):
            yield expression


def may_lose_its_input(file: FlexFile, sources: Sequence[CSource], grammar: Grammar) -> bool:
    """While the parser runs: in the lexer, or in one of the grammar's actions."""
    running = {*re.findall(r"\w+", grammar.rules_text), "yywrap", f"{file.prefix}wrap"}
    running |= {f"{file.prefix}lex", "YY_USER_ACTION", "YY_INPUT"}
    return not running.isdisjoint(leading_to(f"{FREES}|{CLOSES}", sources))

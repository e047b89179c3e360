"""When may a lexer's own code free flex's buffer, or close or switch its file?

No trial can show that it never does, so this reads the source, and errs towards "it may".
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.call_graph import leading_to
from merrbuild.grammar.flex import END_RULE, FlexFile
from merrbuild.grammar.sections import CHARACTER, COMMENT, STRING, Grammar

SWITCHES = r"\w*(?:_switch_to_buffer|push_buffer_state|_scan_(?:string|bytes|buffer))|yyrestart"
FREES = SWITCHES + r"|\w*(?:_delete_buffer|pop_buffer_state|_flush_buffer|lex_destroy)"
FREES += "|YY_FLUSH_BUFFER|YY_NEW_FILE"
OPENS, CLOSES = "fopen|freopen|fdopen|popen|ifstream", "fclose|pclose"
ANY_TOKEN = "?"
_RETURN = re.compile(rf"{COMMENT}|{STRING}|{CHARACTER}|\breturn\b((?:{CHARACTER}|[^;])*)")
_NO_STALE_TEXT = re.compile(r"0|-1|YY_NULL|YYEOF|EOF|\w*lex\(.*|.*make_YYEOF\(.*")
"""The end of the input, whose text is never read, and a token that is matched afresh."""


def returned_after_freeing(
    file: FlexFile, headers: Sequence[CSource], sources: Sequence[CSource]
) -> list[str]:
    """The C expressions that the lexer may return with its text freed, or its file closed.

    `headers` are the file's own code and all that it includes.
    """

    def names_in(code: str) -> frozenset[str]:
        return CSource(code, Path()).words

    def expanded(code: str) -> str:
        """With the bodies of the macros that it uses."""
        names, bodies = [*names_in(code)], [code]
        for name in names:
            for macro in filter(None, (each.macro(name) for each in headers if name in each.text)):
                bodies.append(f"{macro.partition(name)[2]};")
                names += names_in(macro).difference(names)
        return " ".join(bodies)

    frees = leading_to(FREES, sources)
    at_the_end = " ".join(["yyterminate", *(a for pattern, a in file.rules if END_RULE in pattern)])
    code = [action for _, action in file.rules if frees and names_in(action) & frees]
    # These return with no match, so their text is an earlier token's.
    if any(_returned(expanded(f"{at_the_end} {file.prelude}"))):
        ending = names_in(at_the_end) | {"yywrap", f"{file.prefix}wrap"}
        if ending & (frees | leading_to(CLOSES, sources)):
            code += [at_the_end, file.prelude]
        elif frees:
            code.append(file.prelude)
    found = {each for action in code for each in _returned(expanded(action))}
    return [ANY_TOKEN] if "YY_USER_ACTION" in frees else sorted(found)


def _returned(action: str) -> Iterator[str]:
    if "goto" in CSource(action, Path()).words:
        yield ANY_TOKEN
    for found in _RETURN.finditer(action):
        expression = re.sub(r"^\((.*)\)$", r"\1", (found[1] or "").strip()).strip()
        if expression and not _NO_STALE_TEXT.fullmatch(expression):
            yield expression


def may_lose_its_input(file: FlexFile, sources: Sequence[CSource], grammar: Grammar) -> bool:
    """While the parser runs: in the lexer, or in one of the grammar's actions."""
    running = {*re.findall(r"\w+", grammar.rules_text), "yywrap", f"{file.prefix}wrap"}
    running |= {f"{file.prefix}lex", "YY_USER_ACTION", "YY_INPUT"}
    return not running.isdisjoint(leading_to(f"{FREES}|{CLOSES}", sources))

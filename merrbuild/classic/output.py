"""The yyerror that merr writes, in C or Icon."""

from __future__ import annotations

import re
from collections.abc import Sequence

from merrbuild.automaton.model import Automaton, State, States, Token, TokenKey
from merrbuild.classic.options import Options
from merrbuild.diagnostics import InputError
from merrbuild.system.templates import render
from merrbuild.table.building import build_table
from merrbuild.table.layout import lay_out
from merrbuild.table.model import Entry

_TABLE_BLOCK = re.compile(r"^initial \{[ \t]*\r?\n(.*?)^   \}[ \t]*\r?$", re.MULTILINE | re.DOTALL)


def yyerror_text(options: Options, entries: Sequence[Entry], spec_name: str) -> str:
    """Each entry's token is its code, as a string. No two share a state and a token."""
    tokens = {
        entry.token: Token(entry.token, TokenKey(int(entry.token)))
        for entry in entries
        if entry.token
    }
    automaton = Automaton(tokens, {}, States(lambda _: State()), 0)
    table = build_table(automaton, entries, None)
    if options.style == "icon":
        return render("c_templates/classic/yyerror.icn.in", options=options, table=table)
    layout = lay_out(table, automaton, spec_name)
    expressions = [options.file_name or "", options.line, options.text]
    return render(
        "c_templates/classic/yyerror.c.in",
        options=options,
        includes=any("yylval" in expression for expression in expressions),
        layout=layout,
        messages=list(layout.messages),
        m="yymerr",
        M="YYMERR",
    )


def header_texts(style: str) -> list[str]:
    """The forms of yyerror.h to try. Yaccs of AT&T's line differ in what they call the state."""
    forms = {"bison": [("yystate", False)], "att": [("yy_state", False), ("yystate", True)]}
    return [
        render("c_templates/classic/yyerror.h.in", state=state, passes_token=passes_token)
        for state, passes_token in forms.get(style, [])
    ]


def with_table_of(new: str, own: str, name: str) -> str:
    """The user's own Icon procedure, with the new one's `initial` block."""
    fresh, old = _TABLE_BLOCK.search(new), _TABLE_BLOCK.search(own)
    if not (fresh and old):
        raise InputError(
            "-u finds no table to replace",
            "it must stand between a line `initial {` and a line of three blanks and `}`",
            file=name,
        )
    table = fresh[1].replace("\n", "\r\n") if "\r\n" in old[0] else fresh[1]
    return own[: old.start(1)] + table + own[old.end(1) :]

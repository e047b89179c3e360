"""The yyerror that merr writes, in C or Icon."""

import re

from merrbuild.commands.merr_options import Options
from merrbuild.diagnostics import InputError
from merrbuild.emit.table_arrays import Layout
from merrbuild.lr.automaton import Automaton, State, States, Token, TokenKey
from merrbuild.messages.table import Table
from merrbuild.system.runtime import Runtime
from merrbuild.system.templates import render

_TABLE_BLOCK = re.compile(r"^initial \{[ \t]*\r?\n(.*?)^   \}[ \t]*\r?$", re.MULTILINE | re.DOTALL)


def yyerror_text(options: Options, table: Table, spec_name: str) -> str:
    """Each entry's token is its code, as a string."""
    codes = {code for state in table.states.values() for code in state.by_token if code}
    tokens = {code: Token(code, TokenKey(int(code))) for code in codes}
    automaton = Automaton(tokens, {}, States(lambda _: State()), 0)
    if options.style == "icon":
        return render("c_templates/classic/yyerror.icn.in", options=options, table=table)
    layout = Layout(table, automaton)
    data = {"layout": layout, "messages": [text for text, *_ in layout.messages]}
    expressions = [options.file_name or "", options.line, options.text]
    return render(
        "c_templates/classic/yyerror.c.in",
        options=options,
        includes=any("yylval" in expression for expression in expressions),
        lookup=Runtime("yy", layout.parts, data).take("lookup.h"),
        spec_name=spec_name,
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

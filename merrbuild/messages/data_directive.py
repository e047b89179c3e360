"""Does the spec's `%data` fit the program: its code, its grammar's patch and its lexer?"""

from __future__ import annotations

import re
import shlex

from merrbuild.diagnostics import Diagnostic
from merrbuild.grammar.patch import declares_interface, placement_in
from merrbuild.grammar.sections import Grammar
from merrbuild.messages.rules import Abilities
from merrbuild.spec.model import Spec

CALLS_FOR_DATA = re.compile(r"\wmerr_(?:error|print|print_text)\b|\bMERR_DATA\b")
ADD_DATA = "the program asks for errors as data: add the line %data to the spec, above its %%"


def data_warnings(spec: Spec, grammar: Grammar, abilities: Abilities) -> list[Diagnostic]:
    found = _disagreements(spec, grammar)
    if spec.gives_data and (lacking := abilities.lacking("found.line")):
        problem, line = (
            "errors will have no line, and no source can be shown",
            spec.all_of("data")[0].line,
        )
        found.append(Diagnostic(problem, f"%data needs {lacking}", spec.name, line, "warning"))
    return found


def _disagreements(spec: Spec, grammar: Grammar) -> list[Diagnostic]:
    if not spec.gives_data and (found := CALLS_FOR_DATA.search(grammar.text)):
        problem, line = "this code is left out, or will not link", grammar.line_at(found.start())
        return [Diagnostic(problem, ADD_DATA, grammar.name, line, "warning")]
    if spec.gives_data and placement_in(grammar.text) and not declares_interface(grammar.text):
        problem = "the grammar's patch is older than %data, so its code cannot ask for an error"
        remedy = f"renew it: merrbuild patch {shlex.quote(grammar.name)}"
        return [Diagnostic(problem, remedy, grammar.name, severity="warning")]
    return []

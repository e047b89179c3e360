"""The parser's own text for an error, which `${original}` stands for."""

from __future__ import annotations

from merrbuild.lr.automaton import END, ERROR, UNDEFINED, Automaton
from merrbuild.lr.simulation import Failure, acceptable

_MOST_LISTED = 4


def original_text(automaton: Automaton, failure: Failure, *, verbose: bool) -> str:
    def name(token: str) -> str:
        special = {END: "end of file", UNDEFINED: "invalid token"}
        return special.get(token) or automaton.tokens[token].alias or token

    if not verbose or failure.token is None:
        return "syntax error"
    state = automaton.states[failure.stack[-1]]
    listed = {*state.shifts, *state.reductions} - {ERROR}
    if automaton.checks_lookahead:
        listed = set(acceptable(automaton, failure.stack)) - {UNDEFINED}
    text = f"syntax error, unexpected {name(failure.token)}"
    if not 0 < len(listed) <= _MOST_LISTED:
        return text
    return f"{text}, expecting {' or '.join(map(name, sorted(listed, key=automaton.key_of)))}"

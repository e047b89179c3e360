"""Signs that actions steer or end the reading, or that it changes files, which trials may not show.

Each gives its evidence, or "". They can only restrict `%repair`: a false error is worse than none.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from merrbuild.analysis import Analysis
from merrbuild.automaton.model import ACCEPT, is_midrule
from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.call_graph import leading_to
from merrbuild.grammar.flex_buffers import FREES, OPENS, SWITCHES
from merrbuild.observe.record import Record

_SWITCH = re.compile(r"\b(?:BEGIN|yy_push_state|yy_pop_state)\b")


def mode_switch(analysis: Analysis) -> str:
    """A mode that is left on may change only a keyword that comes much later."""
    assert analysis.instrumented
    grammar = analysis.instrumented.grammar
    in_rules = CSource(grammar.rules_text, Path(grammar.name)).words
    for lexer in analysis.instrumented.lexer.files:
        for function in lexer.source.functions:
            if function.name in in_rules and _SWITCH.search(function.body or ""):
                return f"{function.name}, in {lexer.path.name}"
    return ""


def unseen_after_an_action(analysis: Analysis, valid: Sequence[Record]) -> str:
    """A rule such as `'/' { start_pattern(); } PATTERN`, if no valid program has used it."""
    words = analysis.answerer.book.words
    seen = {token for record in valid for parse in record.parses for token in parse}
    for rule in analysis.automaton.rules.values():
        for before, token in pairwise(rule.right):
            unknown = token in words and token not in seen and not words[token].literal
            if is_midrule(before) and unknown:
                return f"{token}, after an action in the rule for {rule.left}"
    return ""


def early_accept(analysis: Analysis) -> str:
    """What follows there may be data, and no program. A start rule ends where its program does."""
    assert analysis.instrumented
    automaton, words = analysis.automaton, analysis.answerer.book.words
    accepting = leading_to("YYACCEPT", analysis.instrumented.lexer.sources) | {"YYACCEPT"}
    inner = {s for rule in automaton.rules.values() if rule.left != ACCEPT for s in rule.right}
    for number, code in analysis.parser.actions().items():
        rule = automaton.rules.get(number)
        if rule and rule.left in inner and not CSource(code, Path()).words.isdisjoint(accepting):
            last = rule.right[-1] if rule.right else ""
            if not (last in automaton.input_tokens and words[last].is_end):
                return rule.show()
    return ""


def file_switch(analysis: Analysis) -> str:
    """No trial knows how this language writes an include."""
    assert analysis.instrumented
    lexer, prefix = analysis.instrumented.lexer, analysis.parser.skeleton.prefix
    entries = {f"{start}{name}" for start in ("yy", prefix) for name in ("lex", "wrap")}
    in_rules = CSource(analysis.instrumented.grammar.rules_text, Path()).words
    found = entries & leading_to(f"{SWITCHES}|{OPENS}", lexer.sources)
    found |= in_rules & leading_to(FREES, lexer.sources)
    return f"in {', '.join(sorted(found))}" if found else ""

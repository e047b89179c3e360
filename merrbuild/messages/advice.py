"""What would make the automatic messages better."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice

from merrbuild.grammar.lexer_variables import FLEX
from merrbuild.grammar.token_spellings import Lexing
from merrbuild.lr.automaton import RuleId, StateId
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.symbol_phrases import Phrasebook

_BETTER = "messages would be better with this line in the spec:"
_LISTED = 4
_MANY_LABELS = 4
_SAFE_IF = {
    "%line": "no pointer in it is ever null or freed while the parser runs",
    "%text": "it is declared, and is a live string whenever the lexer returns such a token",
}


def offered_reads(answerer: Answerer, lexing: Lexing | None) -> dict[str, str]:
    """Each directive that a trial found useful, with what the user must be sure of."""
    if not (lexing and answerer.live and answerer.abilities.history):
        return {}
    lines = [line for line in lexing.advice if answerer.abilities.quotes or "%text" not in line]
    return {line: _SAFE_IF.get(line.split()[0], _SAFE_IF["%text"]) for line in lines}


def advice(
    answerer: Answerer, lexing: Lexing | None, actions: Callable[[], Mapping[RuleId, str]]
) -> list[str]:
    """`actions` gives each rule's code."""
    if not answerer.live and answerer.fallback == "original":
        return []
    abilities, offered = answerer.abilities, offered_reads(answerer, lexing)
    notes = [f"if {condition}, {_BETTER} {line}" for line, condition in offered.items()]
    if answerer.live and abilities.history and lexing:
        is_flex = lexing.text and lexing.text.kind == FLEX
        if is_flex and not abilities.lines and not any("%line" in line for line in offered):
            notes.append("to name lines in messages, add this to the flex file: %option yylineno")
    if answerer.fallback == "auto" and (refused := _only_refused(answerer.book, actions())):
        notes.append(f"{_BETTER} %hide {' '.join(refused)}")
    if answerer.fallback != "original" and (symbols := _nameless(answerer.book)):
        notes.append(f"a %name would help most for: {', '.join(symbols)}")
    return notes


def _only_refused(book: Phrasebook, actions: Mapping[RuleId, str]) -> list[str]:
    """The tokens that stand only in rules whose actions always raise an error."""
    refused, accepted = set[str](), set[str]()
    for number, rule in book.automaton.rules.items():
        code = actions.get(number, "")
        always = "YYERROR" in code and not re.search(r"\b(if|switch|while|for)\b|\?", code)
        (refused if always else accepted).update(rule.right)
    tokens = sorted(refused.intersection(book.automaton.input_tokens) - accepted)
    return [
        token for token in tokens if book.words[token].label and not book.words[token].is_hidden
    ]


def _nameless(book: Phrasebook) -> list[str]:
    """The symbols with no words that are awaited in the most states."""
    automaton, counts = book.automaton, Counter[str]()
    for state in map(StateId, range(automaton.state_count)):
        rests = map(automaton.rest_of, automaton.kernel_of(state))
        counts.update({book.nouns.element_of(rest[0]) for rest in rests if rest})

    def needs_name(symbol: str) -> bool:
        if symbol in automaton.tokens:
            return (
                symbol in automaton.input_tokens
                and not book.words[symbol].label
                and not book.words[symbol].is_hidden
            )
        loose = book.first(symbol).difference(*(group.tokens for group in book.groups_for(symbol)))
        return len({book.words[t].called for t in loose - book.nouns.continuations}) > _MANY_LABELS

    ranked = sorted(counts, key=lambda symbol: (-counts[symbol], symbol))
    return list(islice(filter(needs_name, ranked), _LISTED))

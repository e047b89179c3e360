"""Examples written as grammar symbols."""

import re

from merrbuild.diagnostics import nearest
from merrbuild.lr.automaton import (
    ACCEPT,
    END,
    START,
    UNDEFINED,
    Automaton,
    Node,
    Stack,
    character_code,
    character_name,
    is_midrule,
)
from merrbuild.lr.simulation import Ending, Run, advance, reduced, simulate

_SYMBOL = re.compile(r"""'(?:\\.|[^'\\])+'|"(?:\\.|[^"\\])*"|\S+""")
_BUILT_IN = {"YYEOF": END, "YYUNDEF": UNDEFINED}
_WRITTEN = {symbol: name for name, symbol in _BUILT_IN.items()}


class SentenceError(Exception):
    """Its arguments are the problem and the remedy."""


def write_sentence(symbols: list[str]) -> str:
    return " ".join(map(_WRITTEN.get, symbols, symbols))


def run_sentence(automaton: Automaton, text: str) -> Run:
    start, tokens = read_sentence(automaton, text)
    return simulate(automaton, tokens, start) if start else Run(Ending.UNDECIDED, 0)


def read_sentence(automaton: Automaton, text: str) -> tuple[Stack, list[str]]:
    """The stack after the last nonterminal, and the tokens from there to the end of input.

    The stack is empty if the parser follows several readings.
    """
    words = _SYMBOL.findall(text)
    meanings = {word: resolve(automaton, word) for word in dict.fromkeys(words)}
    symbols = [meanings[word] for word in words]
    if automaton.start_tokens and not automaton.start_tokens.intersection(symbols[:1]):
        symbols.insert(0, automaton.rules_of[ACCEPT][0].right[0])
    node = automaton.stacks.node_of([START])
    tokens: list[str] = []
    for symbol in symbols:
        if symbol not in automaton.rules_of:
            tokens.append(symbol)
            continue
        if tokens:
            ending, _, live = advance(automaton, tokens, node)
            if ending is not Ending.WANTS_MORE:
                break
            if len(live) > 1:
                return (), []
            node = live[0]
        node, tokens = _enter(automaton, node, symbol), []
    return automaton.stacks.states_of(node), [*tokens, END]


def _enter(automaton: Automaton, node: Node, nonterminal: str) -> Node:
    """Reduce as the parser would on seeing the nonterminal start, then take it whole."""
    stacks = automaton.stacks
    for token in [*sorted(automaton.first_tokens(nonterminal)), UNDEFINED]:
        trial, growth, seen = node, 0, set()
        while trial not in seen and growth <= automaton.state_count:
            seen.add(trial)
            state = automaton.states[stacks.top[trial]]
            if nonterminal in state.gotos:
                return stacks.pushed(trial, state.gotos[nonterminal])
            if not (choices := state.reductions_on(token)):
                break
            trial = reduced(automaton, trial, choices[0])
            growth = max(growth + 1 - len(automaton.rules[choices[0]].right), 0)
    raise SentenceError(
        f"the nonterminal {nonterminal} cannot stand there",
        "an error is found at a token: write the token with which it would start",
    )


def resolve(automaton: Automaton, word: str) -> str:
    if (code := character_code(word)) is not None:
        return character_name(code)
    word = _BUILT_IN.get(word, word)
    if word in automaton.tokens or word in automaton.rules_of:
        return word
    aliases = {f'"{token.alias}"': token.name for token in automaton.tokens.values() if token.alias}
    if (alias := re.sub(r"\\(.)", r"\1", word)) in aliases:
        return aliases[alias]
    known = [*automaton.tokens, *automaton.rules_of, *aliases, *_BUILT_IN]
    guess = nearest(word, (name for name in known if name[0] != "$" and not is_midrule(name)))
    raise SentenceError(f"the grammar has no symbol {word}", f"did you mean {guess}?")

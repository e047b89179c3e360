"""Examples written as grammar symbols."""

from __future__ import annotations

import re

from merrbuild.automaton.model import (
    ACCEPT,
    END,
    START,
    UNDEFINED,
    Automaton,
    Stack,
    character_code,
    character_name,
    is_midrule,
)
from merrbuild.automaton.simulation import Ending, Failure, simulate
from merrbuild.diagnostics import nearest

_SYMBOL = re.compile(r"""'(?:\\.|[^'\\])+'|"(?:\\.|[^"\\])*"|\S+""")
_BUILT_IN = {"YYEOF": END, "YYUNDEF": UNDEFINED}


class SentenceError(Exception):
    """Its arguments are the problem and the remedy."""


def write_sentence(symbols: list[str]) -> str:
    names = {symbol: name for name, symbol in _BUILT_IN.items()}
    return " ".join(names.get(symbol, symbol) for symbol in symbols)


def run_sentence(automaton: Automaton, text: str) -> Failure | Ending:
    """The end of input follows the last symbol."""
    symbols = [_resolve(automaton, word) for word in _SYMBOL.findall(text)]
    if automaton.start_tokens and not automaton.start_tokens.intersection(symbols[:1]):
        symbols.insert(0, automaton.rules_of[ACCEPT][0].right[0])
    stack: Stack = (START,)
    tokens: list[str] = []
    for symbol in symbols:
        if symbol not in automaton.rules_of:
            tokens.append(symbol)
            continue
        if tokens:
            run = simulate(automaton, tokens, stack)
            if run.result is not Ending.WANTS_MORE:
                return run.result
            if len(run.stacks) > 1:
                return Ending.UNDECIDED
            stack = run.stacks[0]
        stack, tokens = _enter(automaton, stack, symbol), []
    return simulate(automaton, [*tokens, END], stack).result


def _enter(automaton: Automaton, stack: Stack, nonterminal: str) -> Stack:
    """Reduce as the parser would on seeing the nonterminal start, then take it whole."""
    for token in [*sorted(automaton.first_tokens(nonterminal)), UNDEFINED]:
        trial = stack
        for _ in range(len(stack) + len(automaton.rules)):
            state = automaton.states[trial[-1]]
            if nonterminal in state.gotos:
                return (*trial, state.gotos[nonterminal])
            if not (choices := state.reductions_on(token)):
                break
            trial = automaton.reduced(trial, choices[0])
    raise SentenceError(
        f"the nonterminal {nonterminal} cannot stand there",
        "an error is found at a token: write the token with which it would start",
    )


def _resolve(automaton: Automaton, word: str) -> str:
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

"""Warnings about entries that go into the table, but may be untrue.

Under `%reach token` many constructs share a place, and most messages are right for them all, as
"missing ';'" is. So another input that gets a message counts only on one of two signs:

- The message names a token that the example has before its error, and that input lacks it.
- The offending token is a keyword that had its turn earlier in the example's construct, as a clause
  out of order does, and it has none in that input's.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic
from merrbuild.emit.interpreter import Facts, Interpreter
from merrbuild.grammar.token_spellings import text_to_type
from merrbuild.lr.automaton import UNDEFINED, Stack
from merrbuild.lr.derivations import Derivations, Symbols
from merrbuild.lr.simulation import Failure, acceptable, accepts_next, simulate
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.parse_error import Lexeme, ParseError
from merrbuild.messages.rules import as_operand
from merrbuild.messages.tokens_as_text import Input, as_symbols, likely_offenders, typed
from merrbuild.messages.written_claims import false_claims, may_claim, reads_as_hint, tokens_named
from merrbuild.results import Result
from merrbuild.spec.fields import fields_in
from merrbuild.spec.model import Spec

_MOST_TRIED, _MOST_COMPARED, _MOST_CONDITIONS = 60, 12, 3
_FITS_ANYWHERE = {"auto", "original", "expected", "likely", "missing"}


def untrue_messages(answerer: Answerer, spec: Spec, results: Sequence[Result]) -> list[Diagnostic]:
    """Messages that outlived a grammar edit, or were never right."""
    words, warnings = answerer.book.words, []
    can_come = cache(partial(acceptable, words.automaton))
    for result in results:
        example = result.example
        if result.message and result.before and may_claim(example.message):
            tokens = {token for stack in result.before for token in can_come(stack)}
            if wrong := false_claims(words, example, tokens):
                kind = "draft" if example.draft else "message"
                problem = f"this {kind} expects {' or '.join(wrong)}, which cannot come there"
                shown = sorted({words[token].called for token in tokens})
                remedy = (
                    f"what can come: {', '.join([*shown[:8], '...'] if shown[8:] else shown)}\n"
                )
                remedy += "reword it, or delete the entry and run `merrbuild suggest --write`"
                warnings.append(spec.diagnose(example, problem, remedy, "warning"))
    return warnings


def spreading_hints(
    interpreter: Interpreter, spec: Spec, results: Sequence[Result]
) -> list[Diagnostic]:
    """Defaults that were likely written for one token. A spec that states its reach knows."""
    if spec.all_of("reach"):
        return []
    words, table, warnings = interpreter.answerer.book.words, interpreter.answerer.table, []
    listed = [r for r in results if r.failure and r.message and not r.example.conditions]
    drafts = {r.failure.stack[-1]: r.example for r in listed if r.failure and r.example.draft}
    for result in listed:
        example, failure = result.example, result.failure
        assert failure
        default = table.default_for(failure.stack)
        if example.draft or not failure.token or not default or default.example != example:
            continue
        draft = drafts.get(failure.stack[-1])
        if not (draft or reads_as_hint(words, example.message, failure.token)):
            continue
        if other := _other_input(interpreter, result):
            cause = (
                f"has displaced the draft on line {draft.line}"
                if draft
                else "reads as a hint for one token"
            )
            remedy = f"this input gets it too: {other}\n"
            remedy += (
                f"add a line after the message: :::? here, found {as_operand(failure.token)}\n"
            )
            remedy += "or give the header the line %reach token, which does so for all examples"
            problem = f"this message {cause}, but it answers for every bad token there"
            warnings.append(spec.diagnose(example, problem, remedy, "warning"))
    return warnings


def _other_input(interpreter: Interpreter, result: Result) -> Input | None:
    """The example, with another token in place of the offending one."""
    answerer, errors = interpreter.answerer, []
    automaton, texts = answerer.book.automaton, answerer.book.words.samples
    _, lexemes, start, *_ = answerer.error_of(result)
    *before, last = (lexeme.token for lexeme in lexemes)
    for token in likely_offenders(automaton, texts) if start else ():
        failure, shifted, _ = simulate(automaton, (*before, token), start or ())
        if token != last and isinstance(failure, Failure) and shifted == len(before):
            errors.append(ParseError(failure, tuple(map(Lexeme, (*before, token))), start))
    for error, said in zip(errors, interpreter.said(errors), strict=True):
        if said and said.example == result.example:
            tokens = [lexeme.token for lexeme in error.lexemes]
            if result.example.symbolic:
                return as_symbols([*automaton.symbols_of(start or ()), *tokens])
            return typed(automaton, texts, tokens)
    return None


class _Other(NamedTuple):
    tokens: Symbols
    facts: Facts


def overreaching(
    interpreter: Interpreter, spec: Spec, results: Sequence[Result]
) -> list[Diagnostic]:
    answerer = interpreter.answerer
    if not answerer.by_place:
        return []
    automaton, texts = answerer.book.automaton, answerer.book.words.samples
    derivations = Derivations(automaton, {t for t in automaton.tokens if text_to_type(texts, t)})
    plain = [
        result
        for result in results
        if result.message
        and result.before
        and not (result.example.conditions or result.example.draft)
        if result.failure and result.failure.token not in (None, UNDEFINED)
    ]
    warnings = []
    for result, facts in zip(plain, interpreter.facts(map(answerer.error_of, plain)), strict=True):
        example = result.example
        if not facts:
            continue
        misfits = _misfits(interpreter, derivations, result, facts)[:_MOST_COMPARED]
        if not misfits:
            continue
        remedy = f"this input gets it too: {typed(automaton, texts, misfits[0].tokens)}\n"
        if narrowing := _narrowing(answerer, facts, [other.facts for other in misfits]):
            conditions = ", ".join(["here", facts.conditions[0], *narrowing])
            remedy += f"add a line after the message: :::? {conditions}"
        else:
            remedy += "no condition tells the two apart: reword the message, or give that input\n"
            remedy += "an example of its own"
        problem = "this message also answers another construct, which it may not fit"
        warnings.append(spec.diagnose(example, problem, remedy, "warning"))
    return warnings


def _misfits(
    interpreter: Interpreter, derivations: Derivations, result: Result, facts: Facts
) -> list[_Other]:
    answerer, message = interpreter.answerer, result.example.message
    automaton, words = answerer.book.automaton, answerer.book.words
    closed, token = answerer.key_of(answerer.error_of(result))
    assert closed and token
    read = {*result.tokens[:-1], *automaton.symbols_of(result.before[0])}
    # A token that could come next may be named for that reason.
    read -= {*facts.expected} - {facts.opener}
    named = tokens_named(words, message, read - {token})
    is_late = (
        words[token].is_keyword
        and not facts.mending
        and _FITS_ANYWHERE.isdisjoint(fields_in(message))
        and _had_its_turn(answerer, result.before[0], closed, token)
    )
    errors = {}
    for tokens in _candidates(answerer, derivations, closed, token) if named or is_late else ():
        failure, shifted, before = simulate(automaton, tokens)
        if not isinstance(failure, Failure) or shifted != len(tokens) - 1:
            continue
        error = ParseError(failure, answerer.on_one_line(tokens))
        if (place := answerer.place_of(error)) and place[-1] == closed[-1]:
            foreign = is_late and not _had_its_turn(answerer, before[0], place, token)
            if foreign or not named.issubset(tokens):
                errors[tokens] = error
    others = zip(errors, interpreter.facts(errors.values()), strict=True)
    return [_Other(tokens, f) for tokens, f in others if f and f.said.example == result.example]


def _had_its_turn(answerer: Answerer, stack: Stack, closed: Stack, token: str) -> bool:
    """Could the token have come at some point inside the constructs that are now finished?"""
    automaton, cores = answerer.book.automaton, answerer.book.places.cores
    pairs = zip(stack, closed, strict=False)
    start = next((at for at, (a, b) in enumerate(pairs) if cores[a] != b), len(stack))
    return any(accepts_next(automaton, stack[: end + 1], token) for end in range(start, len(stack)))


def _candidates(
    answerer: Answerer, derivations: Derivations, closed: Stack, token: str
) -> Iterator[Symbols]:
    """Other constructs that end at this place, and then this place inside other constructs."""
    automaton = answerer.book.automaton
    inner = derivations.endings(tuple(automaton.symbols_of(closed)))
    items = [(automaton.rules[rule], dot) for rule, dot in sorted(automaton.kernel_of(closed[-1]))]
    outer = (
        (*context, *right[:dot])
        for (left, right), dot in items
        for context in derivations.contexts(left)
    )
    forms = chain(islice(inner, _MOST_TRIED), islice(outer, _MOST_TRIED))
    for tokens in dict.fromkeys(map(derivations.tokens_for, forms)):
        if tokens is not None:
            yield *tokens, token


def _narrowing(answerer: Answerer, facts: Facts, others: Sequence[Facts]) -> list[str]:
    """Conditions that hold for the example, and shut out the first of the others, or more."""
    passing = {
        text: {at for at, holds in enumerate(for_others) if holds}
        for text, (for_example, *for_others) in _conditions(answerer, [facts, *others])
        if for_example
    }
    chosen: list[str] = []
    left = set(range(len(others)))
    while left and len(chosen) < _MOST_CONDITIONS:
        helpful = [text for text in passing if min(left) not in passing[text]]
        if helpful:
            chosen.append(min(helpful, key=lambda text: len(passing[text] & left)))
            left &= passing[chosen[-1]]
        elif chosen:
            left.remove(min(left))
        else:
            break
    return chosen


def _conditions(answerer: Answerer, every: Sequence[Facts]) -> Iterator[tuple[str, list[bool]]]:
    """Each with whether it holds for these. Those that say most about the construct come first."""
    words = answerer.book.words
    expected = {token for each in every for token in each.expected} - {UNDEFINED}
    # The token before is often a name or a number, and then says nothing of the construct.
    previous = {each.previous for each in every if each.previous and words[each.previous].literal}
    kinds: dict[str, tuple[list[str], list[tuple[Collection[str | None], bool]]]] = {
        "inside": (
            sorted({each.opener for each in every if each.opener}),
            [([each.opener], bool(each.opener) or each.all_brackets) for each in every],
        ),
        "expects": (
            sorted(expected, key=lambda token: (not words[token].is_keyword, token)),
            [(each.expected, each.exact) for each in every],
        ),
        "after": (
            sorted(previous),
            [([each.previous], bool(each.previous) or each.whole) for each in every],
        ),
    }
    for kind, (tokens, known) in kinds.items():
        for token in tokens:
            yield f"{kind} {as_operand(token)}", [token in own for own, _ in known]
        for token in tokens:
            yield (
                f"not {kind} {as_operand(token)}",
                [token not in own and is_all for own, is_all in known],
            )

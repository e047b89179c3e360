"""Warnings about messages that go into the table, but may be untrue."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

from merrbuild.diagnostics import Diagnostic
from merrbuild.emit.interpreter import Interpreter
from merrbuild.lr.simulation import Failure, acceptable, simulate
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.parse_error import Lexeme, ParseError
from merrbuild.messages.rules import as_operand
from merrbuild.messages.tokens_as_text import Input, as_symbols, likely_offenders, typed
from merrbuild.messages.written_claims import false_claims, may_claim, reads_as_hint
from merrbuild.results import Result
from merrbuild.spec.model import Spec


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

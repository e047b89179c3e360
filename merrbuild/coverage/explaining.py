"""`explain`: why did this input get this message?"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from merrbuild.automaton import recovery
from merrbuild.automaton.model import END, UNDEFINED, RuleId, is_midrule
from merrbuild.automaton.sentences import SentenceError, run_sentence
from merrbuild.automaton.simulation import Failure, accepts_next, step
from merrbuild.diagnostics import InputError, last_lines
from merrbuild.flow import Analysis
from merrbuild.grammar.c_source import CSource
from merrbuild.observe.judging import SHOWN_LINES, judge
from merrbuild.observe.runner import GO_ON
from merrbuild.spec.model import Example
from merrbuild.table.model import Answer, Step
from merrbuild.table.tabulating import wording_for

Field = tuple[str, list[str]]
_SHOWN_TOKENS = 40
_SHOWN_OTHERS = 12
_NO_TRACE = "none: an action or a choice between readings steers this parse"


def explain(analysis: Analysis, text: str, *, trace: bool) -> Iterator[Field]:
    """The text is a program, or `:::%` and symbols."""
    if text.lstrip().startswith(":::%"):
        yield from _explain_symbols(analysis, text.replace(":::%", " "), trace=trace)
        return
    if not analysis.instrumented:
        raise InputError(
            "only the program's lexer can read this input",
            "leave out --no-build, or give symbols, as in: :::% IF '(' expr ';'",
        )
    probe, spec = analysis.instrumented.probe, analysis.spec
    if not text.lstrip().startswith(spec.prefix.split("\n")[0]):
        yield "prefix", ["the spec's %prefix was put before the input"]
        text = spec.prefix + text
    (ran,) = probe.run([text])
    probe.prove([ran])
    record = probe.read(ran)
    result = judge(analysis.automaton, spec, Example(1, text or "\n", ""), record, ran.ended)
    shown = ["..."] * (len(record.tokens) > _SHOWN_TOKENS) + [*record.tokens[-_SHOWN_TOKENS:]]
    yield "tokens", [" ".join(shown) or "(none)"]
    if not result.failure:
        yield "outcome", [f"{result.outcome.value}: no syntax error, so the table is not used"]
        yield "output", last_lines(ran.ended.output, SHOWN_LINES).splitlines()
        return
    yield from _explain_failure(analysis, result.failure, known_path=result.replayable)
    if trace and result.replayable and not analysis.automaton.forks:
        (whole,) = replace(probe.runner, mode=GO_ON).run_all([text])
        yield "trace", _trace(analysis, probe.read(whole).tokens)
    elif trace:
        yield "trace", [_NO_TRACE]


def _explain_symbols(analysis: Analysis, symbols: str, *, trace: bool) -> Iterator[Field]:
    if trace:
        raise InputError("--trace follows the real lexer's tokens", "give the input as text")
    try:
        ending = run_sentence(analysis.automaton, symbols).result
    except SentenceError as error:
        raise InputError(*error.args) from error
    yield "tokens", [" ".join(symbols.split())]
    if isinstance(ending, Failure):
        yield from _explain_failure(analysis, ending, known_path=True)
    else:
        yield "outcome", [f"no syntax error: {ending.value}"]


def _explain_failure(analysis: Analysis, failure: Failure, *, known_path: bool) -> Iterator[Field]:
    automaton = analysis.automaton
    stack, token, reductions = failure
    state = stack[-1]
    answer = analysis.table.look_up(stack, token)
    symbols = [symbol for symbol in automaton.symbols_of(stack) if not is_midrule(symbol)]
    rules = [automaton.rules[rule] for rule in reductions]
    made = [rule.show() for rule in rules if not is_midrule(rule.left)]
    yield "error", [f"in state {state}, on {token or 'no token'}"]
    yield "stack", [" ".join(symbols) or "(empty)"]
    yield "reductions", made or ["none on this token" if known_path else "unknown"]
    yield "items", automaton.show_items(state)
    acceptable = [name for name in automaton.input_tokens if accepts_next(automaton, stack, name)]
    words = wording_for(automaton, analysis.spec, analysis.lock).expected(state)
    yield "expected", [words, f"as tokens: {' '.join(acceptable) or 'none'}"]
    yield "message", _message(answer).split("\n")
    example = answer.entry and answer.entry.example
    if not example:
        yield (
            "answer",
            [f"no example fails in this state, so the look-up ends at {answer.step.value}"],
        )
        return
    quoted = [f"{number} | {line}" for number, line in example.quoted()]
    yield "answer", [f"{analysis.spec.name}:{example.line}, found by {answer.step.value}", *quoted]
    if others := _also_answered(analysis, failure, example):
        yield "also covers", ["as a default, this message answers here for: " + others]


def _message(answer: Answer) -> str:
    return answer.entry.text if answer.entry else "(the parser's own text)"


def _also_answered(analysis: Analysis, failure: Failure, example: Example) -> str:
    """The other bad tokens that get this example's message, whose wording may not fit them."""
    automaton, others = analysis.automaton, []
    for token in automaton.input_tokens:
        if any(found.stack == failure.stack for found in step(automaton, failure.stack, token)[1]):
            answer = analysis.table.look_up(failure.stack, token)
            by_default = answer.step in (Step.STATE_DEFAULT, Step.CONTEXT_DEFAULT)
            if by_default and answer.entry and answer.entry.example == example:
                others.append({END: "(end of input)", UNDEFINED: "(unknown)"}.get(token, token))
    more = [f"and {len(others) - _SHOWN_OTHERS} more"] * (len(others) > _SHOWN_OTHERS)
    return " ".join(others[:_SHOWN_OTHERS] + more)


def _trace(analysis: Analysis, tokens: tuple[str, ...]) -> list[str]:
    actions = analysis.parser.actions()

    def rules_calling(macro: str) -> set[RuleId]:
        return {rule for rule, code in actions.items() if macro in CSource(code, Path()).words}

    def message_for(failure: Failure) -> str:
        return re.sub(r"\s+", " ", _message(analysis.table.look_up(failure.stack, failure.token)))

    steps = recovery.trace(
        analysis.automaton,
        tokens,
        rules_calling("yyerrok"),
        rules_calling("yyclearin"),
        message_for,
    )
    return list(steps)

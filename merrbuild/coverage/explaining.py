"""`explain`: why did this input get this message?"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from merrbuild.analysis import Analysis
from merrbuild.automaton import recovery
from merrbuild.automaton.model import END, UNDEFINED, RuleId, Stack, is_midrule
from merrbuild.automaton.sentences import SentenceError, run_sentence
from merrbuild.automaton.simulation import Failure, acceptable, step
from merrbuild.coverage.message_reach import reach_of
from merrbuild.coverage.survey import Survey
from merrbuild.diagnostics import InputError, last_lines
from merrbuild.grammar.c_source import CSource
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.facts import Facts
from merrbuild.messages.rules import held
from merrbuild.messages.scenes import recorded
from merrbuild.observe.outcomes import SHOWN_LINES, judge
from merrbuild.observe.record import Record
from merrbuild.observe.runner import GO_ON
from merrbuild.results import Outcome, Result
from merrbuild.spec.model import EXPECTED, Example
from merrbuild.table.answering import Answerer
from merrbuild.table.model import Step
from merrbuild.table.tabulating import facts_of

Field = tuple[str, list[str]]
_SHOWN_TOKENS = 40
_SHOWN_OTHERS = 12
_OWN_TEXT = "(the parser's own text)"
_NO_TRACE = "none: an action or a choice between readings steers this parse"


def explain(
    survey: Survey, text: str, errors_in: Callable[[Analysis, str], list[str]], *, trace: bool
) -> Iterator[Field]:
    """The text is a program, or `:::%` and symbols. `errors_in` is asked under `%repair`."""
    analysis = survey.analysis
    if text.lstrip().startswith(":::%"):
        yield from _explain_symbols(survey, text.replace(":::%", " "), trace=trace)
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
    fields = dict(_explain_failure(survey, result))
    whole = probe.runner._replace(mode=GO_ON).run_all([text] if trace else [])
    if analysis.answerer.abilities.repairs:
        # That replaces the recording program, so the trace is asked for first.
        errors = errors_in(analysis, text)
        if errors:  # Only the program knows the fix, on which the message may depend.
            fields["message"] = [re.sub(r"^line \d+: ", "", errors[0])]
        fields["errors"] = errors
    yield from fields.items()
    if trace and analysis.reads_on:
        yield "trace", ["none: under %repair the parser's own recovery does not run"]
    elif trace and result.replayable and not analysis.automaton.forks:
        yield "trace", _trace(survey, probe.read(whole[0]))
    elif trace:
        yield "trace", [_NO_TRACE]


def _explain_symbols(survey: Survey, symbols: str, *, trace: bool) -> Iterator[Field]:
    if trace:
        raise InputError("--trace follows the real lexer's tokens", "give the input as text")
    try:
        ending = run_sentence(survey.automaton, symbols).result
    except SentenceError as error:
        raise InputError(*error.args) from error
    yield "tokens", [" ".join(symbols.split())]
    if isinstance(ending, Failure):
        example = Example(1, symbols, "", symbolic=True)
        yield from _explain_failure(survey, Result(example, Outcome.SYNTAX_ERROR, ending))
    else:
        yield "outcome", [f"no syntax error: {ending.value}"]


def _explain_failure(survey: Survey, result: Result) -> Iterator[Field]:
    analysis, automaton, answerer = survey.analysis, survey.automaton, survey.answerer
    facts = facts_of(answerer, result)
    stack, token, reductions = facts.failure
    symbols = [symbol for symbol in automaton.symbols_of(stack) if not is_midrule(symbol)]
    rules = [automaton.rules[rule] for rule in reductions]
    made = [rule.show() for rule in rules if not is_midrule(rule.left)]
    yield "error", [f"in state {stack[-1]}, on {token or 'no token'}"]
    yield "stack", [" ".join(symbols) or "(empty)"]
    yield "reductions", made or ["none on this token" if result.replayable else "unknown"]
    yield "items", automaton.show_items(stack[-1])
    if answerer.live:
        words, tokens = answerer.speaker(facts).say(EXPECTED) or "nothing", list(facts.expected)
    else:
        words, tokens = Drafts(answerer.book).expected(stack[-1]), acceptable(automaton, stack)
    yield "expected", [words, f"as tokens: {' '.join(tokens) or 'none'}"]
    yield "facts", _facts(answerer, facts)
    if facts.closed:
        yield "place", automaton.show_items(facts.closed[-1])
    said = answerer.answer(facts)
    yield "message", (survey.words_of(said, facts) if said.text else _OWN_TEXT).split("\n")
    if not (example := said.example):
        yield (
            "answer",
            [
                f"no example fails in this state, so the look-up ends at {said.step.value}"
                if not answerer.live
                else f"no entry applies, so the look-up ends at {said.step.value}"
            ],
        )
        return
    quoted = [f"{number} | {line}" for number, line in example.quoted()]
    yield "answer", [f"{analysis.spec.name}:{example.line}, found by {said.step.value}", *quoted]
    if others := _also_answered(analysis, facts.failure, example):
        yield "also covers", ["as a default, this message answers here for: " + others]
    own = [each for each in analysis.results if each.example == example]
    if inputs := reach_of(survey, own).get(example):
        yield (
            "reach",
            [*map(str, inputs), "(other inputs that get it; >>this<< is the offending token)"],
        )


def _facts(answerer: Answerer, facts: Facts) -> list[str]:
    speaker = answerer.speaker(facts)
    lines = []
    for name in ("found", "previous", "opener", "misspelt"):
        if value := speaker.say(f"${{{name}}}"):
            value += speaker.say(f" on line ${{{name}.line}}") or ""
            value += {
                "opener": speaker.say(", closed by ${closer}"),
                "misspelt": speaker.say(", for ${meant}"),
            }.get(name) or ""
            lines.append(f"{name}: {value}")
    lines += ["the parser's history is unknown here, so more may fit"] * (not facts.exact)
    return [*lines, f"conditions that hold: {', '.join(held(facts))}"]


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


def _trace(survey: Survey, record: Record) -> list[str]:
    actions, answerer = survey.analysis.parser.actions(), survey.answerer
    seen = recorded(record.tokens, *record.texts_and_lines())

    error_lines = [0]

    def rules_calling(macro: str) -> set[RuleId]:
        return {rule for rule, code in actions.items() if macro in CSource(code, Path()).words}

    def message_for(failure: Failure, start: Stack, first: int, last: int) -> str:
        facts = answerer.facts(failure, seen[first : last + 1], start)
        facts.recovered, facts.error_line = bool(error_lines[1:]), error_lines[-1]
        error_lines.append(facts.found and facts.found.line or -1)
        said = answerer.answer(facts)
        return re.sub(r"\s+", " ", survey.words_of(said, facts) if said.text else _OWN_TEXT)

    steps = recovery.trace(
        survey.automaton,
        record.tokens,
        rules_calling("yyerrok"),
        rules_calling("yyclearin"),
        message_for,
    )
    return list(steps)

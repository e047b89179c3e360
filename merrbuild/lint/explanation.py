"""`explain`: why did this input get this message?"""

import re
from collections.abc import Iterator
from pathlib import Path

from merrbuild.analysis import Analysis
from merrbuild.diagnostics import InputError, last_lines
from merrbuild.emit.interpreter import Facts
from merrbuild.grammar.c_source import CSource
from merrbuild.lint.error_states import Survey
from merrbuild.lint.message_reach import reach_of
from merrbuild.lr import error_recovery
from merrbuild.lr.automaton import END, UNDEFINED, RuleId, Stack, is_midrule
from merrbuild.lr.sentences import SentenceError, run_sentence
from merrbuild.lr.simulation import Failure, acceptable, step
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.parse_error import ParseError, lexemes_of
from merrbuild.messages.table import Step
from merrbuild.probe.message_record import Told
from merrbuild.probe.outcomes import SHOWN_LINES, judge
from merrbuild.probe.record import Record
from merrbuild.probe.runner import GO_ON
from merrbuild.results import Outcome, Result
from merrbuild.spec.model import EXPECTED, Example
from merrbuild.system.files import to_text

Field = tuple[str, list[str]]
_SHOWN_TOKENS = 40
_SHOWN_OTHERS = 12
_SHOWN_FACTS = (
    *("found: ${found} on line ${found.line}", "found: ${found}"),
    *("previous: ${previous} on line ${previous.line}", "previous: ${previous}"),
    "opener: ${opener} on line ${opener.line}, closed by ${closer}",
    "opener: ${opener}, closed by ${closer}",
    "misspelt: ${misspelt} on line ${misspelt.line}, for ${meant}",
    "misspelt: ${misspelt}, for ${meant}",
)
"""Of each pair, the first that has values is shown."""
_UNKNOWN = "(left out: it takes a C compiler to work it out)"
_OWN_TEXT = "(the parser's own text)"
_NO_TRACE = "none: an action or a choice between readings steers this parse"


def explain(survey: Survey, text: str, *, trace: bool) -> Iterator[Field]:
    """The text is a program, or `:::%` and symbols."""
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
    last = record.tokens[-_SHOWN_TOKENS:]
    shown = ["...", *last] if len(record.tokens) > _SHOWN_TOKENS else [*last]
    yield "tokens", [" ".join(shown) or "(none)"]
    if not result.failure:
        yield "outcome", [f"{result.outcome.value}: no syntax error, so the table is not used"]
        yield "output", last_lines(ran.ended.output, SHOWN_LINES).splitlines()
        return
    # The program itself knows its fixes, and its history where an action steers the parse.
    asks = analysis.answerer.abilities.repairs or (analysis.answerer.live and not result.replayable)
    told = analysis.told([text], survey.progress)[0] if asks else []
    yield from _explain_failure(survey, result, told[0] if told else None)
    if analysis.answerer.abilities.repairs:
        yield "errors", [line for error in told for line in _error_lines(error)]
    if trace and analysis.reads_on:
        yield "trace", ["none: under %repair the parser's own recovery does not run"]
    elif trace and result.replayable and not analysis.automaton.forks:
        (whole,) = probe.runner._replace(mode=GO_ON).run_all([text])
        yield "trace", _trace(survey, probe.read(whole))
    elif trace:
        yield "trace", [_NO_TRACE]


def _error_lines(error: Told) -> Iterator[str]:
    yield (f"line {error.line}: " if error.line else "") + (error.message or _OWN_TEXT)
    if not (fix := error.fix):
        yield "  no fix"
        return
    place = [f"line {fix.line}"] if fix.line else []
    place += [f"column {fix.column}", f"length {fix.length}"] if fix.column else []
    details = ", ".join([*place, f"text {to_text(fix.text)!r}"])
    yield f"  {'sure' if fix.sure else 'possible'} fix: {details}"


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


def _explain_failure(survey: Survey, result: Result, told: Told | None = None) -> Iterator[Field]:
    analysis, automaton, answerer = survey.analysis, survey.automaton, survey.answerer
    error = answerer.error_of(result)
    (facts,) = survey.interpreter.facts([error], EXPECTED, *_SHOWN_FACTS)
    stack, token, reductions = error.failure
    symbols = [symbol for symbol in automaton.symbols_of(stack) if not is_midrule(symbol)]
    rules = [automaton.rules[rule] for rule in reductions]
    made = [rule.show() for rule in rules if not is_midrule(rule.left)]
    yield "error", [f"in state {stack[-1]}, on {token or 'no token'}"]
    yield "stack", [" ".join(symbols) or "(empty)"]
    yield "reductions", made or ["none on this token" if result.replayable else "unknown"]
    yield "items", automaton.show_items(stack[-1])
    if answerer.live and facts:
        words, tokens = facts.messages[0] or "nothing", [*facts.expected]
    else:
        words, tokens = Drafts(answerer.book).expected(stack[-1]), acceptable(automaton, stack)
    yield "expected", [words, f"as tokens: {' '.join(tokens) or 'none'}"]
    yield "facts", _facts(facts) if facts else [_UNKNOWN]
    if closed := answerer.place_of(error):
        yield "place", automaton.show_items(closed[-1])
    said = (
        answerer.said_by(told.entry, told.message, error) if told else survey.previews([error])[0]
    )
    if not said:
        yield "message", [_UNKNOWN]
        return
    yield "message", (said.text or _OWN_TEXT).split("\n")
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
    if others := _also_answered(analysis, error.failure, example):
        yield "also covers", ["as a default, this message answers here for: " + others]
    own = [each for each in analysis.results if each.example == example]
    if inputs := reach_of(survey, own).get(example):
        yield (
            "reach",
            [*map(str, inputs), "(other inputs that get it; >>this<< is the unexpected token)"],
        )


def _facts(facts: Facts) -> list[str]:
    pairs = zip(facts.messages[1::2], facts.messages[2::2], strict=True)
    lines = [full or short for full, short in pairs if short]
    if not facts.exact:
        lines.append("the parser's history is unknown here, so more may fit")
    return [*lines, f"conditions that hold: {', '.join(facts.conditions)}"]


def _also_answered(analysis: Analysis, failure: Failure, example: Example) -> str:
    """The other bad tokens that get this example's message, whose wording may not fit them."""
    automaton, others = analysis.automaton, []
    for token in automaton.input_tokens:
        if any(found.stack == failure.stack for found in step(automaton, failure.stack, token)[1]):
            answer = analysis.table.look_up(failure.stack, token)
            by_default = answer.step in (Step.STATE_DEFAULT, Step.CONTEXT_DEFAULT)
            if by_default and answer.entry and answer.entry.example == example:
                others.append({END: "(end of input)", UNDEFINED: "(unknown)"}.get(token, token))
    more = [f"and {len(others) - _SHOWN_OTHERS} more"] if len(others) > _SHOWN_OTHERS else []
    return " ".join(others[:_SHOWN_OTHERS] + more)


def _trace(survey: Survey, record: Record) -> list[str]:
    actions = survey.analysis.parser.actions()
    lexemes = lexemes_of(record.tokens, *record.texts_and_lines())
    error_lines = [0]

    def rules_calling(macro: str) -> set[RuleId]:
        return {rule for rule, code in actions.items() if macro in CSource(code, Path()).words}

    def message_for(failure: Failure, start: Stack, first: int, last: int) -> str:
        error = ParseError(failure, lexemes[first : last + 1], start, (), error_lines[-1])
        found = survey.answerer.offending(error)
        error_lines.append(found.line if found and found.line else -1)
        (said,) = survey.previews([error])
        return re.sub(r"\s+", " ", said.text or _OWN_TEXT) if said else _UNKNOWN

    steps = error_recovery.trace(
        survey.automaton,
        record.tokens,
        rules_calling("yyerrok"),
        rules_calling("yyclearin"),
        message_for,
    )
    return list(steps)

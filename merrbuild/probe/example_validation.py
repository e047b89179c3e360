"""From how each example ended to the table and the rules that the good ones make."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.emit.interpreter import Facts, Interpreter, Question
from merrbuild.generators.base import Parser
from merrbuild.grammar.sections import Grammar
from merrbuild.lr.automaton import END, UNDEFINED, Automaton, StateId
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.directives import Directives
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.program_abilities import asks_for_messages, quotes_input, readings_of
from merrbuild.messages.rules import Abilities, Compiler, MessageRule, stray_rule
from merrbuild.messages.table import Entry, Table
from merrbuild.messages.table_builder import build_table, find_conflicts
from merrbuild.messages.yyerror_limits import before_a_tail, left_to_the_parser
from merrbuild.project.lock import Lock
from merrbuild.project.repair_verdict import finds_fixes, reads_on, standing
from merrbuild.results import Outcome, Result
from merrbuild.spec.conditions import Condition, ConditionError
from merrbuild.spec.directive_typos import ABOVE_ITS_ENTRY
from merrbuild.spec.entry_typos import condition_slip
from merrbuild.spec.fields import AUTO, MESSAGE, ORIGINAL, fields_in
from merrbuild.spec.model import EXPECTED, Example, Spec
from merrbuild.spec.stray_text import Slip, describe, invisible_character
from merrbuild.system.host_compiler import HostCompiler

WITHHELD = "the entry is left out, since this lexer is safe to read only as you say"
_UNMET = "the example does not meet"


_NEED_A_RUN = ("new-line", "misspelt", "overdue", "multiline", "trailing", "non-ascii", "guess")


class Strictness(NamedTuple):
    conflicts: Severity
    """Also of what only a run of the program could settle."""
    mistakes: Severity
    """Of those in rules and directives."""


OBSERVED = Strictness("error", "error")
REPLAYED = Strictness("warning", "error")
STANDING_IN = Strictness("warning", "warning")


class Tabulation(NamedTuple):
    interpreter: Interpreter
    results: list[Result]
    """With their final messages and their conflicts."""
    problems: list[Diagnostic]
    """Those in the spec's header, and warnings that no result carries."""


def tabulate(
    parser: Parser,
    grammar: Grammar,
    spec: Spec,
    lock: Lock,
    results: Sequence[Result],
    strictness: Strictness,
    compiler: HostCompiler,
) -> Tabulation:
    return _Tabulator(parser, grammar, spec, lock, strictness).tabulate(results, compiler)


class _Tabulator:
    def __init__(
        self, parser: Parser, grammar: Grammar, spec: Spec, lock: Lock, strictness: Strictness
    ) -> None:
        self.automaton: Automaton = parser.automaton
        self.spec, self.strictness, self.skeleton = spec, strictness, parser.skeleton
        self.lexing = lock.lexing
        spellings = lock.spellings(spec.spellings)
        self.directives = Directives(self.automaton, spec, spellings, strictness.mistakes)
        book, live = self.directives.book, spec.needs_facts(lock.fallback)
        texts, lines, self.withheld, *_ = readings_of(spec, lock, parser.skeleton, book.words)
        has_brackets = live and bool(book.brackets.all)
        verdict = standing(lock.repair, spec, parser.skeleton)
        abilities = Abilities(
            parser.skeleton.keeps_history,
            bool(texts),
            bool(lines),
            has_brackets,
            quotes_input(spec),
            bool(lock.lexing and lock.lexing.swallows),
            finds_fixes(verdict),
        )
        self.reads_on = bool(verdict and reads_on(verdict, spec))
        self.repair_is_refused = bool(verdict and verdict.refused)
        self.compiler = Compiler(book, self.directives.classes, abilities)
        self.drafts = Drafts(book)
        self.answerer = Answerer(
            book,
            abilities,
            Table({}),
            live,
            automatic=before_a_tail(self.compiler.shipped(), lock.habits) if live else (),
            fallback=spec.fallback(lock.fallback),
            by_place=spec.value_of("reach") == "token",
            format=spec.value_of("format", MESSAGE),
            doubles=lock.handler.takes_format and not asks_for_messages(parser, grammar),
        )
        if live and self.answerer.fallback != "original":
            self.answerer = self.answerer._replace(left=left_to_the_parser(book, lock.habits))
        self.refused: dict[Example, tuple[Outcome, Diagnostic]] = {}

    def tabulate(self, results: Sequence[Result], compiler: HostCompiler) -> Tabulation:
        self.usable = {r.example: r for r in results if r.failure and not r.example.placeholder}
        self.errors = {e: self.answerer.error_of(result) for e, result in self.usable.items()}
        made = {example: self._entry_or_rule(example) for example in self.usable}
        conflicts = [*find_conflicts([each for each in made.values() if isinstance(each, Entry)])]
        slipped = {result.example for result in results if result.slip and result.slip.sure}

        def assembled(left_out: Iterable[Example | None]) -> Interpreter:
            answerer = self._assemble(made, {*self.refused, *left_out})
            return Interpreter(answerer, self.skeleton, compiler, reads_on=self.reads_on)

        # Each proof may refuse some entries, which then no longer answer for the others.
        interpreter = assembled(entry.example for entry, _ in conflicts)
        for entry, other in conflicts:
            assert entry.example and other.example
            self._conflict(
                entry.example, other.example, self._how_to_part(entry, other, interpreter)
            )
        if self._refuse_unmet(interpreter) or slipped:
            interpreter = assembled(slipped)
        kept = [
            example for example in made if example not in self.refused and example not in slipped
        ]
        said = self._own_answers(interpreter, kept)
        if not self.refused.keys().isdisjoint(kept):
            interpreter = assembled(slipped)

        def settled(result: Result) -> Result:
            example = result.example
            likely = result.slip and describe(self.spec, example, result.slip)
            if example in self.refused:
                outcome, diagnostic = self.refused[example]
                slip = result.slip or self._invisible(result, unless_meant=False)
                unmet = diagnostic.text.startswith(_UNMET)
                if unmet and slip and (slip.sure or not result.slip):
                    cause = describe(self.spec, example, slip, f"so {diagnostic.text}")
                    diagnostic = replace(diagnostic, text=cause.text, remedy=cause.remedy)
                elif likely:
                    diagnostic = replace(diagnostic, remedy=f"{likely.text}\n{likely.remedy}")
                return replace(result, outcome=outcome, diagnostic=diagnostic)
            result = replace(result, diagnostic=likely) if likely else result
            if example in slipped:
                return replace(result, outcome=Outcome.DROPPED, failure=None)
            if not (each := made.get(example)):
                return result
            message = each.text if isinstance(each, Entry) else each.message
            return replace(result, message=message, said=said[example])

        # Not kept with the results, where a new slip would make a stored lock stale.
        pasted = [
            describe(self.spec, example, slip)
            for example, result in self.usable.items()
            if not result.slip and example not in self.refused
            if (slip := self._invisible(result, unless_meant=True))
        ]
        problems = [*self.directives.problems, *pasted]
        return Tabulation(interpreter, [settled(r) for r in results], problems)

    def _invisible(self, result: Result, *, unless_meant: bool) -> Slip | None:
        """The slip, if the example fails on a character that cannot be seen."""
        slip = invisible_character(result.example, unless_meant=unless_meant)
        if not slip or not result.failure or result.example.symbolic:
            return None
        words, token = self.directives.book.words, result.failure.token
        found = self.answerer.offending(self.errors[result.example])
        visible = found and found.text and found.text.isascii() and found.text.isprintable()
        cut_short = token == END and words.ends_early
        return slip if cut_short or (words[token or END].seen.stray and not visible) else None

    def _entry_or_rule(self, example: Example) -> Entry | MessageRule | None:
        answerer, failure = self.answerer, self.usable[example].failure
        assert failure
        if not answerer.live:
            text = example.message
            if EXPECTED in text:
                text = text.replace(EXPECTED, self.drafts.expected(failure.stack[-1]))
            return Entry(failure.stack, failure.token, answerer.formatted(text), example)
        error = self.errors[example]
        if example.needs_a_fix and self.repair_is_refused:
            problem = "this entry needs a fix, and is left out while %repair is refused"
            diagnostic = self.spec.diagnose(example, problem, "see why at %repair", "warning")
            self.refused[example] = Outcome.INVALID, diagnostic
            return None
        for name in sorted(fields_in(example.message)):
            if lacking := answerer.abilities.lacking(name):
                problem = f"this program cannot supply ${{{name}}}"
                self._invalid(
                    example,
                    problem,
                    f"it needs {lacking}",
                    by_trial=not re.search("%(pair|repair)", lacking),
                )
                return None
        if example.conditions:
            return self._rule(example)
        stack, token = answerer.key_of(error)
        if stack is None:
            remedy = "give it conditions with :::?"
            self._invalid(example, "this example's error has no place", remedy)
            return None
        is_stray = answerer.by_place and failure.token == UNDEFINED
        own_character = is_stray and stray_rule(answerer.offending(error), stack[-1], example)
        return own_character or Entry(stack, token, example.message, example)

    def _rule(self, example: Example) -> MessageRule | None:
        tests, closed = [], self.answerer.place_of(self.errors[example])
        for condition in example.conditions:
            try:
                tests.append(self.compiler.test(condition, closed[-1] if closed else None))
            except ConditionError as error:
                self._refuse_condition(example, condition, *error.args)
                return None
        return MessageRule(tuple(tests), example.message, example, example.code)

    def _refuse_unmet(self, interpreter: Interpreter) -> bool:
        """Each example must meet its own conditions. Gives whether any does not."""
        rules = {r.example: n for n, r in enumerate(interpreter.answerer.rules) if r.example}
        questions = [Question(self.errors[example], rule=n) for example, n in rules.items()]
        count = len(self.refused)
        for example, facts in zip(rules, interpreter.ask(questions), strict=True):
            held = zip(example.conditions, facts.rule_holds if facts else (), strict=False)
            unmet = [each for each, holds in held if not holds and each.kind != "sure"]
            if facts and unmet:
                remedy = f"what holds there: {', '.join(facts.conditions)}"
                if _needs_a_run(unmet[0]) and example.symbolic:
                    remedy += "\nsymbols have no text and no lines, so write it as text"
                if self._is_for_the_next(example, unmet[0], rules[example], interpreter):
                    remedy += "\n" + "; ".join(ABOVE_ITS_ENTRY)
                self._refuse_condition(example, unmet[0], f"{_UNMET} `{unmet[0]}`", remedy)
        return len(self.refused) > count

    def _refuse_condition(
        self, example: Example, condition: Condition, problem: str, remedy: str
    ) -> None:
        written = ", ".join(str(c) for c in example.conditions if c.line == condition.line)
        problem, remedy = condition_slip(written, self.compiler.knows) or (problem, remedy)
        self._invalid(
            example, problem, remedy, by_trial=_needs_a_run(condition), line=condition.line
        )

    def _is_for_the_next(
        self, example: Example, condition: Condition, rule: int, interpreter: Interpreter
    ) -> bool:
        """Does the layout say so, or does the next example meet what this one does not?"""
        doubted = [w.line or 0 for w in self.spec.warnings if w.text == ABOVE_ITS_ENTRY.problem]
        if any(example.line < line <= condition.line for line in doubted):
            return True
        below = next((e for e in self.spec.examples if e.line > condition.line), None)
        if not below or below not in self.usable or condition.kind == "here":
            return False
        (facts,) = interpreter.ask([Question(self.errors[below], rule=rule)])
        return bool(facts and any(facts.rule_holds[example.conditions.index(condition) :][:1]))

    def _invalid(
        self, example: Example, problem: str, remedy: str, *, by_trial: bool = False, line: int = 0
    ) -> None:
        """`by_trial` says that the answer depends on trials of the lexer."""
        severity = self.strictness.mistakes
        if by_trial and not self.lexing and self.strictness is not OBSERVED:
            severity = self.strictness.conflicts
            remedy += (
                "\nthe lexer has not been tried for this spec: run merrbuild without --no-build"
            )
        elif by_trial and self._is_a_read_withheld():
            severity = "warning"  # The spec is not at fault if merrbuild declines to read.
            remedy += f"\n{WITHHELD}"
        diagnostic = self.spec.diagnose(example, problem, remedy, severity)
        if written := ", ".join(str(c) for c in example.conditions if c.line == line):
            diagnostic = replace(diagnostic, quoted=(*diagnostic.quoted, (line, f":::? {written}")))
        self.refused[example] = Outcome.INVALID, replace(diagnostic, line=line or example.line)

    def _is_a_read_withheld(self) -> bool:
        offered = self.lexing.advice if self.lexing else ()
        of_text = self.withheld and not self.spec.all_of("text")
        return of_text or any(line.startswith("%line") for line in offered)

    def _assemble(
        self, made: dict[Example, Entry | MessageRule | None], left_out: set[Example | None]
    ) -> Answerer:
        kept = [each for example, each in made.items() if example not in left_out]
        entries = [each for each in kept if isinstance(each, Entry)]
        table = build_table(self.automaton, entries, self._drafts())
        return self.answerer._replace(
            table=table._replace(has_defaults=not self.answerer.by_place),
            rules=[each for each in kept if isinstance(each, MessageRule)],
        )

    def _drafts(self) -> dict[StateId, str]:
        """None that would say less than the parser's own text, or than one worked out there."""
        answerer = self.answerer
        if answerer.fallback != "draft" or answerer.by_place:
            return {}
        modest = answerer.live or self.skeleton.reporting == "verbose"
        drafts = {
            state: self.drafts.draft(state)
            for state in self.automaton.states_that_can_fail()
            if not modest or self.drafts.is_complete(state)
        }
        return drafts if answerer.live else {s: answerer.formatted(t) for s, t in drafts.items()}

    def _own_answers(self, interpreter: Interpreter, kept: Sequence[Example]) -> dict[Example, str]:
        """What the program prints for each example, if that is sure."""
        answerer, said = interpreter.answerer, dict.fromkeys(kept, "")
        texts = [answerer.formatted(example.message) for example in kept]
        if not answerer.live or not (answerer.rules or any(map(fields_in, texts))):
            found = {
                example: answerer.looked_up(self.errors[example]).text or "" for example in kept
            }
            return {
                e: answerer.formatted(text) if answerer.live else text for e, text in found.items()
            }
        asked = [example for example in kept if not example.needs_a_fix]
        questions = [
            Question(self.errors[e], [e.message, *_fields_of(e)], with_fix=False) for e in asked
        ]
        for example, facts in zip(asked, interpreter.ask(questions), strict=True):
            said[example] = self._own_answer(answerer, example, facts) if facts else ""
        return said

    def _own_answer(self, answerer: Answerer, example: Example, facts: Facts) -> str:
        """It must be the example's own message."""
        result, (own, *values), said = self.usable[example], facts.messages, facts.said
        other = said.example
        if own is None and not example.symbolic and (facts.exact or not result.lines):
            empty = _fields_of(example)[values.index(None)]
            problem = f"{empty} has no value at this example's own error"
            self._invalid(example, problem, "change the example, or the message", by_trial=True)
        elif (
            own
            and other
            and other.line < example.line
            and (said.text or ORIGINAL) != answerer.formatted(own)
        ):
            self._conflict(example, other, "move it above that one, or narrow that one's rule")
        sure = result.replayable or not fields_in(example.message)
        if answerer.abilities.repairs:  # A fix may change the diagnosis, or call up another entry.
            earlier = (e for e in self.usable if e.line < example.line)
            sure &= AUTO not in example.message and not any(e.needs_a_fix for e in earlier)
        return said.text or "" if sure else ""

    def _how_to_part(self, entry: Entry, other: Entry, interpreter: Interpreter) -> str:
        assert entry.example and other.example
        where = "at the same place" if self.answerer.by_place else "with the same stack"
        remedy = f"both fail on {entry.token or 'no token'} {where}, so the parser cannot choose"
        remedy += f' between\n"{entry.text}" and "{other.text}"\n'
        shared = "code" if entry.text == other.text else "message"
        remedy += f"give them one {shared} that fits both, or remove one"
        both = interpreter.facts([self.errors[entry.example], self.errors[other.example]])
        ours, theirs = (facts.conditions if facts else () for facts in both)
        if apart := [c for c in ours if c not in theirs] or [
            f"not {c}" for c in theirs if c not in ours
        ]:
            remedy += f"\nor put this one first, with the line :::? here, {ours[0]}, {apart[0]}"
        return remedy

    def _conflict(self, example: Example, other: Example, remedy: str) -> None:
        severity = self.strictness.conflicts
        dropped = ", and is left out" if severity == "warning" else ""
        problem = f"this example is in conflict with the one at {self.spec.name}:{other.line}"
        diagnostic = self.spec.diagnose(example, problem + dropped, remedy, severity)
        quoted = tuple(sorted({*diagnostic.quoted, *other.quoted()}))
        self.refused[example] = Outcome.CONFLICT, replace(diagnostic, quoted=quoted)


def _needs_a_run(condition: Condition) -> bool:
    return condition.kind in _NEED_A_RUN or '"' in str(condition)


def _fields_of(example: Example) -> list[str]:
    return [f"${{{name}}}" for name in sorted(fields_in(example.message))]

"""From how each example ended to the table and the rules that the good ones make."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from merrbuild.automaton.model import END, START, Automaton, StateId
from merrbuild.automaton.sentences import read_sentence
from merrbuild.automaton.simulation import simulate
from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.generators.base import Parser
from merrbuild.grammar.scanner import Grammar
from merrbuild.messages.directives import Directives
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.facts import Facts, Seen
from merrbuild.messages.rules import Abilities, Compiler, Rule, held, stray_rule
from merrbuild.messages.scenes import recorded
from merrbuild.project.lock import Lock
from merrbuild.project.repair_verdict import finds_fixes, standing
from merrbuild.results import Outcome, Result
from merrbuild.spec.condition_slips import condition_slip
from merrbuild.spec.conditions import Condition, ConditionError
from merrbuild.spec.fields import AUTO, MESSAGE, ORIGINAL, fields_in
from merrbuild.spec.mark_slips import ABOVE_ITS_ENTRY
from merrbuild.spec.model import EXPECTED, Example, Spec
from merrbuild.spec.slips import Slip, describe, invisible_character
from merrbuild.table.abilities import asks_for_messages, quotes_input, readings_of
from merrbuild.table.answering import Answerer
from merrbuild.table.building import build_table, find_conflicts
from merrbuild.table.fitting import before_a_tail, left_to_the_parser
from merrbuild.table.model import Entry, Table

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
    answerer: Answerer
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
) -> Tabulation:
    return _Tabulator(parser, grammar, spec, lock, strictness).tabulate(results)


def facts_of(answerer: Answerer, result: Result) -> Facts:
    """At the error of an example that has one."""
    assert result.failure
    automaton = answerer.book.automaton
    if result.example.symbolic:
        start, tokens = read_sentence(automaton, result.example.fragment)
        read = tokens[: simulate(automaton, tokens, start).shifted + 1]
        line = int(answerer.abilities.lines)
        return answerer.facts(result.failure, [Seen(token, "", line) for token in read], start)
    seen = recorded(result.tokens, result.texts, result.lines)
    return answerer.facts(result.failure, seen, (START,) if result.replayable else None)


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
        self.facts = cache(lambda example: facts_of(self.answerer, self.usable[example]))
        self.refused: dict[Example, tuple[Outcome, Diagnostic]] = {}

    def tabulate(self, results: Sequence[Result]) -> Tabulation:
        self.usable = {r.example: r for r in results if r.failure and not r.example.placeholder}
        made = {example: self._entry_or_rule(example) for example in self.usable}
        entries = [each for each in made.values() if isinstance(each, Entry)]
        for entry, other in find_conflicts(entries):
            assert entry.example and other.example
            self._conflict(entry.example, other.example, self._how_to_part(entry, other))
        slipped = {result.example for result in results if result.slip and result.slip.sure}
        answerer = self._assemble(made, {*self.refused, *slipped})
        said = {
            e: self._own_answer(answerer, e) for e in made.keys() - self.refused.keys() - slipped
        }
        if not self.refused.keys().isdisjoint(said):
            answerer = self._assemble(made, {*self.refused, *slipped})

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
        return Tabulation(answerer, [settled(r) for r in results], problems)

    def _invisible(self, result: Result, *, unless_meant: bool) -> Slip | None:
        """The slip, if the example fails on a character that cannot be seen."""
        slip = invisible_character(result.example, unless_meant=unless_meant)
        if not slip or not result.failure or result.example.symbolic:
            return None
        words, token = self.directives.book.words, result.failure.token
        found = self.facts(result.example).found
        visible = found and found.text and found.text.isascii() and found.text.isprintable()
        cut_short = token == END and words.ends_early
        return slip if cut_short or (words[token or END].seen.stray and not visible) else None

    def _entry_or_rule(self, example: Example) -> Entry | Rule | None:
        answerer, failure = self.answerer, self.usable[example].failure
        assert failure
        if not answerer.live:
            text = example.message
            if EXPECTED in text:
                text = text.replace(EXPECTED, self.drafts.expected(failure.stack[-1]))
            return Entry(failure.stack, failure.token, answerer.formatted(text), example)
        facts = self.facts(example)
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
            return self._rule(example, facts)
        stack, token = answerer.key_of(facts)
        if stack is None:
            remedy = "give it conditions with :::?"
            self._invalid(example, "this example's error has no place", remedy)
            return None
        own_character = answerer.by_place and stray_rule(facts, example)
        return own_character or Entry(stack, token, example.message, example)

    def _rule(self, example: Example, facts: Facts) -> Rule | None:
        tests = []
        for condition in example.conditions:
            needs_run = condition.kind in _NEED_A_RUN or '"' in str(condition)
            try:
                place = facts.closed[-1] if condition.kind == "here" and facts.closed else None
                tests.append(self.compiler.test(condition, place))
                if condition.kind != "sure" and not tests[-1].holds(facts):
                    remedy = f"what holds there: {', '.join(held(facts))}"
                    if needs_run and example.symbolic:
                        remedy += "\nsymbols have no text and no lines, so write it as text"
                    if self._is_for_the_next(example, condition):
                        remedy += "\n" + "; ".join(ABOVE_ITS_ENTRY)
                    raise ConditionError(f"{_UNMET} `{condition}`", remedy)
            except ConditionError as error:
                written = ", ".join(str(c) for c in example.conditions if c.line == condition.line)
                slip = condition_slip(written, self.compiler.knows)
                problem, remedy = slip or error.args
                self._invalid(example, problem, remedy, by_trial=needs_run, line=condition.line)
                return None
        return Rule(tuple(tests), example.message, example, example.code)

    def _is_for_the_next(self, example: Example, condition: Condition) -> bool:
        """Does the layout say so, or does the next example meet what this one does not?"""
        doubted = [w.line or 0 for w in self.spec.warnings if w.text == ABOVE_ITS_ENTRY.problem]
        if any(example.line < line <= condition.line for line in doubted):
            return True
        below = next((e for e in self.spec.examples if e.line > condition.line), None)
        if not below or below not in self.usable or condition.kind == "here":
            return False
        return self.compiler.test(condition).holds(self.facts(below))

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
            remedy += "\nthe entry is left out, since this lexer is safe to read only as you say"
        diagnostic = self.spec.diagnose(example, problem, remedy, severity)
        if written := ", ".join(str(c) for c in example.conditions if c.line == line):
            diagnostic = replace(diagnostic, quoted=(*diagnostic.quoted, (line, f":::? {written}")))
        self.refused[example] = Outcome.INVALID, replace(diagnostic, line=line or example.line)

    def _is_a_read_withheld(self) -> bool:
        offered = self.lexing.advice if self.lexing else ()
        of_text = self.withheld and not self.spec.all_of("text")
        return of_text or any(line.startswith("%line") for line in offered)

    def _assemble(
        self, made: dict[Example, Entry | Rule | None], left_out: set[Example]
    ) -> Answerer:
        kept = [each for example, each in made.items() if example not in left_out]
        entries = [each for each in kept if isinstance(each, Entry)]
        table = build_table(self.automaton, entries, self._drafts())
        return self.answerer._replace(
            table=table._replace(has_defaults=not self.answerer.by_place),
            rules=[each for each in kept if isinstance(each, Rule)],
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

    def _own_answer(self, answerer: Answerer, example: Example) -> str:
        """What the program prints for the example, if that is sure. It must be its own message."""
        result = self.usable[example]
        if not answerer.live:
            assert result.failure
            entry = answerer.table.look_up(*result.failure[:2]).entry
            return entry.text if entry else ""
        if example.needs_a_fix:
            return ""
        facts = self.facts(example)
        own, said = answerer.speaker(facts).say(example.message), answerer.answer(facts)
        other = said.example
        if own is None and not example.symbolic and (facts.exact or not result.lines):
            speaker = answerer.speaker(facts)
            empty = [
                n for n in sorted(fields_in(example.message)) if speaker.say(f"${{{n}}}") is None
            ]
            problem = f"${{{empty[0]}}} has no value at this example's own error"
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

    def _how_to_part(self, entry: Entry, other: Entry) -> str:
        assert entry.example and other.example
        where = "at the same place" if self.answerer.by_place else "with the same stack"
        remedy = f"both fail on {entry.token or 'no token'} {where}, so the parser cannot choose"
        remedy += f' between\n"{entry.text}" and "{other.text}"\n'
        shared = "code" if entry.text == other.text else "message"
        remedy += f"give them one {shared} that fits both, or remove one"
        ours, theirs = (held(self.facts(e)) for e in (entry.example, other.example))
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

"""How much of what can go wrong has a message, and how good the messages are."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from merrbuild.corpus.mistake_maker import MISSPELT
from merrbuild.corpus.token_mistakes import KINDS
from merrbuild.lint.error_states import Survey
from merrbuild.lr.automaton import StateId
from merrbuild.spec.model import Example

Status = Literal["written", "draft", "automatic", "uncovered"]


class StateCoverage(NamedTuple):
    state: StateId
    status: Status
    message: str | None
    hits: int


@dataclass(frozen=True)
class Coverage:
    states: list[StateCoverage]
    """The reachable error states, likeliest first."""

    @property
    def error_states(self) -> int:
        return len(self.states)

    def count(self, *statuses: Status) -> int:
        return sum(state.status in statuses for state in self.states)

    @property
    def covered_states(self) -> int:
        return self.count("written", "draft")

    @property
    def percent(self) -> float:
        return 100 * self.covered_states / self.error_states if self.states else 100.0


def key_of(survey: Survey, state: StateId) -> StateId | None:
    """What the table knows an error state by: itself, or under `%reach token` its place."""
    if not survey.answerer.by_place:
        return state
    error = survey.error_for(survey.tokens_for(state))
    closed = error and survey.answerer.place_of(error)
    return closed[-1] if closed else None


def examples_by_key(survey: Survey) -> dict[StateId, list[Example]]:
    found: dict[StateId, list[Example]] = {}
    for result in survey.analysis.results:
        if result.failure and not result.example.placeholder:
            stack, _ = survey.answerer.key_of(survey.answerer.error_of(result))
            if stack:
                found.setdefault(stack[-1], []).append(result.example)
    return found


def measure(survey: Survey) -> Coverage:
    """Without a corpus, the states that the shortest inputs reach count as the likeliest."""
    answerer, hits = survey.answerer, survey.corpus.hits
    anywhere = {
        test.place: rule for rule in reversed(answerer.rules) for test in rule.tests if test.place
    }

    def cover(state: StateId) -> StateCoverage:
        key = key_of(survey, state)
        if key in answerer.table.states and key is not None:
            _, _, text, example = answerer.table.states[key].default
        elif key in anywhere and key is not None and answerer.by_place:
            text, example = anywhere[key].message, anywhere[key].example
        else:
            otherwise: dict[str, Status] = {"auto": "automatic", "draft": "draft"}
            status = otherwise.get(answerer.fallback, "uncovered") if answerer.live else "uncovered"
            return StateCoverage(state, status, None, hits[state])
        written = example and not example.draft
        return StateCoverage(state, "written" if written else "draft", text, hits[state])

    order = sorted(survey.witnesses, key=lambda s: (-hits[s], len(survey.witnesses[s].prefix), s))
    return Coverage([cover(state) for state in order])


def score(survey: Survey) -> dict[str, Counter[str]]:
    """For each kind of mistake: how many there are, and how many of them each thing holds for."""
    answerer, book = survey.answerer, survey.book
    scores = {kind: Counter[str]() for kind in KINDS}
    mistakes = survey.corpus.mistakes
    errors = [mistake.error(answerer) for mistake in mistakes]
    for mistake, error, said in zip(mistakes, errors, survey.previews(errors), strict=True):
        if not said:
            continue
        message = said.text or survey.own_text(error)
        named, located = mistake.is_named(book.words, message), mistake.is_located(book, message)
        guessed = "did you mean" in message and said.example is None
        scores[mistake.kind].update(
            mistakes=1,
            written=bool(said.example and not said.example.draft),
            named=named,
            located=located,
            both=named and located,
            false_hints=guessed and not (mistake.kind == MISSPELT and named),
        )
    return {kind: counts for kind, counts in scores.items() if counts}

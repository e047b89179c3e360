"""How much of what can go wrong has a message."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from merrbuild.automaton.model import StateId
from merrbuild.automaton.reachability import Witness, error_states
from merrbuild.coverage.corpus import Corpus
from merrbuild.flow import Analysis
from merrbuild.table.model import Entry

Status = Literal["written", "draft", "uncovered"]


def status_of(entry: Entry | None) -> Status:
    if entry is None:
        return "uncovered"
    return "written" if entry.example and not entry.example.draft else "draft"


@dataclass(frozen=True)
class StateCoverage:
    state: StateId
    witness: Witness
    entry: Entry | None
    hits: int

    @property
    def status(self) -> Status:
        return status_of(self.entry)


@dataclass(frozen=True)
class Coverage:
    states: list[StateCoverage]
    """The reachable error states, likeliest first."""
    other_states: int
    """Those with an error action that no first error reaches."""
    mistakes: int
    written_mistakes: int

    @property
    def error_states(self) -> int:
        return len(self.states)

    @property
    def draft_states(self) -> int:
        return sum(state.status == "draft" for state in self.states)

    @property
    def covered_states(self) -> int:
        return sum(state.entry is not None for state in self.states)

    @property
    def percent(self) -> float:
        return 100 * self.covered_states / self.error_states if self.states else 100.0


def measure(
    analysis: Analysis, corpus: Corpus | None = None, costs: dict[str, int] | None = None
) -> Coverage:
    """Without a corpus, the states that the shortest inputs reach count as the likeliest."""
    corpus = corpus or Corpus()
    table = analysis.table
    states = [
        StateCoverage(
            state,
            witness,
            table.states[state].default if state in table.states else None,
            corpus.hits[state],
        )
        for state, witness in error_states(analysis.automaton, costs).items()
    ]
    states.sort(key=lambda state: (-state.hits, len(state.witness.prefix), state.state))
    answers = (table.look_up(stack, token).entry for stack, token, _ in corpus.failures)
    return Coverage(
        states,
        len(analysis.automaton.states_that_can_fail()) - len(states),
        len(corpus.failures),
        sum(status_of(entry) == "written" for entry in answers),
    )

"""Turning a path through the automaton into a fragment that the real program confirms."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from merrbuild.corpus.token_mistakes import Corpus
from merrbuild.lr.automaton import END, Automaton, StateId
from merrbuild.lr.reachability import Witness, error_states
from merrbuild.lr.simulation import Failure, simulate
from merrbuild.messages.tokens_as_text import layouts, likely_offenders
from merrbuild.probe.lexicon import shared_length
from merrbuild.probe.trial_words import UNCONFIRMED_COST, Lexicon

PATHS = 4
"""Each new search avoids the tokens at which the last one's fragments went astray."""
_OFFENDERS, _FILLERS = 3, 5000
Tokens = tuple[str, ...]


class Landing(NamedTuple):
    state: StateId | None
    """Where the program found a syntax error."""
    tokens: tuple[str, ...] = ()
    """What it read, if that is known."""


class _Attempt(NamedTuple):
    tokens: tuple[str, ...]
    """As the parser should see them."""
    text: str


@dataclass
class FragmentSearch:
    automaton: Automaton
    run: Callable[[list[str]], list[Landing]]
    prefix: str
    lexicon: Lexicon
    corpus: Corpus

    def find(self, witnesses: dict[StateId, Witness], states: list[StateId]) -> dict[StateId, str]:
        """A fragment for as many of the states as possible."""
        found: dict[StateId, str] = {}
        tried: set[str] = set()
        costs, wanted = self.lexicon.costs(), states
        offenders = likely_offenders(self.automaton, self.lexicon.samples())
        starts = sorted((each.prefix for each in witnesses.values()), key=len)
        for path in range(PATHS):
            astray: set[str] = set()
            attempts = {
                state: (
                    a
                    for a in self._attempts(state, witnesses[state], offenders, starts)
                    if a.text not in tried
                )
                for state in wanted
                if state in witnesses
            }
            while batch := {
                s: a for s, more in attempts.items() if s not in found and (a := next(more, None))
            }:
                landings = self.run([self.prefix + attempt.text for attempt in batch.values()])
                for (state, attempt), landing in zip(batch.items(), landings, strict=True):
                    if landing.state == state:
                        found[state] = attempt.text
                    else:
                        tried.add(attempt.text)
                        astray.update(_blame(attempt, landing.tokens))
            wanted = [state for state in wanted if state not in found]
            if not wanted or not astray or path == PATHS - 1:
                break
            for token in astray & costs.keys():
                costs[token] += UNCONFIRMED_COST
            witnesses = error_states(self.automaton, costs)
        return found

    def _attempts(
        self, state: StateId, witness: Witness, offenders: list[str], starts: Sequence[Tokens]
    ) -> Iterator[_Attempt]:
        lead, texts = self.lexicon.lead, self.lexicon.texts
        own = self.lexicon.without_lead(witness.prefix)
        path = tuple(token for token in own if token not in self.automaton.start_tokens)
        if not all(texts[token] or token == END for token in path):
            return
        usual = [t for t in self.corpus.offenders.get(state, ()) if t in self.lexicon.confirmed]
        typed = (
            t for t in dict.fromkeys(usual + offenders) if t == END or t in self.lexicon.confirmed
        )
        bad = list(islice(filter(witness.fails_on, typed), _OFFENDERS))
        if bad and self._is_blank(path):
            path = self._without_blank_start(state, (*path, bad[0]), starts)[:-1]
        spellings = max((len(texts[token]) for token in path), default=1)
        for choice in range(min(spellings, 3)):
            for offender in bad:
                tokens = (*path, offender)
                # A spelling that the lexer confirmed is varied only when nothing else can be.
                doubtful = set(tokens) - self.lexicon.confirmed or set(tokens)
                words = [
                    texts[token][choice % len(texts[token]) if token in doubtful else 0]
                    for token in tokens
                    if token != END
                ]
                for text in layouts(words):
                    yield _Attempt((*lead, *tokens), text)

    def _is_blank(self, path: Tokens) -> bool:
        return bool(path) and self.lexicon.texts[path[0]][:1] == ["\n"]

    def _without_blank_start(
        self, state: StateId, path: Tokens, starts: Sequence[Tokens]
    ) -> Tokens:
        """An example cannot start with a blank line, so something is put on that line."""
        lead, texts = self.lexicon.lead, self.lexicon.texts
        for start in islice(self._fillers(starts), _FILLERS):
            tokens = (*lead, *start, *path)
            failure, shifted, _ = simulate(self.automaton, tokens)
            lands = isinstance(failure, Failure) and failure.stack[-1] == state
            if lands and shifted == len(tokens) - 1 and all(texts[token] for token in start):
                return (*start, *path)
        return path

    def _fillers(self, starts: Sequence[Tokens]) -> Iterator[Tokens]:
        """The starts of programs, also with one more token, which may finish a line."""
        lead, known = self.lexicon.lead, sorted(self.lexicon.confirmed)
        for start in (each[len(lead) :] for each in [lead, *starts] if each[: len(lead)] == lead):
            longer = [start, *((*start, token) for token in known)]
            yield from (each for each in longer if each and not self._is_blank(each))


def _blame(attempt: _Attempt, read: tuple[str, ...]) -> Sequence[str]:
    """The first token that the lexer read otherwise, or the last one before the program gave up."""
    agreed = shared_length(attempt.tokens, read)
    return attempt.tokens[:-1][max(agreed - (agreed == len(read)), 0) : agreed + 1][:1]

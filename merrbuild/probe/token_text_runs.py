"""Running texts whose tokens are known, while the recorder reads each one's text and line."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.lexer_variables import MOST_KEYS
from merrbuild.lr.automaton import END, UNDEFINED, Automaton
from merrbuild.messages.parse_error import Lexeme
from merrbuild.probe.instrumented_program import Probe
from merrbuild.probe.lexicon import shared_length
from merrbuild.probe.record import Record
from merrbuild.system.files import digest

COUNTED = 40
"""Added to a reading's number, it asks for the text's newlines alone."""


class Trial(NamedTuple):
    text: str
    seen: Sequence[Lexeme]
    """What the parser should read after the prefix."""


def watch_for(
    automaton: Automaton, texts: Mapping[str, int], line: int, ends: Collection[str]
) -> str:
    """The recorder's choice of readings, by their numbers. See harness/recorder.h.in."""
    by_key: dict[int, str] = dict(automaton.token_by_key.items())
    tokens = (by_key.get(key, UNDEFINED) for key in range(min(max(by_key), MOST_KEYS) + 1))
    choices = [-1 if token in ends else texts.get(token, 0) for token in tokens]
    return "".join(chr(ord("0") + number) for number in (line, *choices, 0))


class TokenTextRuns(NamedTuple):
    probe: Probe
    prefix: str
    lead: tuple[str, ...]

    def run(self, trials: Sequence[Trial], watch: str) -> list[list[tuple[Lexeme, Lexeme]]]:
        """Each token as it should be seen and as it was, as far as the tokens agree."""
        probe, lead = self.probe, self.lead
        texts = [self.prefix + trial.text for trial in trials]

        def seen(record: Record) -> Iterator[list[Lexeme]]:
            for number, tokens in enumerate(record.parses):
                if tokens[: len(lead)] == lead:
                    notes = zip(tokens, *record.texts_and_lines(number), strict=False)
                    yield [Lexeme(*each) for each in notes][len(lead) :]

        def run() -> list[list[tuple[Lexeme, Lexeme]]]:
            runs = probe.ready_runner(texts[0])._replace(watch=watch).run_all(texts)
            return [
                _agreeing(trial.seen, list(seen(probe.read(ran))))
                for trial, ran in zip(trials, runs, strict=True)
            ]

        found = (
            probe.remembered(f"watch {digest(watch, *texts)[:8]}", [watch, *texts], run)
            if texts
            else []
        )
        return [[(Lexeme(*due), Lexeme(*got)) for due, got in pairs] for pairs in found]


def _agreeing(due: Sequence[Lexeme], parses: list[list[Lexeme]]) -> list[tuple[Lexeme, Lexeme]]:
    """Some programs call the parser once for each line."""
    tokens = [seen.token for seen in due]
    parses = [*parses, [seen for parse in parses for seen in parse if seen.token != END]]
    lengths = [shared_length(tokens, [seen.token for seen in parse]) for parse in parses]
    best = max(zip(lengths, parses, strict=True), key=lambda pair: pair[0], default=(0, []))
    return list(zip(due[: best[0]], best[1], strict=False))

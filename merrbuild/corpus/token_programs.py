"""Valid programs, and the mistakes that people make in them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from merrbuild.analysis import Analysis
from merrbuild.corpus.programs import valid_programs
from merrbuild.corpus.token_mistakes import Program, TokenMistake, make_mistakes
from merrbuild.diagnostics import InputError
from merrbuild.lr.automaton import StateId
from merrbuild.messages.parse_error import lexemes_of
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.probe.token_alignment import align, lines_of
from merrbuild.progress import Progress
from merrbuild.system.files import to_text


@dataclass(frozen=True)
class Corpus:
    mistakes: Sequence[TokenMistake] = ()
    """Those that are syntax errors."""
    spellings: dict[str, str] = field(default_factory=dict)

    @cached_property
    def hits(self) -> Counter[StateId]:
        return Counter(mistake.failure.stack[-1] for mistake in self.mistakes)

    @cached_property
    def offenders(self) -> dict[StateId, list[str]]:
        """The tokens on which each state fails, commonest first."""
        found: dict[StateId, list[str]] = {}
        pairs = Counter((each.failure.stack[-1], each.failure.token) for each in self.mistakes)
        for (state, token), _ in pairs.most_common():
            found.setdefault(state, []).extend([token] if token else [])
        return found


def read_corpus(analysis: Analysis, book: Phrasebook, progress: Progress) -> Corpus:
    paths = analysis.settings.corpus
    if not paths:
        return Corpus()
    if not analysis.instrumented:
        raise InputError("--corpus needs the program's lexer", "leave out --no-build")
    automaton = analysis.automaton
    texts = [*map(to_text, valid_programs(analysis, progress).texts)]
    empty, *records = analysis.instrumented.probe.records(["", *texts], "reading the corpus")
    programs: list[Program] = []
    spellings: dict[str, str] = {}
    for text, record in zip(texts, records, strict=True):
        for number, tokens in enumerate(record.parses):
            typed, lines = record.texts_and_lines(number)
            seen = lexemes_of(
                tokens, typed, lines if any(lines) else lines_of(automaton, text, tokens)
            )
            # What the program also parses for empty input is its own prelude.
            if tokens not in empty.parses and (program := Program.of(automaton, seen)):
                programs.append(program)
                spellings.update(align(automaton, text, tokens, partly=True))
    return Corpus(make_mistakes(book, programs), spellings)

"""Which errors people are likely to make: one-token mistakes in programs that are right."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from merrbuild.automaton.model import END, START, Automaton, Stack, StateId
from merrbuild.automaton.simulation import Ending, Failure, simulate
from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.flow import Analysis
from merrbuild.observe.spelling import align
from merrbuild.progress import Progress
from merrbuild.system.files import read_text

MISTAKES = 5000
SEED = 1
_STRIDE = 4


@dataclass(frozen=True)
class Corpus:
    failures: Sequence[Failure] = ()
    """One for each mistake that is a syntax error."""
    spellings: dict[str, str] = field(default_factory=dict)

    @cached_property
    def hits(self) -> Counter[StateId]:
        return Counter(failure.stack[-1] for failure in self.failures)

    @cached_property
    def offenders(self) -> dict[StateId, list[str]]:
        """The tokens on which each state fails, commonest first."""
        found: dict[StateId, list[str]] = {}
        pairs = Counter((failure.stack[-1], failure.token) for failure in self.failures)
        for (state, token), _ in pairs.most_common():
            found.setdefault(state, []).extend([token] if token else [])
        return found


def read_corpus(analysis: Analysis, progress: Progress) -> Corpus:
    paths = analysis.settings.corpus
    if not paths:
        return Corpus()
    if not analysis.instrumented:
        raise InputError("--corpus needs the program's lexer", "leave out --no-build")
    automaton = analysis.automaton
    texts = [read_text(path, "corpus file") for path in paths]
    empty, *records = analysis.instrumented.probe.records(["", *texts], "reading the corpus")
    programs, spellings = [], {}
    for path, text, record in zip(paths, texts, records, strict=True):
        # What the program also parses for empty input is its own prelude.
        own = [] if record.failure else [p for p in record.parses if p not in empty.parses]
        valid = [found for tokens in own if (found := _Program.of(automaton, tokens))]
        if not valid:
            cause = "has a syntax error" if record.failure else "was not parsed to its end"
            problem = f"this corpus file {cause}, and is left out"
            progress.diagnose(
                Diagnostic(problem, "give valid programs", str(path), None, "warning")
            )
        for program in valid:
            spellings.update(align(automaton, text, program.tokens, partly=True))
        programs += valid
    if not programs:
        raise InputError("no corpus file is a valid program", "give files that the program accepts")
    return Corpus(_make_mistakes(automaton, programs), spellings)


@dataclass(frozen=True)
class _Program:
    tokens: tuple[str, ...]
    stacks: list[Stack | None]
    """Before each token; None where the parser follows several readings."""

    @classmethod
    def of(cls, automaton: Automaton, tokens: tuple[str, ...]) -> _Program | None:
        tokens = (*(token for token in tokens if token != END), END)
        if len(tokens) < 2 or simulate(automaton, tokens).result is not Ending.ACCEPTED:
            return None
        stacks: list[Stack | None] = [(START,)]
        stack: Stack = (START,)
        settled = 0
        for end in range(1, len(tokens)):
            live = simulate(automaton, tokens[settled:end], stack).stacks
            stacks.append(live[0] if len(live) == 1 else None)
            if len(live) == 1:
                settled, stack = end, live[0]
        return cls(tokens, stacks)

    def fail(self, automaton: Automaton, at: int, removed: int, added: list[str]) -> Failure | None:
        """Stops early once the changed program is back in step with the right one."""
        stack, position, pending = self.stacks[at], at + removed, added
        while stack:
            pending += self.tokens[position : position + _STRIDE]
            position += _STRIDE
            ending, _, live = simulate(automaton, pending, stack)
            if ending is not Ending.WANTS_MORE:
                return ending if isinstance(ending, Failure) else None
            if position >= len(self.tokens) or live == (self.stacks[position],):
                break
            if len(live) == 1:
                stack, pending = live[0], []
        return None


def _make_mistakes(automaton: Automaton, programs: list[_Program]) -> list[Failure]:
    chance = random.Random(SEED)
    places = [
        (program, at)
        for program in programs
        for at, token in enumerate(program.tokens[:-1])
        if token not in automaton.start_tokens
    ]
    failures = []
    for program, at in chance.choices(places, k=MISTAKES):
        other, elsewhere = chance.choice(places)
        stray = other.tokens[elsewhere]
        mistakes = [(1, []), (0, [stray]), (1, [stray])]
        if program.tokens[at + 1] != END:
            mistakes.append((2, [program.tokens[at + 1], program.tokens[at]]))
        if failure := program.fail(automaton, at, *chance.choice(mistakes)):
            failures.append(failure)
    return failures

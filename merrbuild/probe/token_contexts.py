"""Trying a word where the grammar takes its token, which also finds keywords after a name.

A lexer may know a word only in its place. And only what the parser reads next shows whether a
token was typed as that word, or made up at it, or came after the word was skipped.

A shell's grammar has `for x {`, but its lexer reads that `{` as one more word. Once a lexer is
seen to do such a thing, only the keywords that it is seen to know after a name are trusted there.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from merrbuild.lr.automaton import START, Node
from merrbuild.lr.simulation import Ending, advance
from merrbuild.probe.instrumented_program import Probe

MOST_STEPS = 30_000
_FIRST_TRIED, _MOST_TRIALS = 3, 200


class ValidPrefix(NamedTuple):
    """The start of a valid program."""

    text: str = ""
    tokens: tuple[str, ...] = ()

    def then(self, token: str, text: str) -> ValidPrefix:
        return ValidPrefix(self.text + text + (" " if text != "\n" else ""), (*self.tokens, token))


class Placer:
    def __init__(self, probe: Probe, prefix: str, lead: tuple[str, ...]) -> None:
        self._probe, self._prefix, self._lead = probe, prefix, lead

    def contexts(self, wanted: Collection[str], texts: Mapping[str, str]) -> dict[str, ValidPrefix]:
        """A short one for each token that can be reached by typing only these texts."""
        found: dict[str, ValidPrefix] = {}
        left, steps = sorted(wanted), 0
        for node, context in self.walk(texts):
            found |= {token: context for token in left if self.takes(node, token)}
            left = [token for token in left if token not in found]
            if not left or (steps := steps + len(left) + len(texts)) > MOST_STEPS:
                break
        return found

    def takes(self, node: Node, token: str) -> bool:
        return advance(self._probe.automaton, [token], node)[0] is Ending.WANTS_MORE

    def walk(self, texts: Mapping[str, str]) -> Iterator[tuple[Node, ValidPrefix]]:
        """One for each state that these texts reach, the shortest first."""
        automaton, stacks = self._probe.automaton, self._probe.automaton.stacks
        _, _, live = advance(automaton, self._lead, stacks.node_of([START]))
        # Names and numbers first, since a keyword may have an action that does something.
        usable = sorted(
            texts, key=lambda token: (len(texts[token]) > 1, not texts[token].isalnum())
        )
        waiting, reached = [(node, ValidPrefix()) for node in live[:1]], set()
        for node, context in waiting:
            yield node, context
            for token in usable:
                ending, _, live = advance(automaton, [token], node)
                if ending is Ending.WANTS_MORE and stacks.top[live[0]] not in reached:
                    reached.add(stacks.top[live[0]])
                    waiting.append((live[0], context.then(token, texts[token])))

    def read(self, title: str, trials: Sequence[tuple[ValidPrefix, str]]) -> list[tuple[str, ...]]:
        """The first tokens of each text. None if its context was not read as meant."""
        probe = self._probe
        programs = [self._prefix + context.text + text for context, text in trials]

        def run() -> list[tuple[str, ...]]:
            records = map(probe.read, probe.glance(programs, "trying spellings in their places"))
            empty = probe.records([self._prefix])[0].parses
            found = []
            for (context, _), record in zip(trials, records, strict=True):
                start = (*self._lead, *context.tokens)
                fitting = [each for each in record.parses if each[: len(start)] == start]
                own = sorted(fitting, key=empty.__contains__)[:1]
                found.append(own[0][len(start) :][:3] if own else ())
            return found

        read = probe.remembered(title, programs, run) if programs else []
        return [tuple(map(probe.automaton.token_for, tokens)) for tokens in read]


def unheard_after(
    name: str, placer: Placer, texts: Mapping[str, str], literals: Mapping[str, str]
) -> tuple[str, ...]:
    """`texts` are those to type, and `literals` the tokens that have only one."""
    keywords = sorted(token for token, text in literals.items() if text.isalpha())[:_FIRST_TRIED]
    starts = [c.then(name, texts[name]) for c in placer.contexts([name], texts).values()]
    first = [(start, f"{literals[token]}\n") for start in starts for token in keywords]
    if not any(read[:1] == (name,) for read in placer.read("keywords after a name", first)):
        return ()
    wordy = [t for t, text in sorted(literals.items()) if text.isalpha() or text in ("{", "}")]
    places = islice(placer.walk(texts), MOST_STEPS // len(texts))
    pairs = [
        (token, context)
        for node, context in places
        if context.tokens[-1:] == (name,)
        for token in wordy
        if placer.takes(node, token)
    ][:_MOST_TRIALS]
    trials = [(context, f"{literals[token]}\n") for token, context in pairs]
    reads = [*zip(pairs, placer.read("keywords in their places", trials), strict=True)]
    heard = {token for (token, _), read in reads if read[:1] == (token,)}
    misheard = {token for (token, _), read in reads if read[:1] == (name,)}
    return tuple(sorted({*wordy} - (heard - misheard)))

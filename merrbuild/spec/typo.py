"""A slip in the spec's own syntax, with its cure.

The cure is only shown, never applied: a spec that builds keeps the messages that it has.
"""

from __future__ import annotations

from typing import NamedTuple

LONGEST_LINE = 2000
"""Longer ones were not typed, and are not searched for slips."""
SMALL_WORDS = (
    "a|an|the|of|for|to|in|on|by|as|at|or|and|with|is|are|be|it|its|this|that|these|each|all|every"
)
"""A pattern for words that show a text to be prose."""


class Typo(NamedTuple):
    problem: str
    remedy: str


def rewrite(problem: str, *lines: str) -> Typo:
    return Typo(problem, "write: " + "\n       ".join(lines))

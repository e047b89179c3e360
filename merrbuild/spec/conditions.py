"""The conditions of a `:::?` line. Their operands mean something only with a grammar."""

import re
from typing import NamedTuple

from merrbuild.diagnostics import nearest

MOST_TOKENS_BACK = 8
WORD = re.compile(r"""'(?:\\.|[^'\\])+'|"(?:\\.|[^"\\])*"|,|[^\s,]+""")
OPERANDS = {
    **dict.fromkeys(["found", "expects", "wants", "lacks", "inside", "guess"], 1),
    **dict.fromkeys(["new-line", "misspelt", "unmatched", "overdue", "here"], 0),
    **dict.fromkeys(["doubled", "multiline", "trailing", "non-ascii", "sure", "cut-off"], 0),
    "after": MOST_TOKENS_BACK,
}
"""The most that each condition takes."""
GUESSES = (
    *("plain-word", "other-word", "extra", "reserved", "unended"),
    *("late", "unled", "stranded", "too-few", "too-many", "unquoted", "no-string", "quoted"),
)


class ConditionError(Exception):
    """Its arguments are the problem and the remedy."""


class Condition(NamedTuple):
    kind: str
    operands: tuple[str, ...] = ()
    negated: bool = False
    line: int = 0

    def __str__(self) -> str:
        return " ".join((["not"] if self.negated else []) + [self.kind, *self.operands])


def read_conditions(text: str, line: int) -> list[Condition]:
    clauses: list[list[str]] = [[]]
    for word in WORD.findall(text):
        if word == ",":
            clauses.append([])
        else:
            clauses[-1].append(word)
    return [_condition(words, line) for words in clauses]


def _condition(words: list[str], line: int) -> Condition:
    negated = False
    while words[:1] == ["not"]:
        words, negated = words[1:], not negated
    if not words:
        raise ConditionError(
            "a condition is missing",
            "write one after :::? and after each comma, as in: found ')', after ','",
        )
    kind, *operands = words
    if kind not in OPERANDS:
        raise ConditionError(
            f"there is no condition {kind}", f"did you mean {nearest(kind, OPERANDS)}?"
        )
    if kind == "guess" and (len(operands) != 1 or operands[0] not in GUESSES):
        raise ConditionError("guess takes one kind of guess", f"write one of: {', '.join(GUESSES)}")
    most = OPERANDS[kind]
    if not min(most, 1) <= len(operands) <= most:
        wanted = {0: "no token", 1: "one token or class"}.get(most, f"1 to {most} tokens")
        raise ConditionError(
            f"{kind} takes {wanted}, and has {len(operands)}",
            "separate conditions with commas; name a set of tokens with %class; quote signs: ','",
        )
    return Condition(kind, tuple(operands), negated, line)

"""How each example ended."""

from dataclasses import dataclass
from enum import Enum

from merrbuild.diagnostics import Diagnostic
from merrbuild.lr.automaton import Stack
from merrbuild.lr.simulation import Failure
from merrbuild.spec.model import Example
from merrbuild.spec.stray_text import Slip


class Outcome(Enum):
    SYNTAX_ERROR = "syntax error"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    CRASHED = "crashed"
    TIMED_OUT = "timed out"
    CONFLICT = "conflict"
    UNSTABLE = "unstable"
    INVALID = "invalid"
    DROPPED = "dropped"
    NOT_PRINTED = "not printed"


@dataclass(frozen=True)
class Result:
    example: Example
    outcome: Outcome
    failure: Failure | None = None
    tokens: tuple[str, ...] = ()
    replayable: bool = True
    message: str = ""
    """As it stands in the table."""
    diagnostic: Diagnostic | None = None
    before: tuple[Stack, ...] = ()
    """The stacks just after the last shift, if the tokens tell."""
    slip: Slip | None = None
    said: str = ""
    """What the program prints for it, with the fields filled in. Empty if that is not sure."""
    texts: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    """For each token, if they were watched."""

    @property
    def failed(self) -> bool:
        return self.diagnostic is not None and self.diagnostic.severity == "error"

"""Making the table from the lock's tokens, with no compiler and no program run."""

from __future__ import annotations

from merrbuild.automaton.model import Automaton
from merrbuild.automaton.simulation import Failure, is_known, simulate
from merrbuild.diagnostics import Diagnostic
from merrbuild.project.lock import Lock
from merrbuild.results import Outcome, Result, result_of_symbols
from merrbuild.spec.model import Example, Spec


def replay(automaton: Automaton, spec: Spec, lock: Lock) -> list[Result]:
    """An example that cannot be replayed is dropped with a warning, never guessed."""
    return [
        result_of_symbols(automaton, spec, example, "warning")
        if example.symbolic
        else _replay_one(automaton, spec, lock, example)
        for example in spec.examples
    ]


def _replay_one(automaton: Automaton, spec: Spec, lock: Lock, example: Example) -> Result:
    locked = lock.fragments.get(spec.program(example))
    remedy = "run merrbuild to try the example on the real program"
    if locked is None:
        cause = "it is not in the lock"
    elif not locked.replayable:
        cause = "an action, or a choice between readings, decides where it fails"
        remedy = "it gets its message only from the header that merrbuild writes"
    elif gone := [token for token in locked.tokens if not is_known(automaton, token)]:
        cause = f"the grammar no longer has the token {gone[0]}"
    else:
        ending, shifted, _ = simulate(automaton, locked.tokens)
        if isinstance(ending, Failure):
            moved = _moved(spec, example, locked.tokens, locked.tokens[: shifted + 1])
            return Result(example, Outcome.SYNTAX_ERROR, ending, locked.tokens, diagnostic=moved)
        cause = ending.value
    if example.placeholder or (locked is None and not example.fragment):
        return Result(example, Outcome.DROPPED)
    warning = spec.diagnose(example, f"this example is dropped: {cause}", remedy, "warning")
    return Result(example, Outcome.DROPPED, diagnostic=warning)


def moved_errors(spec: Spec, old: Lock, new: Lock) -> list[Diagnostic]:
    texts = ((example, spec.program(example)) for example in spec.examples)
    found = (
        _moved(spec, example, old.fragments[text].tokens, new.fragments[text].tokens)
        for example, text in texts
        if text in old.fragments and text in new.fragments and not example.symbolic
    )
    return [warning for warning in found if warning]


def _moved(
    spec: Spec, example: Example, old: tuple[str, ...], new: tuple[str, ...]
) -> Diagnostic | None:
    """An error that comes earlier than it did is a different mistake, with the old message."""
    if example.placeholder or not 0 < len(new) < len(old) or old[: len(new)] != new:
        return None
    return spec.diagnose(
        example,
        f"this example now fails earlier: on {new[-1]}, token {len(new)}, not on {old[-1]}",
        "its message now answers for that error; mend the text before the intended mistake",
        "warning",
    )

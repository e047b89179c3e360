"""Making the table from the lock's tokens, with no compiler and no program run."""

from merrbuild.lr.automaton import Automaton
from merrbuild.lr.simulation import Failure, is_known, simulate
from merrbuild.messages.moved_entries import moved_error
from merrbuild.probe.outcomes import result_of_symbols
from merrbuild.project.lock import Lock
from merrbuild.results import Outcome, Result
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
        ending, shifted, before = simulate(automaton, locked.tokens)
        if isinstance(ending, Failure):
            moved = moved_error(spec, example, locked.tokens, locked.tokens[: shifted + 1])
            return Result(
                example,
                Outcome.SYNTAX_ERROR,
                ending,
                locked.tokens[: shifted + 1],
                texts=locked.texts,
                lines=locked.lines,
                diagnostic=moved,
                before=before,
                slip=locked.slip,
            )
        cause = ending.value
    if example.placeholder or (locked is None and not example.fragment):
        return Result(example, Outcome.DROPPED)
    warning = spec.diagnose(example, f"this example is dropped: {cause}", remedy, "warning")
    return Result(example, Outcome.DROPPED, diagnostic=warning)

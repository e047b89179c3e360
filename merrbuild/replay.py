"""Making the table from the lock's tokens, with no compiler and no program run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from merrbuild.automaton.model import Automaton
from merrbuild.automaton.simulation import Failure, is_known, simulate
from merrbuild.generators.base import Parser
from merrbuild.grammar.c_source import CSource, with_local_includes
from merrbuild.grammar.scanner import Grammar
from merrbuild.grammar.yyerror import Handler, find_handler, takes_format
from merrbuild.lock import Lock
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
        ending = simulate(automaton, locked.tokens).result
        if isinstance(ending, Failure):
            return Result(example, Outcome.SYNTAX_ERROR, ending, locked.tokens)
        cause = ending.value
    if example.placeholder or (locked is None and not example.fragment):
        return Result(example, Outcome.DROPPED)
    warning = spec.diagnose(example, f"this example is dropped: {cause}", remedy, "warning")
    return Result(example, Outcome.DROPPED, diagnostic=warning)


def current_handler(lock: Lock, parser: Parser, grammar: Grammar) -> Handler:
    """The lock knows the whole project's yyerror; the grammar may have changed its own since."""
    own = with_local_includes([CSource(grammar.file_scope_code(), Path(grammar.name))])
    found = find_handler(parser.skeleton.prefix, own, [])
    handler = lock.handler
    if any(function.body is not None for function in found):
        handler = replace(handler, stock=None)
    return replace(handler, takes_format=handler.takes_format or takes_format(found, own))

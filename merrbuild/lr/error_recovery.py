"""Following a parse through error recovery, for people to read."""

from collections.abc import Callable, Collection, Iterator, Sequence

from merrbuild.lr.automaton import END, ERROR, START, UNDEFINED, Automaton, RuleId, Stack
from merrbuild.lr.simulation import Failure, accepts_next

QUIET_SHIFTS = 3
"""After an error, yacc reports no other until it has shifted this many tokens."""


def trace(
    automaton: Automaton,
    tokens: Sequence[str],
    calls_yyerrok: Collection[RuleId],
    calls_yyclearin: Collection[RuleId],
    message_for: Callable[[Failure, Stack, int, int], str],
) -> Iterator[str]:
    """One line for each step. Of the actions, only `yyerrok` and `yyclearin` are followed.

    `message_for` is also given a stack, and the first and the last position of the tokens that
    lead from there to the failure.
    """
    stack: Stack = (START,)
    position = quiet = 0
    holding = False
    since = stack, position
    seen: set[tuple[Stack, int, int]] = set()
    while not (state := automaton.states[stack[-1]]).accepts:
        holding |= state.reads_token
        if holding and position >= len(tokens) and END not in tokens[-1:]:
            # Berkeley yacc accepts on the end of input without passing a point that records it.
            ends = END in state.shifts and automaton.states[state.shifts[END]].accepts
            yield "accept" if ends else "the program read no further token"
            return
        shown = tokens[min(position, len(tokens) - 1)] if holding else UNDEFINED
        token = automaton.token_for(shown)
        if (stack, position, quiet) in seen or len(seen) > 100 * (len(tokens) + 100):
            culprit = (
                ": yyerrok ends the recovery before that token is discarded"
                if calls_yyerrok
                else ""
            )
            yield f"endless loop on {shown}{culprit}"
            yield "put a token after `error` in that rule, or call yyclearin in its action"
            return
        seen.add((stack, position, quiet))

        refused = (
            automaton.checks_lookahead and holding and not accepts_next(automaton, stack, token)
        )
        if holding and token in state.shifts:
            yield f"shift {shown}"
            stack = (*stack, state.shifts[token])
            position, holding = min(position + 1, len(tokens)), False
            quiet = max(quiet - 1, 0)
        elif (choices := state.reductions_on(token)) and not (refused and state.reads_token):
            yield f"reduce {automaton.rules[choices[0]].show()}"
            stack = automaton.reduced(stack, choices[0])
            if choices[0] in calls_yyerrok and quiet:
                yield "yyerrok: the next error is reported"
                quiet = 0
            if choices[0] in calls_yyclearin and holding:
                yield f"yyclearin: discard {shown}"
                position, holding = min(position + 1, len(tokens)), False
                since = stack, position
        else:
            if not quiet:
                failure = Failure(stack, token if holding else None)
                message = message_for(failure, *since, position)
                yield f"error in state {stack[-1]} on {shown}: {message}"
            elif quiet < QUIET_SHIFTS:
                yield f"error in state {stack[-1]} on {shown}: hidden by the three-token rule"
            elif token == END:
                yield "give up: the input ends during recovery"
                return
            else:
                yield f"discard {shown}"
                position, holding = position + 1, False
                since = stack, position
                if not automaton.pops_after_discard:
                    continue
            quiet = QUIET_SHIFTS
            while ERROR not in automaton.states[stack[-1]].shifts:
                if len(stack) == 1:
                    yield "give up: no state on the stack can shift error"
                    return
                yield f"pop {automaton.symbol_into(stack[-1])}"
                stack = stack[:-1]
            yield "shift error"
            stack = (*stack, automaton.states[stack[-1]].shifts[ERROR])
            since = stack, position
    yield "accept"

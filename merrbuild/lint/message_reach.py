"""Other inputs that get each written message, so that its author sees an untrue one first."""

from collections.abc import Iterator, Sequence
from itertools import islice

from merrbuild.lint.error_states import Survey
from merrbuild.lr.automaton import START
from merrbuild.messages.parse_error import tokens_to_error
from merrbuild.messages.tokens_as_text import Input
from merrbuild.results import Result
from merrbuild.spec.model import Example

SHOWN = 3
_MOST_STARTS, _MOST_OFFENDERS = 600, 12
Tokens = tuple[str, ...]


def reach_of(survey: Survey, results: Sequence[Result]) -> dict[Example, list[Input]]:
    """As unlike the example and each other as can be found."""
    own = {r.example: _tokens_of(survey, r) for r in results if r.failure and r.message}
    found: dict[Example, list[Tokens]] = {example: [] for example in own}
    candidates = dict.fromkeys(_candidates(survey, own)) if own else {}
    errors = {tokens: error for tokens in candidates if (error := survey.error_for(tokens))}
    for tokens, said in zip(errors, survey.interpreter.said([*errors.values()]), strict=True):
        example = said and said.example
        if example in found and example and tokens != own[example]:
            found[example].append(tokens)
    chosen = {e: list(islice(_unlike(own[e], each), 2 * SHOWN)) for e, each in found.items()}
    inputs = iter(survey.inputs_for([tokens for each in chosen.values() for tokens in each]))
    return {
        example: sorted(islice(inputs, len(each)), key=lambda one: one.symbolic)[:SHOWN]
        for example, each in chosen.items()
    }


def _tokens_of(survey: Survey, result: Result) -> Tokens:
    """Empty for symbols that hold a nonterminal."""
    if not result.example.symbolic:
        return result.tokens
    start, tokens = tokens_to_error(survey.automaton, result.example.fragment)
    return tokens if start == (START,) else ()


def _candidates(survey: Survey, own: dict[Example, Tokens]) -> Iterator[Tokens]:
    """Each example with other endings, and the examples' endings after other starts."""
    starts = [witness.prefix for witness in survey.witnesses.values()]
    starts = starts[:: len(starts) // _MOST_STARTS + 1]
    usual = survey.offenders[:_MOST_OFFENDERS]
    for tokens in filter(None, own.values()):
        yield from ((*tokens[:-1], token) for token in survey.offenders[: 10 * _MOST_OFFENDERS])
    ends = [(token,) for token in usual] + [tokens[-1:] for tokens in own.values()]
    ends += [tokens[-2:] for example, tokens in own.items() if example.conditions]
    ends = [end for end in dict.fromkeys(ends) if end]
    yield from ((*start, *end) for start in starts for end in ends)


def _unlike(example: Tokens, others: Sequence[Tokens]) -> Iterator[Tokens]:
    """First those with both a new start and a new last token."""
    starts, lasts, left = {example[:-1]}, {example[-1:]}, list(others)
    while left:
        best = min(left, key=lambda each: (each[:-1] in starts) + (each[-1:] in lasts))
        left.remove(best)
        starts.add(best[:-1])
        lasts.add(best[-1:])
        yield best

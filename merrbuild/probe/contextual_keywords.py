"""Finding the keywords that the grammar takes after a name, where the lexer does not know them.

A shell's grammar has `for x {`, but its lexer reads that `{` as one more word. Once a lexer is
seen to do such a thing, only the keywords that it is seen to know after a name are trusted there.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice

from merrbuild.probe.token_contexts import MOST_STEPS, Placer

_FIRST_TRIED, _MOST_TRIALS = 3, 200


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

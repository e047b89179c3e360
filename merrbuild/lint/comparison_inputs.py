"""The inputs on which the shipped program is compared with the unpatched one."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from random import Random
from typing import NamedTuple, TypeVar

from merrbuild.corpus.text_mistakes import mistakes_in
from merrbuild.probe.runner import Runner
from merrbuild.spec.model import Spec
from merrbuild.system.files import to_bytes, to_text

Item = TypeVar("Item")


class ComparedInput(NamedTuple):
    text: str
    twice: bool = False
    """The program is given its file twice in one run."""


def inputs_for(spec: Spec, programs: Sequence[bytes], count: int) -> list[ComparedInput]:
    """The kinds take turns, so that any first few are a fair sample."""
    prefix, random = to_bytes(spec.prefix), Random(1)
    # The longest have the most kinds of token, and the others come in their own order.
    valid = [*sorted(programs, key=len)[-1:], *programs]
    wrong = [mistake.text for mistake in mistakes_in(programs, prefix, count)]
    examples = [to_bytes(spec.program(each)) for each in spec.examples if not each.symbolic]
    wrong = [*_in_turn(wrong, examples)]

    def joined(firsts: Sequence[bytes], seconds: Sequence[bytes]) -> Iterator[bytes]:
        for first in firsts if seconds else ():
            yield first + b"\n" + random.choice(seconds).removeprefix(prefix)

    cut_short = (text[: random.randint(len(text) // 2, len(text))].rstrip() for text in wrong)
    texts = [
        (text.rstrip() for text in joined(valid, valid)),
        cut_short,
        joined(wrong, valid),
        valid,
        wrong,
        (text.rstrip() for text in valid),
        joined(wrong, wrong),
        joined(valid, wrong),
        [b"", b"\n", prefix],
    ]
    kinds = [(ComparedInput(to_text(text)) for text in kind) for kind in texts]
    kinds.insert(3, (ComparedInput(to_text(text), twice=True) for text in _in_turn(wrong, valid)))
    return [*islice(dict.fromkeys(_in_turn(*kinds)), count)]


def _in_turn(*kinds: Iterable[Item]) -> Iterator[Item]:
    return (item for item in chain.from_iterable(zip_longest(*kinds)) if item is not None)


def with_two_files(runner: Runner, *, is_own_command: bool) -> Runner | None:
    """None if the user's command names no file, and so says nothing of how to give one."""
    if "{}" in runner.command:
        return runner._replace(command=(*runner.command, "{}"))
    return None if is_own_command else runner._replace(command=(*runner.command, "{}", "{}"))

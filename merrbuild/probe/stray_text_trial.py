"""Asking the program whether a suspected slip in the spec is what an example fails on."""

from collections.abc import Sequence
from dataclasses import replace

from merrbuild.lr.automaton import END
from merrbuild.probe.instrumented_program import Probe
from merrbuild.results import Result
from merrbuild.spec.model import Spec
from merrbuild.spec.stray_text import Slip, odd_character, suspect_lines


def with_slips(probe: Probe, spec: Spec, results: Sequence[Result]) -> list[Result]:
    lines = {
        index: list(suspect_lines(r.example, probe.automaton.tokens, first=not index))
        for index, r in enumerate(results)
        if r.failure and r.tokens and not r.example.placeholder
    }
    odd = {index: found for index in lines if (found := odd_character(results[index].example))}

    def first_lines(index: int, count: int) -> str:
        return "".join(f"{line}\n" for line in results[index].example.fragment.split("\n")[:count])

    trials = [meant for _, meant in odd.values()]
    trials += [first_lines(i, s.line + n) for i in lines for s in lines[i] for n in (0, 1)]
    texts = sorted({spec.prefix + text for text in trials})
    if not texts:
        return list(results)
    seen = probe.remembered("slips", texts, lambda: [r.tokens for r in probe.records(texts)])
    read = {
        text.removeprefix(spec.prefix): tuple(token for token in tokens if token != END)
        for text, tokens in zip(texts, seen, strict=True)
    }

    def confirmed(index: int, result: Result) -> Slip | None:
        tokens = tuple(token for token in result.tokens if token != END)
        if index in odd and read[odd[index][1]] != tokens:
            return odd[index][0]
        for slip in lines.get(index, ()):
            before, through = (read[first_lines(index, slip.line + n)] for n in (0, 1))
            if before == through or through != result.tokens[: len(through)]:
                continue  # The lexer skips it.
            # A line that fails at once is no start of a program, however little it reads as prose.
            at_once = len(result.tokens) <= len(before) + 1
            if len(result.tokens) <= len(through) + slip.sure and (slip.sure or at_once):
                return slip
        return None

    return [replace(result, slip=confirmed(index, result)) for index, result in enumerate(results)]

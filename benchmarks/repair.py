"""%repair on the samples: how many of three mistakes it reports, and what a fix costs."""

from __future__ import annotations

import random
import re
import subprocess
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from benchmarks.instruction_counts import instructions, show_fix
from benchmarks.quality import ENDS, KEYWORDS, Mistake, mistakes
from benchmarks.timing import shell

_FILES, _TOGETHER, _COUNTED = 400, 3, 40
_FOUND, _EXTRA = 95, 5
_WORDS = {
    "c": (KEYWORDS, ENDS),
    "blocks": (
        "and begin case do done else end esac fi if not of or procedure repeat return then until "
        "var while",
        "; , ) ] end fi done esac",
    ),
}


def reports(folder: Path, text: str) -> list[str]:
    done = subprocess.run(["./ours"], cwd=folder, input=text, capture_output=True, text=True)
    return [line for line in done.stderr.splitlines() if not line.startswith(" ")]


def lines_of(report: str) -> set[int]:
    """The line that it is at, and those that it names."""
    return set(map(int, re.findall(r"(?:^<stdin>:|\bline )(\d+)", report)))


def seeded(folder: Path, count: int) -> Iterator[tuple[str, list[Mistake]]]:
    """Texts with so many mistakes on different lines. Each would be an error by itself."""
    programs = [file.read_text() for file in sorted((folder / "corpus").iterdir())]
    chance = random.Random(1)
    while True:
        text = chance.choice(programs)
        made: list[Mistake] = []
        source = mistakes([text], chance, *_WORDS[folder.name])
        while len(made) < count:
            new = next(source)
            if not any(new.lines & old.lines for old in made) and reports(folder, new.text):
                made.append(new)
        for start, end, typed in sorted((each.edit for each in made), reverse=True):
            text = text[:start] + typed + text[end:]
        yield text, made


def missed_and_extra(made: Sequence[Mistake], said: Sequence[str]) -> tuple[int, int]:
    """A report counts for one mistake at most. One at no mistake's line is both."""
    left = list(said)
    for mistake in sorted(made, key=lambda each: each.edit):
        if match := next((each for each in left if lines_of(each) & mistake.lines), None):
            left.remove(match)
    return len(made) - len(said) + len(left), len(left)


def three_mistakes(folder: Path) -> None:
    """The folder is a copy of a sample, under the sample's name."""
    spec = (folder / "spec.err").read_text()
    if "%repair" not in spec:
        (folder / "spec.err").write_text(spec.replace("%%\n", "%repair\n%%\n", 1))
    shell("CFLAGS=-O2 merrbuild --bison parse.y spec.err --exe ours", folder)
    files = islice(seeded(folder, _TOGETHER), _FILES)
    counts = [missed_and_extra(made, reports(folder, text)) for text, made in files]
    missed, extra = (100 * sum(each) / (_FILES * _TOGETHER) for each in zip(*counts, strict=True))
    met = 100 - missed >= _FOUND and extra <= _EXTRA
    print(
        f"{f'three mistakes a file, samples/{folder.name}':44}{100 - missed:.1f}% at their line, "
        f"{extra:.1f} extra in 100  target {_FOUND}%, {_EXTRA}: {'met' if met else 'MISSED'}"
    )


def one_fix(folder: Path) -> None:
    """After `three_mistakes`."""
    costs = []
    for text, _ in islice(seeded(folder, 1), _COUNTED):
        (folder / "wrong.txt").write_text(text)
        costs.append(instructions("./ours wrong.txt || true", folder))
    show_fix("one fix, C sample", costs, 1e7)

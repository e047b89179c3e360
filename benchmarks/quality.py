"""The C sample's first diagnostic against those of Bison, gcc and clang, on seeded mistakes."""

from __future__ import annotations

import os
import random
import re
import shlex
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import shell
from merrbuild.corpus.mistake_maker import misspell

_MISTAKES, _LEAD, _MOST_ALTERNATIVES = 600, 15, 3
_TOKEN = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S""", re.DOTALL)
KEYWORDS = """break case char const continue default do double else enum extern float for goto if
int long return short signed sizeof static struct switch typedef union unsigned void while"""
ENDS = "; , ) ] }"
_CHECKING = "-fsyntax-only -std=c99 -w"
CONTESTANTS = {
    "the C sample": "./ours",
    "Bison, detailed with LAC": "./detailed",
    "gcc": f"gcc {_CHECKING}",
    "clang": f"clang {_CHECKING}",
}


class Mistake(NamedTuple):
    text: str
    tokens: frozenset[str]
    """Quoting any of these names it."""
    lines: frozenset[int]
    edit: tuple[int, int, str]
    """Where in the valid text it starts and ends, and what stands there instead."""


def mistakes(
    programs: Sequence[str], chance: random.Random, keywords: str = KEYWORDS, ends: str = ENDS
) -> Iterator[Mistake]:
    """Half drop a separator or closer, a quarter double one, and a quarter misspell a keyword."""
    lexed = [(p, [t for t in _TOKEN.finditer(p) if t[0][:2] not in ("/*", "//")]) for p in programs]
    while True:
        program, tokens = chance.choices(lexed, [len(tokens) for _, tokens in lexed])[0]
        kind = chance.choice(["drop", "drop", "double", "misspell"])
        wanted = (keywords if kind == "misspell" else ends).split()
        at = chance.choice([n for n, token in enumerate(tokens) if token[0] in wanted])
        old, (start, end) = tokens[at][0], tokens[at].span()
        twice = old + " " * old.isalpha() + old
        new = {"drop": " ", "double": twice}.get(kind) or misspell(old, chance)
        # What is dropped is missing both where it stood, and after the token before.
        places = {start, tokens[at - 1].end() - 1} if kind == "drop" else {start}
        yield Mistake(
            program[:start] + new + program[end:],
            frozenset([old, new] if kind == "misspell" else [old]),
            frozenset(program.count("\n", 0, place) + 1 for place in places),
            (start, end, new),
        )


def first_error(command: str, file: Path) -> tuple[int, str] | None:
    words = [*command.split(), file.name]
    done = subprocess.run(
        words,
        cwd=file.parent,
        capture_output=True,
        text=True,
        env={"LC_ALL": "C", "PATH": os.environ["PATH"]},
    )
    found = re.search(r":(\d+):\d+: error: (.*)", done.stderr)
    return (int(found[1]), found[2]) if found else None


def is_right(mistake: Mistake, line: int, message: str) -> bool:
    lines = {line, *map(int, re.findall(r"\bline (\d+)", message))}
    quoted = set(re.findall(r"'([^' ]+)'", message))
    return bool(quoted & mistake.tokens and lines & mistake.lines)


def alternatives(message: str) -> int:
    listed = re.search(
        r"expect(?:ed|ing) (.*?)(?: before| after| at |, found|, but|; |$)",
        re.sub(r"'[^' ]+'", "x", message),
    )
    return len(re.split(r", | or ", listed[1])) if listed else 0


def compare(folder: Path, generate: str, sources: str, corpus: Sequence[Path]) -> None:
    """The folder is a copy of the sample. A mistake counts if all four find an error."""
    detailed = generate.replace("bison", "bison -Dparse.error=detailed -Dparse.lac=full")
    shell("merrbuild --bison parse.y spec.err --exe ours", folder)
    shell(f"{detailed} && gcc -o detailed {sources}", folder)
    files = corpus or sorted((folder / "corpus").glob("*.c"))
    for file in files:
        for command in CONTESTANTS.values():
            shell(f"{command} {shlex.quote(str(file.resolve()))}", folder)
    made = mistakes([file.read_text() for file in files], random.Random(1))

    def answers(number: int, mistake: Mistake) -> list[tuple[int, str] | None]:
        (file := folder / f"mistake{number}.c").write_text(mistake.text)
        return [first_error(command, file) for command in CONTESTANTS.values()]

    tried = [next(made) for _ in range(_MISTAKES)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = zip(tried, pool.map(answers, range(_MISTAKES), tried), strict=True)
        counted = [(mistake, [*filter(None, said)]) for mistake, said in rows if all(said)]
    scores = {}
    print(f"{len(counted)} mistakes in C: token and line named; median length; alternatives named")
    for column, name in enumerate(CONTESTANTS):
        texts = [said[column][1] for _, said in counted]
        scores[name] = 100 * statistics.mean(is_right(m, *said[column]) for m, said in counted)
        named, length = [*map(alternatives, texts)], statistics.median(map(len, texts))
        usual, mean = statistics.median(named), statistics.mean(named)
        print(
            f"  {name:42}{scores[name]:5.1f}%  {length:3.0f} characters  "
            f"median {usual:g}, mean {mean:.1f}, most {max(named)}"
        )
        if not column:
            few = usual <= _MOST_ALTERNATIVES
    lead = scores["the C sample"] - max(scores["gcc"], scores["clang"])
    print(
        f"  lead {lead:.1f} points, target {_LEAD}: {'met' if lead >= _LEAD and few else 'MISSED'}"
    )

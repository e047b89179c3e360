"""What the generated C costs, in instructions and in bytes."""

from __future__ import annotations

import json
import re
import subprocess
from itertools import islice
from pathlib import Path
from random import Random

from benchmarks.timing import shell, verdict
from merrbuild.corpus.programs import random_sentences
from merrbuild.generators import GENERATORS
from merrbuild.generators.outputs import generate
from merrbuild.grammar.sections import read_grammar
from merrbuild.progress import Progress
from merrbuild.project.lock import Lock
from merrbuild.project.repair_verdict import RepairVerdict

AUTO = "%fallback auto\n%%\n"
REPAIR = f"%repair\n{AUTO}"
_MISTAKES = 25
# Each argument is a symbol kind. Every name has a text, which is tried against each keyword.
_DRIVER = r"""
#include <stdio.h>
#include <stdlib.h>
static char **next;
static char text[20];
static int line = 1, codes[9999];
static int yylex(void);
static void yyerror(const char *message) { puts(message); }
#include "parse.tab.c"
static int yylex(void)
{
  sprintf(text, "k%dx", line++);
  return *next ? codes[atoi(*next++)] : 0;
}
int main(int argc, char **argv)
{
  for (int code = YYMAXUTOK; code > 0; code--) codes[yytranslate[code]] = code;
  codes[0] = 0;
  next = argv + 1;
  yyparse();
  return 0;
}
"""


def instructions(command: str, folder: Path) -> int:
    shell(f"valgrind --tool=callgrind --callgrind-out-file=counts {command}", folder)
    (total,) = re.findall(r"^summary: (\d+)", (folder / "counts").read_text(), re.MULTILINE)
    return int(total)


def valid_input(folder: Path, generate: str, sources: str) -> None:
    shell("for i in $(seq 40); do cat corpus/*.c; done > valid.txt", folder)

    def cost(prefix: str) -> tuple[int, int, int]:
        """Instructions, bytes of the program, and bytes of the parse function's stack frame."""
        shell(f"{prefix}{generate} && gcc -O2 -fstack-usage -o cc {sources}", folder)
        sizes = subprocess.run(["size", folder / "cc"], capture_output=True, text=True, check=True)
        frames = "".join(file.read_text() for file in folder.glob("*parse.tab.su"))
        (frame,) = re.findall(r":yyparse\s+(\d+)", frames)
        return instructions("./cc valid.txt", folder), int(sizes.stdout.split()[9]), int(frame)

    costs = {"unpatched": cost("")}
    for name, spec, baseline, limit in (
        ("constant messages", "int f(void) { x = (1; ::: missing ')'\n", "unpatched", 1.1),
        ("%fallback auto", AUTO, "unpatched", 1.1),
        ("%repair local", f"%repair local\n{AUTO}", "%fallback auto", 1),
        ("%repair", REPAIR, "%fallback auto", 1),
        ("%data and %repair", f"%data\n{REPAIR}", "unpatched", 1.15),
    ):
        (folder / "counted.err").write_text(spec)
        shell("rm parse.tab.* lex.yy.c && merrbuild --bison parse.y counted.err", folder)
        costs[name] = cost("merrbuild-")
        ours, theirs = costs[name][0], costs[baseline][0]
        compared = f"{ours:,} instructions against {theirs:,}"
        print(
            f"{f'valid input, {name} / {baseline}':44}{compared}  {verdict(ours / theirs, limit)}"
        )
    for name, (_, size, frame) in costs.items():
        print(f"{f'size, {name}':44}{size:,} bytes, and {frame:,} of stack in yyparse")


def one_diagnosis(folder: Path) -> None:
    """The folder has a grammar with no code, and a lock with inputs that fail."""
    grammar = read_grammar(folder / "parse.y")
    made = generate(GENERATORS["bison"], grammar, [], folder / "counted", Progress())
    tokens = GENERATORS["bison"].read(made.generated, grammar).automaton.tokens
    lock = json.loads((folder / "parse.merr.lock").read_text())
    mistakes = sorted(lock["fragments"], key=lambda each: len(each["tokens"]))[-_MISTAKES:]
    spellings = "".join(f"{name} = {name.lower()}\n" for name in tokens if name[0] == "K")
    (folder / "auto.err").write_text(f"{spellings}%text text\n%line line\n{AUTO}")
    (folder / "driver.c").write_text(_DRIVER)
    shell("rm parse.merr.lock && bison -Wnone parse.y && gcc -O2 -o plain driver.c", folder)
    shell("merrbuild --no-build parse.y auto.err && merrbuild patch parse.y", folder)
    shell("bison -Wnone parse.y && gcc -O2 -o ours driver.c", folder)
    costs = []
    for mistake in mistakes:
        codes = " ".join(str(tokens[name].key) for name in mistake["tokens"])
        ours, plain = (instructions(f"./{name} {codes}", folder) for name in ("ours", "plain"))
        costs.append(ours - plain)
    work = f"one diagnosis, dearest of {_MISTAKES}"
    print(f"{work:44}{max(costs):,} instructions  {verdict(max(costs) / 1e7, 1)}")
    ours, plain = (_constant_bytes(folder / name) for name in ("ours", "plain"))
    compared = f"{ours - plain:,} bytes against {plain:,}"
    print(f"{'added data / parser tables':44}{compared}  {verdict(ours / plain - 1, 0.5)}")


def one_large_fix(folder: Path) -> None:
    """After `one_diagnosis`. One token is dropped, doubled or replaced amid 60 statements."""
    grammar = read_grammar(folder / "parse.y")
    made = generate(GENERATORS["bison"], grammar, [], folder / "counted", Progress())
    automaton, chance = GENERATORS["bison"].read(made.generated, grammar).automaton, Random(1)
    (folder / "auto.err").write_text("%repair\n" + (folder / "auto.err").read_text())
    # The driver has no lexer to make trials on, and prints no place that could move.
    (folder / "parse.merr.lock").write_text(Lock("auto.err", repair=RepairVerdict()).text())
    shell("merrbuild --no-build parse.y auto.err && bison -Wnone parse.y", folder)
    shell("grep -q MERR_READ_ON parse.merr.h && gcc -O2 -o ours driver.c", folder)
    sentences = random_sentences(automaton, dict.fromkeys(automaton.input_tokens, [""]), chance)

    def codes(names: list[str]) -> str:
        return " ".join(str(automaton.tokens[name].key) for name in names)

    def fails(names: list[str]) -> bool:
        command = ["./plain", *codes(names).split()]
        return bool(subprocess.run(command, cwd=folder, capture_output=True).stdout)

    valid = (each[:-1] for each in sentences if not fails(each))
    costs: list[int] = []
    while len(costs) < _MISTAKES:
        names = [name for each in islice(valid, 60) for name in each]
        at = chance.randrange(len(names) // 3, len(names) // 2)
        names[at : at + 1] = chance.choice([[], [names[at]] * 2, [chance.choice(names)]])
        if fails(names):
            costs.append(instructions(f"./ours {codes(names)} </dev/null", folder))
    show_fix("one fix, large grammar", costs, 1e8)


def show_fix(work: str, costs: list[int], target: float) -> None:
    """The whole run counts, with its start and its lexer."""
    mean = sum(costs) / len(costs)
    compared = f"{mean:,.0f} instructions, at most {max(costs):,}"
    print(f"{f'{work}, mean of {len(costs)}':44}{compared}  {verdict(mean / target, 1)}")


def _constant_bytes(program: Path) -> int:
    sections = subprocess.run(["size", "-A", program], capture_output=True, text=True, check=True)
    return sum(map(int, re.findall(r"(?m)^\.(?:rodata|data)\S* +(\d+)", sections.stdout)))

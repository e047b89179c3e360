"""All that merrbuild knows of each parser generator, behind the interface in `base`."""

import os

from merrbuild.generators import bison_report, byacc_report
from merrbuild.generators.base import Generator
from merrbuild.generators.bison import Bison
from merrbuild.generators.byacc import Byacc
from merrbuild.lr.automaton import Automaton
from merrbuild.system.processes import run_apart
from merrbuild.system.tools import calling, leads_back, which, words_of_variable

GENERATORS: dict[str, Generator] = {"bison": Bison(), "byacc": Byacc()}
PROGRAM_NAMES = ("bison", "yacc", "byacc", "btyacc")


def choose(name: str | None) -> Generator:
    """The one asked for; else Bison, unless only Berkeley yacc is there."""
    if name:
        return GENERATORS[name]
    present = (g for g in GENERATORS.values() if os.environ.get(g.variable) or which(g.name))
    return next(present, GENERATORS["bison"])


def chosen_generators() -> list[Generator]:
    """Those for which the environment names a program."""
    named = {each: words_of_variable(each.variable) for each in GENERATORS.values()}
    return [each for each, words in named.items() if words and not leads_back(words[0])]


def generator_of(program: str) -> Generator:
    return GENERATORS["bison" if program == "bison" else "byacc"]


def read_lone_report(report: str, code: str) -> Automaton:
    """A report that merrbuild did not ask for. `code` is the C that lies beside it."""
    if "\nTerminals, with rules" in report:
        return bison_report.read_report(report, code)
    return byacc_report.read_report(report, code)


def identify(program: str) -> tuple[Generator, list[str]]:
    """Which generator a program is, and the flags that its name implies."""
    name = os.path.basename(program)
    if name != "yacc":
        return generator_of(name), []
    answer = run_apart([program, "-V"], cwd=".", env={**os.environ, **calling(program)})
    return (GENERATORS["bison"], ["-y"]) if b"Bison" in answer.stdout else (GENERATORS["byacc"], [])

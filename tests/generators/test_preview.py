"""What is read of Bison's report while Bison runs saves time, and never changes a result."""

from itertools import islice
from pathlib import Path

import pytest
from support import SUMS_SPEC

from merrbuild.automaton.reachability import error_states
from merrbuild.generators import GENERATORS
from merrbuild.generators.bison_preview import Preview
from merrbuild.generators.bison_report import read_report
from merrbuild.generators.products import generate
from merrbuild.grammar.scanner import scan
from merrbuild.progress import Progress

RULES = """%%
list : | list sum ';' ;
sum : NUM | sum "+" NUM | '(' sum ')' | "unnamed" ;
"""
DECLARED = '%token NUM PLUS 300 "+" END 0 "the end"\n'
GRAMMARS = {
    "aliases": (DECLARED + RULES, True),
    "LAC": (f"%define parse.lac full\n{DECLARED}{RULES}", True),
    "a comment that misleads": (f'/* MINUS "+" */\n{DECLARED}{RULES}', False),
    "an alias among the rules": (f'%token NUM\n{RULES}%token PLUS "+";\n', False),
    "GLR": (f"%glr-parser\n{DECLARED}{RULES}sum : sum sum ;\n", False),
}


def everything(automaton):
    states = [automaton.states[number] for number in range(automaton.state_count)]
    prefixes = {state: witness.prefix for state, witness in error_states(automaton).items()}
    return [*automaton.tokens.items()], automaton.rules, states, prefixes


@pytest.mark.parametrize("share", [1, 0.9, 0.6, 0.1])
@pytest.mark.parametrize("name", GRAMMARS)
def test_only_a_whole_report_and_a_right_guess_are_kept(tmp_path, name, share):
    text, guessable = GRAMMARS[name]
    grammar, bison, path = scan(text, "g.y"), GENERATORS["bison"], tmp_path / "y.output"
    made = generate(bison, grammar, [], tmp_path / "store", Progress()).generated
    rehearsed = []

    def rehearsal(automaton):
        rehearsed.append(automaton)
        error_states(automaton)
        yield 0

    preview = Preview(path, grammar, bison.understand(["bison"], ["g.y"], Path()))
    path.write_text(made.report[: int(share * len(made.report))], encoding="utf-8")
    list(islice(preview.chores(rehearsal), 5))
    path.write_text(made.report, encoding="utf-8")
    code = made.code + made.declarations
    final = preview.final().automaton(code)
    assert any(final.states is each.states for each in rehearsed) == (guessable and share == 1)
    assert everything(final) == everything(read_report(made.report, code))


def test_a_slow_bison_gives_the_same_parser_and_suggestions(sums):
    sums.write({"spec.err": "%name sum an amount\n%%\n" + SUMS_SPEC}).build()
    sums.write({"slow": '#!/bin/sh\nbison "$@" && { [ "$1" = --version ] || sleep 1; }\n'})
    (sums / "slow").chmod(0o755)
    slow, suggest = {"BISON": str(sums / "slow")}, "merrbuild suggest --no-build parse.y spec.err"
    # The second run finds Bison's output stored, and so reads nothing early.
    early, late = (sums.sh(suggest, env=slow).stdout for _ in range(2))
    assert early == late
    assert "an amount" in early
    sums.sh("merrbuild-bison -o p.c parse.y && gcc -o program p.c", env=slow)
    assert sums.says("p ((1;") == "missing parenthesis"

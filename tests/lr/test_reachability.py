import itertools
import random
import re

import pytest
from models import LETTERS, line_parser, parser_of, random_precedence, random_rules, rules_text

from merrbuild.lr.reachability import error_states
from merrbuild.lr.simulation import Ending, Failure, simulate

MODES = {
    "bison": ("bison", []),
    "byacc": ("byacc", []),
    "LAC": ("bison", ["-Dparse.lac=full"]),
    "no default reductions": ("bison", ["-Dlr.default-reduction=accepting"]),
}
DEPTH = 9


def brute_force(automaton):
    """Each error state's shortest prefix, by trying every input up to a length."""
    found, stacks = {}, {(0,)}
    for length in range(DEPTH + 1):
        following = set()
        for stack, token in itertools.product(stacks, automaton.input_tokens):
            ending, shifted, live = simulate(automaton, [token], stack)
            if isinstance(ending, Failure):
                found.setdefault(ending.stack[-1], length + shifted)
            elif ending is Ending.WANTS_MORE:
                following.update(live)
        stacks = following
    return found


@pytest.mark.parametrize("mode", MODES)
def test_reachable_states_and_their_shortest_inputs_equal_a_brute_force_search(tmp_path, mode):
    generator, flags = MODES[mode]
    unreachable = 0
    for seed in range(40):
        chance = random.Random(seed)
        text = f"{random_precedence(chance)}%%\n{rules_text(random_rules(chance))}"
        automaton = parser_of(text, generator, tmp_path, *flags).automaton
        witnesses = error_states(automaton)
        lengths = {s: len(w.prefix) for s, w in witnesses.items() if len(w.prefix) <= DEPTH}
        assert lengths == brute_force(automaton), text
        for state, witness in witnesses.items():
            bad = next(filter(witness.fails_on, automaton.input_tokens))
            assert simulate(automaton, [*witness.prefix, bad]).result.stack[-1] == state
        unreachable += len(automaton.states_that_can_fail()) - len(witnesses)
    assert unreachable > 10


@pytest.mark.parametrize("mode", ["bison", "byacc", "LAC"])
def test_the_simulation_fails_where_the_real_parser_does(project, mode):
    generator, flags = MODES[mode]
    words = ["".join(w) for n in range(6) for w in itertools.product(LETTERS + "?", repeat=n)]
    for seed in range(8):
        chance = random.Random(seed)
        text = line_parser(random_precedence(chance), rules_text(random_rules(chance)))
        project.write({"g.y": text}).run(generator, *flags, "-o", "g.c", "g.y")
        call = r'yyerror \(YY_\("syntax error"\)\)|YYERROR_CALL\("syntax error"\)'
        tell = '{ static char s[20]; sprintf(s, "%d", yystate); yyerror(s); }'
        project.write({"g.c": re.sub(call, tell, project.read("g.c"))}).run("gcc", "g.c")
        real = project.run("./a.out", input="\n".join(words) + "\n").stdout.splitlines()
        automaton = parser_of(text, generator, project.path, *flags).automaton
        for word, said in zip(words, real, strict=True):
            ending = simulate(automaton, [*(f"'{letter}'" for letter in word), "$end"]).result
            if ending is not Ending.UNDECIDED:
                assert said == ("fine" if ending is Ending.ACCEPTED else str(ending.stack[-1]))


def test_states_met_only_during_recovery_are_left_out(tmp_path, generator):
    automaton = parser_of("%%\ns : 'a' 'b' | error 'x' 'y' ;", generator, tmp_path).automaton
    items = {automaton.show_items(state)[0] for state in error_states(automaton)}
    assert items == {"$accept: . s $end", "s: 'a' . 'b'", "$accept: s . $end"}

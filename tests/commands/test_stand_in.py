import random
import re

import pytest
from models import line_parser, parser_of, random_precedence, random_rules, rules_text, tokens_of
from support import ENVIRONMENT, SUMS, YYERROR, Project, grammar

from merrbuild.lr.simulation import Ending, simulate

CONFLICTED = SUMS + "sum : sum sum ;"
CALLS = {
    "bison": [
        "-d parse.y",
        "-y -d parse.y",
        "parse.y -v --xml -o out/p.c --defines=h.h",
        "-Wall -b x -l ./parse.y",
        "-Werror parse.y",
    ],
    "byacc": ["-d parse.y", "-v -b x parse.y", "-o out/p.c -H h.h parse.y"],
}


@pytest.mark.parametrize(("generator", "call"), [(g, call) for g in CALLS for call in CALLS[g]])
def test_outputs_diagnostics_and_exit_code_are_the_generators(sums, tmp_path, generator, call):
    sums.write(
        {"parse.y": grammar(CONFLICTED, "%union { int n; }"), "out/keep": "", "y.output": "mine"}
    )
    sums.write({"spec.err": "p ; ::: nothing to print\n"}).merrbuild("parse.y", "spec.err")
    plain = Project(tmp_path / "plain").copy(sums.path)
    real = plain.run(generator, *call.split(), status=None)
    ours = sums.run(f"merrbuild-{generator}", *call.split(), status=real.returncode)
    assert (ours.stdout, ours.stderr) == (real.stdout, real.stderr)
    theirs = plain.snapshot()
    made = {name: data for name, data in sums.snapshot().items() if ".merr." not in name}
    assert made.keys() == theirs.keys()
    different = [name for name in made if made[name] != theirs[name]]
    assert len(different) == (real.returncode == 0)
    for name in different:
        text = made[name].decode()
        assert "nothing to print" in text
        assert str(tmp_path.parts[1]) + "/" not in text
        for number, line in enumerate(text.split("\n"), 2):
            if found := re.fullmatch(rf'#line (\d+) "{name}"', line):
                assert int(found[1]) == number


def test_with_no_lock_or_no_grammar_it_passes_straight_through(sums, generator):
    sums.sh(f"{generator} -o p.c parse.y && mv p.c plain.c && merrbuild-{generator} -o p.c parse.y")
    assert sums.read("p.c") == sums.read("plain.c")
    sums.build()
    sums.edit("parse.y", "sum : term", "sum : %nonsense term")
    for arguments in (["--version"], ["missing.y"], ["--nonsense"], ["parse.y"]):
        real = sums.run(generator, *arguments, status=None)
        ours = sums.run(f"merrbuild-{generator}", *arguments, status=real.returncode)
        assert (ours.stdout, ours.stderr) == (real.stdout, real.stderr)


def test_a_grammar_edit_or_another_generator_needs_only_the_stand_in(sums, generator):
    sums.build("--bison")
    sums.edit("parse.y", "'p' sum ';' | 'v' NUM '=' sum ';'", "'v' NUM '=' sum ';' | 'p' sum ';'")
    sums.edit("spec.err", "missing operand", "reworded")
    (sums / "parse.merr.h").unlink()
    sums.sh(f"CC=false merrbuild-{generator} -o p.c parse.y && gcc -o program p.c")
    assert [sums.says(text) for text in ("p ;", "v 1 2", "p 1+;")] == [
        "nothing to print",
        "missing equals sign",
        "reworded",
    ]


def test_an_example_that_cannot_be_replayed_is_dropped_never_guessed(sums):
    sums.write({"spec.err": "p ; ::: nothing\np 1 % 2; ::: no modulo\nv 1 2 ::: equals\n"}).build()
    sums.edit("parse.y", "'p' sum ';'", "'p' sum ';' | 'p' ';'")
    sums.edit("parse.y", "sum '+' term", "sum '+' term | sum '%' term")
    sums.write({"spec.err": sums.read("spec.err") + "v ; ::: new\n"})
    for command in ("merrbuild-bison -o p.c parse.y", "merrbuild --no-build parse.y spec.err"):
        assert re.findall(
            r"spec.err:(\d): warning: this example is dropped", sums.sh(command).stderr
        ) == ["1", "2", "4"]
    assert re.findall(r'gettext_noop\("(.*)"', sums.read("p.c")) == ["equals"]
    sums.merrbuild("check", "--no-build", "parse.y", "spec.err", status=1)


def test_an_example_that_an_action_steers_is_served_but_not_replayed(project):
    rules = "s : skip 'a' 'b' ; skip : 'x' { yyclearin; } | 'x' 'y' ;"
    project.write({"parse.y": grammar(rules), "spec.err": "x a a a ::: steered\n"}).build()
    assert project.says("x a a a") == "steered"
    assert '"replayable": false' in project.read("parse.merr.lock")
    assert "an action" in project.run("merrbuild-bison", "parse.y").stderr


@pytest.mark.parametrize("option", ["-oparse.y", "--defines=./parse.y", "-ospec.err"])
def test_an_output_that_is_an_input_is_refused(sums, generator, option):
    sums.build()
    before = sums.snapshot()
    assert (
        "refusing to overwrite"
        in sums.run(f"merrbuild-{generator}", option, "parse.y", status=2).stderr
    )
    assert sums.snapshot() == before


def test_an_error_that_moves_earlier_is_a_warning_on_every_route(sums):
    sums.build()
    sums.edit("parse.y", "'v' NUM", "'v' 'x' NUM")
    for command in ("merrbuild-bison parse.y", "merrbuild parse.y spec.err"):
        assert "spec.err:4: warning: this example now fails earlier" in sums.sh(command).stderr


def test_a_templates_lock_is_not_given_to_another_grammar_of_its_name(sums):
    sums.build()
    config = '[[parser]]\ngrammar = "parse.y.in"\nspec = "spec.err"\n'
    sums.write(
        {
            "parse.y.in": grammar(),
            "made/parse.y": grammar(),
            "other/parse.y": grammar(SUMS.replace("'='", "':'")),
            "merrbuild.toml": config,
        }
    )
    sums.sh("merrbuild-bison -o made.c made/parse.y; merrbuild-bison -o other.c other/parse.y")
    assert ["nothing to print" in sums.read(name) for name in ("made.c", "other.c")] == [
        True,
        False,
    ]


def test_a_yyerror_beside_the_grammar_that_has_become_printf_like(sums):
    sums.write(
        {
            "parse.y": grammar().replace(YYERROR, ""),
            "say.c": f"#include <stdio.h>\n{YYERROR}",
            "spec.err": "p ; ::: 5%s\n",
        }
    ).build()
    sums.edit("say.c", '"%s\\n", text', "text")
    sums.sh("merrbuild-bison -o p.c parse.y && gcc -w -o program p.c say.c")
    assert sums.says("p ;") == "5%s"


def test_parallel_make(sums):
    sums.build()
    rule = "all: 1 2 3 4 5 6\n%: ; merrbuild-$(if $(filter 1 2 3,$@),bison,byacc) -o $@.c parse.y\nMakefile: ;\n"
    sums.write({"Makefile": rule}).run("make", "-j6")
    assert all("nothing to print" in sums.read(f"{n}.c") for n in range(1, 7))


@pytest.mark.parametrize("seed", range(4))
def test_replay_after_random_edits_gives_the_table_of_a_full_rebuild(project, generator, seed):
    chance = random.Random(seed)
    precedence, rules = random_precedence(chance), random_rules(chance)
    arguments = [f"--{generator}", "parse.y", "spec.err"]
    lines = sorted({"".join(chance.choices("abc", k=chance.randint(1, 7))) for _ in range(80)})

    def write_grammar():
        project.write({"parse.y": line_parser(precedence, rules_text(rules))})
        return parser_of(project.read("parse.y"), generator, project / ".merrbuild").automaton

    automaton = write_grammar()
    failures = {
        result[:2]: line
        for line in lines
        if not isinstance(result := simulate(automaton, tokens_of(line)).result, Ending)
    }
    spec = [f"{line} ::: m{number}" for number, line in enumerate(failures.values())]
    project.write({"spec.err": "\n".join(spec)}).merrbuild(*arguments)
    for _ in range(3):
        rights = rules[chance.choice(list(rules))]
        chance.shuffle(rights)
        if chance.random() < 0.6:
            rights.append(f"'{chance.choice('abcd')}' 'd' {chance.choice(list(rules))}")
        write_grammar()
        # An example that now gets past its recorded tokens is dropped; only a rebuild follows it.
        for line in re.findall(
            r"spec.err:(\d+): warning: this example is",
            project.merrbuild("--no-build", *arguments).stderr,
        ):
            spec[int(line) - 1] = ":::#"
        project.write({"spec.err": "\n".join(spec)}).merrbuild("--no-build", *arguments)
        replayed = project.read("parse.merr.h")
        (project / "parse.merr.h").unlink()
        project.merrbuild(*arguments)
        assert project.read("parse.merr.h") == replayed
        assert 'gettext_noop("m' in replayed


@pytest.mark.parametrize("way", ["ln -s", "cp", "wrap"])
@pytest.mark.parametrize(
    ("generator", "name"), [("bison", "bison"), ("bison", "yacc"), ("byacc", "byacc")]
)
def test_it_serves_on_path_under_the_generators_own_name(sums, generator, name, way):
    flags = " -y" * (name == "yacc")
    wrap = f"""wrap() {{ printf '#!/bin/sh\\nexec %s{flags} "$@"\\n' $1 > $2; chmod +x $2; }}"""
    sums.sh(f"{wrap}; mkdir bin; {way} $(command -v merrbuild-{generator}) bin/{name}")
    env = {"PATH": f"{sums / 'bin'}:{ENVIRONMENT['PATH']}"}
    assert sums.run(name, "-V", env=env, timeout=60).stdout == sums.run(generator, "-V").stdout
    sums.build(f"--{generator}", env=env)
    build = f"{name} {'-o y.tab.c' * (name == 'bison')} parse.y && gcc -o own y.tab.c"
    sums.merrbuild("parse.y", "spec.err", "--build", build, "--run", "./own", env=env)
    sums.sh(build, env=env)
    assert sums.says("p ;", "./own") == "nothing to print"


def test_a_templates_lock_that_is_out_of_reach_is_named(sums):
    sums.build()
    sums.sh("mkdir .git src build && mv spec.err parse.merr.lock src && mv parse.y src/parse.y.in")
    sums.write({"src/merrbuild.toml": '[[parser]]\ngrammar = "parse.y.in"\nspec = "spec.err"\n'})
    job = "cd build && cp ../src/parse.y.in parse.y && merrbuild-bison -o p.c parse.y"
    said = sums.sh(job).stderr
    assert "looks made from ../src/parse.y.in" in said
    config = re.search(r"set MERRBUILD_CONFIG to (.*)", said)[1]
    assert sums.sh(job, env={"MERRBUILD_CONFIG": config}).stderr == ""
    assert "nothing to print" in sums.read("build/p.c")

"""The table's answers, in the Python model and in C."""

import random
from pathlib import Path

import pytest
from models import line_parser, parser_of, tokens_of
from pycparser import c_ast, c_parser
from support import STRICT, grammar

from merrbuild.lr.simulation import Failure, simulate
from merrbuild.pipeline import analyse, work_folder
from merrbuild.progress import Progress
from merrbuild.project.inputs import read_inputs
from merrbuild.settings import Settings

# Layered like Icon's grammar, so that many constructs fail in one state.
LAYERS = """
program : 'p' body 'e' ;
body : assignment | assignment ';' body ;
assignment : sum | sum '=' assignment ;
sum : operand | sum '+' operand | sum '-' operand ;
operand : primary | '!' operand | 'i' '(' assignment ')' operand ;
primary : NUM | '(' list ')' | '[' list ']' | '{' body '}' | 'f' '(' list ')' ;
list : assignment | assignment ',' list ;
"""
COLLIDING = """\
p(1e     ::: parenthesis
p{1e     ::: brace
p[1e     ::: bracket
p1=1)    ::: stray
pi(1)1]  ::: stray
pf(1,1,; ::: argument
p[1,;    ::: element
"""


def answers(project, generator, spec, lines):
    project.write({"parse.y": line_parser("", LAYERS), "spec.err": spec})
    project.build(f"--{generator}")
    return project.run(
        "./program", input="".join(f"{line}\n" for line in lines)
    ).stdout.splitlines()


def test_contexts_hold_for_other_operands_longer_lists_and_deeper_nesting(project):
    # With no default reductions in the way, as in the yacc that Icon uses, every one collides.
    spec = COLLIDING.replace("p1=1) ", "p1=1]").replace(
        "pi(1)1]  ::: stray\n", "pi(1e ::: condition\n"
    )
    expected = {
        "p(1e": "parenthesis",
        "p{1e": "brace",
        "p[1e": "bracket",
        "p[(1+!1,1,1=1e": "parenthesis",
        "p({1;1;[1]-1e": "brace",
        "p{(1,[!1e": "bracket",
        "p[i(1)1e": "bracket",
        "p[i(1+1e": "condition",
        "pf([1,1,1,;": "element",
        "p[f(1,;": "argument",
    }
    assert answers(project, "byacc", spec, expected) == list(expected.values())
    assert project.read("parse.merr.h").count("  MERR_CONTEXTS(") == 2
    assert answers(project, "bison", spec, expected) == list(expected.values())


def test_the_look_up_order(project, generator):
    spec = """\
pf(1,] ::: general
pf(1,; ::: argument
p[1,;  ::: element
p[1,=  ::: equals
p(1,e  ::: syntax error
"""
    expected = {
        "p[1,;": "element",
        "pf(1,=": "equals",
        "p[1,+": "element",
        "pf(1,+": "general",
        "p(1,+": "general",
        "e": "syntax error",
    }
    assert answers(project, generator, spec, expected) == list(expected.values())


def test_unknown_characters_count_as_one_token(project, generator):
    lines = ["p?", "p#", "p)"]
    assert answers(project, generator, "p) ::: a\np? ::: b\n", lines) == ["b", "b", "a"]


def wrong_lines(automaton, chance, count):
    """Random walks along valid prefixes, each ended by a token that fails."""
    while count:
        line = "p"
        for _ in range(chance.randint(0, 60)):
            letter = chance.choice("11111(([[{fi!+-=,;)]}")
            if not isinstance(simulate(automaton, tokens_of(line + letter)[:-1]).result, Failure):
                line += letter
        line += chance.choice("e;)1?")
        if isinstance(failure := simulate(automaton, tokens_of(line)).result, Failure):
            count -= 1
            yield line, failure


@pytest.mark.parametrize("seed", range(3))
def test_c_and_python_agree_and_every_example_gets_its_own_message(project, generator, seed):
    chance = random.Random(seed)
    automaton = parser_of(line_parser("", LAYERS), generator, project.path).automaton
    examples = {
        failure[:2]: line for line, failure in wrong_lines(automaton, chance, 40 + 150 * seed)
    }
    messages = {line: f"m{chance.randrange(30)}" for line in examples.values()}
    others = dict(wrong_lines(automaton, chance, 500))
    spec = "".join(f"{line} ::: {message}\n" for line, message in messages.items())
    said = answers(project, generator, spec, [*messages, *others])
    assert said[: len(messages)] == list(messages.values())

    settings = Settings(
        grammar=project / "parse.y",
        spec=project / "spec.err",
        generator=generator,
        no_build=True,
        base=project.path,
    )
    inputs = read_inputs(settings, Progress())
    with work_folder(settings, Progress()) as work:
        analysis = analyse(inputs, work, Progress())
        entries = [analysis.table.look_up(*failure[:2]).entry for failure in others.values()]
    assert said[len(messages) :] == [entry.text if entry else "syntax error" for entry in entries]


def test_a_true_conflict_shows_both_lines_and_writes_nothing(sums):
    sums.write({"spec.err": "p (1; ::: one\np ; ::: fine\np (2; ::: another\n"})
    said = sums.build(status=1).stderr
    assert "spec.err:3: error: this example is in conflict with the one at spec.err:1" in said
    assert "    1 | p (1;\n    3 | p (2;" in said
    assert not (sums / "parse.merr.h").exists()


HOSTILE = [
    '"q" \\n \\',
    "%s %n",
    "??/ ??( */ /*",
    "@NAME@ {{ x }} {% y %} $1 @2",
    "naïve 字1",
    "x" * 3000,
]


def test_any_message_survives_into_c(project, generator):
    fragments = ["p ;", "p (1;", "p 1 + ;", "v 1 2;", "v ;", "p ( ;"]
    spec = "".join(
        f"{text} ::: {message}\n" for text, message in zip(fragments, HOSTILE, strict=True)
    )
    name = "odd */ ??/ name.err"
    project.write({"parse.y": grammar(), name: spec + "? ::: two\n:::+ lines\n"})
    project.merrbuild(f"--{generator}", "parse.y", name, "--exe", "program")
    assert [project.says(text) for text in [*fragments, "?"]] == [*HOSTILE, "two\nlines"]
    for compiler in (["gcc", "-std=c89"], ["clang", "-std=c89"], ["g++", "-xc++"]):
        project.write({"use.c": '#include "parse.merr.h"\n'})
        assert project.run(*compiler, *STRICT, "-c", "use.c").stderr == ""


def test_the_hooked_parser_is_quiet_as_c89(sums, generator):
    sums.build(f"--{generator}")
    sums.run(f"merrbuild-{generator}", "-o", "p.c", "parse.y")
    more = ["-Wshadow", "-Wcast-qual", "-Wwrite-strings", "-Wredundant-decls"] * (
        generator == "bison"
    )
    for compiler in ("gcc", "clang"):
        quiet = ["-Wno-unused-but-set-variable"]  # The skeleton's own yynerrs.
        assert (
            sums.run(compiler, "-std=c89", *STRICT, *more, *quiet, "-O2", "-c", "p.c").stderr == ""
        )


def test_the_table_is_constant_data_with_each_message_once(sums):
    sums.write({"spec.err": "p ; ::: same\nv ; ::: same\nv ( ::: other\n"})
    sums.build()
    code = sums.run("gcc", "-E", "-P", "-U__GNUC__", "-xc", "parse.merr.h").stdout
    data = {
        node.name: node
        for node in c_parser.CParser().parse(code).ext
        if isinstance(node, c_ast.Decl) and node.init
    }
    assert all(node.storage == ["static"] and "const" in node.quals for node in data.values())
    assert [node.value for node in data["yymerr_messages"].init.exprs] == ['"same"', '"other"', "0"]
    kinds = {row.exprs[0].name for row in data["yymerr_states"].init.exprs}
    assert kinds == {"YYMERR_NONE", "YYMERR_ONE", "YYMERR_TOKENS"}
    assert str(Path(sums.path)) not in sums.read("parse.merr.h") + sums.read("parse.merr.lock")


def test_messages_can_be_extracted_and_translated(sums):
    sums.write({"spec.err": "p ; ::: rien à dire\n"})
    sums.build("--cflags", "'-DMERR_TRANSLATE(text)=((text) + 5)'")
    assert sums.says("p ;") == "à dire"
    assert (
        'msgid "rien à dire"'
        in sums.run("xgettext", "--from-code=UTF-8", "-o-", "parse.merr.h").stdout
    )


def test_symbol_examples_and_expected(sums, generator):
    spec = ":::% 'p' '(' sum ';' ::: wanted ${expected}\n:::% program 'v' NUM\n::: cut short\n"
    sums.write({"spec.err": spec})
    sums.build(f"--{generator}")
    assert (sums.says("p ((1+1;"), sums.says("v 1")) == ("wanted ')' or '+'", "cut short")
    sums.write({"spec.err": ":::% 'p' sun ::: a\n:::% 'p' NUM ';' ::: b\n:::% 'v' sum ::: c\n"})
    said = sums.build(status=1).stderr
    for phrase in ("did you mean sum?", "parse without a syntax error", "cannot stand there"):
        assert phrase in said


def test_fallback_drafts_reach_every_route(sums, generator):
    sums.build(f"--{generator}", "--fallback", "draft")
    sums.sh(f"merrbuild-{generator} -o p.c parse.y && gcc -o stand-in p.c")
    for program in ("./program", "./stand-in"):
        assert sums.says("v ;", program) == "expected a number after 'v'"
        assert sums.says("p ;", program) == "nothing to print"

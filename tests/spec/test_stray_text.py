"""Text that was not meant for a fragment, and messages that have gone wrong or moved."""

import pytest
from support import SAMPLES

GOOD = "let x 1; ::: needs an equals sign\n"
LAST = "print 1 + ; ::: needs an operand\n"


@pytest.fixture
def calc(project):
    return project.copy(SAMPLES / "calc")


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (f"{GOOD}# sums\n{LAST}", "like a comment"),
        (f"{GOOD}print 1;\n/* sums */\n{LAST}", "line 3, which looks like a comment"),
        (f"{GOOD}   the name of the variable\n{LAST}", "rest of the message"),
        (f"{GOOD}   name\n{LAST}", "rest of the message"),
        (f"Calculator errors\n\n{LAST}", "like a title"),
        (f"NAME = x\n{LAST}", "a line of the header"),
        ("print\u00a01 + ; ::: needs an operand\n", "U+00A0 no-break space"),
        ("pri\u200bnt 1 + ; ::: needs an operand\n", "U+200B"),
        (f"{GOOD}  :::# needs more cases\n", "start of its line"),
    ],
)
def test_a_slip_is_named_and_its_message_goes_nowhere(calc, spec, cause):
    assert cause in calc.write({"spec.err": spec}).build().stderr
    assert cause in calc.sh("merrbuild-bison -o p.c parse.y && gcc -o stand-in p.c -lm").stderr
    for program in ("./program", "./stand-in"):
        for text in ("foo;", "print @", "#"):
            assert "needs" not in calc.says(text, program)
    calc.merrbuild("check", "parse.y", "spec.err")


def test_a_conflict_between_slips_names_their_cause(calc):
    calc.write({"spec.err": f"// lets\n{GOOD}\n// sums\n{LAST}"})
    assert calc.build(status=1).stderr.count("looks like a comment") == 2


def test_a_doubtful_slip_is_named_and_kept(calc):
    said = calc.write({"spec.err": f"{GOOD}more words\n{LAST}"}).build().stderr
    assert "rest of the message before it, or like a remark; its message answers there" in said


def test_what_the_language_means_is_no_slip(calc):
    calc.edit("parse.y", "while (isspace(c = getchar()))", "while (isspace(c = next()))")
    skips = "static int next(void) { int c = getchar(); if (c == '#') while (c != 10) c = getchar(); return c; }"
    calc.edit("parse.y", "int yylex(void)\n{", f"{skips}\nint yylex(void) {{")
    spec = "# a comment\n) ::: a\nprint x\nprint y; ::: b\nlet 1\n= 2; ::: c\n"
    spec += "print\u00a01; ::: a no-break space\n"
    assert "warning" not in calc.write({"spec.err": spec}).build().stderr


@pytest.mark.parametrize("sample", ["calc", "c"])
def test_the_samples_are_quiet(project, generator, sample):
    project.copy(SAMPLES / sample)
    for _ in range(2):
        assert project.merrbuild("-q", f"--{generator}", "parse.y", "spec.err").stderr == ""


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("| PRINT", "| LET NAME ';' | PRINT", "now fails later: on ';' (token 7), not on ';' (3)"),
        ("  return c;\n}", "  return c == ';' ? ')' : c;\n}", "on another token: on ')'"),
    ],
)
def test_an_example_that_fails_elsewhere_is_listed_once(calc, old, new, said):
    calc.write({"spec.err": "let x; print (1; ::: a value is needed\n"}).build()
    calc.edit("parse.y", old, new)
    assert said in calc.build().stderr
    assert "warning" not in calc.build().stderr


@pytest.mark.parametrize("hint", ["print 1 2;", ":::% PRINT NUMBER NUMBER"])
def test_a_default_that_changes_hands_is_listed(calc, hint):
    general, special = "print 1 ) ::: general\n", f"{hint} ::: special\n"
    for spec, changes in (
        (general, False),
        (special + general, True),
        (general + special, True),
        (general.replace("general", "reworded") + special, False),
        (special, True),
    ):
        said = calc.write({"spec.err": spec}).build().stderr
        assert ("spec.err:1: warning: this message has become the default" in said) == changes


def test_a_message_that_expects_what_cannot_come_is_a_warning_on_every_route(calc):
    spec = "print 1 2 ::: expected an operator or ';' after '1'\nlet x 1 ::: '=' expected\n"
    spec += "print ; ::: expected an expression after PRINT, or after 'let'\n"
    assert "warning" not in calc.write({"spec.err": spec}).build().stderr
    calc.write(
        {"parse.y": calc.read("parse.y").replace("';'", "'.'").replace("NAME '='", "NAME ':'")}
    )
    for command in (
        "merrbuild-bison parse.y",
        "merrbuild parse.y spec.err",
        "merrbuild check parse.y spec.err",
    ):
        said = calc.sh(command).stderr
        assert "spec.err:1: warning: this message expects ';', which cannot come there" in said
        assert "spec.err:2: warning: this message expects '='" in said

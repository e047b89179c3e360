"""Rules, reach and the other ways of keeping a message true."""

import random
import re

import pytest
from models import MODES, surveyed, wrong_texts
from support import CHARACTER_LEXER, MAIN, SAMPLES, SUMS, grammar

START = "procedure p() begin "
RULES = """\
%class sign '+' '-'
%class sign '*'
%prefix procedure p() begin
%%
var while;      ::: ${found} is reserved
:::? found keyword, expects NAME, after VAR
f(1, 2, );      ::: trailing comma on line ${previous.line}
:::? after ',', found closer
x := 1 + * 2;   ::: two signs
:::? after sign, found sign
x := 1 elif     ::: no elif here
:::? found "elif"
x := a[1 2      ::: in a subscript
:::? inside '[', not found YYEOF
x := 1
y := 2;         ::: semicolon after line ${previous.line}
:::? new-line, lacks ';'
retrun 1;       ::: ${misspelt} is not ${meant}
:::? misspelt
x := 'a';       ::: single quotes
:::? found "'"
if x = 1 do     ::: then, not ${found}
:::? here
x := x := 1     ::: chained
:::? after NAME ASSIGN NAME, found ASSIGN
"""
ANSWERS = {
    "begin var do": "'do' is reserved",
    "x := g(a[1], \n);": "trailing comma on line 1",
    "if 2 * + 1": "two signs",
    "while elif elif": "no elif here",
    "f(b[;": "in a subscript",
    "b[f(;": "syntax error",
    "\nf()\n\nvar y;": "semicolon after line 2",
    "f() var y;": "syntax error",
    "x := 1; Begin y := 2;": "'Begin' is not 'begin'",
    "var '": "single quotes",
    "var @": "syntax error",
    "begin if (a + 1) * 2 ;": "then, not ';'",
    "while a ;": "syntax error",
    "b := c := 1": "chained",
    "b := 1 := 1": "syntax error",
}


@pytest.fixture
def blocks(project):
    return project.copy(SAMPLES / "blocks").write({"spec.err": RULES})


def first(project, text, program="./program"):
    return project.says(START + text, program).splitlines()[0].partition(": ")[2]


def test_each_condition_holds_in_every_state_and_by_every_route(blocks, generator):
    blocks.build(f"--{generator}")
    blocks.merrbuild("check", f"--{generator}", "parse.y", "spec.err")
    header = blocks.read("parse.merr.h")
    (blocks / "parse.merr.h").unlink()
    blocks.sh(f"merrbuild-{generator} -d -o parse.tab.c parse.y; flex scan.l")
    blocks.sh("gcc -o stood-in parse.tab.c lex.yy.c; rm parse.tab.* lex.yy.c")
    for program in ("./program", "./stood-in"):
        assert {text: first(blocks, text, program) for text in ANSWERS} == ANSWERS
    blocks.merrbuild("--no-build", "parse.y", "spec.err")
    assert blocks.read("parse.merr.h") == header


def test_the_first_in_the_spec_wins_and_defaults_come_last(sums):
    rule = "p 1 + ) ::: a rule\n:::? found ')'\n"
    own, other = "v ) ::: its own\n", "p ; ::: the default\n"
    sums.write({"spec.err": other + own + rule}).build()
    assert [sums.says(text) for text in ("v )", "p )", "p +", "v 1 )")] == [
        "its own",
        "a rule",
        "the default",
        "a rule",
    ]
    sums.write({"spec.err": rule + own})
    said = sums.build(status=1).stderr
    assert "spec.err:3: error: this example is in conflict with the one at spec.err:1" in said
    assert "move it above" in said


def test_a_field_with_no_value_passes_the_error_on(sums):
    spec = "p (1 + ; ::: open ${opener}\n:::? found ';'\nv ; ::: second\n:::? found ';'\n"
    sums.write({"spec.err": spec}).build()
    assert (sums.says("v 1 = (;"), sums.says("v 1 = ;")) == ("open '('", "second")


def test_a_define_of_a_fields_name_wins(sums):
    sums.write({"spec.err": "%define found mine\n%%\np ; ::: ${found}\n"}).build()
    assert sums.says("p ;") == "mine"


@pytest.mark.parametrize(
    ("header", "condition", "line", "words"),
    [
        ("", "found NUMM", 4, "did you mean NUM?"),
        ("", "found closr", 4, "did you mean closer?"),
        ("", "fuond NUM", 4, "did you mean found?"),
        ("", "found sum", 4, "sum is a nonterminal"),
        ("", "found", 4, "takes one token"),
        ("", "after " + "NUM " * 9, 4, "1 to 8 tokens"),
        ("", "found ';',", 4, "a condition is missing"),
        ("", "found ')'", 4, "what holds there: found ';', after '+', inside '('"),
        ("", "new-line", 4, "%line"),
        ("%class few NUN", "here", 1, "did you mean NUM?"),
        ("%name summ a sum", "here", 1, "did you mean sum?"),
        ("%pair '(' NUN", "here", 1, "did you mean NUM?"),
        ("%reach tokens", "here", 1, "token"),
        ("%fallback automatic", "here", 1, "auto"),
        ("%format oops", "here", 1, "${message}"),
    ],
)
def test_a_wrong_rule_is_an_error_at_its_line(sums, header, condition, line, words):
    sums.write({"spec.err": f"{header}\n%%\np (1 + ; ::: message\n:::? {condition}\n"})
    done = sums.build(status=None)
    assert done.returncode in (1, 2)
    assert f"spec.err:{line}: error:" in done.stderr
    assert words in done.stderr
    assert not (sums / "parse.merr.h").exists()


NESTED = """s : | s e ';' ;
e : e '+' e | e '*' e | NUM | '(' e ')' | '[' e ']' ;"""


@pytest.mark.parametrize("mode", MODES)
def test_an_example_reaches_its_own_token_at_its_own_place(project, mode):
    spec = "%reach token\n%%\n(1 + 1; ::: missing ')'\n[1) ::: any token\n:::? here\n1 + @ ::: at\n"
    project.write({"parse.y": grammar(NESTED, "%left '+'\n%left '*'"), "spec.err": spec})
    flags = MODES[mode].get("yacc_flags", "")
    project.build(f"--{MODES[mode]['generator']}", f"--yacc-flags={flags}")
    answers = {
        "(1;": "missing ')'",
        "1; [2 * ((1) * 2 + [3];": "missing ')'",
        "1 + 2 3": "syntax error",
        "(1 2": "syntax error",
        "(1 + ;": "syntax error",
        "([1 * 2;": "any token",
    }
    assert {text: project.says(text) for text in answers} == answers


def test_a_conflict_at_one_place_names_a_condition_that_parts_it(project):
    spec = "%reach token\n%%\n(1; ::: one\n([1]; ::: other\n"
    project.write({"parse.y": grammar(NESTED, "%left '+'\n%left '*'"), "spec.err": spec})
    advice = re.search(r"put this one first, with the line (.*)", project.build(status=1).stderr)
    entries = ["(1; ::: one\n", "([1]; ::: other\n"]
    entries.sort(key=lambda entry: ("']'" in advice[1]) != ("]" in entry))
    project.write({"spec.err": f"%reach token\n%%\n{entries[0]}{advice[1]}\n{entries[1]}"}).build()
    assert (project.says("(2 + 2;"), project.says("(2 + [2];")) == ("one", "other")


def test_five_generator_modes_say_the_same(project):
    project.copy(SAMPLES / "c")
    texts = list(wrong_texts(project / "corpus", random.Random(2), 500))
    examples = "".join(f"int f(void) {{ {text} ::: {text!r}\n" for text in WRITTEN)
    project.write({"spec.err": "%fallback auto\n%reach token\n%%\n" + examples})
    said = []
    # Without it the sample's lexer would see a name before the scope of a typedef has ended.
    canonical = {"yacc_flags": "-Dlr.type=canonical-lr -Dlr.default-reduction=consistent"}
    for options in (MODES | {"canonical": canonical}).values():
        with surveyed(project, **options) as survey:
            said.append([preview and preview.text for preview in survey.previews(texts)])
    wrong = [answers for answers in zip(*said, strict=True) if any(answers)]
    assert sum(len(set(answers)) == 1 for answers in wrong) >= 0.99 * len(wrong) > 300
    assert sum(answers[0][0] in "'\"" for answers in wrong) > 10


WRITTEN = ["f(1;", "x = (1;", "x = 1 y", "x = ;", "x = 1 }", "return 1 }", "if (x {", "a[1;", "x y"]


def test_a_hint_that_spreads_is_warned_of_with_an_input_and_its_cure(sums):
    sums.write({"spec.err": "p (1 + ) ::: remove the '+' before ')'\n"})
    warning = sums.build().stderr
    assert "spec.err:1: warning: this message reads as a hint for one token" in warning
    other = re.sub(">>|<<", "", re.search("gets it too: (.*)", warning)[1])
    assert sums.says(other) == "remove the '+' before ')'"
    cure = re.search("after the message: (.*)", warning)[1]
    sums.write({"spec.err": sums.read("spec.err") + cure + "\n"})
    assert "warning" not in sums.build().stderr
    assert (sums.says(other), sums.says("p (1 + )")) == (
        "syntax error",
        "remove the '+' before ')'",
    )


def test_a_hint_that_displaces_a_draft_is_warned_of(sums):
    sums.write({"spec.err": ":::# draft\nv ; ::: expected a number\nv p ::: not a register\n"})
    assert "has displaced the draft on line 2" in sums.build().stderr
    sums.write({"spec.err": "%reach state\n%%\n" + sums.read("spec.err")})
    assert "warning" not in sums.build().stderr


def test_the_old_words_can_be_kept(project):
    prompt = """#include <string.h>
void yyerror(const char *text)
{
  fprintf(stderr, "%s\\n", strstr(text, "end of file") ? "more?" : text);
}
"""
    text = grammar(SUMS, "%define parse.error detailed", CHARACTER_LEXER + prompt + MAIN)
    spec = "p (1; ::: missing ')'\nv ; ::: ${original} (100% sure)\n"
    project.write({"parse.y": text, "spec.err": spec})
    assert 'yyerror searches its text for "end of file"' in project.build().stderr
    opt_out = "p (1 + ::: ${original}\n:::? found YYEOF\n"
    project.write({"spec.err": "%format error: ${message}!\n%%\n" + opt_out + spec})
    assert "warning" not in project.build().stderr
    assert project.says("p (1") == "more?"
    assert project.says("p (1;") == "error: missing ')'!"
    own = "syntax error, unexpected ';', expecting NUM"
    assert project.says("v ;") == f"error: {own} (100% sure)!"
    assert project.says("v 1 ;") == "syntax error, unexpected ';', expecting '='"


def test_the_option_overrides_the_directive_also_for_the_stand_in(sums):
    for directive, option, said in (
        ("auto", "original", "syntax error"),
        ("original", "auto", "expected a number after 'v', found ';'"),
    ):
        sums.write({"spec.err": f"%fallback {directive}\n%%\n"}).build("--fallback", option)
        sums.sh("merrbuild-bison -o parse.c parse.y; gcc -o stood-in parse.c; rm parse.c")
        assert sums.says("v ;") == sums.says("v ;", "./stood-in") == said

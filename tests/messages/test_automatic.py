"""The automatic diagnosis: what it says, and that previews say the same."""

import random
import re
from collections import Counter

import pytest
from models import (
    MODES,
    first_lines,
    line_parser,
    random_precedence,
    random_rules,
    rules_text,
    surveyed,
    wrong_texts,
)
from support import SAMPLES

from merrbuild.corpus.mistake_maker import DOUBLED_END, DROPPED_END, MISSPELT
from merrbuild.lint.coverage import score

AUTO = "%fallback auto\n%%\n"
START = "procedure p() begin "
SAYINGS = {
    "x := 1 + ;": "expected an expression after '+', found ';'",
    "x := 1\ny := 2;": "expected ';' at the end of line 1, before 'y'",
    "f(1,\n2;": "expected ')' or ',' before ';'; the '(' on line 1 is still open",
    "\nbegin\nx := 1;": "the input ends, but the 'begin' on line 2 has no 'end'",
    "\ncase x of 1 => f();\nend": "expected a number or 'esac' after ';' on line 2, found 'end'",
    "x := 1);": "unmatched ')'; expected ';'",
    "x := 1; fi": "unmatched 'fi'; expected a statement or 'end'",
    "whiel (x) do": "expected ';' after ')', found 'do'; did you mean 'while' for 'whiel'?",
    "Repeat\nx := 1;": "did you mean 'repeat' for 'Repeat' on line 1?",
    "var while;": "expected a name after 'var', but 'while' is a reserved word",
    "x := @;": "expected an expression after ':=', found the stray character '@'",
    "f(1,, 2);": "expected an expression after ',', found ','",
    'x := 1 "secret";': "found a string",
    "x := a < b < c;": "the operator '<' cannot come here, after 'b'; are parentheses missing?",
    "x := f(a[1\n);": "expected ']' at the end of line 1, before ')'; the '[' on line 1 is still open",
}


@pytest.mark.parametrize("mode", ["LALR", "LAC", "byacc"])
def test_what_it_says(project, mode):
    with surveyed(project.copy(SAMPLES / "blocks"), **MODES[mode]) as survey:
        said = first_lines(survey, [START + text for text in SAYINGS])
    for line, saying in zip(said, SAYINGS.values(), strict=True):
        assert saying in line


def test_a_forgotten_brace_is_asked_about(project):
    project.copy(SAMPLES / "c").write({"spec.err": AUTO}).build()
    said = project.says("int f(void) {\n  g();\n\nint h(void) {")
    assert said.splitlines()[0].endswith("before '{'; is the '}' for the '{' on line 1 missing?")


@pytest.mark.parametrize("mode", ["LALR", "LAC", "byacc"])
@pytest.mark.parametrize("sample", ["c", "blocks"])
def test_it_names_the_usual_mistakes_and_previews_are_true(project, sample, mode):
    project.copy(SAMPLES / sample).write({"spec.err": AUTO})
    corpus = tuple(sorted((project / "corpus").iterdir()))
    texts = list(wrong_texts(project / "corpus", random.Random(1), 300))
    with surveyed(project, corpus=corpus, **MODES[mode]) as survey:
        scores = score(survey)
        found = [(t, f) for t, f in zip(texts, survey.previews(texts), strict=True) if f]
        said = first_lines(survey, [text for text, _ in found])
    assert len(found) > 200
    for (text, preview), line in zip(found, said, strict=True):
        # The C lexer has a few complaints of its own.
        if "unterminated" not in line:
            assert line.endswith(": " + preview.text), text
    usual = sum((scores[kind] for kind in (DROPPED_END, DOUBLED_END, MISSPELT)), Counter())
    assert usual["both"] >= 0.85 * usual["mistakes"] > 1000
    assert usual["false_hints"] < 0.01 * usual["mistakes"]


@pytest.mark.parametrize("seed", range(8))
def test_the_expected_set_is_that_of_bisons_lac(project, seed):
    chance = random.Random(seed)
    precedence, rules = random_precedence(chance), rules_text(random_rules(chance))
    lines = "".join(
        "".join(chance.choices("abc", k=chance.randint(0, 9))) + "\n" for _ in range(400)
    )
    exact = precedence + "%define parse.lac full\n%define parse.error detailed\n"
    project.write({"lac.y": line_parser(exact, rules), "parse.y": line_parser(precedence, rules)})
    project.write({"spec.err": "%fallback draft\n%reach token\n%%\n"}).build()
    project.sh("bison -Wnone -o lac.c lac.y && gcc -o lac lac.c")
    ours, theirs = (project.run(p, input=lines).stdout.splitlines() for p in ("./program", "./lac"))
    compared = 0
    for our, their in zip(ours, theirs, strict=True):
        if "expecting" in their:
            compared += 1
            listed = re.findall(r"'.'|end of", our.partition(", found")[0])
            assert sorted(listed) == sorted(
                re.findall(r"'.'|end of", their.partition("expecting")[2])
            )
    assert compared > 100


def test_no_internal_name_reaches_a_reader_and_the_build_says_what_would_help(project):
    rules = """insn : "add" op_x_y | "jump" addr_16bit | "use" table_expr ';' | "do" TYPE_P ;
        op_x_y : NUM | '#' NUM | '[' NUM ']' | '@' | '$' | '%' ;
        addr_16bit : NUM | '#' NUM | '@' ;
        table_expr : NAME | "only" NAME | '.' ;"""
    tokens = '%token NUM NAME TYPE_P ADD "add" JUMP "jump" USE "use" DO "do" ONLY "only"'
    project.write({"parse.y": f"{tokens}\n%%\n{rules}", "spec.err": AUTO})
    job = ["--no-build", "parse.y", "spec.err"]

    def says(symbols):
        return re.search(
            "message: +(.*)", project.merrbuild("explain", *job, input=f":::% {symbols}").stdout
        )[1]

    drafts = project.merrbuild("suggest", "--no-build", "parse.y", "none.err").stdout
    said = [says(f"{word} ';'") for word in ("ADD", "JUMP", "USE", "DO")]
    for text in said + re.findall(r"(?m)^::: .*", drafts):
        assert not re.search("operator|expression|addr|op_|TYPE|type", text)
    assert said[1] == "expected a number, '#' or '@' after 'jump', found ';'"
    assert re.search(
        "a %name would help most for: .*TYPE_P.*op_x_y", project.merrbuild(*job).stderr
    )
    project.write({"spec.err": "%name op_x_y an operand\n%name TYPE_P a type\n" + AUTO})
    assert says("ADD ';'") == "expected an operand after 'add', found ';'"
    assert (
        "a type after 'do'"
        in project.merrbuild("suggest", "--no-build", "parse.y", "spec.err").stdout
    )


def test_a_pair_that_the_rules_do_not_show(project):
    rules = "s : head NUM tail ; head : OPEN | head '+' ; tail : SHUT | '-' tail ;"
    project.write({"parse.y": f'%token NUM OPEN "open" SHUT "shut"\n%%\n{rules}'})
    job = ["explain", "--no-build", "parse.y", "spec.err"]
    project.write({"spec.err": ":::% OPEN NUM ::: ${opener} needs ${closer}\n"})
    assert "name one with %pair" in project.merrbuild(*job, input=":::% NUM", status=1).stderr
    project.write({"spec.err": "%pair OPEN SHUT\n%%\n" + project.read("spec.err")})
    assert "'open' needs 'shut'" in project.merrbuild(*job, input=":::% OPEN '+' NUM '+'").stdout


def test_what_only_carries_an_operand_on_does_not_hide_the_keyword_that_is_due(project):
    rules = """s : 'i' expr THEN | expr ';' ;
        expr : term | expr '+' term | expr '-' term | expr '*' term | expr ',' term ;
        term : NUM | NAME | NAME '(' expr ')' | term FIELD | term LABEL | term STRING ;"""
    tokens = '%token NUM NAME FIELD LABEL STRING THEN "then"'
    project.write({"parse.y": f"{tokens}\n%%\n{rules}", "spec.err": AUTO})
    job = ["explain", "--no-build", "parse.y", "spec.err"]
    shown = project.merrbuild(*job, input=":::% 'i' NAME ';'").stdout
    assert "expected ',', 'then' or an operator after a name, found ';'" in shown


def test_a_set_of_names_and_keywords_is_a_name_whatever_the_grammar_calls_it(project):
    rules = (
        "s : CREATE ColId | ORDER SCONST ; ColId : IDENT | unreserved ; unreserved : KEY | ROW ;"
    )
    project.write(
        {"parse.y": f"%token CREATE ORDER IDENT SCONST KEY ROW\n%%\n{rules}", "spec.err": AUTO}
    )
    job = ["explain", "--no-build", "parse.y", "spec.err"]
    reserved = "expected a name after CREATE, but ORDER is a reserved word"
    assert reserved in project.merrbuild(*job, input=":::% CREATE ORDER").stdout
    assert "expected a string after" in project.merrbuild(*job, input=":::% ORDER KEY").stdout


LUA = """%token NAME NUM FUNCTION "function" LOCAL "local" END "end" WHILE "while" DO "do"
%left '+' '-' '*'
%%
block : | block stat ;
stat : "while" exp "do" block "end" | "function" NAME body | "local" "function" NAME body
     | "local" NAME ';' ;
body : '(' ')' block "end" ;
exp : NUM | prefix | exp '+' exp | exp '-' exp | exp '*' exp ;
prefix : var | call | '(' exp ')' ;
var : NAME | prefix '.' NAME | prefix '[' exp ']' ;
call : prefix '(' ')' | prefix ':' NAME '(' ')' ;
"""


@pytest.mark.parametrize(
    ("symbols", "message"),
    [
        ("WHILE NAME LOCAL", "'do'"),
        ("WHILE '(' NAME NAME", "')'"),
        ("WHILE NUM DO LOCAL FUNCTION NAME '(' ')'", "the last open 'function' has no 'end'"),
        ("FUNCTION NAME '(' ')' END END", "unmatched 'end'"),
        ("LOCAL END", "'end' is a reserved word"),
    ],
)
def test_the_shapes_of_a_language_like_lua(project, symbols, message):
    project.write({"parse.y": LUA, "spec.err": "FUNCTION = function\n" + AUTO})
    shown = project.merrbuild(
        "explain", "--no-build", "parse.y", "spec.err", input=f":::% {symbols}"
    )
    assert message in re.search("message: .*", shown.stdout)[0]

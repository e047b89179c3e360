"""The audit catches each kind of false claim, and raises no false alarm."""

import json
import re

import pytest
from support import SAMPLES

GRAMMAR = r"""
%{
#include <ctype.h>
#include <stdio.h>
#include <string.h>
int yylex(void);
void yyerror(const char *);
static char word[64];
static int row = 1;
%}
%token NAME NUM LET ARROW INTERNAL
%%
program : | program statement ;
statement : LET NAME ARROW sum ';' ;
sum : term | sum '+' term ;
term : NUM | NAME | '(' sum ')' ;
%%
int yylex(void)
{
  int c, n = 0;
  while ((c = getchar()) == ' ' || c == '\n' || c == '#') {
    if (c == '#')
      while ((c = getchar()) > '\n' || c == '\t')
        continue;
    row += c == '\n';
  }
  if (c < 0)
    return 0;
  for (; isalnum(c) && n < 60; c = getchar())
    word[n++] = c;
  if (n) {
    ungetc(c, stdin);
    word[n] = 0;
    return isdigit(*word) ? NUM : strcmp(word, "let") ? NAME : LET;
  }
  word[0] = c, word[1] = 0;
  return c == '=' ? ARROW : c;
}
void yyerror(const char *text) { fprintf(stderr, "line %d: %s\n", row, text); }
int main(void) { return yyparse(); }
"""
CORPUS = "let a = 1; # it's one\nlet total = (a +\n  2);\n\nlet b = total + (3 + a);\n"
FEW = "--limit", "60"
TRUE_HEADER = "%fallback auto\n%text word\n%line row\n"


@pytest.fixture
def lets(project):
    return project.write({"parse.y": GRAMMAR, "valid.txt": CORPUS})


def audited(project, header, entries="", *, status):
    project.write({"spec.err": f"{header}%%\n{entries}"})
    arguments = "parse.y", "spec.err", "--corpus", "valid.txt", "--format", "json", *FEW
    return json.loads(project.merrbuild("audit", *arguments, status=status).stdout)["parsers"][0]


def of_test(report, test):
    return [finding for finding in report["findings"] if finding["test"] == test]


def test_a_wrong_name_is_a_false_quote_and_a_false_offer_and_its_cure_works(lets):
    report = audited(lets, f"{TRUE_HEADER}%name ARROW '->'\n%name ';' '.'\n", status=1)
    (quote,) = [each for each in of_test(report, "quote") if each["token"] == "';'"]
    assert len(quote["input"].split()) <= 5
    assert "'.'" in quote["message"]
    assert (quote["cure"], quote["replaces"]) == ("%name ';' ';'", 5)
    (offer,) = [each for each in of_test(report, "offer") if each["token"] == "ARROW"]
    assert "expected '->'" in offer["message"]
    assert (offer["cure"], offer["replaces"]) == ("%name ARROW '='", 4)

    cured = audited(lets, f"{TRUE_HEADER}{offer['cure']}\n{quote['cure']}\n", status=0)
    assert cured["tested"] > 30
    assert cured["false"] == cured["unread"] == 0


def test_a_newline_or_an_end_that_is_not_there_is_false(lets):
    header = f"{TRUE_HEADER}%name '+' a newline\n%name ')' the end of the input\n"
    findings = of_test(audited(lets, header, status=1), "end")
    assert {each["cure"] for each in findings} == {"%name '+' '+'", "%name ')' ')'"}


def test_a_wrong_line_is_false(lets):
    report = audited(lets, "%fallback auto\n%text word\n%line (row + 1)\n", status=1)
    (finding,) = (each for each in report["findings"] if each["test"] != "vague")
    assert (finding["test"], finding["cure"], finding["replaces"]) == ("line", "%line 0", 3)
    assert re.search(r"on line 2, but that is on line 1$", finding["problem"])
    assert audited(lets, "%fallback auto\n%text word\n%line 0\n", status=0)["tested"] > 30


def test_a_message_that_shows_neither_input_nor_mend_is_vague_and_no_failure(lets):
    header = "%fallback auto\n%text none\n%name NAME a thing\n%name NUM a thing\n"
    report = audited(lets, header + "%name ARROW a sign\n", status=0)
    assert report["vague"] > 0
    assert any("a thing" in each["message"] for each in of_test(report, "vague"))


def test_a_made_up_token_may_not_be_called_by_what_was_not_typed(lets):
    lets.edit("parse.y", "c == '=' ? ARROW : c", "c == '=' ? ARROW : c == ')' ? ';' : c")
    lets.edit("parse.y", "'(' sum ')'", "'(' sum ';'")
    report = audited(lets, "%fallback auto\n%text none\n%name ';' ';'\n", status=1)
    assert any("at `)`" in each["problem"] for each in of_test(report, "quote"))
    assert audited(lets, "%fallback auto\n%text none\n%name ';' ';' or ')'\n", status=0)["tested"]


def test_written_messages_are_tested_only_in_what_can_be_read(lets):
    entries = (
        "let 1 ::: expected a name followed by ':' or '=', as in 'let x = 1'\n"
        "let x 1 ::: expected ':=' after the name\n"
        "let x = ; ::: a value goes before ';' and after 'let', on line 99 say\n"
    )
    report = audited(lets, "", entries, status=1)
    (finding,) = report["findings"]
    assert (finding["test"], finding["replaces"], finding["cure"]) == ("offer", 3, None)
    assert report["unread"] > 0
    assert report["own_text"] > 0


def test_a_projects_own_build_is_audited_with_no_corpus_and_left_as_it_was(lets, generator):
    build = f"{generator} -o parse.c parse.y && cc -Wall -Werror -o lets parse.c"
    lets.write({"spec.err": f"{TRUE_HEADER}%name ';' '.'\n%%\n"})
    before = lets.snapshot()
    arguments = "parse.y", "spec.err", "--build", build, "--run", "./lets", *FEW
    shown = lets.merrbuild("audit", *arguments, status=1).stdout
    assert "= in place of spec.err:4, write: %name ';' ';'\n" in shown
    assert re.search(r"\nparse.y: \d\d messages tested: [1-9]\d* false, \d+ vague\n$", shown)
    assert lets.snapshot() == before


def test_a_message_that_yyerror_drops_is_counted_apart(lets):
    lets.edit("parse.y", "row, text)", 'row, "no")')
    report = audited(lets, TRUE_HEADER, status=0)
    assert report["tested"] == 0
    assert report["not_printed"] > 30


def test_it_needs_the_program_and_a_valid_input(lets):
    lets.write({"spec.err": f"{TRUE_HEADER}%%\n", "valid.txt": "let;\n"})
    arguments = "audit", "parse.y", "spec.err", "--corpus", "valid.txt"
    assert "leave out --no-build" in lets.merrbuild(*arguments, "--no-build", status=2).stderr
    assert "1 or more" in lets.merrbuild(*arguments, "--limit", "0", status=2).stderr
    said = lets.merrbuild(*arguments, status=2).stderr
    assert "valid.txt: warning: this corpus file has a syntax error" in said
    assert "no corpus file is a valid program" in said


@pytest.mark.parametrize("sample", ["calc", "blocks", "c"])
def test_the_samples_make_no_false_claim(project, sample):
    project.copy(SAMPLES / sample)
    corpus = sorted(project.path.glob("corpus/*"))
    arguments = "parse.y", "spec.err", "--format", "json", *["--corpus"] * bool(corpus), *corpus
    report = json.loads(project.merrbuild("audit", *arguments, *FEW).stdout)
    assert report["tested"] > 20
    assert report["false"] == 0


# It has its own end token, makes up a last newline, and parses what is in [ ] by a nested call.
SHELL = r"""%define api.pure
%code {
#include <ctype.h>
#include <stdio.h>
int yylex(YYSTYPE *);
static void yyerror(const char *text) { fprintf(stderr, "%s\n", text); }
}
%token WORD LAST
%%
top : lines LAST { YYACCEPT; } | lines ']' { YYACCEPT; } ;
lines : | lines '\n' | lines WORD '(' ')' | lines '{' lines '}' ;
%%
int yylex(YYSTYPE *value)
{
  static int last;
  int c;
  while ((c = getchar()) == ' ') continue;
  if (c == '#')
    while ((c = getchar()) > 0 && c != '\n') continue;
  if (c == '<')
    while ((c = getchar()) > 0 && c != '>') continue;
  if (c == '[' || c == '>')
    return last = c == '[' && (yyparse() || last != ']') ? 0 : WORD;
  if (isalpha(c)) {
    while (isalpha(c = getchar())) continue;
    return ungetc(c, stdin), last = WORD;
  }
  return last = c >= 0 ? c : last == '\n' ? LAST : '\n';
}
int main(void) { return yyparse(); }
"""


def test_a_shell_raises_no_false_alarm(project):
    valid = "{\n# one two three four\n# five six\n<a\nb> ( ) [a()] ()\n}\n"
    project.write({"parse.y": SHELL, "valid.txt": valid, "spec.err": "%fallback auto\n%%\n"})
    said = project.merrbuild(
        "audit", "parse.y", "spec.err", "--corpus", "valid.txt", "--limit", "200"
    )
    assert re.search(r"\d\d messages tested: 0 false", said.stdout)

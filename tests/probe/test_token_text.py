"""A token's text and line are found by trial on the running lexer, or else not used."""

import json

import pytest
from support import MAIN, YYERROR

AUTO = "%fallback auto\n%%\n"
RULES = """%token LET NAME NUM STRING
%%
program : | program LET NAME '=' value ';' ;
value : NAME | NUM | STRING | '(' value ')' ;
%%
"""
PATTERNS = r"""%x INSIDE
%%
"let"      return LET;
[a-z]+     return NAME;
[0-9]+     return NUM;
\"         BEGIN INSIDE;
<INSIDE>\" { BEGIN INITIAL; return STRING; }
<INSIDE>.  ;
[ \n]      ;
.          return (unsigned char) yytext[0];
"""
DECLARED = "%{\n#include <stdio.h>\nint yylex(void);\nvoid yyerror(const char *);\n%}\n"
WRONG = "let a = 1;\nlet b = seven\nlet c = 2;"
FULL = "expected ';' at the end of line 2, before 'let'"
NO_LINES = "expected ';' before 'let'"


def flex_project(project, options="", declarations="", code="", head=DECLARED):
    lexer = f'%option noyywrap {options}\n%{{\n#include "parse.tab.h"\n%}}\n{PATTERNS}'
    parser = head + declarations + "\n" + RULES + (code or YYERROR + MAIN)
    return project.write({"scan.l": lexer, "parse.y": parser, "spec.err": AUTO})


def assert_reads_both(project):
    assert project.says(WRONG) == FULL
    assert project.says("let a = 1 seven;").endswith("after '1', found 'seven'")
    assert project.says("let a = 1;\nlte b = 2;").endswith("did you mean 'let' for 'lte'?")
    assert project.says('let "x";') == "expected a name after 'let', found a string"
    assert project.says("let a = @").endswith("found the stray character '@'")


@pytest.mark.parametrize("options", ["yylineno", "yylineno array"])
def test_flex(project, generator, options):
    built = flex_project(project, options).build(f"--{generator}")
    assert "would be better" not in built.stderr
    assert_reads_both(project)


def test_a_prefixed_lexer(project):
    head = DECLARED.replace("yy", "my")
    code = (YYERROR + MAIN).replace("yy", "my")
    flex_project(project, 'yylineno prefix="my"', '%name-prefix "my"', code, head).build()
    assert_reads_both(project)


@pytest.mark.parametrize("handle", ["scanner", "all->scanner"])
def test_a_reentrant_lexer(project, handle):
    parameter = "void *scanner" if handle == "scanner" else "struct all *all"
    head = f"""%define api.pure
%parse-param {{{parameter}}}
%lex-param {{void *SCANNER}}
%code requires {{ struct all {{ int other; void *scanner; }}; }}
%code {{
#include <stdio.h>
#define SCANNER {handle}
int yylex(YYSTYPE *, void *), yylex_init(void **);
static void yyerror({parameter}, const char *text) {{ fprintf(stderr, "%s\\n", text); }}
}}
"""
    passed = "all.scanner" if handle == "scanner" else "&all"
    code = f"int main(void) {{ struct all all; yylex_init(&all.scanner); return yyparse({passed}); }}\n"
    flex_project(project, "yylineno reentrant bison-bridge", "", code, head).build()
    assert_reads_both(project)


@pytest.mark.parametrize("declarations", ["", "%locations"])
def test_a_line_that_nothing_counts_is_not_used(project, declarations):
    built = flex_project(project, "", declarations).build()
    assert built.stderr.count("add this to the flex file: %option yylineno") == 1
    assert project.says(WRONG) == NO_LINES
    assert project.says("let a = 1 seven;").endswith("after '1', found 'seven'")


def test_locations(project):
    flex_project(project, "", "%locations")
    project.edit("scan.l", "[ \\n]      ;", '" " ;\n\\n yylloc.first_line++;')
    project.build()
    assert_reads_both(project)


def test_the_stand_in_needs_no_run(project, generator):
    flex_project(project, "yylineno").merrbuild(f"--{generator}", "parse.y", "spec.err")
    (project / "parse.merr.h").unlink()
    project.sh(f"merrbuild-{generator} -d -o parse.tab.c parse.y; flex scan.l")
    project.sh("gcc -o program parse.tab.c lex.yy.c")
    assert_reads_both(project)


def test_a_lexer_that_reads_ahead_is_not_quoted(project):
    """Its yytext is the next token's."""
    ahead = """int raw(void);
int yylex(void)
{
  static int next = -1;
  int token = next < 0 ? raw() : next;
  next = token ? raw() : 0;
  return token;
}
"""
    flex_project(project, "yylineno", code=ahead + YYERROR + MAIN)
    project.edit("scan.l", "%{", "%{\n#define YY_DECL int raw(void)")
    project.merrbuild("parse.y", "spec.err", "scan.l", "--exe", "program")
    assert project.says("let a = 1 seven eight;") == project.says("let a = 1 one two;")
    assert "line" not in project.says(WRONG)


HAND_WRITTEN = r"""
int yylex(void)
{
  int c, n = 0;
  while ((c = getchar()) == ' ' || c == '\n')
    where.down += c == '\n';
  if (c == '"') {
    while ((c = getchar()) > 0 && c != '"') continue;
    return STRING;
  }
  for (; isalnum(c) && n < 99; c = getchar())
    word[n++] = c;
  if (n) ungetc(c, stdin);
  else word[n++] = c;
  word[n] = 0;
  return !isalnum(*word) ? (c < 0 ? 0 : c) : isdigit(*word) ? NUM : strcmp(word, "let") ? NAME : LET;
}
"""
STATE = """%{
#include <ctype.h>
#include <string.h>
static char word[100];
static struct { int down; } where = {1};
%}
"""


@pytest.fixture
def by_hand(project):
    parser = DECLARED + STATE + RULES + HAND_WRITTEN + YYERROR + MAIN
    return project.write({"parse.y": parser, "spec.err": AUTO})


def test_a_hand_written_lexer_is_told_what_would_help(by_hand, generator):
    advice = by_hand.build(f"--{generator}").stderr
    assert "this line in the spec: %text word\n" in advice
    assert by_hand.says(WRONG) == NO_LINES
    by_hand.write({"spec.err": "%text word\n%line where.down\n" + AUTO})
    assert "would be better" not in by_hand.build(f"--{generator}").stderr
    assert_reads_both(by_hand)
    assert json.loads(by_hand.read("parse.merr.lock"))["format"] == 1


@pytest.mark.parametrize(
    ("field", "directive"), [("found.line", "%line"), ("opener.line", "%line")]
)
def test_a_field_that_cannot_be_supplied_is_an_error_at_its_line(by_hand, field, directive):
    by_hand.write({"spec.err": f"\n\nlet a = (1; ::: at ${{{field}}}\n"})
    said = by_hand.build(status=1).stderr
    assert f"spec.err:3: error: this program cannot supply ${{{field}}}" in said
    assert directive in said


def test_an_expression_that_is_wrong_is_named(by_hand):
    by_hand.write({"spec.err": "%line 7\n" + AUTO})
    assert "spec.err:1: warning:" in by_hand.build().stderr
    by_hand.write({"spec.err": "\n%text no_such_buffer\n" + AUTO})
    said = by_hand.build(status=None).stderr
    assert "no_such_buffer" in said
    assert "spec.err:2" in said


def test_a_newline_token_belongs_to_the_line_that_it_ends(project):
    flex_project(project, "yylineno")
    project.edit("parse.y", "value ';'", "value '\\n'")
    project.edit("scan.l", "[ \\n]      ;", "\" \" ;\n\\n return '\\n';")
    project.write(
        {"spec.err": AUTO + "let a = ::: ${found} on ${found.line}, not ${previous.line}\n"}
    )
    project.build()
    assert project.says("let a = 1\nlet b =") == "a newline on 2, not 2"


def test_a_byte_that_the_lexer_returns_as_the_end_is_not_called_the_end(project, generator):
    flex_project(project, "yylineno")
    project.edit("scan.l", "(unsigned char) yytext[0]", "(signed char) yytext[0]")
    project.build(f"--{generator}")
    project.merrbuild("patch", "parse.y")
    project.sh(f"{generator} -d -o parse.tab.c parse.y; flex scan.l")
    project.sh("clang -Wall -Wno-unused-function -Werror -o patched parse.tab.c lex.yy.c")
    for program in ("./program", "./patched"):
        assert project.says("let a = é;", program).endswith("a character that is not ASCII")
        assert "the input ends" in project.says("let a = (1", program)


def test_a_separator_that_the_lexer_makes_up_is_not_said_to_have_been_typed(project):
    flex_project(project, "yylineno")
    project.edit("scan.l", "[ \\n]      ;", "\" \" ;\n[\\n;] return ';';")
    project.build()
    assert project.says("let a =") == "expected a value after '=', found ';' or a newline"

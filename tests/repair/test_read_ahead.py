"""%repair on real parsers: what is reported, what is left alone, and what is refused."""

import json
import os
import pty
import subprocess

import pytest
from support import STRICT, Project

RULES = """
program : | program statement { ACTION; } ;
statement : LET NAME '=' sum ';' { free($2); } | SHOW sum ';' | IF sum '{' program '}' ;
sum : term | sum '+' term | sum AT_MOST term ;
term : NAME { free($1); } | NUMBER | STRING | '(' sum ')' ;
"""
LEXER = r"""%option noyywrap yylineno nounput noinput
%{
#include <string.h>
#include "parse.tab.h"
extern int tokens_read;
static int column = 1;
#define YY_USER_ACTION tokens_read++; PLACE; column = *yytext == '\n' ? 1 : column + (int) yyleng;
%}
%%
\"[^"\n]*\" return STRING;
let return LET;
show return SHOW;
if return IF;
"<=" return AT_MOST;
[a-z]+ { yylval.name = strcpy(malloc(strlen(yytext) + 1), yytext); return NAME; }
[0-9]+ return NUMBER;
[ \n] ;
. return (unsigned char) yytext[0];
"""
SPEC = "%fallback auto\n%reach token\n%repair\n"
THREE = "let a = 1\nshow a;\nshow (a + b));\nshow b;\nshwo b;\nshow 2;"
SAID = [
    "2: missing ';' at the end of line 1",
    "3: extra ')' before ';'",
    "5: 'shwo' should be 'show'",
]
PRINTS_LINE = 'fprintf(stderr, "%d: %s\\n", yylineno, text);'


def language(project, declarations="", prints=PRINTS_LINE, spec=SPEC, action="", place=""):
    grammar = f"""%{{
#include <stdio.h>
#include <stdlib.h>
int yylex(void);
void yyerror(const char *);
extern int yylineno;
extern char *yytext;
int tokens_read;
#define ACTION {action or 'puts("ran")'}
%}}
%union {{ char *name; }}
%token <name> NAME
%token NUMBER STRING LET SHOW IF AT_MOST
%destructor {{ free($$); }} NAME
{declarations}
%%{RULES}%%
void yyerror(const char *text) {{ {prints} }}
extern int yynerrs;
int main(void) {{ int status = yyparse(); printf("%d errors\\n", yynerrs); return status; }}
"""
    lexer = LEXER.replace("PLACE", place or "(void) 0")
    return project.write({"parse.y": grammar, "scan.l": lexer, "spec.err": spec + "%%\n"})


def with_corpus(project, *texts):
    config = '[[parser]]\ngrammar = "parse.y"\nspec = "spec.err"\ncorpus = ["valid*"]\n'
    return project.write({"merrbuild.toml": config} | {f"valid{n}": t for n, t in enumerate(texts)})


def verdict(project):
    return json.loads(project.read("parse.merr.lock"))["repair"]


@pytest.fixture(scope="module", params=["bison", "byacc", "lac"])
def built(request, tmp_path_factory):
    lac = "%define parse.lac full\n%define parse.error verbose" * (request.param == "lac")
    project = language(Project(tmp_path_factory.mktemp(request.param)), lac)
    project.edit("spec.err", "%%\n", "%%\nshow 1 + ; ::: nothing to add\n")
    assert (
        "warning" not in project.build("--byacc" if request.param == "byacc" else "--bison").stderr
    )
    return project


def test_each_mistake_is_reported_and_no_action_runs_after_the_first(built):
    done = built.run("./program", input=f"show 0;\n{THREE}".replace("\n", " ", 1), status=1)
    assert done.stderr.splitlines() == SAID
    assert done.stdout.count("ran") == 1
    assert done.stdout.endswith("3 errors\n")


def test_a_fix_is_not_sure_if_another_error_follows_within_four_tokens(built):
    assert built.says("let a = 1\nshow a;").splitlines()[0] == SAID[0]
    assert built.says("let a = 1\nshow a\nshow b;").splitlines()[0].startswith("2: expected")


def test_an_example_answers_for_a_later_error(built):
    assert built.says("show 1;;\nshow 2;\nshow 3 + ;").splitlines()[1] == "3: nothing to add"


def test_a_statement_that_no_edit_mends_is_dropped(built):
    said = built.says("show 0;\nlet 1 2;\nshow 1;\nshwo 2;\nshow 3;").splitlines()
    assert [line.partition(":")[0] for line in said] == ["2", "4"]


def test_two_signs_are_joined_and_a_string_is_never_quoted(built):
    assert built.says("show 1 < = 2;") == "1: '<' and '=' should be one '<='"
    said = built.says('show 1;\nshow 1 ; "secret" show 2;\nshow "secret" "secret";')
    assert "secret" not in said and "extra a" not in said


def test_garbage_ends_after_bounded_work_and_a_long_valid_rest_is_read(built):
    assert len(built.says(") = let ( $ }\n" * 80_000).splitlines()) <= 20
    far = built.says("show 1;;\n" + "show (a + 1);\n" * 5000 + "show 1);").splitlines()
    assert [line.partition(":")[0] for line in far] == ["1", "5002"]


def test_a_terminal_is_not_waited_on(built):
    ours, theirs = pty.openpty()
    os.write(ours, b"show 1\nshow 2;\n")
    done = subprocess.run([built / "program"], stdin=theirs, capture_output=True, timeout=60)
    os.close(ours), os.close(theirs)
    assert done.stderr.decode() == SAID[0] + "\n"


def test_the_stand_in_agrees_compiles_silently_and_leaks_nothing(built):
    generator = json.loads(built.read("parse.merr.lock"))["generator"]["program"]
    built.sh(f"merrbuild-{generator} -d -b parse parse.y && flex scan.l && gcc -c lex.yy.c")
    # Bison's own LAC is not C89, and byacc's own yydestruct has a parameter that it does not use.
    standard = "c99" if "parse.lac" in built.read("parse.y") else "c89"
    flags = [*STRICT, f"-std={standard}", *["-Wno-unused-parameter"] * ("byacc" in generator)]
    for compiler in ("clang", "gcc -fsanitize=address,undefined"):
        built.run(*compiler.split(), *flags, "-o", "again", "parse.tab.c", "lex.yy.o")
    text = THREE + "\nlet c d = e;\nshow f;\nlet g = h i"
    assert built.says(text, "./again") == built.says(text)


def test_a_place_that_would_move_is_reported_at_once_until_it_is_kept(project):
    prints = 'fprintf(stderr, "%d %s: %s\\n", tokens_read, yytext, text);'
    assert "name the variables that it prints" in language(project, prints=prints).build().stderr
    at_once = project.says(THREE).splitlines()
    assert len(at_once) == 3 and "extra" not in at_once[1]
    project.edit("spec.err", "%repair\n", "%repair\n%keep tokens_read\n")
    assert project.merrbuild("check", "--no-build", "parse.y", "spec.err", status=1)
    assert "warning" not in project.build().stderr
    later = project.says(THREE).splitlines()
    assert [line.partition(":")[0] for line in later] == [e.partition(":")[0] for e in at_once]
    assert later[1].endswith(SAID[1][2:])


def test_flexs_text_is_put_back_where_it_is_an_array(project):
    language(project, prints='fprintf(stderr, "%s: %s\\n", yytext, text);')
    project.edit("parse.y", "char *yytext", "char yytext[]")
    project.edit("scan.l", "%option", "%array\n%option")
    assert "warning" not in project.build().stderr
    assert project.says(THREE).splitlines()[0] == f"show{SAID[0][1:]}"


def test_columns_are_proved_and_place_a_fix_by_indentation(project):
    place = "yylloc.first_line = yylineno; yylloc.first_column = column"
    fix = "const struct merr_fix *f = yymerr_error(text)->fix;"
    fix += 'if (f) printf("fix %ld %ld [%s]\\n", f->place.line, f->place.column, f->text);'
    language(project, "%locations", PRINTS_LINE + fix, SPEC + "%data\n", place=place).build()
    assert verdict(project)["column"] == "yylloc.first_column"
    done = project.run("./program", input="if a {\n  if b {\n    show 1;\n  show 2;\n}\n", status=1)
    assert "insert '}' at the end of line 3, for the '{' on line 2?" in done.stderr
    assert "fix 3 12 [}]\n" in done.stdout
    project.edit("scan.l", "first_column = column", "first_column = column - 1")
    project.build()
    assert verdict(project)["column"] == ""


def test_entries_use_the_fix_and_the_program_is_asked_about_them(project):
    entry = "%%\nshow 1;; ::: please ${fix}\n:::? found ';', sure\n"
    language(project, spec=SPEC.replace("%repair", "%repair 1")).edit("spec.err", "%%\n", entry)
    project.build()
    assert project.says("show 1;;\nshow 2;\nshow 3 3;") == "1: please remove ';' on line 1"
    project.edit("spec.err", "show 1;; ", "show 1 + ; ")
    assert "does not get its own message" in project.build(status=1).stderr


def test_explain_shows_every_error_and_its_fix(project):
    shown = language(project).merrbuild("explain", "parse.y", "spec.err", input=THREE).stdout
    assert all(said.partition(" ")[2] in shown for said in SAID)
    assert shown.count("sure fix") == 3


PURE = r"""%define api.pure full
%locations
%parse-param {void *scanner}
%parse-param {const char *file}
%lex-param {void *scanner}
%{
#include <stdio.h>
%}
%code {
int yylex(YYSTYPE *, YYLTYPE *, void *), yylex_init(void **), yyget_lineno(void *);
static void yyerror(YYLTYPE *at, void *scanner, const char *file, const char *text) {
  fprintf(stderr, "%s:%d=%d: %s\n", file, at->first_line, yyget_lineno(scanner), text);
}
}
%token NAME
%%
program : | program term ';' ;
term : NAME | '(' term ')' ;
%%
int main(void) { void *scanner; yylex_init(&scanner); return yyparse(scanner, "in"); }
"""
REENTRANT = r"""%option reentrant bison-bridge bison-locations noyywrap yylineno nounput noinput
%{
#include "parse.tab.h"
#define YY_USER_ACTION yylloc->first_line = yylineno;
%}
%%
[a-z]+ return NAME;
[ \n] ;
. return yytext[0];
"""


def test_a_patched_pure_parser_puts_back_its_location_and_its_scanners_line(project):
    project.write({"parse.y": PURE, "scan.l": REENTRANT, "spec.err": SPEC + "%%\n"})
    assert "warning" not in project.build().stderr
    project.merrbuild("patch", "parse.y")
    project.sh("bison -d parse.y && flex scan.l && gcc -o patched parse.tab.c lex.yy.c")
    assert project.says("a\nb;\nc;\n(d));\ne;\n(f;\ng;", "./patched").splitlines() == [
        "in:2=2: missing ';' at the end of line 1",
        "in:4=4: extra ')' before ';'",
        "in:6=6: expected ')' before ';'; the '(' on line 6 is still open",
    ]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"declarations": "%glr-parser"}, "GLR"),
        ({"action": "exit(0)", "declarations": "%start line"}, "actions steer"),
        ({"prints": PRINTS_LINE + " yylex();"}, "yyerror changes what the lexer reads"),
    ],
    ids=["glr", "steered", "consumes"],
)
def test_a_refusal_is_a_warning_and_the_parser_stops_as_before(project, change, reason):
    language(project, **change)
    if "action" in change:
        project.edit("parse.y", "program statement { ACTION; }", "program statement")
        project.edit("parse.y", "program : |", "line : statement { ACTION; } ;\nprogram : |")
    assert reason in project.build().stderr
    assert "reader" not in project.read("parse.merr.h")
    assert len(project.says(THREE).splitlines()) == 1


def test_a_token_that_only_an_action_can_bring_about_is_not_passed_over(project):
    language(project, "%token PATTERN\n%code { int in_pattern; }")
    project.edit("parse.y", "| STRING", "| STRING | '/' { in_pattern = 1; } PATTERN '/'")
    rule = "{ extern int in_pattern; return in_pattern && yyleng == 9 ? PATTERN : '~'; }"
    project.edit("scan.l", "let return", f'"~"[a-z]*"~~" {rule}\nlet return')
    assert "PATTERN, after an action" in project.build().stderr
    assert "actions steer" in with_corpus(project, "show /~abcdef~~/;\n").merrbuild().stderr


def test_an_action_that_switches_flexs_mode_is_refused_whatever_the_trials_use(project):
    language(project, "%code { void leave(void); }").edit("parse.y", "')' ;", "')' { leave(); } ;")
    project.write({"scan.l": project.read("scan.l") + "%%\nvoid leave(void) { BEGIN(INITIAL); }\n"})
    assert "leave, in scan.l" in project.build().stderr


def test_a_text_whose_error_a_recovery_skips_is_not_taken_for_valid(project):
    language(project).edit("parse.y", "| SHOW sum", "| error ';' | '!' { YYERROR; } | SHOW sum")
    with_corpus(project, "! ) );\n", "let a = (1 + b);\nshow a;\n")
    assert "warning" not in project.merrbuild("--exe", "program").stderr
    assert project.says(THREE).splitlines()[1:] == SAID[1:]


def test_the_stock_yyerror_points_where_it_did(project):
    language(project).edit("parse.y", f"void yyerror(const char *text) {{ {PRINTS_LINE} }}", "")
    assert "warning" not in project.build().stderr
    said = project.write({"in": THREE}).sh("./program <in", status=1).stderr
    assert ":3: extra ')' before ';'\n  show (a + b));\n              ^\n" in said


CPLUSPLUS = r"""%skeleton "lalr1.cc"
%locations
%define api.value.type variant
%define parse.assert
OPTIONS
%code requires { #include <string> }
%code {
#include <cstdio>
static yy::location here;
enum { STRAY = yy::parser::token::YYUNDEF };
static yy::parser::symbol_type next() {
  int c;
  while ((c = getchar()) == ' ' || c == '\n')
    if (c == '\n') here.lines();
  here.step();
  if (c == '!') throw yy::parser::syntax_error(here, "no shouting");
  if (c >= 'a' && c <= 'z') return yy::parser::symbol_type(300, std::string(40, char(c)), here);
  return yy::parser::symbol_type(c < 0 ? 0 : c == ';' || c == '(' || c == ')' ? c : STRAY, here);
}
#define yylex next
}
%token <std::string> NAME 300
%%
program : | program term ';' ;
term : NAME | '(' term ')' ;
%%
void yy::parser::error(const location &at, const std::string &text) {
  fprintf(stderr, "%d: %s\n", at.begin.line, text.c_str());
}
int main() { return yy::parser().parse(); }
"""


@pytest.mark.parametrize("mode", ["simple", "verbose"])
def test_a_cplusplus_parser_reads_on_and_leaks_nothing(project, mode):
    options = f"%define api.token.constructor\n%define parse.error {mode}"
    project.write({"parse.y": CPLUSPLUS.replace("OPTIONS", options), "spec.err": SPEC + "%%\n"})
    assert "warning" not in project.build().stderr
    project.sh("merrbuild-bison -o p.cc parse.y && g++ -Wall -Werror -fsanitize=address p.cc")
    said = project.says("a\nb;\nc;\n(d));\ne; f;\ng! ;\nh;", "./a.out").splitlines()
    assert sorted(line.partition(":")[0] for line in said) == ["2", "4", "6"]
    assert said[0] == "2: missing ';' at the end of line 1"


def test_the_audit_applies_each_fix_and_notices_one_that_is_misplaced(project):
    audit = "audit", "parse.y", "spec.err", "--limit", 25
    assert "0 false" in language(project).merrbuild(*audit).stdout
    project.edit("spec.err", "%repair\n", "%repair\n%column 1\n")
    assert "with its fix made" in project.merrbuild(*audit, status=1).stdout


def test_the_caller_of_the_parser_finds_the_line_of_the_last_report(project):
    language(project).edit("parse.y", '"%d errors\\n", yynerrs', '"stopped at %d\\n", yylineno')
    assert "warning" not in project.build().stderr
    done = project.run("./program", input=THREE + "\nshow 3;\n" * 3, status=1)
    assert (done.stderr.splitlines(), done.stdout) == (SAID, "stopped at 5\n")


def test_the_only_token_that_could_come_is_the_fix_and_no_operand_is_asked_about(project):
    language(project).build()
    assert project.says("let a 1;") == "1: missing '=' before '1'"
    assert project.says("show;") == "1: expected an expression after 'show', found ';'"

import pytest
from support import STRICT, SUMS

LEXER = r"""%option noyywrap nounput noinput yylineno
%{
#include "y.tab.h"
%}
%%
[0-9]+  return NUM;
[ \n]   ;
.       return yytext[0];
"""
MAIN = """#include <stdio.h>
extern FILE *yyin; extern int __merr_errors; int yyparse(void);
char *yyfilename;
int main(int n, char **words)
{ yyin = fopen(yyfilename = words[n - 1], "r"); return yyparse() || __merr_errors; }
"""
META = """\
p ;      ::: nothing to "print", 100%
p (1;    ::: missing parenthesis
p (1 1   ::: missing operator
v 1 2;   ::: syntax error
"""
BYACC_LINE = "int merr_state(void) { return *yystack.s_mark; }\n"


def makefile(yacc):
    return f"""cc1: y.tab.c lex.yy.c main.c yyerror.c $(wildcard yyerror.h)
\tgcc -o cc1 y.tab.c lex.yy.c main.c yyerror.c
y.tab.c: parse.y
\t{yacc}
lex.yy.c: scan.l y.tab.c
\tflex scan.l
"""


@pytest.fixture
def old(project):
    """A project that uses Merr with Bison."""
    rules = SUMS + "statement : error ';' { yyerrok; } ;"
    head = '%{\nint yylex(void);\n#include "yyerror.h"\n%}\n%token NUM\n'
    return project.write(
        {
            "parse.y": f"{head}%%\n{rules}\n%%\n",
            "scan.l": LEXER,
            "main.c": MAIN,
            "meta.err": META,
            "Makefile": makefile("bison -dv -o y.tab.c parse.y"),
        }
    )


def said(project, text, program="./cc1"):
    project.write({"in.c": text})
    return project.run(program, "in.c", status=None).stderr


def test_bison_project_gets_the_originals_format(old):
    old.run("merr", "-B", "./cc1")
    assert said(old, "\np ((2 + 3;") == 'in.c:2: # ";": missing parenthesis\n'
    assert said(old, "p (1 (;") == 'in.c:1: # "(": missing parenthesis\n'
    assert said(old, "p (1 7;") == 'in.c:1: # "7": missing operator\n'
    assert said(old, "p ;") == 'in.c:1: # ";": nothing to "print", 100%\n'
    assert said(old, "v 1 2;").endswith(";258)\n")
    assert "_yyerror(s, yystate)" in old.read("yyerror.h")
    assert not (old / "m_err.c").exists()
    old.run("make", "-q", "cc1")
    for compiler in ("gcc", "clang"):
        old.run(compiler, "-std=c89", *STRICT, "-c", "yyerror.c")


def test_it_gives_up_after_eleven_errors(old):
    old.run("merr", "-B", "./cc1")
    lines = said(old, "p ;" * 20).splitlines()
    assert len(lines) == 12
    assert lines[-1] == "too many errors, aborting"


def test_expressions_printer_output_and_shell_text(old):
    old.edit("Makefile", "yyerror.c", "out/errors.c")
    old.edit("parse.y", "yyerror.h", "out/yyerror.h")
    printer = 'int shout(FILE *f, const char *s, ...) { (void) s; return fputs("!", f); }\n'
    old.write({"main.c": MAIN + printer})
    options = ["-B", "-o", "out/errors.c", "-s", "make cc1", "-C", "alloc", "-I", "../y.tab.h"]
    old.run("merr", *options, "--F", "-L", "yylval + 40", "-T", '"T"', "./cc1 -x", "wrong.txt")
    assert said(old, "p (1;") == '40: # "T": missing parenthesis\n'
    assert "no example made" in old.run("merr", *options, "-W", "shout", "./cc1", status=3).stderr


def test_todays_byacc_is_told_the_line_to_add(old):
    old.write({"Makefile": makefile("byacc -d parse.y")})
    old.edit("parse.y", '#include "yyerror.h"', "int yyerror(char *);")
    assert BYACC_LINE in old.run("merr", "-y", "./cc1", status=3).stderr
    old.write({"parse.y": old.read("parse.y") + BYACC_LINE})
    old.run("merr", "-y", "./cc1")
    assert said(old, "p (1;") == 'in.c:1: # ";": missing parenthesis\n'
    assert not (old / "yyerror.h").exists()
    old.run("clang", *STRICT, "-c", "yyerror.c")


@pytest.mark.parametrize("variable", ["yy_state", "yystate"])
def test_att_style_finds_the_name_of_the_state_variable(old, variable):
    rename = f"bison -d -o y.tab.c parse.y && sed -i 's/\\byystate\\b/{variable}/g' y.tab.c"
    old.write({"Makefile": makefile(rename)})
    old.run("merr", "-Y", "./cc1")
    assert f"_yyerror(s, {variable})" in old.read("yyerror.h")
    assert "missing parenthesis" in said(old, "p (1;")


def test_collisions_and_examples_with_no_state_are_reported(old):
    old.write({"meta.err": META + "p ((1; ::: other words\np 1; ::: fine\n"})
    warnings = old.run("merr", "-B", "./cc1").stderr
    assert "meta.err:5: warning: this example collides with the one at meta.err:2" in warnings
    assert "meta.err:6: warning: this example gave no state" in warnings


def test_a_failed_build_and_an_existing_target_lose_nothing(old):
    old.write({"m_err.c": "precious"})
    old.run("merr", "-B", "./cc1")
    before = old.read("yyerror.c")
    old.edit("meta.err", "missing operator", "reworded")
    old.run("merr", "-B", "-s", "false", "./cc1", status=3)
    old.run("merr", "-B", "-s", "make cc1 && ! grep -q reworded yyerror.c", "./cc1", status=3)
    assert (old.read("yyerror.c"), old.read("m_err.c")) == (before, "precious")
    old.run("make")
    assert "missing operator" in said(old, "p (1 1")


KILLED_MERR = 'exec merr -B -s "kill -9 $$" ./cc1'


def test_files_set_aside_by_a_killed_run_come_back(old):
    old.write({"m_err.c": "precious"})
    old.sh(KILLED_MERR, status=-9)
    old.run("merr", "-B", "./cc1")
    assert old.read("m_err.c") == "precious"
    assert not list(old.path.glob("*.merr-saved"))


def test_an_edit_made_after_a_killed_run_is_not_overwritten(old):
    old.write({"m_err.c": "first"})
    old.sh(KILLED_MERR, status=-9)
    old.write({"m_err.c": "second"})
    assert "m_err.c.merr-saved" in old.run("merr", "-B", "./cc1", status=2).stderr
    assert (old.read("m_err.c"), old.read("m_err.c.merr-saved")) == ("second", "first")


def test_a_failed_run_keeps_the_previous_header(old):
    old.write({"yyerror.h": "int precious;"})
    old.run("merr", "-B", "-s", "make cc1", "./nothing", status=3)
    old.run("merr", "-B", "-o", ".", "./cc1", status=2)
    assert old.read("yyerror.h") == "int precious;"


def test_the_two_phases_find_fragments_for_new_states(old):
    assert "-v" in old.run("merr", "-B", "-phase2", "./cc1", status=2).stderr
    old.run("merr", "-B", "./cc1")
    old.run("merr", "-B", "-phase1")
    assert old.read("meta.err2") == "# Merr2 token samples\nNUM = num\n%%\n"
    old.edit("meta.err2", "= num", "= 7")
    old.run("merr", "-B", "-G", "-N", "2", "./cc1")
    short = old.read("meta.err2").count("::: syntax error")
    old.run("merr", "-B", "-phase2", "./cc1")
    whole = old.read("meta.err2")
    assert 0 < short < whole.count("::: syntax error")
    assert "p 7 +" in whole
    old.run("merr", "-B", "-phase2", "./cc1")
    old.run("merr", "-B", "-phase1")
    assert old.read("meta.err2") == whole
    assert "missing parenthesis" in said(old, "p (1;")


# A two-token "parser": the state is the first character's code, and the token the second's.
ICON_MAIN = """global statestk, yychar, yyfilename, yylineno, yytext
procedure main(words)
   yytext := read(open(yyfilename := words[1]))
   statestk := [ord(yytext[1])]; yychar := ord(yytext[2]); yylineno := 1
   yyerror("syntax error")
end
"""


def test_icon_output_compiles_runs_and_keeps_the_users_body(project):
    project.write({"main.icn": ICON_MAIN, "meta.err": 'ab ::: "first" \\ é ??/\nac ::: second\n'})
    command = ["merr", "-s", "icont -s -o icn main.icn yyerror.icn", "./icn"]
    project.run(*command)
    assert said(project, "az", "./icn") == 'in.c:1: # "az": "first" \\ é ??/\n'
    assert said(project, "ac", "./icn") == 'in.c:1: # "ac": second\n'
    assert said(project, "bc", "./icn") == 'in.c:1: # "bc": syntax error (98;99)\n'

    project.edit("yyerror.icn", '": # \\""', '" mine \\""')
    project.edit("meta.err", "second", "reworded")
    project.run(*command, "-u")
    assert said(project, "ac", "./icn") == 'in.c:1 mine "ac": reworded\n'


def test_the_first_example_wins_unless_its_state_has_several_tokens(old):
    old.write({"meta.err": "p (1; ::: first\np ((1; ::: last\n"}).run("merr", "-B", "./cc1")
    assert "first" in said(old, "p (1;")
    old.write({"meta.err": old.read("meta.err") + "p (1 1 ::: number\n"}).run("merr", "-B", "./cc1")
    answers = [said(old, text).split()[-1] for text in ("p (1;", "p (1 1", "p (1 p")]
    assert answers == ["last", "number", "first"]

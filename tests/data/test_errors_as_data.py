"""%data: the struct that yyerror gets, and how it is printed."""

import json
import os
import pty
import random
import subprocess
import unicodedata

import pytest
from support import CHECKOUT, STRICT, Project

from merrbuild.spec.reader import read_spec

GRAMMAR = """/* A licence.  */
%{
#include <stdio.h>
int yylex(void);
void yyerror(const char *);
%}
%token NAME NUMBER STRING LET SHOW IF STOP
%left '+'
%%
program : | program statement ;
statement : LET NAME '=' sum ';' | SHOW sum ';' | IF sum '{' program '}' | RECOVERY
  | STOP ';' { yyerror("syntax error"); } ;
sum : NAME | NUMBER | STRING | sum '+' sum | '(' sum ')' ;
"""
LEXER = r"""%option noyywrap yylineno nounput noinput
%{
#include "parse.tab.h"
void yyerror(const char *);
int column = 1, token_column;
#define YY_USER_ACTION token_column = column; column = *yytext == '\n' ? 1 : column + (int) yyleng;
%}
%%
\"[^"\n]*\" return STRING;
"/*"[^*\n]*"*/" ;
let return LET;
show return SHOW;
if return IF;
stop return STOP;
[a-z]+ return NAME;
[0-9]+ return NUMBER;
"$" yyerror("no dollars");
[ \t\r\n] ;
. return (unsigned char) yytext[0];
"""
# In another file, which sees only the token header.
REPORTER = r"""#include <stdio.h>
#include <stdlib.h>
#include "parse.tab.h"
extern FILE *yyin;
int yyparse(void);
void yyerror(const char *);
static const char *path = "<stdin>";
void yyerror(const char *text) {
#ifdef MERR_DATA
  const char *style = getenv("STYLE"), *held = getenv("TEXT");
  int how = style ? atoi(style) : MERR_PLAIN;
  if (held ? yymerr_print_text(stderr, yymerr_error(text), path, held, -1, how)
           : yymerr_print(stderr, yymerr_error(text), path, how))
    return;
#endif
  fprintf(stderr, "own: %s\n", text);
}
int main(int count, char **words) {
  if (count > 1)
    yyin = fopen(path = words[1], "r");
  return yyparse();
}
"""
SPEC = "%fallback auto\n%reach token\n%data\n"
ENTRIES = """\
let 1 ::: not here
:::@ let-needs-name
let a 1 ::: not here
:::@ let-needs-equals
if ; ::: a test is missing
"""
COLOUR, ALWAYS_COLOUR, JSON, FIX_IT = "1234"
CHECKED = "-g -fsanitize=address,undefined -fno-sanitize-recover=all " + " ".join(STRICT)


def language(project, spec, recovery="error ';'", declarations=""):
    grammar = GRAMMAR.replace("RECOVERY", recovery).replace("%}", declarations + "%}")
    return project.write(
        {"parse.y": grammar, "scan.l": LEXER, "report.c": REPORTER, "spec.err": spec}
    )


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """It has `error` rules, and counts no columns."""
    project = language(Project(tmp_path_factory.mktemp("plain")), f"{SPEC}%%\n{ENTRIES}")
    project.build("scan.l", "report.c", "--cflags", CHECKED)
    return project


@pytest.fixture(scope="module")
def mending(tmp_path_factory):
    spec = SPEC + "%repair\n%column token_column\n%%\n"
    project = Project(tmp_path_factory.mktemp("mending"))
    language(project, spec, "';' ';' ';'", "extern int token_column;\n")
    project.build("scan.l", "report.c", "--byacc")
    return project


def shown(project, text, style="0", name="in.txt", **env):
    project.write({name: text})
    env |= {"STYLE": style, "ASAN_OPTIONS": "detect_leaks=0"}
    done = project.run("./program", name, env=env, status=None)
    assert done.returncode in (0, 1), done.stderr
    return done.stderr


def data(project, text, **options):
    return [json.loads(line) for line in shown(project, text, JSON, **options).split("\n")[:-1]]


def place(found):
    return found["line"], found["column"], found["length"]


def test_the_picture_has_the_line_the_caret_the_opener_and_the_fix(mending):
    heading, *picture = shown(mending, "show 1;\nlet a = (1 + 2;\nshow a;\n").splitlines()
    assert heading.startswith("in.txt:2:15: error: ")
    assert picture == [
        "   2 | let a = (1 + 2;",
        "     |         -     ^",
        "     |         |     insert ')'?",
        "     |         this '(' is still open",
    ]


def test_a_sure_fix_has_a_fix_it_line(mending):
    said = shown(mending, "show 1\nshow a;\n", FIX_IT)
    assert "     |       insert ';'\n" in said
    assert said.endswith('fix-it:"in.txt":{1:7-1:7}:";"\n')


def test_each_error_is_a_line_of_json_whose_fix_mends_the_text(mending):
    lines = ["let a = 1", "show a + a;", "show (a + b));", "show b + b;", "shwo b;", "show 2 + 2;"]
    errors = data(mending, "\n".join(lines))
    assert [place(error) for error in errors] == [(2, 1, 4), (3, 13, 1), (5, 1, 4)]
    assert errors[0]["expected"] == ["+", ";"]
    assert errors[2]["related"] == [
        {"line": 5, "column": 1, "length": 4, "label": "did you mean 'show'?"}
    ]
    for error in errors:
        line, column, length = place(error["fix"])
        text = lines[line - 1]
        lines[line - 1] = text[: column - 1] + error["fix"]["text"] + text[column - 1 + length :]
    assert shown(mending, "\n".join(lines)) == ""


def test_a_column_that_the_lexer_gives_is_kept(mending):
    assert place(data(mending, "show 1 + /* + + */ + 1;")[0]) == (1, 20, 1)
    assert place(data(mending, 'show "s""s";')[0])[:2] == (1, 9)


def test_a_lone_quote_is_not_removed(mending):
    assert data(mending, 'show "abc;\nshow 1;')[0]["fix"] is None


def test_an_opener_far_above_is_shown_on_its_own_line(mending):
    said = shown(mending, "if a {\n" + "  show 1 + 1;\n" * 200)
    assert (
        "   1 | if a {\n     |      -\n     |      this '{' is still open\n  ...\n 201 | " in said
    )


def test_a_line_that_breaks_off_in_a_bracket_has_the_opener_for_a_related_place(plain):
    assert [*map(place, data(plain, "let a = (1 +\n 2\n\nshow a;")[0]["related"])] == [(1, 9, 1)]
    assert data(plain, "let a = (1 + 2 a);")[0]["related"] == []


def test_without_a_search_the_fix_is_a_question_and_has_no_fix_it(plain):
    assert shown(plain, 'show "a;b"\nshow a;', FIX_IT).splitlines()[1:] == [
        '   1 | show "a;b"',
        "     |           ~",
        "     |           insert ';'?",
        "   2 | show a;",
        "     | ^^^^",
    ]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("show 1 + 1 + + 1 + + 1;", 14),
        ('show "+ +" + + 1;', 14),
        ("show 1 /* and */ + /* so */ let;", 29),
        ("show 1 + /* + */ + 1;", None),
        ("\tshow showa show;", 13),
        ("show 1 +", 9),
        ("let a /* so */ + let a + 1;", None),
        ("let 2x = 2;", 5),
        ('show "s""s";', None),
        ('show /* a */ "s"', None),
    ],
)
def test_a_column_is_found_in_the_text_or_left_out(plain, text, column):
    assert place(data(plain, text + "\n")[0])[:2] == (1, column)


def test_text_that_is_not_the_input_is_not_shown(plain):
    assert shown(plain, "show + 1;", TEXT="show + 1;").endswith("show + 1;\n     |      ^\n")
    assert shown(plain, 'show "s""s";').endswith('   1 | show "s""s";\n')
    assert shown(plain, "show + 1;", TEXT="something else\n").count("\n") == 1


def cells(text):
    wide = sum(unicodedata.east_asian_width(each) in "WF" for each in text)
    return len(text) + wide - sum(unicodedata.category(each) == "Mn" for each in text)


@pytest.mark.parametrize("string", ["日本語", "e\u0301\tกิ", "😀한글", "é" * 300, "語" * 100])
def test_the_caret_is_under_the_token_whatever_comes_before(plain, string):
    _, line, marks = shown(plain, f'\tshow "{string}" + ) + {"1 + " * 40}1;').splitlines()
    assert cells(line[: line.index(")")]) == marks.index("^")
    assert len(line) < 110
    assert "\ufffd" not in line


def test_no_input_reaches_a_terminal_as_controls_or_breaks_the_json(plain):
    pieces = [b"\x1b[2J", b"\0", b"\xff", b"\xc2\x9b", b"\xe2\x80\xae", b"\r", b"\\", b"\xe6\x97"]
    pieces += [b'"', b"show", b"(", b"+", b" ", b"\n", b"a", b";"]
    chance, name = random.Random(1), 'a "\\\x1b.txt'
    for _ in range(25):
        text = b"show + " + b"".join(chance.choices(pieces, k=30))
        assert data(plain, text, name=name)[0]["file"] == name
        picture = shown(plain, text, name=name).replace("\n", "")
        assert picture.isprintable()
        assert "\ufffd" not in picture


def test_an_error_of_the_lexer_or_an_action_has_no_data(plain):
    said = shown(plain, "show +; show 1; $ stop;", JSON).splitlines()
    assert said[1:] == ["own: no dollars", "own: syntax error"]


def test_codes_tell_entries_apart_and_name_shipped_rules(plain):
    texts = "let 1;", "let a 1;", "show (1;", "shwo 1;", "if ;"
    *codes, unnamed = [data(plain, text)[0]["code"] for text in texts]
    assert codes == ["let-needs-name", "let-needs-equals", "unclosed-bracket", "misspelt-keyword"]
    assert unnamed.startswith("entry-")


def test_every_shipped_rule_has_a_code_that_the_manual_lists():
    rules = read_spec(CHECKOUT / "merrbuild/messages/automatic.err").examples
    manual = (CHECKOUT / "docs/errors-as-data.md").read_text()
    assert [r.message for r in rules if not (r.code or r.message.startswith("${auto}; "))] == []
    assert [rule.code for rule in rules if rule.code and f"`{rule.code}`" not in manual] == []


def on_a_terminal(project, **env):
    ours, theirs = pty.openpty()
    env |= {"STYLE": COLOUR, "ASAN_OPTIONS": "detect_leaks=0"}
    subprocess.run(["./program", "in.txt"], cwd=project.path, stderr=theirs, env=env, check=False)
    said = os.read(ours, 4096)
    os.close(ours), os.close(theirs)
    return said


def test_colour_is_for_terminals_and_heeds_no_color(plain):
    assert "\x1b" not in shown(plain, "show +;", COLOUR)
    assert b"\x1b[1;31m^" in on_a_terminal(plain)
    assert b"\x1b" not in on_a_terminal(plain, NO_COLOR="1")
    assert "\x1b[1;31m^" in shown(plain, "show +;", ALWAYS_COLOUR, NO_COLOR="")
    assert "\x1b" not in shown(plain, "show +;", ALWAYS_COLOUR, NO_COLOR="1")


def test_a_pipe_is_never_opened_again(plain):
    said = plain.sh("mkfifo pipe; echo 'show +;' >pipe & ./program pipe; rm pipe", timeout=30)
    assert said.stderr == "pipe:1: error: expected an expression after 'show', found '+'\n"


def test_a_lexer_that_gives_only_lines_still_gets_carets_where_they_are_certain(project):
    code = REPORTER.replace('#include "parse.tab.h"\n', "")
    sieve = (
        "int scan(void);\nint yylex(void) { int t = scan(); return t == '.' ? scan(), scan() : t; }"
    )
    language(project, SPEC + "%%\n", declarations=code).edit(
        "scan.l", "%{", "%{\n#define YY_DECL int scan(void)"
    )
    project.edit("scan.l", " yylineno", "")
    project.write({"parse.y": project.read("parse.y") + "%%\n" + sieve})
    assert "errors will have no line" in project.build("scan.l").stderr
    project.edit("spec.err", "%%", "%line 1\n%%")
    project.build("scan.l")
    assert data(project, "let a = (b + 1) c;")[0]["column"] == 17
    assert data(project, "show 1.5 a;")[0]["column"] is None


def test_text_none_shows_no_source(project):
    language(project, SPEC + "%text none\n%%\n").build("scan.l", "report.c")
    for style in "0", JSON:
        said = shown(project, 'show secret "hidden" + + 1;', style)
        assert said.count("\n") == 1
        assert "secret" not in said
        assert "hidden" not in said


MAKEFILE = """YACC = bison
program: parse.y scan.l report.c
\t$(YACC) -d -o parse.tab.c parse.y && flex scan.l
\tcc -c -x c++ report.cc && cc -o program parse.tab.c lex.yy.c report.o
"""


def test_cplusplus_asks_through_the_stand_in_and_builds_without_it(project, generator):
    language(project, SPEC + "%%\n")
    reporter = REPORTER.replace('#include "parse', 'extern "C" {\n#include "parse')
    reporter = reporter.replace("static const", "}\nstatic const")
    own = {"Makefile": MAKEFILE, "report.cc": reporter, "parse.tab.hint": "The user's own.\n"}
    project.write(own).sh(f"make YACC={generator}")
    assert shown(project, "show +;") == "own: syntax error\n"
    build = ["--build", f"make -B YACC={generator}", "--run", "./program {}"]
    project.merrbuild("parse.y", "spec.err", *build)
    project.sh(f"make -B YACC=merrbuild-{generator}")
    assert shown(project, "show +;").endswith("   1 | show +;\n     |      ^\n")
    assert project.read("parse.tab.hint") == own["parse.tab.hint"]


def test_a_patched_grammar_asks_from_its_prologue_once_the_patch_is_renewed(project, generator):
    code = REPORTER.replace('#include "parse.tab.h"\n', "")
    language(project, "%fallback auto\n%%\n", declarations=code)
    before, job = project.read("parse.y"), ["parse.y", "spec.err", "scan.l", f"--{generator}"]
    assert "add the line %data" in project.merrbuild(*job).stderr
    project.merrbuild("patch", "parse.y")
    project.edit("spec.err", "%%", "%data\n%%")
    assert "renew it: merrbuild patch parse.y" in project.merrbuild(*job).stderr
    project.merrbuild("patch", "parse.y")
    assert project.read("parse.y").startswith("/* A licence.  */\n/* merrbuild: begin */")
    project.sh(f"{generator} -d -o parse.tab.c parse.y; flex scan.l; cc -o program *.tab.c lex.*")
    assert shown(project, "show +;").endswith("   1 | show +;\n     |      ^\n")
    project.merrbuild("patch", "--undo", "parse.y")
    assert project.read("parse.y") == before


def test_a_call_without_the_directive_is_told_what_to_add(project):
    language(project, "%%\n").edit("report.c", "#ifdef MERR_DATA", "#if 1")
    assert "add the line %data" in project.build("scan.l", "report.c", status=None).stderr


def test_a_program_that_asks_for_nothing_gets_none_of_it(sums):
    sums.write({"spec.err": "%fallback auto\n%%\n"}).build()
    header = sums.read("parse.merr.h")
    assert [word for word in ("MERR_DATA", "#include <", "entry_codes") if word in header] == []


THREADS = r"""%{
#include <pthread.h>
#include <stdio.h>
#include <string.h>
struct job { const char *at, *wanted; int wrong; };
int yylex(int *value, struct job *job) { (void) value; return *job->at ? *job->at++ : 0; }
void yyerror(struct job *job, const char *text) {
  const struct merr_error *error = yymerr_error(text);
  job->wrong |= !error || !error->expected_count || strcmp(error->expected[0], job->wanted) != 0;
  if (!*job->wanted) puts(text);
}
%}
%define api.pure full
%param {struct job *job}
%%
all : 'a' 'b' | 'c' 'd' ;
%%
static void *work(void *given) {
  struct job *job = given;
  const char *text = job->at;
  for (int i = 0; i < 500; i++)
    job->at = text, yyparse(job);
  return 0;
}
int main(int count, char **words) {
  struct job jobs[] = {{"a!", "b", 0}, {"c!", "d", 0}};
  pthread_t other;
  if (count > 1)
    return yyparse(&(struct job){words[1], "", 0});
  pthread_create(&other, 0, work, jobs);
  work(jobs + 1);
  pthread_join(other, 0);
  return jobs[0].wrong | jobs[1].wrong;
}
"""


def test_each_thread_of_a_pure_parser_gets_its_own_error(project):
    project.write({"parse.y": THREADS, "spec.err": SPEC + "%%\n"})
    project.merrbuild("parse.y", "spec.err", "--run", "{exe} {text}")
    project.sh("merrbuild-bison -o p.c parse.y; cc -g -fsanitize=thread -pthread -o threads p.c")
    project.sh("setarch -R ./threads")

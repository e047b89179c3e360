"""Whatever the lexer's shape, a patched parser builds, and reads only what is there."""

import json
import random

import pytest
from support import CHECKOUT, MAIN, YYERROR

AUTO = "%fallback auto\n%%\n"
ASAN = {"ASAN_OPTIONS": "detect_leaks=0:exitcode=9"}
HEAD = "%{\n#include <stdio.h>\n#include <stdlib.h>\nint yylex(void);\n" + YYERROR + "%}\n"
RULES = """%token LET NAME NUM STRING
%%
program : | program LET NAME '=' value ';' ;
value : NAME | NUM | STRING | '(' value ')' ;
%%
"""
PATTERNS = r"""%%
"let"       return LET;
[a-z]+      return NAME;
[0-9]+      return NUM;
\"[^"]*\"   return STRING;
[ \n]       ;
.           return yytext[0];
"""
FREES = "<<EOF>> { yypop_buffer_state(); if (!YY_CURRENT_BUFFER) yyterminate(); }\n"
# It reads ahead only after a '(', so no trial on one word can notice it.
FILTER = """int raw(void);
int yylex(void)
{
  static int queue[9999], head, tail;
  int token = head < tail ? queue[head++] : raw();
  if (token == '(' && head == tail) {
    head = tail = 0;
    do queue[tail++] = raw(); while (queue[tail - 1]);
  }
  return token;
}
"""
PUSHER = """void *yy_scan_string(const char *), yy_delete_buffer(void *);
int main(void)
{
  yypstate *state = yypstate_new();
  char line[9999];
  int token, status = YYPUSH_MORE;
  while (status == YYPUSH_MORE && fgets(line, sizeof line, stdin)) {
    void *buffer = yy_scan_string(line);
    while (status == YYPUSH_MORE && (token = yylex())) status = yypush_parse(state, token, NULL);
    yy_delete_buffer(buffer);
  }
  return status == YYPUSH_MORE ? yypush_parse(state, 0, NULL) : status;
}
"""
REENTRANT = """%define api.pure
%param {void *scanner}
%code {
#include <stdio.h>
int yylex(YYSTYPE *, void *), yylex_init(void **);
static void yyerror(void *scanner, const char *text) { fprintf(stderr, "%s\\n", text); }
}
"""
# Its yytext is no string, and its state is freed at the end of the input.
BY_HAND = r"""#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "parse.tab.h"
long yytext = 1;
__thread int yylineno = 1;
int yylex(void)
{
  char word[999];
  int c, n = 0;
  while ((c = getchar()) == ' ' || c == '\n') yylineno += c == '\n';
  if (c == '"') { while ((c = getchar()) > 0 && c != '"') continue; return STRING; }
  for (; isalnum(c) && n < 998; c = getchar()) word[n++] = c;
  word[n] = 0;
  if (n) ungetc(c, stdin);
  return !n ? (c < 0 ? 0 : c) : isdigit(*word) ? NUM : strcmp(word, "let") ? NAME : LET;
}
"""


def lexer(options="", code="", more=""):
    head = f'%option noyywrap yylineno {options}\n%{{\n#include "parse.tab.h"\n{code}\n%}}\n'
    return head + PATTERNS + more


RAW = lexer(code="#define YY_DECL int raw(void)", more=FREES)
PLAIN = HEAD + RULES + MAIN
SHAPES = {
    "pointer": {"parse.y": PLAIN, "scan.l": lexer()},
    "array": {"parse.y": PLAIN, "scan.l": lexer("array")},
    "buffer-switching": {"parse.y": PLAIN, "scan.l": lexer(more=FREES)},
    "reentrant": {
        "parse.y": REENTRANT
        + RULES
        + "int main(void) { void *s; yylex_init(&s); return yyparse(s); }\n",
        "scan.l": lexer("reentrant bison-bridge"),
    },
    "filtered": {"parse.y": PLAIN + FILTER, "scan.l": RAW},
    "filtered elsewhere": {"parse.y": PLAIN, "scan.l": RAW, "filter.c": FILTER},
    "filtered by a macro": {
        "parse.y": HEAD
        + "%{\nint filter(void);\n#define yylex() filter()\n%}\n"
        + RULES
        + MAIN
        + "#undef yylex\n"
        + FILTER.replace("yylex", "filter").replace("raw", "yylex"),
        "scan.l": lexer(more=FREES),
    },
    "push": {
        "parse.y": "%define api.pure full\n%define api.push-pull push\n" + HEAD + RULES + PUSHER,
        "scan.l": lexer(),
    },
    "hand-written": {"parse.y": PLAIN, "lex.c": BY_HAND},
}
APPLE = "-U__ELF__ -U__USER_LABEL_PREFIX__ -D__USER_LABEL_PREFIX__=_"
QUOTING = ("pointer", "array", "buffer-switching", "reentrant")


def valid_programs():
    chance = random.Random(0)

    def value():
        plain = ["x" * chance.choice([1, 7, 35, 36, 400]), "12", '"a b"', '""']
        return f"({value()})" if chance.random() < 0.4 else chance.choice(plain)

    for count in (0, 1, 2, 5, 40, 300):
        yield "".join(f"let a = {value()};" + chance.choice(" \n") for _ in range(count)).strip()


def prepared(project, shape, spec=AUTO):
    project.write({**SHAPES[shape], "spec.err": spec})
    others = [name for name in SHAPES[shape] if name != "parse.y"]
    return project.merrbuild("parse.y", "spec.err", *others)


def compiled(project, generator="bison", flex="flex"):
    project.sh(f"{generator} -d -o parse.tab.c parse.y; [ ! -f scan.l ] || {flex} scan.l")
    project.sh("gcc -g -fsanitize=address -o program *.c")


def assert_runs_clean(project):
    for text in valid_programs():
        assert not project.run("./program", input=text, env=ASAN).stderr
    said = project.run("./program", input="let a = (b", status=1, env=ASAN).stderr
    assert said.startswith("the input ends, but")


@pytest.mark.parametrize("shape", SHAPES)
def test_valid_programs_under_the_address_sanitizer(project, shape):
    prepared(project, shape)
    project.merrbuild("patch", "parse.y")
    compiled(project)
    assert_runs_clean(project)
    said = project.run("./program", input="let a = (one two) three;", status=1, env=ASAN).stderr
    found = "'one', found 'two'" if shape in QUOTING else "a name, found a name"
    assert said == f"expected ')' after {found}\n"


def test_a_string_that_the_lexer_gives_whole_is_never_quoted(project):
    prepared(project, "pointer", AUTO + 'let "x" ::: no ${found}\n')
    project.edit("spec.err", "${found}", '${found}\n\nlet a "x" ::: as typed\n:::? found "x"')
    assert "does not meet" in project.build(status=1).stderr
    project.write({"spec.err": AUTO + 'let a = 1; "x" ::: it is "hunter2"\n:::? found "\\"x\\""\n'})
    assert "does not meet" in project.build(status=1).stderr
    project.write({"spec.err": AUTO}).build()
    assert project.says('let "hunter2";') == "expected a name after 'let', found a string"


@pytest.mark.parametrize("route", ["patch", "stand-in"])
def test_the_lexer_may_be_made_with_another_kind_of_yytext(project, route):
    prepared(project, "pointer")
    if route == "patch":
        project.merrbuild("patch", "parse.y")
    compiled(project, "bison" if route == "patch" else "merrbuild-bison", "flex -l")
    assert_runs_clean(project)


def test_a_header_that_is_older_than_a_reentrant_lexer_reads_nothing(project):
    prepared(project, "pointer")
    project.merrbuild("patch", "parse.y")
    project.write({"scan.l": lexer("reentrant", "#define YY_DECL int raw(void *yyscanner)")})
    adapter = "int raw(void *), yylex_init(void **);\n"
    adapter += "int yylex(void) { static void *s; if (!s) yylex_init(&s); return raw(s); }\n"
    project.write({"adapter.c": adapter})
    compiled(project)
    assert_runs_clean(project)


def test_a_stand_in_hands_flex_the_argument_that_was_tried(project):
    parser = REENTRANT.replace("{void *scanner}", "{void *scanner} {void *other}")
    parser = parser.replace("*, void *)", "*, void *, void *)").replace(
        "r, const", "r, void *other, const"
    )
    main = "int main(void) { void *s; yylex_init(&s); return yyparse(s, &s); }\n"
    declaration = "#define YY_DECL int yylex(YYSTYPE *yylval_param, void *yyscanner, void *other)\n"
    scanner = lexer("reentrant bison-bridge", '#include "include/far.h"')
    project.write({"parse.y": parser + RULES + main, "scan.l": scanner, "spec.err": AUTO})
    project.write({"include/far.h": declaration})
    steps = "-d -o parse.tab.c parse.y && flex scan.l && gcc -o program parse.tab.c lex.yy.c"
    job = ["parse.y", "spec.err", "--build", f"bison {steps}", "--run", "./program"]
    project.merrbuild(*job)
    project.sh(f"merrbuild-bison {steps}")
    assert project.says("let a\nb") == "expected '=' after 'a' on line 1, found 'b'"
    project.write({"parse.y": project.read("parse.y").replace("scanner", "renamed")})
    assert "may be unsafe" in project.sh(f"merrbuild-bison {steps}").stderr
    assert project.says("let a\nb") == "'let' needs '=' next, found a name"


@pytest.mark.parametrize("shape", ["pointer", "filtered", "filtered elsewhere", "push"])
def test_a_lock_that_names_an_unsafe_read_gives_a_safe_parser(project, shape):
    prepared(project, shape)
    lock = json.loads(project.read("parse.merr.lock"))
    lock["edition"] = 2
    lock["lexer"] |= {"text": ["pointer", "yytext", ""], "line": ["int", "yylineno", ""]}
    lock["lexer"] |= {"ends_early": True, "misread": []}
    project.write({"parse.merr.lock": json.dumps(lock, indent=1)})
    said = project.run("merrbuild-bison", "-o", "parse.tab.c", "parse.y").stderr
    assert ("may be unsafe" in said) == (shape != "pointer")
    compiled(project, "merrbuild-bison", "flex" if shape == "push" else "flex -l")
    assert_runs_clean(project)


def test_an_entry_that_needs_a_withheld_text_fails_no_build(project):
    said = prepared(project, "filtered", AUTO + "lte a ::: ${meant}?\n:::? misspelt\n").stderr
    assert "spec.err:3: warning: this program cannot supply ${meant}" in said


@pytest.mark.parametrize("shape", ["pointer", "hand-written"])
def test_it_links_on_mach_o(project, shape):
    prepared(project, shape)
    project.merrbuild("patch", "parse.y")
    project.sh(f"bison -d parse.y; clang {APPLE} -E -P -o p.i parse.tab.c")
    project.sh("clang --target=x86_64-apple-macos11 -w -c p.i")
    lacking = [
        line for line in project.run("llvm-nm", "-m", "p.o").stdout.split("\n") if " _yy" in line
    ]
    needed = {line.split()[-1] for line in lacking if "undefined" in line}
    getters = {"_yyget_text", "_yyget_lineno"} if shape == "pointer" else set()
    assert needed == {"_yylex", *getters}


@pytest.mark.parametrize("compiler", ["pcc", "tcc -std=c11"])
@pytest.mark.parametrize("shape", ["pointer", "reentrant", "push"])
def test_other_compilers_take_it(project, shape, compiler):
    prepared(project, shape)
    project.merrbuild("patch", "parse.y")
    project.sh(f"bison -d parse.y; flex scan.l; {compiler} -c parse.tab.c")
    project.sh("gcc -no-pie -o program parse.tab.o lex.yy.c")
    assert project.says("let a = 1;") == ""
    assert project.says("let a = ;") == "syntax error"


def test_the_compiler_checks_the_type_of_a_given_text(project):
    project.write({**SHAPES["pointer"], "spec.err": "%text yychar\n" + AUTO})
    assert "spec.err:1" in project.build(status=3).stderr


@pytest.mark.parametrize("value", ["none", "0"])
@pytest.mark.parametrize("stock", [False, True])
def test_text_none_shows_no_input(project, value, stock):
    parser = PLAIN.replace(YYERROR, "") if stock else PLAIN
    project.write({"parse.y": parser, "scan.l": lexer(), "spec.err": f"%text {value}\n{AUTO}"})
    said = project.build().stderr
    assert "warning" not in said
    assert "%text" not in said
    for text in ("let a = b tiger;", "let a = 1 99;", "let a = ~;", "tel a = 1;"):
        project.write({"input": text})
        said = project.sh("./program < input", status=1).stderr
        assert "expected" in said
        assert not any(secret in said for secret in ("tiger", "99", "~", "tel"))
        assert "tiger" not in project.merrbuild("explain", "parse.y", "spec.err", input=text).stderr


def test_check_has_nothing_to_say_of_a_new_header(project):
    project.write({p.name: p.read_bytes() for p in (CHECKOUT / "tests/format2").iterdir()})
    project.merrbuild()
    said = project.merrbuild("check").stderr
    assert "warning" not in said
    assert "earlier merrbuild" not in said

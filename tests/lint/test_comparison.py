"""Each unsafe read is offered and not made. Declared by hand, the comparison catches it."""

import json

import pytest
from settings_language import (
    AUTO,
    OPENS_A_FILE,
    PARSE,
    REPORT,
    SANITIZED,
    WITH_VALGRIND,
    sanitized,
    settings,
)
from support import Project

JOB = "parse.y", "spec.err"
# After `drop`, the lexer copies no word, and the value is that of an earlier one.
BY_HAND = r"""%{
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int yylex(void);
void yyerror(const char *text) { fprintf(stderr, "%s\n", text); }
%}
%union { char *word; }
%token <word> WORD
%token KEEP DROP
%%
file : | file KEEP WORD ';' { free($3); } | file DROP WORD ';' ;
%%
int yylex(void)
{
  static int last;
  char word[40];
  int c;
  if (scanf(" %39[a-zA-Z]", word) != 1) return last = (c = getchar()) < 0 ? 0 : c;
  if (!strcmp(word, "keep")) return last = KEEP;
  if (!strcmp(word, "drop")) return last = DROP;
  if (last != DROP) yylval.word = strdup(word);
  return last = WORD;
}
int main(void) { return yyparse(); }
"""


def line_behind_a_pointer(project):
    """The pointer is null once something has been shown."""
    declared = "struct place { int line; };\nextern struct place *here;"
    grammar = {
        "/* globals */": declared,
        'puts("shown");': "here = NULL;",
        REPORT: 'fprintf(stderr, "%d: %s\\n", here ? 1 : 0, text); if (here) printf("%d", here->line);',
    }
    lexer = {
        " yylineno": "",
        "/* globals */": f"{declared}\nstatic struct place first = {{1}};\nstruct place *here = &first;",
        r"[ \n] ;": '" " ;\n\\n if (here) here->line++;',
    }
    settings(project, grammar=grammar, lexer=lexer)
    return "%line here->line", "show 1;\nshow 2;\n"


def value_that_is_not_always_set(project):
    project.write({"parse.y": BY_HAND, "spec.err": AUTO + "%%\n"})
    return "%text yylval.word for WORD", "keep a; drop b;\n"


def text_of_a_freed_buffer(project):
    """A word with a `!` is the last that is read."""
    lexer = {
        "%%\n": "%%\n  if (done) return 0;\n[a-z]+! { done = 1; yypop_buffer_state(); return KEY; }\n"
    }
    grammar = {"file : |": "file : | file KEY |", "/* globals */": "char *yyget_text(void);"}
    settings(project, grammar=grammar, lexer=lexer | {"/* globals */": "static int done;"})
    return "%text yyget_text() for KEY", "show a; stop!\n"


UNSAFE = [line_behind_a_pointer, value_that_is_not_always_set, text_of_a_freed_buffer]


def harms(project, *more, env=WITH_VALGRIND):
    done = project.merrbuild(
        "audit", *JOB, "--limit", 5, "--format", "json", *more, env=env, status=None
    )
    found = [f for f in json.loads(done.stdout)["parsers"][0]["findings"] if f["test"] == "harm"]
    assert done.returncode == bool(found)
    return found


@pytest.mark.parametrize("shape", UNSAFE)
def test_an_unsafe_read_is_offered_and_not_made(project, shape):
    directive, valid = shape(project)
    (project / "spec.err").unlink()
    assert "beside the unpatched program: no difference" in project.merrbuild("init").stdout
    assert f"\n# {directive}\n" in project.read("spec.err")
    assert f"with this line in the spec: {directive}\n" in project.merrbuild().stderr
    assert not sanitized(project).run("./program", input=valid, env=SANITIZED).stderr


@pytest.mark.parametrize("shape", UNSAFE)
def test_an_unsafe_read_that_is_declared_is_caught(project, shape):
    directive, valid = shape(project)
    project.write({"spec.err": f"{AUTO}{directive}\n%%\n", "valid": valid})
    first = harms(project, "--corpus", "valid")[0]
    assert "only the patched program" in first["problem"]
    assert first["replaces"] == 2


def test_check_and_init_fail_on_harm_too(project):
    directive, _ = line_behind_a_pointer(project)
    project.edit("spec.err", "%%", f"{directive}\n%%")
    crash = "spec.err:2: error: harm: only the patched program crashes (SIGSEGV)"
    done = project.merrbuild("init", status=1)
    assert crash in done.stderr and "Next" not in done.stdout
    project.merrbuild()
    assert crash in project.merrbuild("check", status=1).stderr


@pytest.mark.parametrize(
    ("grammar", "spec", "problem"),
    [
        ({'puts("shown");': 'printf("%d\\n", reads);'}, "%line ++reads", "the output differs"),
        ({PARSE: "return yyparse() + !!reads;"}, "%line ++reads", "the exit code differs"),
        ({REPORT: "if (*text != 's') abort(); " + REPORT}, "", "the patched program crashes"),
    ],
    ids=["output", "exit code", "our text"],
)
def test_any_difference_but_the_message_is_harm(project, grammar, spec, problem):
    settings(project, f"{AUTO}{spec}\n", grammar | {"/* globals */": "int reads;"})
    assert any(problem in each["problem"] for each in harms(project, env={}))


def test_what_varies_by_itself_is_left_out(project):
    noisy = 'printf("%d %p %s\\n", (int) getpid(), (void *) words, words[0]); '
    grammar = {"/* globals */": "#include <unistd.h>", PARSE: noisy + PARSE}
    settings(project, AUTO + "%repair local\n", grammar)
    assert not harms(project, env={})


def test_what_varies_from_build_to_build_is_left_out(project):
    settings(project, grammar={PARSE: f'printf("build %s\\n", STAMP); {PARSE}'})
    build = 'bison -d parse.y && flex scan.l && cc -DSTAMP=\\"$(date +%N)\\" -o program *.c'
    assert not harms(project, "--build", build, "--run", "./program", env={})


@pytest.mark.parametrize(
    ("macros", "rule"),
    [
        ('#include "give.h"', "<<EOF>> { done = 1; yypop_buffer_state(); GIVE(KEY); }"),
        (
            "#define yyterminate() return done = 1, KEY",
            "<<EOF>> yypop_buffer_state(); yyterminate();",
        ),
        ("", "<<EOF>> { done = 1; yypop_buffer_state(); goto key; }\n_ { key: return KEY; }"),
    ],
    ids=["a header's macro", "yyterminate", "goto"],
)
def test_a_token_is_withheld_however_the_lexer_returns_it(project, macros, rule):
    lexer = {
        "/* globals */": f"static int done;\n{macros}",
        "%%\n": f"%%\n  if (done) return 0;\n{rule}\n",
    }
    settings(project, grammar={"%%\nfile": "%%\ntop : file KEY ;\nfile"}, lexer=lexer)
    project.write({"give.h": "#define GIVE(token) return token\n"}).merrbuild(*JOB)
    assert not sanitized(project).run("./program", input="show 1;", env=SANITIZED).stderr


def test_a_read_that_only_a_second_file_shows_is_caught(project):
    each = 'int n, bad = 0; for (n = 1; n < count; n++) { yyin = fopen(words[n], "r");'
    each += " yyrestart(yyin); bad |= yyparse(); counter = NULL; } return bad;"
    grammar = {"/* globals */": "void yyrestart(FILE *); int *counter = &yylineno;", PARSE: each}
    settings(project, AUTO + "%line *counter\n", grammar)
    assert "crashes" in harms(project, env={})[0]["problem"]


@pytest.mark.parametrize("shape", UNSAFE)
def test_a_stored_lock_with_such_a_read_passes_check_with_a_warning(project, shape):
    directive, valid = shape(project)
    project.merrbuild(*JOB)
    lock = json.loads(project.read("parse.merr.lock"))
    lock["edition"] = 4
    del lock["lexer"]["unsafe"]
    lock["lexer"] |= {"advice": [], "misread": []} | {
        line_behind_a_pointer: {"line": ["expression", "here->line", ""]},
        value_that_is_not_always_set: {"values": {"WORD": "yylval.word"}},
        text_of_a_freed_buffer: {"text": ["flex", "yyget_text", ""]},
    }[shape]
    project.write({"parse.merr.lock": json.dumps(lock, indent=1)})
    project.edit("parse.merr.h", "Edition 5", "Edition 4")
    assert "warning: the parser reads" in project.merrbuild("check", *JOB).stderr
    assert "may be unsafe" in project.merrbuild("check", "--no-build", *JOB).stderr
    lexer = "flex scan.l; " * (project / "scan.l").exists()
    project.sh(f"merrbuild-bison -d parse.y; {lexer}gcc -fsanitize=address -o program *.c")
    assert not project.run("./program", input=valid, env=SANITIZED).stderr
    assert directive in project.merrbuild(*JOB).stderr


def test_a_value_that_every_rule_uses_is_read(project, generator):
    used = "| file DROP key ';' { free($3); } ;\nkey : WORD ;"
    grammar = BY_HAND.replace("| file DROP WORD ';' ;", used).replace("if (last != DROP) ", "")
    declared = "%type <word> key\n%token KEEP"
    project.write({"parse.y": grammar.replace("%token KEEP", declared), "spec.err": AUTO + "%%\n"})
    project.build(f"--{generator}")
    assert "'zebra'" in project.says("keep a zebra;")
    project.edit("parse.y", "key ';' { free($3); }", "key ';' { if (yynerrs) free($3); }")
    project.build(f"--{generator}")
    assert "zebra" not in project.says("keep a zebra;")


@pytest.mark.parametrize("spec", [AUTO, AUTO + "%repair\n"], ids=["auto", "repair"])
@pytest.mark.parametrize("closer", ["lexer", "unseen"])
def test_the_supplied_yyerror_leaves_a_closed_file_alone(tmp_path, spec, closer):
    closes = "fclose(yyin)" if closer == "lexer" else "JOIN(fcl, ose)(yyin)"
    lexer = {
        "/* globals */": "#define JOIN(a, b) a##b",
        "%%\n": f"%%\n<<EOF>> {closes}; return 0;\n",
    }
    grammar = {f"void yyerror(const char *text) {{ {REPORT} }}": "", PARSE: OPENS_A_FILE}
    project = settings(Project(tmp_path), spec, grammar, lexer)
    project.build()
    for text in ("set a =", "show 1\nshow 2;\n"):
        project.write({"in": text})
        said = project.run("valgrind", "-q", "./program", "in", status=1).stderr
        assert said.startswith("<input>:") and "==" not in said

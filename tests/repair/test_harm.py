"""Plain %repair is right, or refused with its reason, in programs that reading on could harm."""

import re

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

REPAIR = AUTO + "%repair\n"
TWO = "show 1\nshow 2;\nshow 3;\nshow 4;\nshow 5 5;\nshow 6;\n"
FIRST = "2: missing ';' at the end of line 1"
STORES = {
    "/* globals */": "static char kept[400];",
    REPORT: 'snprintf(kept, sizeof kept, "%d: %s\\n", yylineno, text);',
    PARSE: "int status = yyparse(); fputs(kept, stderr); return status;",
}
BY_LINES = "char line[999]; int bad = 0; while (fgets(line, 999, stdin))"
BY_LINES += " yy_scan_string(line), bad |= yyparse(); return bad;"


@pytest.mark.parametrize(
    ("grammar", "reason"),
    [
        ({PARSE: "int n = 0; while (yyparse() && ++n < 9); return n;"}, "is called again"),
        (
            {PARSE: "int n = 0; do n += yyparse(); while (!feof(stdin)); return !!n;"},
            "called again",
        ),
        ({"%%\nfile": "%%\ntop : file | file '.' { return 0; } ;\nfile"}, "an action accepts"),
        ({"setting : SET": "setting : '.' { YYACCEPT; } | SET"}, "an action accepts"),
        (
            {
                "setting : SET": "setting : '.' { STOP; } | SET",
                "/* globals */": "#define STOP YYACCEPT",
            },
            "an action accepts",
        ),
        (STORES, "keeps only its last text"),
        ({REPORT: "(void) text;"}, "not seen to print its text"),
        (
            {"/* globals */": "void *block;", REPORT: f"free(block); {REPORT}"}
            | {PARSE: f"block = malloc(9); {PARSE}"},
            "crashed",
        ),
    ],
    ids=[
        "loop",
        "loop to the end",
        "return",
        "accept",
        "accept in a macro",
        "stores",
        "silent",
        "frees",
    ],
)
def test_it_is_refused_and_the_first_error_keeps_its_fix(project, grammar, reason):
    said = settings(project, REPAIR, grammar).build().stderr
    assert re.search(f"spec.err:2: warning: %repair is refused: .*{reason}", said)
    assert "STEP_READ" not in project.read("parse.merr.h")
    assert project.says(TWO).startswith(FIRST) or "not seen" in reason


def test_a_use_after_free_in_a_second_call_needs_no_crash_to_be_found(project):
    frees = {REPORT: f"{REPORT} count += *block; if (!freed++) free(block);"}
    grammar = frees | {"/* globals */": "char *block; int freed, count;"}
    settings(project, REPAIR, grammar | {PARSE: f"block = calloc(9, 1); {PARSE}"})
    assert "> Invalid read" in project.build(env=WITH_VALGRIND).stderr
    assert "misuse memory" in project.merrbuild("check", "parse.y", "spec.err").stderr


@pytest.mark.parametrize(
    ("report", "said"),
    [
        (f"static void *block; free(block = block ? block : malloc(9)); {REPORT}", "crashed"),
        (f"static int count; if (!count++) {REPORT}", "shows only its first text"),
    ],
    ids=["frees", "first only"],
)
def test_a_lexer_that_calls_yyerror_counts_as_a_second_call(project, report, said):
    lexer = {"/* globals */": "void yyerror(const char *);", "%%\n": '%%\n"!!" yyerror("no");\n'}
    assert said in settings(project, AUTO + "%repair 1\n", {REPORT: report}, lexer).build().stderr
    assert project.says("show 1\nshow 2; !!") == FIRST


def test_one_report_is_allowed_where_yyerror_stores_its_text(project):
    assert "warning" not in settings(project, AUTO + "%repair 1\n", STORES).build().stderr
    assert project.says(TWO) == FIRST


def test_a_parse_for_each_line_is_not_refused(project):
    grammar = {"/* globals */": "void *yy_scan_string(const char *);", PARSE: BY_LINES}
    assert "called again" not in settings(project, REPAIR, grammar).build().stderr


def test_actions_that_count_brackets_are_found_with_no_such_program_in_the_corpus(project):
    grammar = {
        "/* globals */": "int depth;",
        "'(' values ')'": "open values ')' { depth--; } ;\nopen : '(' { depth++; }",
        "value ';' |": "value '\\n' |",
        "value ';' {": "value '\\n' {",
        "file : |": "file : | file '\\n' |",
    }
    lexer = {
        "/* globals */": "extern int depth;",
        r"[ \n] ;": "\" \" ;\n\\n if (!depth) return '\\n';",
    }
    config = '[[parser]]\ngrammar = "parse.y"\nspec = "spec.err"\ncorpus = ["valid"]\n'
    settings(project, REPAIR, grammar, lexer)
    project.write({"merrbuild.toml": config, "valid": "show (1, 2)\nset a = 3\n"})
    assert "actions steer" in project.merrbuild().stderr


def test_an_error_in_an_included_file_has_that_files_name(project):
    include = '"<"[a-z]+ { FILE *f = fopen(yytext + 1, "r"); if (f) { name = "inner";'
    include += " yypush_buffer_state(yy_create_buffer(f, 99)); } }\n"
    include += "<<EOF>> { if (*name == 'o') return 0; yypop_buffer_state(); name = \"outer\"; }\n"
    grammar = {
        "/* globals */": 'const char *name = "outer";',
        REPORT: f"fputs(name, stderr); {REPORT}",
    }
    lexer = {"/* globals */": "extern const char *name;", "%%\n": f"%%\n{include}"}
    settings(project, REPAIR, grammar, lexer).write({"inner": "show 1;;\n"})
    assert "switches files" in project.build().stderr
    assert project.says("<inner show 2;") == "inner1: extra ';'"
    project.edit("spec.err", "%%", "%keep name\n%%")
    assert "warning" not in project.build().stderr
    assert project.says("<inner show 2;").startswith("inner1: extra ';'")
    project.edit("scan.l", 'name = "inner"', 'name = strdup("inner")')
    project.edit("scan.l", 'name = "outer"', 'free((char *) name); name = "outer"')
    assert "switches files" in project.build().stderr


def test_a_name_from_a_line_marker_does_not_move_the_first_error(project):
    grammar = {"/* globals */": "char name[9];", REPORT: f"fputs(name, stderr); {REPORT}"}
    lexer = {"/* globals */": "extern char name[];", "%%\n": "%%\n^\"#line\".* *name = 'x';\n"}
    assert "prints something else" in settings(project, REPAIR, grammar, lexer).build().stderr


def test_a_file_that_the_lexer_has_closed_is_not_asked_about(project):
    lexer = {"noyywrap ": "", "/* globals */": "int yywrap(void) { fclose(yyin); return 1; }"}
    settings(project, REPAIR, {PARSE: OPENS_A_FILE}, lexer).write({"in": "set a ="})
    assert "warning" not in project.build().stderr
    assert "==" not in project.run("valgrind", "-q", "./program", "in", status=1).stderr


def test_the_caller_finds_flexs_text_as_it_was_at_the_error(project):
    grammar = {PARSE: 'int bad = yyparse(); if (bad && getenv("AT")) puts(yytext); return bad;'}
    lexer = {"%%\n": "%%\n<<EOF>> { yy_delete_buffer(YY_CURRENT_BUFFER); return 0; }\n"}
    assert "warning" not in settings(project, REPAIR, grammar, lexer).build().stderr
    env = SANITIZED | {"AT": "1"}
    done = sanitized(project).run("./program", input="show a zebra;\nshow 2;", status=1, env=env)
    assert done.stdout == "zebra\n"
    project.run("./program", input="set a =", status=1, env=SANITIZED)


def test_a_lexer_that_throws_does_not_cost_the_first_error(project):
    grammar = {PARSE: "try { return yyparse(); } catch (int) { return 7; }"}
    settings(project, REPAIR, grammar, {"%%\n": '%%\n"!!" throw 1;\n'})
    project.sh("mv parse.y parse.yy; mv scan.l scan.ll")
    steps = "bison -d -o parse.tab.c parse.yy; flex scan.ll; g++ -fsanitize=address -x c++ *.c"
    project.merrbuild("parse.yy", "spec.err")
    project.sh(f"merrbuild-{steps}")
    assert project.run("./a.out", input="show 1\nshow 2; !!", status=1).stderr == FIRST + "\n"


def test_a_yyerror_that_jumps_away_leaks_nothing(project):
    grammar = {
        "/* globals */": "#include <setjmp.h>\njmp_buf away;",
        REPORT: f"{REPORT} longjmp(away, 1);",
    }
    settings(project, REPAIR, grammar | {PARSE: f"if (setjmp(away)) return 1; {PARSE}"}).build()
    assert sanitized(project).run("./program", input=TWO, status=1).stderr == FIRST + "\n"


@pytest.mark.parametrize("pure", ["", "%define api.pure full\n%locations\n"], ids=["plain", "pure"])
def test_it_adds_at_most_4_kb_to_the_frame(project, pure):
    grammar = {"%token": f"{pure}%token"}
    if pure:
        declared = (
            "%code { int yylex(YYSTYPE *, YYLTYPE *); void yyerror(YYLTYPE *, const char *); }"
        )
        grammar = {
            "int yylex(void);\nvoid yyerror(const char *);\n": "",
            "%token": f"{pure}{declared}\n%token",
        }
        grammar["yyerror(const char *text)"] = "yyerror(YYLTYPE *at, const char *text)"
    lexer = {"%option ": "%option bison-bridge bison-locations "} if pure else {}

    def frames(spec):
        assert "warning" not in settings(project, spec, grammar, lexer).build().stderr
        project.sh("merrbuild-bison -d parse.y")
        for level in ("-O0", "-O2"):
            project.run("gcc", level, "-c", "-fstack-usage", "parse.tab.c")
            yield int(re.search(r"yyparse\t(\d+)", project.read("parse.tab.su"))[1])

    for before, after in zip([*frames(AUTO)], [*frames(REPAIR + "%column 1\n")], strict=True):
        assert after - before <= 4000


@pytest.mark.parametrize("where", ["build", "run"])
def test_a_full_disk_in_a_trial_is_an_error_and_no_verdict(project, where):
    """The compiler, or the program, finds the disk full only in the trial."""
    full = "echo 'merr_x: No space left on device' >&2; exit 1"
    compiler = f'grep -q write_step finished.c 2>/dev/null && {{ {full}; }}\nexec gcc "$@"'
    fills = 'if (*getenv("MERRBUILD_MODE") == \'b\') setenv("MERRBUILD_RECORD", "/dev/full", 1); '
    settings(project, REPAIR, {PARSE: fills + PARSE} if where == "run" else {})
    project.write({"cc": f"#!/bin/sh\n{compiler}\n"}).sh("chmod +x cc")
    env = {"CC": str(project / "cc")} if where == "build" else {}
    assert "No space left" in project.build(status=3, env=env).stderr
    assert not (project / "parse.merr.lock").exists()

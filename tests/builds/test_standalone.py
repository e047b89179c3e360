import os
import shutil

import pexpect
import pytest
from support import (
    CHARACTER_LEXER,
    ENVIRONMENT,
    MAIN,
    SAMPLES,
    SUMS,
    SUMS_SPEC,
    YYERROR,
    Project,
    grammar,
)

SCANNER = r"""%option outfile="../escaped.c"
%{
#include "tokens.h"
#include "digits.h"
%}
%%
DIGITS   return NUM;
[ \n]    ;
.        return DIGIT(yytext[0]) ? NUM : yytext[0];
"""
FILE_MAIN = """#include <stdio.h>
extern FILE *yyin; int yyparse(void);
int main(int n, char **words) { return n == 2 && (yyin = fopen(words[1], "r")) ? yyparse() : 2; }
"""


@pytest.fixture
def spread(project):
    """A grammar, its lexer and helpers, among files that do not belong to it."""
    rules = SUMS.replace("'p' sum ';'", "'p' sum ';' { show(); }")
    return project.write(
        {
            "parse.y": grammar(rules, "%{\nvoid show(void);\n%}", ""),
            "spec.err": SUMS_SPEC,
            "scan.l": SCANNER,
            "digits.h": "#define DIGIT(c) ((c) >= '0' && (c) <= '9')\n",
            "main.c": FILE_MAIN,
            "report.c": f"#include <stdio.h>\n{YYERROR}",
            "show.c": '#include <math.h>\n#include "y.tab.h"\ndouble x = NUM;\nvoid show(void) { x = sin(x); }',
            "tool.c": "int main(void) { return 0; }",
            "y.tab.h": "/* A Bison parser, made by GNU Bison 1.0 */\n#error stale\n",
            "lex.yy.c": "#define FLEX_SCANNER\nint yylex(void) { return 0; }\n",
        }
    )


def test_sources_are_found_and_named_and_leftovers_ignored(spread, generator):
    before = spread.snapshot()
    said = spread.build(f"--{generator}").stderr
    assert "beside the grammar: scan.l, main.c, report.c, show.c\n" in said
    spread.write({"in": "p (1;"})
    assert spread.says("", "./program", "in") == "missing parenthesis"
    after = spread.snapshot()
    assert after.keys() - before.keys() == {"parse.merr.h", "parse.merr.lock", "program", "in"}
    assert after.items() >= before.items()
    assert not (spread / "../escaped.c").exists()


@pytest.mark.parametrize("union", ["", "%union { int n; }"])
def test_a_stale_header_with_no_banner_is_ignored_too(spread, generator, union):
    spread.write({"old.y": f"%token OTHER NUM\n{union}\n%%\ns: ;"})
    spread.sh("byacc -d old.y && cp y.tab.h tokens.h")
    spread.write({"in": "p 1 + 2;"}).build(f"--{generator}")
    spread.run("./program", "in")


def test_the_lexer_gets_a_prefix_that_a_flag_gives_the_parser(project, generator):
    lexer = '%{\n#include "y.tab.h"\n%}\n%%\n[0-9] return NUM;\n[ \\n] ;\n. return *yytext;\n'
    project.write({"parse.y": grammar(code=YYERROR + MAIN), "scan.l": lexer, "spec.err": SUMS_SPEC})
    project.build(f"--{generator}", "--yacc-flags", "-p calc")
    assert project.says("p (1;") == "missing parenthesis"


def test_a_header_in_a_system_folder_is_watched_too(sums):
    sums.edit("parse.y", "c <= '9'", "c <= LAST")
    sums.edit("parse.y", "int yylex(void);", "#include <last.h>\nint yylex(void);")
    sums.write({"system/last.h": "#define LAST '9'"}).build("--cflags", "-isystem system")
    sums.write({"system/last.h": "#define LAST '1'"}).build("--cflags", "-isystem system")
    assert "'2'" in sums.read("parse.merr.lock")


def test_the_epilogue_may_reuse_a_tokens_name_and_the_skeletons_macro(sums, generator):
    sums.edit("parse.y", "%token NUM", "%token NUM MAX")
    tail = (
        '#undef MAX\n#include <sys/param.h>\n#ifdef YY_\nconst char text[] = YY_("text");\n#endif\n'
    )
    sums.write({"parse.y": sums.read("parse.y") + tail}).build(f"--{generator}")
    assert sums.says("p ;") == "nothing to print"


def test_an_ambiguous_choice_asks_for_sources(spread):
    spread.write({"other.l": SCANNER})
    said = spread.build(status=2).stderr
    assert "yylex is defined in each of other.l, scan.l" in said
    assert "SOURCE" in said
    spread.build("other.l", "main.c", "report.c", "show.c", "lex.yy.c")


def test_a_lexer_that_the_grammar_includes(project, generator):
    lexer = "%%\n[0-9] return NUM;\n[ \\n] ;\n. return *yytext;\n"
    code = f'#include "lex.yy.c"\n{YYERROR}{MAIN}'
    project.write({"parse.y": grammar(code=code), "calc.l": lexer, "spec.err": SUMS_SPEC})
    project.build(f"--{generator}")
    assert project.says("p (1;") == "missing parenthesis"


def test_output_directives_cannot_write_into_the_users_tree(sums):
    sums.write({"keep.c": "mine", "parse.y": grammar(declarations=f'%output "{sums / "keep.c"}"')})
    sums.build()
    assert sums.read("keep.c") == "mine"


def test_paths_may_hold_spaces_dollars_and_quotes(spread, tmp_path, generator):
    odd = Project(tmp_path / "a b$c'd é").copy(spread.path)
    (odd / "scan.l").rename(odd / "my $can|:.l")
    (odd / "parse.y").rename(odd / "the $parse.y")
    arguments = [f"--{generator}", odd / "the $parse.y", "spec.err", "--exe", "a $b"]
    odd.merrbuild(*arguments)
    assert "ninja: no work to do" in odd.merrbuild(*arguments, "-v").stderr
    odd.write({"in": "p (1;"})
    assert odd.says("", "./a $b", "in") == "missing parenthesis"


def test_messages_follow_nesting_and_reordered_rules(project, generator):
    project.copy(SAMPLES / "calc").build(f"--{generator}")
    nested = "print " + "max(1, 2 * (" * 40 + "3 + ;"
    assert project.says(nested) == "line 1: expected a number, a name or '(' after '+'"
    lock, header = project.read("parse.merr.lock"), project.read("parse.merr.h")
    line = "  | '(' expression ')'             { $$ = $2; }\n"
    project.edit("parse.y", line, "")
    project.edit("parse.y", "  : NUMBER\n", f"  : NUMBER\n{line}")
    project.edit("parse.y", "%token LET PRINT", "%token PRINT LET")
    project.build(f"--{generator}")
    assert project.says(nested) == "line 1: expected a number, a name or '(' after '+'"
    assert (project.read("parse.merr.lock"), project.read("parse.merr.h") != header) == (lock, True)


def test_a_second_run_compiles_and_writes_nothing(spread):
    spread.write({"cc": '#!/bin/sh\necho >> "$0.log"\nexec gcc "$@"\n'})
    (spread / "cc").chmod(0o755)
    env = {"CC": str(spread / "cc")}
    spread.build(env=env)
    times = {name: (spread / name).stat().st_mtime_ns for name in spread.snapshot()}
    assert "is up to date" in spread.build(env=env).stderr
    assert times == {name: (spread / name).stat().st_mtime_ns for name in spread.snapshot()}


def test_no_change_is_missed_by_the_caches(spread):
    (spread / "include").mkdir()
    (spread / "digits.h").rename(spread / "include/digits.h")
    spread.edit("include/digits.h", "#define", "#ifdef NONE\n#define DIGIT(c) 0\n#else\n#define")
    good = spread.read("include/digits.h") + "#endif\n"
    spread.write({"include/digits.h": good, "cc": '#!/bin/sh\nexec gcc "$@"\n'})
    (spread / "cc").chmod(0o755)

    def reads_numbers(*flags, **env):
        env["CC"] = str(spread / "cc")
        spread.merrbuild(
            "parse.y",
            "spec.err",
            "--keep-going",
            "--cflags",
            " ".join(["-I include", *flags]),
            env=env,
            status=None,
        )
        return '"NUM",' in spread.read("parse.merr.lock")

    assert [reads_numbers(), reads_numbers("-DNONE"), reads_numbers()] == [True, False, True]
    assert [reads_numbers(CFLAGS="-DNONE"), reads_numbers()] == [False, True]
    for name, old, new in [
        ("include/digits.h", "#ifdef", "#ifndef"),
        ("scan.l", "? NUM", "? '#'"),
        ("cc", "gcc", "gcc -DNONE"),
    ]:
        spread.edit(name, old, new)
        os.utime(spread / name, (1, 1))  # As after `cp -p` of an old version.
        assert not reads_numbers(), name
        spread.edit(name, new, old)
        assert reads_numbers(), name

    header = spread.read("parse.merr.h")
    spread.write({"gen": '#!/bin/sh\nexec bison -Dlr.type=canonical-lr "$@"\n'})
    (spread / "gen").chmod(0o755)
    reads_numbers(BISON=str(spread / "gen"))
    assert spread.read("parse.merr.h") != header


@pytest.mark.parametrize(
    ("name", "old", "new", "place"),
    [
        ("parse.y", "term : NUM", "term : NUM {} {", "parse.y:15"),
        ("parse.y", "sum : term", "sum : = term", "parse.y"),
        ("parse.y", "{ show(); }", "{ undeclared++; }", "parse.y:13"),
        ("scan.l", "DIGITS ", "[DIGITS ", "scan.l:7"),
        ("scan.l", "[ \\n]    ;", "[ \\n] undeclared++;", "scan.l:8"),
        ("show.c", "double x", "dubble x", "show.c:3"),
    ],
)
def test_tool_errors_point_at_the_users_file(spread, generator, name, old, new, place):
    spread.edit(name, old, new)
    done = spread.build(f"--{generator}", status=None)
    assert done.returncode in (2, 3)
    assert place in done.stderr
    assert "src/" not in done.stderr
    assert "/tmp/" not in done.stderr


@pytest.mark.parametrize("tool", ["bison", "byacc", "flex", "gcc"])
def test_a_missing_tool_names_its_package(spread, tmp_path, tool):
    (tmp_path / "bin").mkdir()
    for name in {"merrbuild", "bison", "byacc", "flex", "gcc"} - {tool}:
        (tmp_path / "bin" / name).symlink_to(shutil.which(name, path=ENVIRONMENT["PATH"]))
    option = "--byacc" if tool == "byacc" else "--bison"
    said = spread.build(option, env={"PATH": str(tmp_path / "bin")}, status=3).stderr
    assert f"apt-get install {tool}" in said


def test_a_grammar_that_loops_in_recovery_does_not_hang(project, generator):
    rules = SUMS + "statement : error { yyerrok; } ;"
    project.write(
        {"parse.y": grammar(rules, code=CHARACTER_LEXER + YYERROR + MAIN), "spec.err": SUMS_SPEC}
    )
    project.build(f"--{generator}", "--timeout", "200")
    project.merrbuild("check", f"--{generator}", "parse.y", "spec.err", "--timeout", "200")
    arguments = ["explain", f"--{generator}", "parse.y", "spec.err", "--trace", "--timeout", "200"]
    assert "endless loop on ';': yyerrok" in project.merrbuild(*arguments, input="p ;").stdout


def test_progress_is_live_on_a_terminal_and_plain_in_a_log(sums):
    environment = ENVIRONMENT | {"TERM": "xterm"}
    command = shutil.which("merrbuild", path=ENVIRONMENT["PATH"]) + " parse.y spec.err"
    screen = pexpect.run(command, cwd=sums.path, env=environment, timeout=100).decode()
    assert "running 4 fragments" in screen
    assert "\x1b[?25l" in screen
    log = sums.merrbuild("check", "parse.y", "spec.err").stderr
    assert "merrbuild: running 4 fragments\n" in log
    assert "\x1b" not in log
    assert sums.merrbuild("-q", "parse.y", "spec.err").stderr == ""
    assert "\x1b[" in sums.merrbuild("parse.y", "none.err", "--color", "always", status=2).stderr

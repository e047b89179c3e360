"""From a bare project to messages in its own build, by the very lines that init prints."""

import re

import pytest
from support import CHARACTER_LEXER, MAIN, SAMPLES, SUMS, SUMS_SPEC, YYERROR, grammar

WRONG, SAID = "p 1 + ;", "expected an expression after '+', found ';'"
RULE = "parse.c: parse.y\n\t{} -o $@ parse.y\n"
MAKEFILE = "sums: parse.c\n\tcc -o $@ parse.c\n"
CMAKE = """cmake_minimum_required(VERSION 3.10)
project(sums C)
find_package(BISON REQUIRED)
bison_target(P parse.y ${CMAKE_BINARY_DIR}/parse.c)
add_executable(sums ${BISON_P_OUTPUTS})
"""
MESON = """project('sums', 'c')
made = generator(find_program('bison'), output: '@BASENAME@.c', arguments: ['@INPUT@', '-o', '@OUTPUT@'])
executable('sums', made.process('parse.y'))
"""
CONFIGURE = "AC_INIT([sums],[1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nAC_PROG_YACC\n"
BUILDS = {
    "a variable": (
        {"Makefile": "GEN = bison -d\n" + MAKEFILE + RULE.format("$(GEN)")},
        "./sums",
        "",
    ),
    "the built-in rule": ({"Makefile": MAKEFILE}, "./sums", ""),
    "byacc, spelt out": ({"Makefile": MAKEFILE + RULE.format("byacc")}, "./sums", "make"),
    "a test that fails": (
        {"Makefile": "all: sums\n\tfalse\n" + MAKEFILE + RULE.format("$(YACC)")},
        "./sums",
        "",
    ),
    "CMake": ({"CMakeLists.txt": CMAKE}, "./build/sums", ""),
    "Meson": ({"meson.build": MESON}, "./build/sums", "meson setup build; ninja -C build"),
    "autotools": (
        {
            "configure.ac": CONFIGURE + "AC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
            "Makefile.am": "bin_PROGRAMS = sums\nsums_SOURCES = parse.y\n",
        },
        "./sums",
        "",
    ),
    "none": ({}, "./sums", "bison parse.y; cc -o sums parse.tab.c"),
}


@pytest.mark.parametrize("name", BUILDS)
def test_the_lines_that_it_prints_work_as_typed(project, name):
    files, program, own_build = BUILDS[name]
    before = project.write({"parse.y": grammar(), **files}).snapshot()
    done = project.merrbuild("init")
    assert project.snapshot().items() - before.items() == {
        (new, (project / new).read_bytes()) for new in ("merrbuild.toml", "spec.err")
    }
    assert project.read("spec.err").startswith("%fallback auto\n%reach token\n")
    assert ("build =" in project.read("merrbuild.toml")) == bool(files)
    shown = re.findall(r"  (.*)\n +before: (.*)\n +after: +(.*)", done.stdout)
    assert len(shown) == 3
    for line in re.findall(r":\n  (.*)", done.stdout.partition("Next")[2]):
        project.sh(line)
    project.sh(own_build or ":")
    assert project.says(WRONG, program) == SAID
    for mistake, old, new in shown:
        assert (old, project.says(mistake, program)) == ("syntax error", new)


@pytest.mark.parametrize(
    ("opens", "line"),
    [
        ('n == 2 && freopen(w[1], "r", stdin)', 'run = "./sums {}"'),
        ('n == 3 && !strcmp(w[1], "-f") && freopen(w[2], "r", stdin)', 'run = "./sums -f {}"'),
        ('n == 2 && strstr(w[1], ".sum") && freopen(w[1], "r", stdin)', 'suffix = ".sum"'),
        ('freopen("input.txt", "r", stdin)', 'file-name = "input.txt"'),
        ('freopen(*w = "a/b.in", "r", stdin) || (perror(*w), 0)', 'file-name = "a/b.in"'),
        ('n == 3 && (stdin = fmemopen(w[2], strlen(w[2]), "r"))', 'run = "./sums -n {text}"'),
    ],
)
def test_it_finds_out_how_the_program_takes_its_input(project, opens, line):
    main = f"#include <string.h>\nint main(int n, char **w) {{ return {opens} ? yyparse() : 2; }}"
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + YYERROR + main), "Makefile": MAKEFILE})
    done = project.write({"spec.err": SUMS_SPEC}).merrbuild("init")
    assert line in project.read("merrbuild.toml").splitlines()
    assert done.stderr.index("build: make") < done.stderr.index("trying ./sums")
    project.merrbuild()


def test_what_it_cannot_work_out_is_a_comment_and_a_sentence(project):
    main = 'int main(int n, char **w) { return n == 9 ? yyparse() : puts(n > 1 ? "few" : "?"); }'
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + YYERROR + main), "Makefile": MAKEFILE})
    said = project.merrbuild("init", status=3).stderr
    assert "cannot tell how to give ./sums its input" in said
    assert "> few" in said
    project.edit("merrbuild.toml", '# run = "./sums {}"', 'run = "./sums 1 2 3 4 5 6 7 8"')
    project.merrbuild()


def test_it_overwrites_nothing_and_saves_its_options(project):
    project.copy(SAMPLES / "calc")
    spec = project.read("spec.err")
    project.merrbuild("init", "--byacc", "--cflags", '-DA="b c"', "--exe", "a b", "--timeout", "5")
    assert project.read("spec.err") == spec
    project.merrbuild()
    assert "byacc" in project.read("parse.merr.lock")
    assert project.says("let x 1;", "./a b").endswith("after the variable's name")
    before = project.snapshot()
    assert "overwrites nothing" in project.merrbuild("init", status=2).stderr
    assert project.snapshot() == before


def test_several_grammars_and_sources_in_other_folders(project):
    using = grammar(
        SUMS.replace("'p' sum ';'", "'p' sum ';' { show(); }"), '%{\n#include "show.h"\n%}'
    )
    project.write(
        {"a/one.y": using, "include/show.h": "void show(void);", "b/broken.y": "%%\ns: t;"}
    )
    project.write(
        {"lib/show.c": "void show(void) {}", "a/two.y": grammar(), "tests/t.y": grammar()}
    )
    done = project.merrbuild("init")
    assert "b/broken.y is not set up yet" in done.stderr
    assert "b/broken.y: warning: " in done.stderr
    project.merrbuild()
    locks = {name for name in project.snapshot() if name.endswith(".lock")}
    assert locks == {"a/one.merr.lock", "a/two.merr.lock"}


def test_it_says_when_no_message_can_be_seen(project):
    mute = 'void yyerror(const char *text) { puts("no"); }\n'
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + mute + MAIN)})
    assert "yyerror must print the text" in project.merrbuild("init").stdout


def test_no_grammar(project):
    assert "no .y file" in project.merrbuild("init", status=2).stderr
    assert not project.snapshot()


def test_help(project):
    assert "first steps" in project.merrbuild("help").stdout
    assert "--undo" in project.merrbuild("help", "patch").stdout
    assert "`merrbuild help suggest`" in project.merrbuild("help", "sugest", status=2).stderr


def test_advice_carries_the_arguments_that_it_needs(project):
    project.write({"my dir/parse.y": grammar().replace("'9'", "LAST")})
    job = ["my dir/parse.y", "a.err", "--byacc", "--cflags", "-DLAST=57"]
    said = project.merrbuild(*job, status=2).stderr
    for _ in ("suggest", "build"):
        said = project.sh(re.search("`(merrbuild .*)`", said)[1]).stderr
    project.merrbuild("check", *job)

"""The shapes that real projects have, and the way on after a failure."""

import re

import pytest
from support import CHARACTER_LEXER, MAIN, SUMS, YYERROR, grammar

WRONG, SAID = "p 1 + ;", "expected an expression after '+', found ';'"
LINK = "sums: parse.c\n\tcc -o $@ parse.c\n"
MAKEFILE = LINK + "parse.c: parse.y\n\t$(YACC) -o $@ parse.y\n"
CONFIGURE = "test $# = 0 || exit 1\necho 'GEN = bison' > local.mk\n"
SHAPES = {
    "a script calls the generator": (
        {
            "Makefile": f"BISON = sh gen.sh\n{LINK}parse.c: parse.y\n\t$(BISON) $@\n",
            "gen.sh": 'bison -o "$1" parse.y\n',
        },
        "merrbuild patch parse.y && make",
    ),
    "a script generates in another folder": (
        {
            "Makefile": "sums: parse.y\n\tsh gen.sh && cc -o $@ out/p.c\n",
            "gen.sh": "mkdir -p out && bison -o out/p.c parse.y\n",
        },
        'export PATH="$PWD/.stand-in:$PATH" && make',
    ),
    "a hand-written configure": (
        {
            "configure": CONFIGURE,
            "Makefile": "include local.mk\n" + MAKEFILE.replace("YACC", "GEN"),
        },
        "sh ./configure && make GEN=merrbuild-bison",
    ),
    "a rule with no prerequisites": (
        {"Makefile": "sums:\n\tbison parse.y\n\tcc -o sums parse.tab.c\n"},
        "make -B",
    ),
    "a template, in a library whose program is another target": (
        {
            "parse.y.in": grammar().replace("'+'", "'@PLUS@'"),
            "Makefile": "lib.a: parse.o\n\tar rc $@ $<\nsums: lib.a\n\t$(CC) -o $@ lib.a\n"
            "parse.y: parse.y.in\n\tsed s/@PLUS@/+/ $< > $@\n",
        },
        "make sums YACC='merrbuild-bison -y'",
    ),
    "a .bison suffix, and a generator named by its path": (
        {
            "parse.bison": grammar(),
            "Makefile": "YACC = /usr/bin/bison\n" + MAKEFILE.replace("parse.y", "parse.bison"),
        },
        "touch parse.bison && make YACC=merrbuild-bison",
    ),
    "an action that exits": (
        {
            "parse.y": grammar(
                SUMS.replace("'(' sum", "'(' { exit(0); } sum"), "%{\n#include <stdlib.h>\n%}"
            ),
            "Makefile": MAKEFILE,
        },
        "make YACC='merrbuild-bison -y'",
    ),
}


def take_the_steps(project, done):
    for line in re.findall(r":\n  (.*)", done.stdout.partition("Next")[2]):
        project.sh(line)


@pytest.mark.parametrize("name", SHAPES)
def test_the_step_that_it_prints_gives_a_new_message(project, name):
    files, ending = SHAPES[name]
    has_grammar = any(file.startswith("parse.") for file in files)
    done = project.write(files | ({} if has_grammar else {"parse.y": grammar()})).merrbuild("init")
    assert done.stdout.endswith(f"{ending}\n")
    assert done.stdout.count("after: ") == 3
    take_the_steps(project, done)
    assert project.says(WRONG, "./sums") == SAID


def test_meson_is_made_to_look_for_the_generator_again(project):
    script = """project('sums', 'c')
    run = [find_program('bison'), '-o', '@OUTPUT@', '@INPUT@']
    executable('sums', custom_target('p', input: 'src/parse.y', output: 'p.c', command: run))"""
    done = project.write({"meson.build": script, "src/parse.y": grammar()}).merrbuild("init")
    project.sh("meson setup build")
    take_the_steps(project, done)
    assert project.says(WRONG, "./build/sums") == SAID


def test_the_makefile_lines_that_it_shows_make_a_plain_make_follow_the_spec(project):
    project.write({"parse.y": grammar(), "Makefile": "YACC = bison -d\n" + MAKEFILE})
    shown = project.merrbuild("init").stdout
    project.edit("Makefile", "YACC = bison -d", re.search("Makefile:1 becomes: +(.*)", shown)[1])
    added = re.search("Makefile ends with: +(.*)", shown)[1]
    project.write({"Makefile": f"{project.read('Makefile')}{added}\n"})
    project.sh("merrbuild && make")
    assert project.says(WRONG, "./sums") == SAID
    project.sh("echo 'p 1 + ; ::: mine' >> spec.err && merrbuild && make")
    assert project.says(WRONG, "./sums") == "mine"


def test_no_step_is_printed_unless_one_works_and_init_goes_on_after_the_edit(project):
    mute = 'void yyerror(const char *text) { puts("no"); }\n'
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + mute + MAIN), "Makefile": MAKEFILE})
    assert "Next" not in project.merrbuild("init").stdout
    project.edit("parse.y", 'puts("no")', "puts(text)")
    assert "merrbuild-bison" in project.merrbuild("init").stdout
    assert "#" not in project.read("merrbuild.toml")


def test_a_program_that_logs_to_a_file(project):
    main = """int main(int n, char **w)
    { return freopen(w[1], "r", stdin) && freopen(n > 2 ? w[2] : "/dev/null", "w", stderr) && yyparse(); }"""
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + YYERROR + main), "Makefile": MAKEFILE})
    assert "after:  expected" in project.merrbuild("init").stdout
    assert 'run = "./sums {} out"' in project.read("merrbuild.toml")


def test_grammars_share_one_build_and_an_unused_one_is_left_out(project):
    rules = (
        "all: one two\none two: %: %.y other.o\n\tbison -o $@.c $< && cc -o $@ $@.c other.o\n"
        "other.o: other.c\n\tcc -c other.c && echo >> compiled\n"
    )
    project.write({f"{name}.y": grammar() for name in ("one", "two", "a_spare")})
    done = project.write({"Makefile": rules, "other.c": "int other;"}).merrbuild("init", "-v")
    assert done.stderr.count("cc -o one ") == 3  # To record, try %repair, and try the last step.
    assert len(re.findall(r"audit: [1-9]\d* messages tested: 0 false", done.stdout)) == 2
    assert "a_spare.y is left out" in done.stderr
    assert "instrumented program" not in done.stderr
    assert "cc -" not in project.merrbuild("-v").stderr
    assert [each.read_text() for each in project.path.rglob("compiled")] == ["\n"]
    take_the_steps(project, done)
    assert [project.says(WRONG, name) for name in ("./one", "./two")] == [SAID, SAID]


def test_a_failed_init_names_the_cause_and_a_log_and_keeps_what_the_user_edits(project):
    noise = "\tseq 100 200\n"
    project.write({"parse.y": grammar(declarations='%{\n#include "dep.h"\nDEP dep;\n%}')})
    project.write({"Makefile": MAKEFILE + noise})
    said = project.merrbuild("init", status=3).stderr.partition("wrote")[2]
    assert "dep.h" in said.splitlines()[2]
    assert said.count(": error: ") == 1
    assert "150" in project.read(re.search(r"output is in (.*)", said)[1]).split()
    project.edit("merrbuild.toml", "confine = true", "confine = true\ntimeout = 7  # mine")
    project.write(
        {"dep.h": "#define DEP int\n", "spec.err": project.read("spec.err") + "p ; ::: mine\n"}
    )
    take_the_steps(project, project.merrbuild("init", "--setup", "true"))
    lines = project.read("merrbuild.toml").splitlines()
    assert {"timeout = 7  # mine", 'setup = "true"', 'build = "make"'} <= {*lines}
    assert not [line for line in lines if line.startswith("#")]
    assert project.says("p ;", "./sums") == "mine"


def test_a_working_build_is_kept_when_only_the_command_line_is_unknown(project):
    main = 'int main(int n, char **w) { return n == 9 ? yyparse() : puts("usage"); }'
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + YYERROR + main), "Makefile": MAKEFILE})
    said = project.merrbuild("init", status=3).stderr
    assert "merrbuild init --run" in said
    assert "instrumented program" not in said
    again = project.merrbuild("init", "-v", "--run", "./sums 1 2 3 4 5 6 7 8").stderr
    assert "cc -o" not in again.partition("trial of the last step")[0]


def test_a_second_grammar_that_is_named_later_gets_a_spec_of_its_own(project):
    project.write({"one.y": grammar(), "two.y": grammar()})
    project.sh("merrbuild init one.y && merrbuild init two.y")
    assert re.findall('spec = "(.*)"', project.read("merrbuild.toml")) == ["spec.err", "two.err"]


def test_a_large_project_that_fails_is_told_the_option_that_leaves_the_part_out(project):
    script = """: '
      --with-zeta  use the zeta library
    '
    test "$1" = --without-zeta || { echo "configure: error: no libzeta"; exit 1; }
    cp Makefile.in Makefile"""
    project.write({f"old/{number}.c": "" for number in range(31)})
    project.write({"parse.y": grammar(), "Makefile.in": MAKEFILE, "configure": script})
    said = project.merrbuild("init", status=3).stderr
    assert "instrumented program" not in said
    assert "after: " in project.sh(re.search("try: (.*)", said)[1]).stdout


@pytest.mark.parametrize(
    ("complaint", "option"),
    [("no a2x", "--disable-man-doc"), ("no xcb; use -Dx11=false.", "-Dx11=false")],
)
def test_the_option_may_be_quoted_or_guard_the_check(project, complaint, option):
    script = f""": '
      --with-other  use it
      --disable-man-doc  no manual
    '
    if test "x$enable_man_doc" != xno; then
      if test "$with_other"; then :; fi
      fail() {{ echo "configure: error: $1"; exit 1; }}
      fail "{complaint}"
    fi"""
    project.write({"parse.y.in": grammar(), "configure": script})
    assert f"--setup 'sh ./configure {option}'" in project.merrbuild("init", status=3).stderr


def test_a_build_that_links_no_program_is_not_saved(project):
    project.write({"parse.y": grammar(), "Makefile": "parse.c: parse.y\n\tbison -o $@ $<\n"})
    assert "add a program's target" in project.merrbuild("init", status=3).stderr
    assert '\n# build = "make"' in project.read("merrbuild.toml")


def test_a_killed_generator_is_not_blamed_on_the_project(project):
    project.write(
        {
            "parse.y": grammar(),
            "killed": '#!/bin/sh\ncase $1 in -V|--v*) exec bison "$@";; esac\nkill -9 $$\n',
        }
    )
    (project / "killed").chmod(0o755)
    said = project.merrbuild("init", env={"BISON": str(project / "killed")}, status=3).stderr
    assert "was killed" in said
    assert not (project / "merrbuild.toml").exists()
    project.edit("killed", "-9", "-SEGV")
    for files in ({}, {"Makefile": LINK + "parse.c:\n\tbison -o $@ parse.y\n"}):
        done = project.write(files).merrbuild(
            "init", env={"BISON": str(project / "killed")}, status=3
        )
        assert "bison was ended by a signal" in done.stderr
        assert "refused" not in done.stderr


def test_the_preview_takes_its_mistakes_from_the_corpus_and_shows_the_audit(project):
    valid = "p (1 + 2) + 3;\nv 4 = (5 + 6);\np 7 + (8 + 9);\n"
    project.write({"parse.y": grammar(), "Makefile": MAKEFILE, "valid": valid})
    shown = project.merrbuild("init", "--corpus", "valid").stdout
    slips = {line[:n] + line[n + 1 :] for line in valid.splitlines() for n in range(len(line))}
    mistakes = re.findall(r"  (.*)\n +before:", shown)
    assert len(mistakes) == 3
    assert {*mistakes} <= slips
    assert re.search(r"audit: [1-9]\d* messages tested: 0 false", shown)
    assert 'corpus = ["valid"]' in project.read("merrbuild.toml")
    first, mistake, message, *rest = project.merrbuild("report").stdout.splitlines()
    assert first == "parse.y: what users read"
    project.sh("merrbuild && make YACC=merrbuild-bison")
    assert project.says(mistake, "./sums").startswith(message.strip())
    assert re.search(r"(\d+) of \1 error states have a message", "\n".join(rest))

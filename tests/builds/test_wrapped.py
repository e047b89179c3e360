import os
import shutil

import pytest
from support import CHARACTER_LEXER, MAIN, SUMS_SPEC, YYERROR, grammar

WRAP = ["parse.y", "spec.err", "--build", "make", "--run", "./prog"]
LINK = "prog: p.c\n\t$(CC) -Wall -Werror -o prog p.c\n"


def makefile(generate="$(YACC) -o p.c parse.y", yacc="bison"):
    return f"YACC = {yacc}\n{LINK}p.c: parse.y\n\t{generate}\n"


@pytest.fixture
def made(sums):
    return sums.write({"Makefile": makefile()})


@pytest.mark.parametrize(
    "yacc", ["bison -Dlr.type=ielr -Dparse.lac=full", "byacc", "yacc", "merrbuild-bison"]
)
def test_the_builds_own_generator_and_flags_are_used_and_the_tree_is_untouched(made, yacc):
    made.write({"Makefile": makefile(yacc=yacc)}).run("make")
    before = made.snapshot()
    made.merrbuild(*WRAP)
    after = made.snapshot()
    assert after.keys() - before.keys() == {"parse.merr.h", "parse.merr.lock"}
    assert after.items() >= before.items()

    made.merrbuild("patch", "--byacc" if yacc == "byacc" else "--bison", "parse.y")
    made.run("make")
    assert made.says("p (1;", "./prog") == "missing parenthesis"
    made.merrbuild("check", *WRAP)


def test_set_up_runs_once_and_an_unchanged_project_builds_nothing(made, tmp_path):
    arguments = [*WRAP, "--setup", f"echo >> {tmp_path}/count", "-v"]
    made.merrbuild(*arguments)
    made.edit("spec.err", "missing operand", "reworded")
    assert "'prog' is up to date" in made.merrbuild(*arguments).stderr
    assert "reworded" in made.read("parse.merr.h")
    assert (tmp_path / "count").read_text() == "\n"


def test_changes_that_the_makefile_does_not_track_are_noticed(made):
    made.edit("parse.y", "c <= '9'", "c <= LAST")
    made.edit("parse.y", "int yylex(void);", '#include "last.h"\nint yylex(void);')
    made.write({"last.h": "#define LAST '9'\n"}).merrbuild(*WRAP)
    header = made.read("parse.merr.h")
    made.edit("Makefile", "= bison", "= bison -Dlr.type=canonical-lr")
    made.merrbuild(*WRAP)
    assert made.read("parse.merr.h") != header

    made.write({"last.h": "#define LAST '1'\n"})
    os.utime(made / "last.h", (1, 1))
    assert (
        "spec.err:4: error: this example now fails differently"
        in made.merrbuild("check", *WRAP, status=1).stderr
    )
    (made / "last.h").unlink()
    assert "last.h" in made.merrbuild(*WRAP, status=3).stderr


def test_a_template_and_a_second_grammar_in_one_program(project):
    other = "%define api.prefix {zz}\n%code {int zzlex(void) { return 0; } void zzerror(const char *s) {}}\n%%\ns: ;"
    main = "int zzparse(void);\nint main(void) { return zzparse() + yyparse(); }"
    rules = """prog: gen/parse.y other.y
\t$(BISON) -o p.c gen/parse.y && $(BISON) -o o.c other.y && gcc -o prog p.c o.c
gen/parse.y: src/parse.y.in
\tmkdir -p gen && sed s/@PLUS@/+/ $< > $@
"""
    project.write(
        {
            "src/parse.y.in": grammar(code=CHARACTER_LEXER + YYERROR + main).replace(
                "'+'", "'@PLUS@'"
            ),
            "other.y": other,
            "spec.err": SUMS_SPEC,
            "Makefile": f"BISON = bison\n{rules}",
            "merrbuild.toml": '[[parser]]\ngrammar = "src/parse.y.in"\nspec = "spec.err"\nbuild = "make"\nrun = "./prog"\n',
        }
    )
    project.merrbuild()
    project.merrbuild("check")
    project.run("make", "BISON=merrbuild-bison")
    assert project.says("p 1 + ;", "./prog") == "missing operand"


@pytest.mark.parametrize(
    ("rules", "way_round"),
    [
        (
            LINK + "ifdef REGENERATE\np.c: parse.y\n\tbison -o p.c parse.y\nendif\n",
            "make REGENERATE=1",
        ),
        (makefile(yacc=shutil.which("bison") or ""), "make YACC=bison"),
    ],
    ids=["committed parser", "absolute path"],
)
def test_a_generator_that_never_ran_is_named_with_a_way_round(made, rules, way_round):
    made.write({"Makefile": rules}).run("bison", "-o", "p.c", "parse.y")
    said = made.merrbuild(*WRAP, status=3).stderr
    for phrase in ("never ran the generator", "committed parser", "absolute or cached path"):
        assert phrase in said
    made.merrbuild(*WRAP, "--build", way_round)


def test_a_program_without_this_runs_hook_is_named(made):
    made.run("make")
    said = made.merrbuild(*WRAP, "--run", made / "prog", status=3).stderr
    assert "never reached this run's hook" in said

    once = ["--build", "make p.c && (test -f built || (make && touch built))"]
    made.merrbuild(*WRAP, *once)
    made.edit("parse.y", "term : NUM", "term : '-' term | NUM")
    assert "hook of an earlier run" in made.merrbuild(*WRAP, *once, status=3).stderr


def test_nothing_leads_from_the_copy_back_into_the_users_tree(made):
    writes = f"\ttouch {made.path}/made link/made\n\techo >> file-link\n\t-git rm -f notes\n"
    made.write({"Makefile": makefile() + writes, "sub/notes": "", "notes": ""})
    (made / "link").symlink_to(made / "sub")
    (made / "file-link").symlink_to(made / "notes")
    made.sh("git init -q && git add notes")
    before = made.snapshot()
    made.merrbuild(*WRAP)
    assert {k: v for k, v in made.snapshot().items() if ".merr." not in k} == before
    assert made.sh("git status --porcelain").stdout.count(".merrbuild") == 0
    assert (
        "your own tree" in made.merrbuild(*WRAP, "--build", f"make -C {made.path}", status=2).stderr
    )


def test_a_path_into_the_tree_is_known_through_a_link_too(made, tmp_path):
    link = tmp_path / "link"
    link.symlink_to(made.path)
    made.write(
        {"Makefile": makefile(f"bison -o {link}/p.c {link}/parse.y"), "go.sh": f"cd {link} && make"}
    )
    made.merrbuild(*WRAP)
    assert "your own tree" in made.merrbuild(*WRAP, "--build", f"make -C {link}", status=2).stderr
    assert (
        "has left merrbuild's copy" in made.merrbuild(*WRAP, "--build", "sh go.sh", status=3).stderr
    )
    assert not (made / "p.c").exists()


def test_a_changed_set_up_script_is_run_again(made):
    (made / "Makefile").rename(made / "rules")
    made.write({"go.sh": "cp rules Makefile"}).merrbuild(*WRAP, "--setup", "sh go.sh")
    made.write({"go.sh": "sed s/bison/byacc/ rules > Makefile"}).merrbuild(
        *WRAP, "--setup", "sh go.sh"
    )
    assert "YYBYACC" in made.read("parse.merr.h")


def test_a_folder_that_becomes_a_link(made):
    made.write({"sub/note": "", "real/note": ""})
    arguments = [*WRAP, "--build", "cat sub/note && make"]
    made.merrbuild(*arguments)
    made.sh("rm -r sub && ln -s real sub")
    assert "up to date" in made.merrbuild(*arguments).stderr


def test_another_patched_grammar_needs_no_header_yet(made):
    made.write({"other.y": grammar()}).merrbuild("patch", "other.y")
    made.merrbuild(*WRAP, "--build", "bison other.y && gcc -c other.tab.c && make")
    assert not (made / "other.merr.h").exists()


def test_the_users_own_configure_does_not_replace_the_copys(made):
    script = "cp Makefile.in Makefile; echo YACC = $1 >> Makefile; echo 'config_files=\" Makefile\"' > config.status"
    (made / "Makefile").rename(made / "Makefile.in")
    made.write({"configure": script}).merrbuild(*WRAP, "--setup", "sh configure bison")
    made.run("sh", "configure", "false")
    made.merrbuild("check", *WRAP, "--setup", "sh configure bison")


def test_a_printf_like_yyerror_in_another_file_and_a_prelude(made):
    say = "#include <stdio.h>\n#include <stdarg.h>\nvoid yyerror(const char *f, ...)\n{ va_list a; va_start(a, f); vfprintf(stderr, f, a); }"
    prelude = 'int main(void) { FILE *in = stdin; stdin = fmemopen("p 1;", 4, "r"); yyparse(); stdin = in; return yyparse(); }'
    made.write(
        {
            "parse.y": grammar(code=CHARACTER_LEXER + prelude),
            "lib/say.c": say,
            "spec.err": "v ; ::: 5%s\n",
        }
    )
    made.edit("Makefile", "-o prog p.c", "-o prog p.c lib/say.c")
    made.merrbuild(*WRAP)
    assert """"tokens": ["'v'", "';'"]""" in made.read("parse.merr.lock")
    made.run("make", "YACC=merrbuild-bison")
    assert made.says("v ;", "./prog") == "5%s"


def test_a_failed_build_shows_its_output(made):
    made.write({"parse.y": grammar(code=CHARACTER_LEXER + YYERROR + MAIN + "oops")})
    said = made.merrbuild(*WRAP, status=3).stderr
    assert "the build failed" in said
    assert "parse.y:26" in said


@pytest.mark.parametrize(
    "command", ["bison -Dparse.lac=full -Dlr.type=ielr -o y.tab.c", "byacc -B", "btyacc -d"]
)
def test_no_build_uses_the_generator_and_flags_of_the_real_build(sums, command):
    compiler = "g++ -w -xc++ -include y.tab.h" if "btyacc" in command else "gcc"
    build = ["--build", f"{command} parse.y && {compiler} y.tab.c", "--run", "./a.out"]
    sums.merrbuild("parse.y", "spec.err", *build)
    good = sums.snapshot()
    for more in ([], build, ["--bison", *build]):
        sums.merrbuild("check", "--no-build", "parse.y", "spec.err", *more)
        sums.merrbuild("--no-build", "parse.y", "spec.err", *more)
        assert sums.snapshot() == good


def test_the_line_that_the_grammars_own_yyerror_prints_is_found(project):
    lexer = CHARACTER_LEXER.replace("continue;", "at.lineno += c == '\\n';")
    say = 'void yyerror(const char *s) { fprintf(stderr, "%d: %s\\n", at.lineno, s); }\n'
    start = "int main(void) { at.lineno = 1; return yyparse(); }\n"
    declared = "%{\nstatic struct at { int lineno; } at;\n%}"
    text = grammar(declarations=declared, code=lexer + say + start)
    project.write({"parse.y": text, "spec.err": "%fallback auto\n%%\n"})
    build = "bison parse.y && cc -o program parse.tab.c"
    project.merrbuild("parse.y", "spec.err", "--build", build, "--run", "./program")
    project.sh(f"merrbuild-{build}")
    assert project.says("p (\n1;").endswith("the '(' on line 1 is still open")

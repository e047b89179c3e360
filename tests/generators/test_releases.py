"""Other releases and other generators: their reports, and patched grammars that meet them."""

import os
import re
from pathlib import Path

import pytest
from models import parser_of
from support import STRICT, SUMS, SUMS_SPEC, grammar

from merrbuild.generators import read_lone_report

REPORTS = Path(__file__).parent / "reports"
FURTHER = [entry.split("=") for entry in os.environ.get("MERRBUILD_TEST_GENERATORS", "").split()]
EVERY = [["bison", "bison"], ["byacc", "byacc"], *FURTHER]
AUTO = "%fallback auto\n%reach state\n%%\n"


@pytest.mark.parametrize("name", ["bison-2.3", "bison-3.0.4", "bison-3.5.1", "openbsd-yacc"])
def test_a_stored_report_gives_the_automaton_that_todays_release_does(tmp_path, name):
    old = read_lone_report(
        *((REPORTS / f"{name}.{end}").read_text() for end in ("output", "tokens"))
    )
    text = (REPORTS / ("posix.y" if "yacc" in name else "aliases.y")).read_text()
    new = parser_of(text, "byacc" if "yacc" in name else "bison", tmp_path).automaton

    def unnumbered(value):
        return re.sub(r"\$?@\d", "@", repr(value))

    assert old.tokens == new.tokens
    assert unnumbered(old.rules) == unnumbered(new.rules)
    assert old.state_count == new.state_count > 10
    for state in range(old.state_count):
        assert unnumbered(old.states[state]) == unnumbered(new.states[state])


@pytest.mark.parametrize("mode", ["", "%error-verbose"])
@pytest.mark.parametrize("header", ["", AUTO], ids=["constants", "facts"])
@pytest.mark.parametrize("patch", ["bison", "byacc"])
def test_a_patched_grammar_builds_with_any_generator(sums, generator, patch, header, mode):
    sums.write({"parse.y": grammar(declarations=mode), "spec.err": header + SUMS_SPEC})
    sums.merrbuild("patch", f"--{patch}", "parse.y")
    said = sums.merrbuild(f"--{generator}", "parse.y", "spec.err").stderr
    assert ("patch is for another kind of parser" in said) == (patch != generator)
    for family, program in EVERY:
        if mode and family == "byacc":
            continue
        sums.sh(f"{program} -o p.c parse.y && gcc -Wall -Wextra -Werror -o program p.c")
        fits = family == generator == patch and program in (
            "byacc",
            *[program] * (family == "bison"),
        )
        assert sums.says("p (1;").startswith("missing parenthesis" if fits else "syntax error")
        if fits and header:
            assert sums.says("v 1 = 1 1").startswith("expected '+' or ';' after")


def test_the_patch_of_format_1_builds_with_a_new_header_and_is_upgraded(project):
    stored = Path(__file__).parents[1] / "format1"
    project.write({path.name: path.read_bytes() for path in stored.iterdir()})
    assert "too old for this hook" in project.merrbuild("patch").stderr
    assert "%initial-action" not in project.read("parse.y")
    project.sh("bison -o p.c parse.y && gcc -o program p.c")
    assert "older than the grammar's patch" in project.merrbuild("check", status=1).stderr
    project.merrbuild()
    assert not project.sh("bison -y -Wall -Wno-empty-rule parse.y && gcc -o program y.tab.c").stderr
    assert project.says("p 1 + (1;") == "missing parenthesis"


@pytest.mark.parametrize("made_with", ["", "-Dparse.lac=full"])
@pytest.mark.parametrize("header", ["", AUTO], ids=["constants", "facts"])
def test_a_patch_in_the_prologue_notices_a_change_of_lac(sums, made_with, header):
    sums.write({"spec.err": header + SUMS_SPEC}).build(f"--yacc-flags={made_with}")
    sums.merrbuild("patch", "parse.y")
    for flags in ("", "-Dparse.lac=full"):
        sums.sh(
            f"bison {flags} -t -o p.c parse.y; clang -std=c89 {' '.join(STRICT)} -o program p.c"
        )
        assert sums.says("p ;") == ("nothing to print" if flags == made_with else "syntax error")


def test_the_first_default_goto_may_differ(sums):
    sums.build()
    sums.merrbuild("patch", "parse.y")
    sums.sh("bison -o p.c parse.y")
    older, count = re.subn(r"(yydefgoto\[\] =\s*\{\s*)0", r"\g<1>-1", sums.read("p.c"))
    sums.write({"p.c": older}).sh("gcc -o program p.c")
    assert (count, sums.says("p ;")) == (1, "nothing to print")


@pytest.mark.parametrize("version", ["lrama 0.8.0", "bison (GNU Bison) 1.875"])
def test_an_unsupported_generator_is_refused_by_name_and_version(sums, version):
    sums.write({"gen": f'#!/bin/sh\n[ "$1" = --version ] && echo "{version}"\n'})
    (sums / "gen").chmod(0o755)
    said = sums.build(env={"BISON": str(sums / "gen")}, status=2).stderr
    assert f"cannot work with {version}" in said


FUSSY = (
    "-Werror -Wall -Wextra -Wconversion -Wsign-conversion -Wshadow -Wcast-qual -Wundef -pedantic"
)
FUSSY_CXX = FUSSY + " -Wold-style-cast -Wzero-as-null-pointer-constant"
EVERYTHING = """%fallback auto
%reach token
%text text
%line line
%format error: ${message}
%%
p (1; ::: a
p [1, ; ::: b ${original} ${expected}
p f(1, ; ::: c
v 1 1 ::: d
:::? here, after NUM, not new-line, found "1"
"""
NESTED = SUMS + "term : '[' list ']' | 'f' '(' list ')' | WHILE NAME ; list : sum | list ',' sum ;"
CONSTANTS = "p [1, ; ::: b\np f(1, ; ::: c\np ; ::: d\np ) ::: e\n"


@pytest.mark.parametrize("spec", [CONSTANTS, EVERYTHING], ids=["constants", "facts"])
@pytest.mark.parametrize(
    ("kind", "compiler"),
    [
        *(("bison", compiler) for compiler in ("gcc", "clang", "g++", "clang++")),
        ("bison -Dparse.error=verbose", "gcc"),
        ("bison -Dparse.error=verbose", "clang++"),
        *((kind, compiler) for kind in ("byacc", "bison glr") for compiler in ("clang", "g++")),
        *(("bison -Lc++", compiler) for compiler in ("g++", "clang++")),
    ],
)
def test_generated_code_is_as_quiet_as_the_generators_own(project, kind, spec, compiler):
    generator, _, flags = kind.partition(" ")
    cplusplus = "++" in compiler
    declared = (
        "%{\nextern char text[9];\nextern int line;\n%}\n%token NAME\n%token WHILE\n"
        + "%glr-parser" * (flags == "glr")
    )
    flags = flags.replace("glr", "")
    text = grammar(NESTED, declared, "")
    if "c++" in flags:
        text = text.replace("int yylex(void);", "int yylex(void *);")
    symbols = re.sub(
        r"(?m)^([pv] .*?) :::",
        lambda f: (
            ":::% "
            + " ".join("NUM" if c == "1" else f"'{c}'" for c in f[1].replace(" ", ""))
            + " :::"
        ),
        spec,
    )
    symbols = symbols.replace(', not new-line, found "1"', "").replace("after NUM", "found NUM")
    project.write({"parse.y": text, "spec.err": symbols.replace("%reach", "WHILE = while\n%reach")})
    project.merrbuild(
        f"--{generator}", "--no-build", "parse.y", "spec.err", f"--yacc-flags={flags}"
    )

    def warnings():
        options = (FUSSY_CXX + " -x c++" if cplusplus else FUSSY).replace("-Werror", "")
        done = project.sh(f"{generator} {flags} -o p.c parse.y && {compiler} -O1 {options} -c p.c")
        return re.findall(r"warning: .*\[-W(.*)\]", done.stderr), done.stderr

    own, _ = warnings()
    if "c++" in flags:
        project.edit("parse.y", "%token NAME", '%token NAME\n%language "c++"')
    project.merrbuild("patch", f"--{generator}", "parse.y")
    ours, shown = warnings()
    assert "merr_messages" in project.sh(f"{compiler} -E -x c{'++' * cplusplus} p.c").stdout
    assert set(ours) <= set(own), shown
    assert not re.search(r"merr\.h:\d+:\d+: warning", shown), shown


def test_a_small_spec_makes_a_small_header(sums):
    sums.write({"spec.err": "p ; ::: nothing to print\n"}).build()
    header = sums.read("parse.merr.h")
    assert not re.search("for_token|in_context|notes", header)
    assert len(header.splitlines()) < 245


def test_two_backslashes_part_the_sections_for_byacc(sums):
    sums.edit("parse.y", "\n%%\n", "\n\\\\\n")
    sums.build("--byacc")
    assert sums.says("p ;") == "nothing to print"


@pytest.mark.parametrize(
    "arguments",
    [
        "parse.ym",
        "-fall parse.y",
        "-f parse.y",
        "-fsyntax parse.y",
        "-fsyntax-only -fnone parse.y",
        "--style=no-such parse.y",
        "--style parse.y",
        "--feature=no-syntax-only parse.y",
        "-o syntax-only.c parse.y",
        "-o parse.out parse.y",
    ],
)
def test_the_stand_in_follows_bisons_command_line(sums, arguments):
    sums.merrbuild("parse.y", "spec.err")
    before = sums.write({"parse.ym": sums.read("parse.y")}).snapshot()
    seen = []
    for program in ("bison", "merrbuild-bison"):
        status = sums.sh(f"{program} {arguments}", status=None).returncode
        made = {name: data for name, data in sums.snapshot().items() if name not in before}
        seen.append((status, sorted(made)))
        for name in made:
            (sums / name).unlink()
    assert seen[0] == seen[1]
    assert all(b"nothing to print" in data for data in made.values())


@pytest.mark.parametrize("call", ["$(GEN)", "NAME"])
def test_the_variable_chooses_the_generator_in_a_wrapped_build(sums, generator, call, tmp_path):
    mine = tmp_path / "mine"
    mine.write_text(f'#!/bin/sh\necho >> {tmp_path}/log\nexec /usr/bin/{generator} "$@"\n')
    mine.chmod(0o755)
    variable = generator.upper()
    call = call.replace("GEN", variable).replace("NAME", generator)
    rule = f"{variable} ?= {generator}\np: parse.y\n\t{call} -o p.c parse.y\n\tcc -o p p.c\n"
    sums.write({"Makefile": rule})
    sums.merrbuild(
        "parse.y", "spec.err", "--build", "make", "--run", "./p", env={variable: str(mine)}
    )
    assert (tmp_path / "log").exists()


def test_a_make_that_sees_only_whole_seconds(sums, tmp_path):
    coarse = """#!/bin/sh
[ "$1" = --version ] && exec echo GNU Make 3.81
for file in *; do touch -d "@$(stat -c %Y "$file")" "$file"; done
exec /usr/bin/make "$@"
"""
    (tmp_path / "make").write_text(coarse)
    (tmp_path / "make").chmod(0o755)
    sums.write({"Makefile": "p: parse.y\n\tbison -o p.c parse.y\n\tcc -o p p.c\n"})
    job = ["parse.y", "spec.err", "--build", "make", "--run", "./p"]
    for command in ("build", "check", "check"):
        sums.sh(f"PATH={tmp_path}:$PATH merrbuild {command} " + " ".join(job))


def test_a_python_with_no_poll(sums):
    sums.write({"site/sitecustomize.py": "import select\ndel select.poll\n"})
    sums.build("--tty", env={"PYTHONPATH": str(sums / "site")})
    sums.build(env={"PYTHONPATH": str(sums / "site")})
    assert sums.says("p ;") == "nothing to print"


def test_a_projects_own_copy_of_a_skeleton(sums):
    sums.write({"in/own.m4": Path("/usr/share/bison/skeletons/yacc.c").read_bytes()})
    sums.write({"in/parse.y": grammar(declarations='%skeleton "./own.m4"')})
    sums.merrbuild("in/parse.y", "spec.err")
    sums.sh("merrbuild-bison -o p.c in/parse.y && gcc -o program p.c")
    assert sums.says("p ;") == "nothing to print"

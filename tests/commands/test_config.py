import pytest
from support import SUMS_SPEC, Project, grammar

TWO = """\
[[parser]]
grammar = "a/parse.y"
spec = "specs/a.err"
exe = "a/program"

[[parser]]
grammar = "b/parse.y"
spec = "specs/a.err"
byacc = true
output = "b/messages.h"
cflags = "-I b/include"
timeout = 5
"""


@pytest.fixture
def two(project):
    needy = grammar().replace("<stdio.h>", "<own.h>")
    files = {"a/parse.y": grammar(), "b/parse.y": needy, "b/include/own.h": "#include <stdio.h>"}
    return project.write(files | {"specs/a.err": SUMS_SPEC, "merrbuild.toml": TWO})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_parser_is_built_with_paths_relative_to_the_file(two, encoding):
    two.write({"merrbuild.toml": TWO.replace("\n", "\r\n").encode(encoding)})
    Project(two / "specs").merrbuild()
    assert two.says("p ;", "a/program") == "nothing to print"
    assert "YYBYACC" in two.read("b/messages.h")
    two.merrbuild("check")


def test_a_grammar_picks_one_parser(two):
    assert "several parsers" in two.merrbuild("suggest", status=2).stderr
    assert ":::" in two.merrbuild("suggest", "b/parse.y").stdout
    two.merrbuild("patch", "b/parse.y")
    assert '#include "messages.h"' in two.read("b/parse.y")
    assert "%initial-action" not in two.read("b/parse.y")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "timeout",
            "timeuot",
            "merrbuild.toml:12: error: unknown key timeuot\n      = did you mean timeout?",
        ),
        ("timeout = 5", 'timeout = "5"', "merrbuild.toml:12: error: timeout must be a number"),
        ("timeout = 5", "timeout = ", "merrbuild.toml:12: error: this is not valid TOML"),
        ('grammar = "b/parse.y"', "", "merrbuild.toml:6: error: this [[parser]] has no grammar"),
        ("[[parser]]", "[[parsers]]", "did you mean [[parser]]?"),
        (
            "byacc = true",
            'fallback = "drafts"',
            "merrbuild.toml: error: --fallback cannot be drafts",
        ),
    ],
)
def test_mistakes_name_their_line_and_remedy(two, old, new, said):
    two.edit("merrbuild.toml", old, new)
    assert said in two.merrbuild(status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "GRAMMAR and SPEC are missing"),
        ("chekc parse.y spec.err", "merrbuild check"),
        ("parse.y spec.err --keep-goin", "did you mean --keep-going"),
        ("parse.y spec.err --write", "`merrbuild suggest`, which has --write"),
        ("parse.y spec.err --yacc-flags=foo", "would make no parser"),
        ("parse.y spec.err --encoding undefined", "no text encoding"),
        ("parse.y spec.err check", "must come first"),
        ("parse.y scan.l", "not a spec"),
        ("parse.y spec.err --build make", "needs --run"),
        ("parse.y spec.err --timeout 0", "above 0"),
        ("parse.y spec.err --encoding nothing", "no text encoding"),
        ("parse.y spec.err --no-build", "needs the lock"),
        ("parse.y spec.err --cflags '", "cannot split --cflags"),
    ],
)
def test_wrong_usage(sums, arguments, said):
    assert said in sums.merrbuild(*arguments.split(), status=2).stderr


@pytest.mark.parametrize("line", [r'libs = "\u0000"', r'sources = ["a.c", "\u0000"]'])
def test_a_nul_character_is_refused(two, line):
    two.edit("merrbuild.toml", "timeout = 5", line)
    assert "holds a NUL character" in two.merrbuild(status=2).stderr


def test_text_that_only_spells_a_nul_is_accepted(two):
    two.edit("merrbuild.toml", '"-I b/include"', r"'-I b/include -DNUL=\x00'")
    two.merrbuild()
    assert (two / "b/messages.h").exists()

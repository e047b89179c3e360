import os

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SUMS, SUMS_SPEC, grammar

from merrbuild.diagnostics import InputError
from merrbuild.grammar.patch import Placement, patched, unpatched, without_patch
from merrbuild.grammar.sections import scan

TRICKY = r"""
/*
%%
*/
%{
/* %} */
static const char *tricky = "%}\
%%{";
%}
"""
TRICKY_RULES = (
    SUMS
    + r"""term : '{' '%' { /* } */ puts("}\"%%"); if ('}' == *tricky) {} // }
} ;"""
)
PIECES = ["%%", "%{", "%}", "{", "}", "/*", "*/", "//", "\n", "\r\n", "'", '"', "\\", "a", "\udce9"]


def test_marks_inside_comments_strings_and_actions_are_ordinary(project, generator):
    project.write({"parse.y": grammar(TRICKY_RULES, TRICKY), "spec.err": SUMS_SPEC})
    project.build(f"--{generator}")
    assert project.says("p (1;") == "missing parenthesis"


@given(st.lists(st.sampled_from(PIECES), max_size=20), st.sampled_from(Placement))
def test_undo_restores_any_text_that_can_be_patched(pieces, placement):
    text = "%token A\n%%\n" + "".join(pieces) if len(pieces) % 2 else "".join(pieces)
    try:
        once = patched(scan(text, "g.y"), placement, "g.merr.h")
        again = scan(once, "g.y")
    except InputError as error:
        assert error.diagnostics[0].file == "g.y"
        return
    assert unpatched(again) == text
    assert patched(again, placement, "g.merr.h") == once
    assert without_patch(again).count("\n") == once.count("\n")


@pytest.mark.parametrize(
    "original",
    [
        grammar().replace("\n", "\r\n").encode(),
        grammar(declarations="/* café */").encode("latin-1"),
        grammar().rstrip().encode() + b" // no newline",
    ],
    ids=["CRLF", "Latin-1", "no final newline"],
)
def test_patched_grammars_work_and_undo_restores_the_bytes(sums, generator, original):
    sums.write({"parse.y": original})
    (sums / "parse.y").chmod(0o640)
    sums.merrbuild("patch", f"--{generator}", "parse.y")
    once = (sums / "parse.y").read_bytes()
    sums.merrbuild("patch", "parse.y")
    assert (sums / "parse.y").read_bytes() == once
    assert once.count(b"\n") - original.count(b"\n") <= 14
    sums.merrbuild(f"--{generator}", "parse.y", "spec.err")
    sums.sh(f"{generator} -o p.c parse.y && gcc -o program p.c")
    assert sums.says("p (1;") == "missing parenthesis"
    sums.merrbuild("patch", "--undo", "parse.y")
    assert (sums / "parse.y").read_bytes() == original
    assert (sums / "parse.y").stat().st_mode & 0o777 == 0o640


def test_a_patch_for_the_other_generator_builds_quietly(sums):
    sums.merrbuild("patch", "--byacc", "parse.y")
    sums.merrbuild("--bison", "parse.y", "spec.err")
    sums.sh("bison -o p.c parse.y && gcc -Wall -Wextra -Werror -o program p.c")
    assert sums.says("p ;") == "syntax error"


def test_code_added_after_the_patchs_own_separator_survives_undo():
    once = patched(scan("%%\na: ;", "g.y"), Placement.INITIAL_ACTION, "g.merr.h")
    assert unpatched(scan(once + "int x;\n", "g.y")) == "%%\na: ;\n%%\nint x;\n"


def test_an_edited_patch_is_refused_and_left_alone(sums):
    sums.merrbuild("patch", "parse.y")
    sums.edit("parse.y", "#define MERR_EARLY\n", "#define MERR_EARLY\nint mine;\n")
    before = sums.snapshot()
    assert "have been edited" in sums.merrbuild("patch", "--undo", "parse.y", status=2).stderr
    assert sums.snapshot() == before


STALE_EDITS = {
    "alternatives swapped": (
        "'p' sum ';' | 'v' NUM '=' sum ';'",
        "'v' NUM '=' sum ';' | 'p' sum ';'",
    ),
    "a character changed": ("'+'", "'*'"),
    "a rule added": ("term : NUM", "term : '-' term | NUM"),
}


@pytest.mark.parametrize("edit", STALE_EDITS)
def test_a_stale_header_gives_the_parsers_own_text(sums, generator, edit):
    sums.merrbuild("patch", f"--{generator}", "parse.y")
    sums.merrbuild(f"--{generator}", "parse.y", "spec.err")
    sums.edit("parse.y", *STALE_EDITS[edit])
    sums.sh(f"{generator} -o p.c parse.y && gcc -Wall -Wextra -Werror -o program p.c")
    for text in ("p ;", "p (1;", "p 1 * ;", "v 1 2;"):
        assert sums.says(text) == "syntax error"
    said = sums.merrbuild("check", f"--{generator}", "parse.y", "spec.err", status=1).stderr
    assert "made for another grammar" in said


@pytest.mark.parametrize(
    "other", ["bison -Dparse.lac=full", "bison -Dlr.type=canonical-lr", "bison -S glr.c", "byacc"]
)
def test_a_header_for_other_flags_or_another_generator_is_not_used(sums, other):
    sums.merrbuild("patch", "--bison", "parse.y")
    sums.merrbuild("--bison", "parse.y", "spec.err")
    sums.sh(f"{other} -o p.c parse.y && gcc -o program p.c")
    assert sums.says("p ;") == "syntax error"


def test_a_patched_grammar_keeps_its_owner_and_group(sums):
    """Only root can give a file away. Anyone else can choose among their own groups."""
    owner = (1234, 4321) if os.geteuid() == 0 else (os.geteuid(), max(os.getgroups()))
    sums.build()
    os.chown(sums / "parse.y", *owner)
    sums.merrbuild("patch", "parse.y")
    status = (sums / "parse.y").stat()
    assert "merrbuild: begin" in sums.read("parse.y")
    assert (status.st_uid, status.st_gid) == owner

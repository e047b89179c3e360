import json
import re
from xml.etree import ElementTree

import pytest
from support import SAMPLES, SUMS_SPEC

import merrbuild

CHECK = ["check", "parse.y", "spec.err"]


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("spec.err", "missing operand", "reworded", 'spec.err:3 says "reworded"'),
        ("spec.err", "v 1 2;", "v ; ::: new\nv 1 2;", "spec.err:4: error: this example is new"),
        ("spec.err", "v 1 2;   ::: missing equals sign\n", "", "no longer has: 'v 1 2;'"),
        ("parse.y", "c <= '9'", "c <= '1'", "it is read as:  'v' NUM '2'"),
        (
            "parse.y",
            "'p' sum ';'",
            "'p' sum ';' | 'p' ';'",
            "spec.err:1: error: this example parses",
        ),
        ("parse.y", '"%s\\n", text', '"%.15s\\n", text', "does not print this example's message"),
        ("parse.merr.h", "missing operand", "tampered", "the table is out of date"),
    ],
)
def test_what_changed_is_told_and_nothing_is_written(sums, name, old, new, said):
    sums.build()
    sums.merrbuild(*CHECK)
    sums.edit(name, old, new)
    before = sums.snapshot()
    assert said in sums.merrbuild(*CHECK, status=1).stderr
    assert sums.snapshot() == before


def test_json_and_junit_keep_users_text_as_text(sums):
    sums.write({"spec.err": SUMS_SPEC + 'v <&"\x01 ::: a <b> & ]]>\n'}).build()
    sums.write({"spec.err": sums.read("spec.err") + "p 1; ::: valid\n"})
    result = json.loads(sums.merrbuild(*CHECK, "--format", "json", status=1).stdout)
    examples = result["parsers"][0]["examples"]
    assert [(e["line"], e["outcome"]) for e in examples if not e["ok"]] == [(6, "accepted")]
    assert (result["ok"], examples[4]["message"]) == (False, "a <b> & ]]>")
    suite = ElementTree.fromstring(sums.merrbuild(*CHECK, "--format", "junit", status=1).stdout)[0]
    assert (suite.get("tests"), suite.get("failures")) == ("7", "1")
    assert 'v <&"' in suite[4].get("name")


def test_a_failure_of_the_tools_is_in_the_json_too(sums):
    sums.edit("parse.y", "int main", "oops main")
    result = json.loads(sums.merrbuild(*CHECK, "--format", "json", status=3).stdout)
    assert "oops" in result["parsers"][0]["diagnostics"][0]["output"]


def test_minimum_coverage(sums):
    sums.build()
    sums.merrbuild(*CHECK, "--min-coverage", "10")
    assert "below the 90%" in sums.merrbuild(*CHECK, "--min-coverage", "90", status=1).stderr


def test_the_python_api(sums):
    settings = merrbuild.Settings(grammar=sums / "parse.y", spec=sums / "spec.err", base=sums.path)
    assert merrbuild.check(settings).exit_code == 1
    assert merrbuild.build(settings).written == [sums / "parse.merr.h", sums / "parse.merr.lock"]
    assert merrbuild.check(settings).diagnostics == []
    with pytest.raises(merrbuild.MerrbuildError):
        merrbuild.read_spec(sums / "missing")


COLLIDING = (
    "p (1; ::: a\np 1 1 ::: b\np 1 ) ::: c\np (1 1 ::: d\nv 1 = 1 + ; ::: e\np 1 + ; ::: f\n"
)


def test_what_changes_no_answer_changes_no_header_and_passes(sums, generator):
    sums.write({"spec.err": COLLIDING}).build(f"--{generator}")
    header = sums.read("parse.merr.h")
    sums.write({"spec.err": ":::# a comment\n" + COLLIDING})
    sums.edit("parse.merr.h", "/* A name for", "\n/* As another release might put it: a name for")
    sums.merrbuild(*CHECK, f"--{generator}")
    sums.build(f"--{generator}")
    assert sums.read("parse.merr.h") == header


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("spec.err", "p 1 1 ::: b\np 1 ) ::: c", "p 1 ) ::: c\np 1 1 ::: b"),
        ("spec.err", "::: e\np 1 + ; ::: f", "::: f\np 1 + ; ::: e"),
        ("parse.y", "%token NUM", "%token NUM\n%define parse.error verbose"),
        ("parse.y", "term | sum '+' term", "sum '+' term | term"),
        ("parse.merr.h", "#undef MERR_HOOK", "<<<<<<< ours"),
    ],
    ids=["default", "contexts", "mode", "rules", "conflict"],
)
def test_what_changes_an_answer_fails_with_the_same_texts(sums, name, old, new):
    sums.write({"spec.err": COLLIDING}).build()
    sums.edit(name, old, new)
    assert "table is out of date" in sums.merrbuild(*CHECK, "--no-build", status=1).stderr


def test_another_editions_drafts_pass(sums):
    sums.write({"spec.err": "v ; ::: wanted ${expected}\n"}).build("--fallback", "draft")
    sums.edit("parse.merr.h", "a number", "digits")
    sums.merrbuild(*CHECK, "--no-build", status=1)
    sums.edit("parse.merr.h", "Edition", "")
    sums.merrbuild(*CHECK, "--no-build")
    sums.edit("spec.err", "wanted", "needed")
    sums.merrbuild(*CHECK, "--no-build", status=1)


def test_one_more_example_changes_few_lines_of_the_header(project):
    project.copy(SAMPLES / "calc").merrbuild("parse.y", "spec.err")
    project.sh("cp parse.merr.h old.h; echo 'let let ::: a new hint' >> spec.err")
    project.merrbuild("parse.y", "spec.err")
    changed = project.sh("diff old.h parse.merr.h | grep -c '^>'").stdout
    assert 1 < int(changed) <= 7


def test_a_project_with_only_the_stand_in_needs_no_header(sums):
    sums.write({"merrbuild.toml": '[[parser]]\ngrammar="parse.y"\nspec="spec.err"\nno-header=true'})
    sums.merrbuild()
    assert not (sums / "parse.merr.h").exists()
    sums.edit("parse.y", "term | sum '+' term", "sum '+' term | term")
    sums.edit("spec.err", "missing operand", "reworded")
    sums.merrbuild("check")
    sums.merrbuild("patch")
    assert "patch --undo" in sums.merrbuild(status=2).stderr


def test_another_edition_may_have_drafts_for_other_states(sums):
    sums.write({"spec.err": "v ; ::: wanted\n"}).build("--fallback", "draft")
    header = re.sub(
        r"MERR_ONE\(\w+\)(?=, /\* \d+: draft)", "MERR_NONE", sums.read("parse.merr.h"), count=1
    )
    sums.write({"parse.merr.h": header}).merrbuild(*CHECK, "--no-build", status=1)
    sums.edit("parse.merr.h", "Edition", "")
    sums.merrbuild(*CHECK, "--no-build")


def test_a_header_whose_code_was_edited_fails_but_a_comment_or_crlf_does_not(sums):
    sums.build()
    header = sums.read("parse.merr.h")
    sums.write({"parse.merr.h": f"/* A licence.  */\n{header}".replace("\n", "\r\n")})
    sums.merrbuild(*CHECK)
    for edited in (
        header.replace("*merr_a == *merr_b", "*merr_a != *merr_b"),
        re.sub(r"Checksum \w+", "", header),
    ):
        sums.write({"parse.merr.h": edited})
        assert "code was edited" in sums.merrbuild(*CHECK, "--no-build", status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "changed"),
    [(["other.err"], "the spec's path"), (["spec.err", "--encoding", "latin-1"], "--encoding")],
)
def test_what_the_stand_in_reads_from_the_lock_must_be_current(sums, arguments, changed):
    sums.write({"other.err": SUMS_SPEC}).merrbuild("parse.y", "spec.err")
    said = sums.merrbuild("check", "parse.y", *arguments, status=1).stderr
    assert f"the lock is out of date: {changed} changed" in said


def test_full_coverage_meets_a_demand_for_it(sums):
    sums.merrbuild("suggest", "parse.y", "spec.err", "--write")
    sums.merrbuild("parse.y", "spec.err")
    sums.merrbuild(*CHECK, "--min-coverage", "100")

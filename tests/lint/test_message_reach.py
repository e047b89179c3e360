"""What explain, report and suggest show of facts, reach and quality."""

import json
import re

import pytest
from support import SAMPLES

FILES = ["parse.y", "spec.err"]
START = "procedure p() begin "
SPEC = f"""\
%fallback auto
%%
{START}f(1, ); ::: trailing comma
:::? after ',', found closer
{START}x := 1 + ; ::: no operand
"""


@pytest.fixture
def blocks(project):
    return project.copy(SAMPLES / "blocks").write({"spec.err": SPEC})


def test_explain_shows_the_facts_and_the_programs_very_words(blocks):
    blocks.build()
    text = START + "\nx := f(1,\nseven\nwhiel"
    shown = blocks.merrbuild("explain", *FILES, input=text).stdout
    for fact in ("found: 'whiel' on line 4", "previous: 'seven' on line 3", "'(' on line 2"):
        assert fact in shown
    said = blocks.says(text).splitlines()[0]
    assert said == "line 4: " + re.search("message: +(.*)", shown)[1]


def test_each_message_comes_with_other_inputs_that_really_get_it(blocks):
    blocks.build()
    report = json.loads(blocks.merrbuild("report", *FILES, "--format", "json").stdout)
    rule, default = report["parsers"][0]["messages"]
    assert (rule["role"], default["role"]) == ("rule", "default")
    for entry in (rule, default):
        assert len(entry["reach"]) == 3
        for other in entry["reach"]:
            text = other["before"] + other["offending"]
            assert blocks.says(text).splitlines()[0].endswith(entry["message"]), text
    assert len({other["offending"] for other in default["reach"]}) == 3
    shown = blocks.merrbuild("explain", *FILES, input=START + "y := 2 + ;").stdout
    assert re.search(r"reach: +procedure.*>>.+<<", shown)


def test_the_corpus_report_tells_good_messages_from_mere_coverage(blocks):
    def quality(spec):
        blocks.write({"spec.err": spec})
        corpus = sorted((blocks / "corpus").iterdir())
        done = blocks.merrbuild("report", *FILES, "--format", "json", "--corpus", *corpus)
        return json.loads(done.stdout)["parsers"][0]

    vague = quality(f"{START}x x ::: oops\n:::? not found YYEOF\n")
    automatic = quality("%fallback auto\n%%\n")
    assert vague["written_mistakes_percent"] > 90
    assert vague["quality"]["all"]["both_percent"] < 5
    assert automatic["written_mistakes_percent"] == 0
    assert automatic["quality"]["all"]["both_percent"] > 75


def test_under_the_automatic_diagnosis_suggestions_cannot_go_stale(blocks):
    blocks.write({"spec.err": "%fallback auto\n%%\n"}).build()
    before = blocks.says(START + "x := ; end;")
    blocks.merrbuild("suggest", *FILES, "--write")
    assert set(re.findall(r"(?m)^::: (.*)", blocks.read("spec.err"))) == {"${auto}"}
    todays = re.findall(r"today: (.*)", blocks.read("spec.err"))
    assert todays[0].count(",") > todays[-1].count(",")
    assert "warning" not in blocks.build().stderr
    assert blocks.says(START + "x := ; end;") == before


def test_a_bug_report_becomes_the_shortest_entry(blocks):
    valid = next((blocks / "corpus").iterdir()).read_text()
    blocks.write({"bug": f"{valid}\n{START}\nwhile a do x := g(a[1 + (2 * b), 3); done; end;\n"})
    entry = blocks.merrbuild("suggest", *FILES, "--from", "bug").stdout
    fragment = re.sub(r"(?m)^:::.*\n", "", entry)
    assert len(fragment) < 45
    assert re.search(r"\[.*,\s*$", fragment)
    assert "today: expected ']' before ','" in entry
    blocks.merrbuild("suggest", *FILES, "--from", "bug", "--write")
    blocks.edit("spec.err", "${auto}", "one subscript only")
    blocks.build()
    assert "one subscript only" in blocks.says(blocks.read("bug"))
    blocks.write({"fine": valid})
    assert (
        "no syntax error" in blocks.merrbuild("suggest", *FILES, "--from", "fine", status=2).stderr
    )


def test_a_report_that_needs_a_declaration_is_cut_down_from_its_own_text(project):
    project.copy(SAMPLES / "c").write({"spec.err": "%fallback auto\n%reach token\n%%\n"})
    filler = "".join(f"int f{n}(int a) {{ return a + {n}; }}\n" for n in range(40))
    project.write(
        {"bug": f"{filler}typedef int size;\n{filler}int g(void) {{ return 1 + size; }}\n"}
    )
    entry = project.merrbuild("suggest", *FILES, "--from", "bug").stdout
    fragment = re.sub(r"(?m)^:::.*\n", "", entry)
    assert "typedef" in fragment
    assert len(fragment) < 70


def test_a_bug_report_keeps_its_misspelling_and_whole_characters(blocks):
    for text, kept in (("whiel x do", "whiel"), ("x := “a”;", "“")):
        blocks.write({"bug": START + text})
        entry = blocks.merrbuild("suggest", *FILES, "--from", "bug").stdout
        assert kept in re.sub(r"(?m)^:::.*", "", entry)


def test_a_bug_report_that_a_rule_answers_is_not_appended(blocks):
    blocks.write({"bug": START + "g(2, );"})
    said = blocks.merrbuild("suggest", *FILES, "--from", "bug", "--write", status=2).stderr
    assert "spec.err:3: error: this entry already answers" in said
    assert blocks.read("spec.err") == SPEC

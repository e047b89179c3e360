"""The C sample's spec: what the finished parser says, and how much of the grammar is covered."""

import json
import random
import re

import pytest
from models import first_lines, surveyed, wrong_texts
from support import GENERATORS, SAMPLES, STRICT, Project

SAMPLE = SAMPLES / "c"
CORPUS = sorted(f"corpus/{path.name}" for path in (SAMPLE / "corpus").glob("*.c"))

# The cases of Jeffery's paper.
PAPER = {
    "int main{}": "missing parameter list before '{'",
    "void f(void) { int main{} }": "expected '=' or ';' before '{' in a local declaration",
    "int x y;": "expected ',' or ';' between 'x' and 'y'",
    "char () { }": "expected a name before '()'",
    "int a[] = {1,2;": "missing '}' at the end of the initializer list on line 1",
    "struct foo int x;": "two types in one declaration: expected ';' or '{' after 'foo'",
    "void f(void) { if (x = = y) return; }": (
        "extra '=' in assignment; to compare, write '==' with no space"
    ),
    "void f(void) { if (x = ) return; }": "expected expression after assignment operator",
}

COMPILERS = {
    "gcc": ["-x", "c", "-std=c89"],
    "clang": ["-x", "c", "-std=c89"],
    "g++": ["-x", "c++"],
    "clang++": ["-x", "c++"],
}


class Sample(Project):
    """A copy of the sample, for one generator."""

    def __init__(self, path, generator):
        super().__init__(path)
        self.copy(SAMPLE)
        self.flag = f"--{generator}"

    def command(self, name, *arguments):
        return self.merrbuild(name, self.flag, "parse.y", "spec.err", *arguments)

    def coverage(self, *arguments):
        report = self.command("report", "--format", "json", *arguments)
        return json.loads(report.stdout)["parsers"][0]

    def first_message(self, text):
        return self.says(text).partition("\n")[0].partition(": error: ")[2]


@pytest.fixture(scope="module", params=GENERATORS)
def built(request, tmp_path_factory):
    sample = Sample(tmp_path_factory.mktemp(request.param), request.param)
    assert "warning" not in sample.build(sample.flag).stderr
    return sample


def nested(text):
    opening = "while (a) { if (b) c(); else for (;;) { switch (d) { case 1: { " * 10
    return f"int first; int deep(void) {{ {opening} {text} {'} } } }' * 10} }}"


def test_check_passes(built):
    assert "warning" not in built.command("check").stderr


@pytest.mark.parametrize(("text", "message"), PAPER.items(), ids=list(PAPER))
def test_cases_of_the_paper(built, text, message):
    assert built.first_message(text) == message


@pytest.mark.parametrize("text", ["char () { }", "int a[] = {1,2;", "struct foo int x;"])
def test_nesting_keeps_the_message(built, text):
    assert built.says(nested("int valid;")) == ""
    assert built.first_message(nested(text)) == PAPER[text]


@pytest.mark.parametrize(
    "text", ["int x = y {", "enum { a b };", "int x = (...);", "int a[] = {1 2};"]
)
def test_a_near_miss_of_a_rule_gets_the_automatic_diagnosis(built, text):
    explained = built.merrbuild("explain", built.flag, "parse.y", "spec.err", input=text).stdout
    assert "spec.err:" not in explained or "| int f(void); { }" in explained  # That is ${auto}.
    assert built.first_message(text) in explained


def test_both_generators_give_the_same_messages(tmp_path):
    texts = list(wrong_texts(SAMPLE / "corpus", random.Random(3), 200))
    said = []
    for generator in GENERATORS:
        with surveyed(Sample(tmp_path / generator, generator), generator=generator) as survey:
            said.append(first_lines(survey, texts))
    assert said[0] == said[1]
    assert len(set(said[0])) > 100


def test_the_sample_in_merrs_style_has_every_kind_of_union(project):
    project.copy(SAMPLES / "calc").build()
    kinds = re.findall(r"^ +MERR_(NONE|ONE|TOKENS)\b", project.read("parse.merr.h"), re.M)
    assert set(kinds) == {"NONE", "ONE", "TOKENS"}


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_header_compiles_silently(built, compiler, tmp_path):
    user = tmp_path / "user.c"
    user.write_text('#include "parse.merr.h"\n')
    for way in (["-fsyntax-only", "parse.merr.h"], ["-I.", "-c", user, "-o", tmp_path / "user.o"]):
        done = built.run(compiler, *COMPILERS[compiler], *STRICT, *way)
        assert done.stdout + done.stderr == ""


def test_the_written_messages_name_the_token_and_its_line_too(built):
    assert built.coverage("--corpus", *CORPUS)["quality"]["all"]["both_percent"] >= 85


def test_one_suggest_covers_every_error_state(tmp_path, generator):
    sample = Sample(tmp_path, generator).write({"spec.err": ""})
    sample.command("suggest", "--write")
    spec = sample.read("spec.err")

    coverage = sample.coverage()
    assert coverage["covered_states"] == coverage["error_states"] > 100
    examples = len(re.findall(r"^::: ", spec, re.M))
    as_symbols = len(re.findall(r"^:::%", spec, re.M))
    assert examples >= coverage["error_states"]
    assert as_symbols <= 0.05 * examples

    sample.command("suggest", "--write")
    assert sample.read("spec.err") == spec

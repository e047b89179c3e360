import json

import pytest
from support import SUMS, SUMS_SPEC, grammar


def explained(project, text, *options):
    arguments = ["explain", "parse.y", "spec.err", "--input", "-", "--format", "json", *options]
    return json.loads(project.merrbuild(*arguments, input=text).stdout)


def test_it_shows_why_an_input_gets_its_message(sums, generator):
    before = sums.snapshot()
    fields = explained(sums, "p 1 + (1 + 1 =", f"--{generator}")
    assert fields["tokens"] == ["'p' NUM '+' '(' NUM '+' NUM '='"]
    assert fields["stack"][0].endswith("'p' sum '+' '(' sum")
    assert fields["items"] == ["sum: sum . '+' term", "term: '(' sum . ')'"]
    assert fields["expected"] == ["')' or '+'", "as tokens: ')' '+'"]
    assert fields["message"] == ["missing parenthesis"]
    assert fields["answer"] == ["spec.err:2, found by the state's default", "2 | p (1;"]
    assert "'='" in fields["also covers"][0]
    assert sums.snapshot() == before


def test_reductions_on_the_bad_token_the_fallback_and_valid_input(project):
    project.write({"parse.y": grammar("s : e ';' ; e : t ; t : NUM | NUM '!' ;"), "spec.err": ""})
    fields = explained(project, "1 1")
    assert fields["reductions"] == ["t: NUM", "e: t"]
    assert "the fallback" in fields["answer"][0]
    assert "accepted" in explained(project, "1 ;")["outcome"][0]
    assert explained(project, ":::% e NUM", "--no-build")["stack"] == ["e"]


@pytest.mark.parametrize("flags", ["--bison", "--byacc", "--yacc-flags=-Dapi.push-pull=both"])
def test_the_trace_follows_recovery(project, flags):
    project.write({"parse.y": grammar(SUMS + "statement : error ';' ;"), "spec.err": SUMS_SPEC})
    steps = explained(project, "p (1 = = ; v ; p 1; p ;", "--trace", flags)["trace"]
    story = [step.split(": ")[-1] if step.startswith("error") else step for step in steps]
    story = [step for step in story if not step.startswith(("reduce", "shift", "pop error"))]
    assert story == [
        *("missing parenthesis", "pop sum", "pop '('", "pop 'p'", "discard '='", "discard '='"),
        *("hidden by the three-token rule", "pop 'v'", "nothing to print", "pop 'p'", "accept"),
    ]
    assert "shift error" in steps

import json
import re
import shutil
import sysconfig
from itertools import islice

import pytest
from models import surveyed, with_repair
from support import SAMPLES, SUMS, SUMS_SPEC, grammar

from merrbuild.corpus.programs import valid_programs
from merrbuild.corpus.text_mistakes import mistakes_in
from merrbuild.lint.explanation import explain
from merrbuild.progress import Progress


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


@pytest.mark.parametrize("form", ["without", "repair"])
@pytest.mark.parametrize("sample", ["calc", "blocks", "c"])
def test_it_prints_what_the_program_prints_with_the_entry_that_it_used(
    project, sample, form, request
):
    count = 1000 if request.config.getoption("thorough") else 30
    project.copy(SAMPLES / sample)
    project.write({"spec.err": with_repair(project.read("spec.err"), form)})
    with surveyed(project, corpus=tuple(sorted(project.path.glob("corpus/*")))) as survey:
        analysis = survey.analysis
        assert analysis.reads_on == (form == "repair")
        valid = valid_programs(analysis, Progress()).texts
        texts = [each.text.decode() for each in mistakes_in(valid, b"", 2 * count)]
        errors = zip(texts, survey.errors_in(texts), strict=True)
        wrong = dict(islice(((text, error) for text, error in errors if error), count))
        assert len(wrong) == count
        runner, _ = analysis.build.finished(analysis.hook, analysis.instrumented.probe.runner)
        printed = [ran.ended.output for ran in runner.run_all([*wrong])]
        used = [told[0].entry for told in analysis.told([*wrong], Progress())]
        for (text, error), output, entry in zip(wrong.items(), printed, used, strict=True):
            fields = {}
            for name, lines in explain(survey, text, trace=False):
                fields[name] = lines[0]
                if name == "answer":
                    break
            message = fields["message"].replace("(the parser's own text)", survey.own_text(error))
            assert re.search(rf"(?m)(^|: ){re.escape(message)}$", output), text
            example = analysis.answerer.said_by(entry, None, error).example
            lines = [example.line] if example else []
            if not analysis.answerer.live:  # A table of constants knows only the text.
                lines = [r.example.line for r in analysis.results if r.message == message]
            starts = tuple(f"{analysis.spec.name}:{line}," for line in lines)
            assert fields["answer"].startswith(starts or "no e"), text


def test_with_no_compiler_the_header_is_the_same_and_what_is_left_out_is_named(sums, tmp_path):
    rule = "p 1 1 ::: no operator before ${found}\n:::? found NUM\n"
    sums.write({"spec.err": f"%fallback auto\n%%\n{rule}"}).merrbuild("parse.y", "spec.err")
    header = sums.read("parse.merr.h")
    (sums / "parse.merr.h").unlink()
    (tools := tmp_path / "tools").mkdir()
    for name in ("bison", "m4", "sh"):
        (tools / name).symlink_to(shutil.which(name))
    bare = {"PATH": f"{tools}:{sysconfig.get_path('scripts')}"}
    done = sums.merrbuild("--no-build", "parse.y", "spec.err", env=bare)
    assert "no C compiler was found" in done.stderr
    assert sums.read("parse.merr.h") == header
    arguments = ["explain", "--no-build", "parse.y", "spec.err", "--input", "-"]
    assert "left out" in sums.merrbuild(*arguments, input=":::% 'p' NUM NUM", env=bare).stdout


def test_of_two_finished_rules_the_longer_gives_the_place(project):
    rules = "s : both 'x' | 'p' last 'y' ; both : 'p' 'q' ; last : 'q' ;"
    project.write({"parse.y": grammar(rules, "%define parse.lac full"), "spec.err": ""})
    assert explained(project, ":::% 'p' 'q' 'p'", "--no-build")["place"] == ["s: both . 'x'"]

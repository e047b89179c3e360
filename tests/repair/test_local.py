"""%repair local: a fix from the tokens already read, and no other change."""

import pytest
from settings_language import AUTO, PARSE, REPORT, settings

LOCAL = AUTO + "%repair local\n"
UNENDED, SAID = "show 1\nshow 2;", "2: missing ';' at the end of line 1"
PUSHED = "yypstate *s = yypstate_new(); int r;"
PUSHED += " do yychar = yylex(); while ((r = yypush_parse(s)) == YYPUSH_MORE); return r;"


def test_the_lexer_is_not_called_and_error_rules_run(project, generator):
    grammar = {
        "file : |": "file : | file error ';' { puts(\"recovered\"); } |",
        REPORT: 'printf("at %s\\n", yytext); ' + REPORT,
    }
    assert "warning" not in settings(project, LOCAL, grammar).build(f"--{generator}").stderr
    assert "malloc" not in project.read("parse.merr.h")
    done = project.run("./program", input=f"{UNENDED}\nshow 3;\nshow 4\nshow 5;")
    assert done.stdout == "at show\nrecovered\nshown\nat show\nrecovered\n"
    first, second = done.stderr.splitlines()
    assert first == SAID
    assert second.startswith("5: expected ';'"), "after a recovery, no fix is sure"


@pytest.mark.parametrize("spec", [LOCAL, AUTO + "%repair\n"], ids=["local", "refused"])
def test_a_push_parser_gets_its_fix(project, spec):
    grammar = {"%token": "%define api.push-pull push\n%token", PARSE: PUSHED}
    said = settings(project, spec, grammar).build().stderr
    assert ("behaves as under `%repair local`" in said) == (spec != LOCAL)
    assert project.says(UNENDED) == SAID


def test_a_bracket_is_only_asked_about_and_the_facts_stay(project):
    settings(project, LOCAL).build()
    assert project.says("show (1\n;") == (
        "2: expected ')' at the end of line 1, before ';'; the '(' on line 1 is still open"
    )


def test_the_offending_token_is_not_called_extra_with_nothing_to_show_it(project):
    settings(project, LOCAL).build()
    assert project.says("show ;") == "1: expected a value after 'show', found ';'"
    assert project.says("show 1;;") == "1: extra ';'"


def test_entries_explain_and_the_audit_know_the_fix(project):
    entry = "show 1;; ::: please ${fix}\n:::? found ';'\n"
    settings(project, LOCAL).edit("spec.err", "%%\n", "%%\n" + entry)
    project.build()
    assert project.says("set a = 1;;") == "1: please remove ';' on line 1"
    job = "parse.y", "spec.err"
    shown = project.merrbuild("explain", *job, "--trace", input=UNENDED).stdout
    assert SAID[3:] in shown and "sure fix: line 1" in shown and "does not run" not in shown
    assert " 0 false" in project.merrbuild("audit", *job, "--limit", 40).stdout
    project.edit("spec.err", "%%\n", "%column 1\n%%\n")
    assert "with its fix made" in project.merrbuild("audit", *job, "--limit", 40, status=1).stdout


@pytest.mark.parametrize("spec", [LOCAL, AUTO + "%repair\n"], ids=["local", "plain"])
def test_an_entry_that_a_sure_fix_hides_is_named(project, spec):
    entries = "show 1;; ::: ${auto}\n:::? sure\n\nset a = 1\nset b = 2; ::: end it\n\nshow = = ::: what?\n"
    settings(project, spec).edit("spec.err", "%%\n", "%%\n" + entries)
    for said in (project.build(), project.merrbuild("check", "parse.y", "spec.err")):
        assert "spec.err:7: warning: this entry is hidden by the one at spec.err:4" in said.stderr
        assert said.stderr.count("warning") == 1


def test_init_offers_repair_and_writes_it_only_if_asked(project):
    for arguments, active in (([], []), (["--repair"], ["%repair"])):
        settings(project).sh("rm -f spec.err merrbuild.toml")
        assert "warning" not in project.merrbuild("init", *arguments).stderr
        spec = project.read("spec.err")
        directives = [line for line in spec.splitlines() if line[:1] == "%" and line != "%%"]
        assert directives == ["%fallback auto", "%reach token", *active]
        assert "\n# %data\n" in spec and "%destructor" in spec

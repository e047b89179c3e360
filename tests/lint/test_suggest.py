import json
import re

import pytest
from support import CHARACTER_LEXER, MAIN, SAMPLES, SUMS_SPEC, YYERROR, grammar

from merrbuild.grammar.flex import FlexFile

FILES = ["parse.y", "spec.err"]


def report(project, *options):
    return json.loads(project.merrbuild("report", *FILES, "--format", "json", *options).stdout)


@pytest.fixture
def calc(project):
    (project.copy(SAMPLES / "calc") / "spec.err").unlink()
    return project


def test_a_missing_spec_becomes_a_full_one_in_real_text(calc, generator):
    option = f"--{generator}"
    printed = calc.merrbuild("suggest", *FILES, option).stdout
    assert not (calc / "spec.err").exists()
    calc.merrbuild("suggest", *FILES, option, "--write")
    assert calc.read("spec.err") == printed
    assert ":::%" not in printed
    assert (
        ":::# statement: LET . NAME '=' expression ';'\nlet;\n::: expected a name after 'let'"
        in printed
    )
    counts = report(calc, option)
    assert counts["error_states"] == counts["covered_states"] == counts["draft_states"] > 20
    assert "nothing to add" in calc.merrbuild("suggest", *FILES, option, "--write").stderr
    assert calc.read("spec.err") == printed
    calc.build(option)
    calc.merrbuild("check", *FILES, option, "--min-coverage", "100")
    assert calc.says("print 2 * ;") == "line 1: expected an expression after '*'"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_write_only_appends_in_the_files_own_form(sums, encoding):
    old = (SUMS_SPEC + "v ; ::: déjà").replace("\n", "\r\n").encode(encoding)
    sums.write({"spec.err": old}).merrbuild("suggest", *FILES, "--write", "--limit", "2")
    new = (sums / "spec.err").read_bytes()
    assert new.startswith(old)
    assert not re.search(r"[^\r]\n", new.decode(encoding))
    counts = report(sums)
    assert (counts["written_states"], counts["draft_states"]) == (5, 2)


def test_no_build_gives_symbols_from_the_grammar_alone(calc):
    calc.merrbuild("suggest", *FILES, "--no-build", "--write", env={"CC": "false"})
    assert ":::% LET ';'\n" in calc.read("spec.err")
    counts = report(calc, "--no-build")
    assert counts["covered_states"] == counts["error_states"]
    calc.build()
    assert calc.says("print (1;") == "line 1: expected ')' or an operator"


def test_a_token_with_no_text_is_avoided_or_else_named(project):
    rules = "s : start 'a' 'b' | SECRET 'z' 'z' ; start : SECRET | 'x' 'y' ;"
    project.write({"parse.y": grammar(rules, "%token SECRET")})
    project.edit("parse.y", "c < 0 ? 0 :", "c < 0 ? 0 : c == 195 && getchar() ? SECRET :")
    printed = project.merrbuild("suggest", *FILES).stdout
    assert re.search(r"\nx y a \S\n", printed)
    assert "no spelling was found for SECRET" in printed
    assert ":::% SECRET 'z' " in printed
    project.write({"spec.err": "SECRET = é\n%%\n"})
    assert ":::%" not in project.merrbuild("suggest", *FILES).stdout


@pytest.mark.parametrize(
    "rules", ['"<"|">" return SIGN;', '"<" return SIGN;\n">" return SIGN;', None]
)
def test_a_draft_never_names_one_of_a_tokens_several_signs(project, rules):
    text = grammar("s : NUM SIGN NUM ;", "%token SIGN")
    if rules:
        text = text.replace(CHARACTER_LEXER, "")
        project.write(
            {
                "scan.l": f'%{{\n#include "y.tab.h"\n%}}\n%%\n{rules}\n1 return NUM;\n[ \\n] ;\n. return *yytext;\n'
            }
        )
    project.write(
        {"parse.y": text.replace("c < 0 ? 0 :", "c < 0 ? 0 : c == '<' || c == '>' ? SIGN :")}
    )
    drafts = re.findall(r"(?m)^::: .*", project.merrbuild("suggest", *FILES).stdout)
    assert any("sign" in draft.lower() for draft in drafts)
    assert not re.search("[<>]", "".join(drafts))


def test_the_corpus_ranks_states_and_weighs_coverage(calc):
    calc.write(
        {
            "lets": "let a = 1;\n" * 30,
            "maxes": "print max(1, 2, 3, 4, 5, 6, 7);\n" * 9,
            "bad": "let;",
        }
    )
    first = {
        name: calc.merrbuild("suggest", *FILES, "--limit", "2", "--corpus", name).stdout
        for name in ("lets", "maxes")
    }
    assert "max" not in first["lets"]
    assert "max" in first["maxes"]
    calc.write({"spec.err": "let 1 ::: a name\n"})
    share = report(calc, "--corpus", "lets")["parsers"][0]["written_mistakes_percent"]
    assert 3 < share < 20
    assert report(calc, "--corpus", "lets")["parsers"][0]["written_mistakes_percent"] == share
    done = calc.merrbuild("report", *FILES, "--corpus", "lets", "bad")
    assert "bad: warning: this corpus file has a syntax error" in done.stderr
    assert f"{share}% of" in done.stdout


def test_flex_patterns_give_samples(project):
    lexer = r"""D [0-9]
%%
"while"|"until"  return LOOP;
[Ii][Ff]         return IF;
{D}+"."{D}{2}    { if (1) {
                     return TOK_REAL; } }
<INSIDE>{
  "<<" |
  \>\>           return SHIFT;
}
\"[^"\n]*\"      return STRING;
"""
    project.write({"scan.l": lexer})
    assert list(
        FlexFile(project / "scan.l").samples({"LOOP", "IF", "REAL", "SHIFT", "STRING"})
    ) == [
        ("LOOP", "while", False),
        ("IF", "if", True),
        ("REAL", "1.11", False),
        ("SHIFT", "<<", True),
        ("SHIFT", ">>", True),
        ("STRING", '"x"', False),
    ]


def test_a_path_that_starts_with_a_blank_line_gets_text_too(project):
    rules = "file : | file '\\n' | file line '\\n' | error '\\n' ; line : 'a' 'b' ;"
    project.write({"parse.y": grammar(rules).replace(" || c == '\\n'", "")})
    assert ":::%" not in project.merrbuild("suggest", *FILES).stdout


def test_a_path_through_an_action_that_exits_is_avoided(project):
    rules = "s : a '=' NUM ';' ; a : 'q' { exit(0); } | 'x' 'y' 'z' ;"
    project.write({"parse.y": grammar(rules, "%{\n#include <stdlib.h>\n%}")})
    entries = project.merrbuild("suggest", *FILES).stdout
    assert ":::%" not in entries
    assert "x y z =" in entries


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_later_run_turns_symbols_into_text_and_touches_nothing_else(sums, encoding):
    own = ":::# é\r\n:::% 'v' ';'\r\n::: mine\r\n"
    sums.write({"spec.err": own.encode(encoding)})
    sums.merrbuild("suggest", *FILES, "--no-build", "--write")
    before = (sums / "spec.err").read_bytes().decode(encoding)
    assert "from symbols into real text" in sums.merrbuild("suggest", *FILES, "--write").stderr
    after = (sums / "spec.err").read_bytes().decode(encoding)
    assert after.startswith(own)
    assert (before.count(":::%") > 5, after.count(":::%")) == (True, 1)
    assert re.findall("(?m)^:::[ #].*", after) == re.findall("(?m)^:::[ #].*", before)
    assert "\n" not in after.replace("\r\n", "")
    sums.merrbuild(*FILES)


def test_a_string_is_not_spelt_as_its_closing_quote(project):
    lexer = (
        '%x IN\n%{\n#include "y.tab.h"\n%}\n%%\n\\" BEGIN IN;\n<IN>\\" { BEGIN 0; return WORDS; }\n'
    )
    lexer += "<IN>.|\\n ;\n[ \\n] ;\n. return *yytext;\n"
    text = grammar("s : 'p' WORDS ';' ;", "%token WORDS", YYERROR + MAIN)
    entries = project.write({"parse.y": text, "scan.l": lexer}).merrbuild("suggest", *FILES).stdout
    assert "::: expected a string after 'p'" in entries
    assert ":::%" not in entries

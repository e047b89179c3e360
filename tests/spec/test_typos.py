"""Slips in the spec's own syntax: each is named with its cure, and none changes what is read."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CHECKOUT, SAMPLES

from merrbuild.diagnostics import InputError
from merrbuild.spec.directives import FORMS
from merrbuild.spec.reader import parse_spec, read_spec

ENTRY = "print 1 + ; ::: needs an operand\n"


def read(text):
    return parse_spec(text.encode(), "s.err")


def warned(text):
    return "\n".join(map(str, read(text).warnings)) + "\n"


def refusal(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return f"{caught.value}\n"


@pytest.mark.parametrize(
    "written",
    [
        *("$F", "{F}", "{{F}}", "{{ F }}", "${{F}}", "$(F)", "$[F]", "${ F }", "${F", "$F}"),
        *("$ {F}", "#{F}", "%{F}", "%(F)s", "%F%", "{$F}", "${F)", "{F!r}", "＄{F}", "'$F'"),
        *("'${F}'", '"${F}"', "`${F}`", "`${F}'", "‘${F}’", "“${F}”", "« ${F} »", "\\${F}"),
    ],
)
@pytest.mark.parametrize("field", ["found", "found.text", "expected"])
def test_a_field_in_another_form_is_named_and_kept(written, field):
    message = f"not {written.replace('F', field)}."
    assert f"write: x ::: not ${{{field}}}.\n" in warned(f"x ::: {message}\n")
    assert read(f"x ::: {message}\n").examples[0].message == message


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("x ::: a\n:::+ $previous, {FOUND}\n", ":::+ ${previous}, ${found}"),
        ("x ::: line ${found}.line\n", "x ::: line ${found.line}"),
        ("%define m not $found\n%%\nx ::: ${m}\n", "%define m not ${found}"),
        ("%define semi a\n%%\nx ::: $semi\n", "x ::: ${semi}"),
        ("%define it ${found}\n%%\nx ::: '${it}'\n", "x ::: ${it}"),
        ("%define m = no good\n%%\nx ::: ${m}\n", "%define m no good"),
        ('%define m "no good"\n%%\nx ::: ${m}\n', "%define m no good"),
        ("x ::: m :::+ more :::# why\n", ":::# why"),
        ("x ::: m :::? found ')'\n", ":::? found ')'"),
        ("x ::: m ::? found ')'\n", ":::? found ')'"),
        ("x :::? found ')' ::: m\n", ":::? found ')'"),
        *(
            (f"{ENTRY}{mark} found ')'\n{ENTRY * ('?:::' not in mark)}", ":::? found ')'")
            for mark in ("?:::", "::?", "::: ?", ":?", "::::?", ":::？", ":::")
        ),
        (f"{ENTRY}+::: more\n", ":::+ more"),
        (f"{ENTRY}::: # why\n", ":::# why"),
        *(
            (f"%reach token\n{end}\n{ENTRY}", "write: %%")
            for end in (" %%", "%% examples", "%%%", "% %", "％％", "%%\u200b", "--- %% ---")
        ),
        (f"%%\n{ENTRY}%Reach token\n{ENTRY}", "move it above that line, as: %reach token"),
        (f"Title\n%reach token\n{ENTRY}", "between the header and the examples"),
        (f"{ENTRY}\n:::? found ')'\n:::# why\ny ::: m\n", "below the message that it is for"),
    ],
)
def test_a_slip_in_the_body_is_named(text, cure):
    assert f" {cure}\n" in warned(text)


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(
    "shape", ["%{N} {v}", "% {n} {v}", "{n} {v}", "％{n} {v}", "\u200b%{n} {v}"]
)
def test_every_directive_is_known_when_mistyped(name, shape):
    sample = FORMS[name].sample
    text = shape.format(n=name, N=name.title(), v=sample) + "\n%%\nx ::: ${semi}\n"
    assert f"write: %{name} {sample}\n" in warned(text)
    assert read(text).directives == ()


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        *((line, "%fallback auto") for line in ("%fallback=auto", "fallback = auto")),
        *((line, "%fallback auto") for line in ("%fallback: auto", "Fallback: Auto")),
        *(
            (f"%name expr {value}", "%name expr a sum")
            for value in ('"a sum"', "'a sum'", "“a sum”", "= a sum", "a sum;", '= "a sum"; // x')
        ),
        ("%name expr a sum # of terms", "%name expr a sum"),
        ("%name expr a sum :::# of terms", "%name expr a sum"),
        ('%format "no: ${message}"', "%format no: ${message}"),
        ("%format = no: ${message} /* old */", "%format no: ${message}"),
        ("\x1b[1m%reach token\x1b[0m", "%reach token"),
        ('%text "word"', "%text word"),
        ("%line = at.row; // it", "%line at.row"),
        ('IF = "if"', "IF = if"),
        ("ARROW = '->'", "ARROW = ->"),
        ("IF = if; # keyword", "IF = if"),
        ("IF\u00a0= if", "IF = if"),
        ("IF =\u00a0if", "IF = if"),
    ],
)
def test_a_slip_in_the_header_is_named(line, cure):
    assert f"write: {cure}\n" in warned(f"{line}\n%%\n")


@pytest.mark.parametrize(
    "line",
    [
        *("Name: calc errors", "name of the file", "% line numbers", "% text of the messages"),
        *("Format: example, then message", "class names are upper case", "define errors here"),
        *("prefix operators come first", "fallback is the parser's text", "# %fallback auto"),
        *("%TODO more", "Line 3 is odd", "text only", "pair of brackets", "reach for the stars"),
        *("%name ARROW '->'", "%name END_IF 'end if'", "%name HASH a # sign", "%name SEMI ';'"),
        *("%name ASSIGN = sign", "%name s a statement ending in ;", "%name C a /* comment */"),
        *("%format ${message} (see http://x.org/#a)", "%format error: '${message}'"),
        *('STRING = "a # b"', "CharConst = 'c'", "SEMI = ;", "DSEMI = ;;", "ENTITY = &amp;"),
        *("COMMENT = /* x */", "EQ = ==", "CLASS = class", "name = x", "text = some_text"),
        *("%text p->word", "%line ::row", '%prefix "use strict";', "%class c A, ';', '#'"),
    ],
)
def test_prose_and_true_values_are_quiet(line):
    assert read(f"{line}\n%%\n").warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "x ::: $name, {x}, $(cmd), ${1}, $foundation, ${#x} or '{' expected\n",
        "x ::: line '${found.line}', between '(' ${found} ')', ${previous}'s {${found}}\n",
        "%define dollar $\n%define path p\n%%\nx ::: ${dollar}found $PATH ${path}\n",
        f"{ENTRY}? ::: found a stray '?'\n+ ::: no sign\n::: the input is empty\n",
        "a:::m\n+::: no sign\n?:::found nothing to ask about\nx ::: use \\:::? or a ? b : c\n",
        "%%\n%define api.pure\n%name Parse\n%token ::: m\n",
        "%% an Erlang comment\na\n%\nb ::: m\n",
        f"{ENTRY}:::? found ';'\ny ::: m\n\n:::? here\n\nz ::: m\n",
    ],
)
def test_what_a_language_really_says_is_quiet(text):
    assert read(text).warnings == ()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("%format no: $message\n%%\n", "write: %format no: ${message}\n"),
        ("%fallback = Auto; # best\n%%\n", "write: %fallback auto\n"),
        ("%reach token\u200b\n%%\n", "U+200B"),
        ("%pair OPEN, SHUT // words\n%%\n", "write: %pair OPEN SHUT\n"),
        ("%define semi=no good\n%%\n", "write: %define semi no good\n"),
        ("%prefix\u00a0<?php\n%%\n", "U+00A0"),
        (f"%%\n{ENTRY}%reach token\n", "below the %% line"),
        (f"%%\n{ENTRY}%%\n", "this is a second"),
        ("%reach token\n %%\n:::% A ::: m\n", "does not end the header"),
        (f"{ENTRY}::? found ')'\n", "write: :::? found ')'\n"),
        (f":::? found ')'\n{ENTRY}", "above its entry"),
        (f"{ENTRY}:::? found ')' or found ']'\n", "no `or`"),
        (f"{ENTRY}:::? found ')', ']'\n", "%class"),
    ],
)
def test_a_refusal_gives_the_true_cause(text, said):
    assert said in refusal(text)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("not found ‘,’, after ‘+’", "straight"),
        ("not found `,`, after `+'", "straight"),
        *((f"not found ',' {word} after '+'", f"not by `{word}`") for word in ("and", "&&", ";")),
        ("not found ',', and after '+'", "not by `and`"),
        ("not found ',' after '+'", "comma is missing"),
        ("NOT Found ',', after '+'", "`Found` is written `found`"),
        ("!found ',', after '+'", "`!` is written `not`"),
        ("found != ',', after '+'", "goes before"),
        ("not found(','), after: '+'", "only a blank"),
        ("not found ',', after '+',", "missing after the last comma"),
        ("not\u200b found ',', after '+'", "U+200B"),
    ],
)
def test_conditions_are_shown_as_they_should_be(written, cause):
    said = refusal(f"{ENTRY}:::? {written}\n")
    assert cause in said
    assert "write: :::? not found ',', after '+'\n" in said


def test_no_break_spaces_may_part_the_words_of_a_define_and_of_conditions():
    text = "%define m good\n%%\nx ::: ${m}\n:::? not found ')', here\n"
    assert read(text.replace(" ", "\u00a0")) == read(text)


PIECES = [
    *FORMS,
    *"%=:;?+#$(){}'\"`‘’,!\\ \n\u00a0\u200b",
    ":::",
    "\n:::? ",
    "\n%%\n",
    "found",
    "or",
]


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_slip_has_a_place_and_a_remedy(text):
    try:
        said = read(text).warnings
    except InputError as error:
        said = error.diagnostics
    assert all(each.line and each.remedy for each in said)


def test_the_stored_specs_are_quiet():
    folders = SAMPLES, CHECKOUT / "tests", CHECKOUT / "merrbuild"
    specs = [path for folder in folders for path in folder.rglob("*.err")]
    assert specs
    assert [warning for path in specs for warning in read_spec(path).warnings] == []


def test_slips_that_the_grammar_refuses_get_their_cause(project):
    entries = {
        "%class sign = '+' '-'": "write: %class sign '+' '-'",
        "%pair ( )": "the sign ( needs quotes",
        "%%\nprint 1 + ; ::: a\n:::? after '+' and found ';'": "not by `and`",
        "print 1 - ; ::: b\n:::? after '-' found ';'": "a comma is missing",
        "print 1 * ; ::: c\n:::? after ‘*’": "must be straight",
        "print 1 2 ::: d\n:::? after '/'\nprint 1 / ; ::: e": "belongs to the entry above",
        "print\u00a0(; ::: an\u00a0operand\n:::? after '('": "U+00A0",
    }
    project.copy(SAMPLES / "calc").write({"spec.err": "\n".join(entries)})
    said = project.build(status=1).stderr
    assert [cause for cause in entries.values() if cause not in said] == []


def test_slips_that_only_the_grammar_shows_are_warnings(project):
    header = '%name NUMBER "number"\nline = row\n%class and NUMBER\n%class found NAME\n%%\n'
    entries = "print 1 x ::: two values\n:::? after and, found found\nlet\u00a0x ::: no\u00a0good\n"
    project.copy(SAMPLES / "calc").write({"spec.err": header + entries})
    said = project.build().stderr
    for cure in ("write: %name NUMBER a number", "write: %line row", "U+00A0"):
        assert cure in said
    assert "two values" in project.says("print 2 y")
    project.merrbuild("check", "parse.y", "spec.err")

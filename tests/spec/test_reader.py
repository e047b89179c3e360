import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CHECKOUT

from merrbuild.diagnostics import InputError
from merrbuild.spec.reader import MAX_FRAGMENT_CHARACTERS, MAX_SPEC_BYTES, parse_spec, read_spec

WHOLE = """\
Any line is a comment here.
IDENT = x
%define semi ';' expected ${where}
%define where here
%prefix <?php
%%
one ::: first: é

two

  lines
::: second
:::+ and more
:::# a comment
:::# draft
:::% IF '(' ':'
:::% expr ::: ${semi}, not ${expected}
a \\::: b ::: c \\::: d
::: for empty input
x ::: syntax error
y :::
"""


def read(text, encoding=None):
    return parse_spec(text if isinstance(text, bytes) else text.encode(), "s.err", encoding)


def refusal(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return str(caught.value)


def test_every_form_is_read():
    spec = read(WHOLE)
    assert (spec.spellings, spec.prefix, spec.warnings) == ({"IDENT": "x"}, "<?php\n", ())
    assert [(e.line, e.fragment, e.message) for e in spec.examples] == [
        (7, "one\n", "first: é"),
        (9, "two\n\n  lines\n", "second\nand more"),
        (16, "IF '(' ':'\nexpr\n", "';' expected here, not ${expected}"),
        (18, "a ::: b\n", "c ::: d"),
        (19, "", "for empty input"),
        (20, "x\n", "syntax error"),
        (21, "y\n", ""),
    ]
    assert [e.line for e in spec.examples if e.symbolic] == [16]
    assert [e.line for e in spec.examples if e.draft] == [16]
    assert [e.line for e in spec.examples if e.placeholder] == [20, 21]


SAVED = {
    "BOM": WHOLE.encode("utf-8-sig"),
    "CRLF": WHOLE.replace("\n", "\r\n").encode(),
    "CR": WHOLE.replace("\n", "\r").encode(),
    "UTF-16": WHOLE.encode("utf-16"),
    "UTF-16 big-endian": ("\ufeff" + WHOLE).encode("utf-16-be"),
    "UTF-16 unmarked": WHOLE.encode("utf-16-le"),
    "no final newline": WHOLE.rstrip().encode(),
    "trailing blanks": WHOLE.replace("\n", " \t\n").encode(),
    "Windows-1252": WHOLE.encode("cp1252"),
}


@pytest.mark.parametrize("form", SAVED)
def test_specs_as_people_save_them_read_the_same(form):
    spec, plain = read(SAVED[form]), read(WHOLE)
    assert (spec.examples, spec.prefix) == (plain.examples, plain.prefix)


def test_a_guessed_encoding_is_a_warning_that_names_the_option():
    (warning,) = read(b"a ::: b\nc ::: \x93d\x94\n").warnings
    assert (warning.line, "--encoding" in warning.remedy) == (2, True)
    mixed = read("a ::: é\n".encode() + "b ::: é\n".encode("cp1252"))
    assert [example.message for example in mixed.examples] == ["é", "é"]
    named = read("a ::: жук\n".encode("koi8-r"), "koi8-r")
    assert (named.examples[0].message, named.warnings) == ("жук", ())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a ::: b\nleft over\n", "s.err:2: error: this text has no message"),
        ("a ::: b\nc :: d\n", "three colons"),
        (":::+ more\n", "none comes before"),
        ("text\n:::% A\n::: m\n", "both text and :::%"),
        ("%define a\n%%\n", "needs a name and a text"),
        ("%define a x\n%define a y\n%%\n", "already defined on line 1"),
        ("%define a ${b}\n%define b ${a}\n%%\nx ::: ${a}\n", "a -> b -> a"),
        (b"\x7fELF\0\0\1", "binary"),
    ],
)
def test_mistakes_are_named(text, said):
    assert said in refusal(text)


def test_all_mistakes_are_shown_at_once():
    assert refusal("%define a\n%%\n:::+ x\nrest").count("error:") == 3


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a :: missing colon\nb ::: c\n", "three colons"),
        ("a ::: m\na ::: m\n", "repeats the one on line 1"),
        ("%define spare x\n%%\na ::: m\n", "spare is never used"),
        ("%define semi x\n%%\na ::: ${semi} ${smei}\n", "did you mean ${semi}"),
        ("%define a b\nx ::: m\n", "no %% line"),
        ("x ::: lost\n%%\na ::: m\n", "in the header"),
    ],
)
def test_likely_slips_are_warnings(text, said):
    (warning,) = read(text).warnings
    assert said in str(warning)


def test_scope_operators_stay_in_fragments():
    spec = read("f :: Int -> Int\nstd::vector<a> x:::m\n")
    assert (spec.examples[0].fragment, spec.warnings) == ("f :: Int -> Int\nstd::vector<a> x\n", ())


def test_limits_are_stated(tmp_path):
    doubling = "".join(f"%define d{n + 1} ${{d{n}}}${{d{n}}}\n" for n in range(45))
    assert "longer than 16000" in refusal(f"%define d0 x\n{doubling}%%\na ::: ${{d45}}\n")
    chain = "".join(f"%define d{n} ${{d{n + 1}}}\n" for n in range(2000))
    assert "nested more than" in refusal(f"{chain}%%\na ::: ${{d0}}\n")
    assert "fragment is longer" in refusal("x" * (MAX_FRAGMENT_CHARACTERS + 1) + " ::: m\n")
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_SPEC_BYTES * 100)
    with pytest.raises(InputError, match="32 MiB"):
        read_spec(tmp_path / "huge")


PIECES = [
    ":::",
    ":::+",
    ":::#",
    ":::%",
    "\\",
    "%%",
    "\n",
    "\r",
    " ",
    "a",
    "${",
    "}",
    "%define ",
    "é",
]


@given(st.lists(st.sampled_from(PIECES)).map("".join).map(str.encode) | st.binary())
def test_any_bytes_give_a_spec_or_a_placed_error(data):
    try:
        spec = read(data)
    except InputError as error:
        assert all(d.file == "s.err" and d.remedy for d in error.diagnostics)
    else:
        assert all(example.line >= 1 for example in spec.examples)


@pytest.mark.parametrize(("name", "counts"), [("icon.err", (170, 10, 0)), ("rtt.err", (59, 0, 47))])
def test_real_merr_specs(name, counts):
    """Unicon's specs are under the GPL, so they are read from beside the checkout if there."""
    found = list(CHECKOUT.parent.glob(f"*/merr-specs/{name}"))
    if not found:
        pytest.skip("no folder of Merr specs lies beside the checkout")
    examples = read_spec(found[0]).examples
    empty, placeholders = (
        sum(not e.fragment for e in examples),
        sum(e.placeholder for e in examples),
    )
    assert (len(examples), empty, placeholders) == counts

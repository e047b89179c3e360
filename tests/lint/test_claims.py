"""What the audit takes a message to claim."""

import pytest

from merrbuild.lint.audit_claims import Sort, claims_of


def read(message):
    claims = claims_of(message)

    def said(thing):
        return thing.texts[-1].decode(errors="replace") if thing.quoted else thing.sort

    roles = {
        role: [(*map(said, mention.things), mention.line) for mention in getattr(claims, role)]
        for role in ("found", "previous", "earlier")
    }
    roles |= {"offers": [*map(said, claims.offers)], "ending": claims.ending_line}
    return {role: value for role, value in roles.items() if value}


@pytest.mark.parametrize(
    ("message", "claims"),
    [
        (
            "expected ',', ';' or something else after 'or' on line 3, found \"'\"",
            {"offers": [",", ";"], "previous": [("or", 3)], "found": [("'", None)]},
        ),
        (
            "expected ')' at the end of line 2, before a newline or '}'; "
            "the '(' on line 1 is still open",
            {
                "offers": [")"],
                "ending": 2,
                "found": [(Sort.NEWLINE, "}", None)],
                "earlier": [("(", 1)],
            },
        ),
        (
            "the input ends, but the '(' on line 4 has no ')'",
            {"found": [(Sort.END, None)], "earlier": [("(", 4)]},
        ),
        (
            "unmatched ')' after the ')' on line 1; expected a word such as 'abs'",
            {"found": [(")", None)], "previous": [(")", 1)], "offers": ["abs"]},
        ),
        ("found the stray character '<U+00A0>'", {"found": [("\u00a0", None)]}),
        ("found a character that is not ASCII", {"found": [(Sort.NOT_ASCII, None)]}),
        ("unexpected 'a_long_na...'", {"found": [("a_long_na", None)]}),
        ("unexpected '...'", {"found": [("...", None)]}),
        (
            "unexpected the end of the line; did you mean 'while' for 'whiel'?",
            {"found": [(Sort.LINE_END, None)], "earlier": [("whiel", None)]},
        ),
        (
            "expected a name after '.', but 'if' is a reserved word",
            {"previous": [(".", None)], "found": [("if", None)]},
        ),
        (
            "'do' on line 1 was read as a plain word: is ';' missing before it?",
            {"earlier": [("do", 1)]},
        ),
        ("did not expect '(' after 'a'", {"found": [("(", None)], "previous": [("a", None)]}),
        ("is the ',' on line 3 extra?", {"earlier": [(",", 3)]}),
        ("does 'var' belong before 'b' on line 2?", {"earlier": [("b", 2)]}),
        ("'length' is a reserved word: was it meant as a name?", {"earlier": [("length", None)]}),
        (
            "expected ')' or 'in' (the '(' on line 1 is still open)",
            {"offers": [")", "in"], "earlier": [("(", 1)]},
        ),
        ("is the ')' for the '(' on line 2 missing?", {"earlier": [("(", 2)]}),
        (
            "the input ends; is the ')' for the '(' on line 2 missing, "
            "or is a comment or a string left open from line 3 on?",
            {"found": [(Sort.END, None)], "earlier": [("(", 2)]},
        ),
        (
            "'gap' needs a number or '-' next, found ','; the last '(' is still open",
            {"offers": ["-"], "found": [(",", None)], "earlier": [("gap", None), ("(", None)]},
        ),
        ("is a ';' on line 2 missing?", {}),
        (
            "expected ')' after 'for' clauses",
            {"offers": [")"], "previous": [(Sort.UNREAD, None)]},
        ),
        ("expected a name followed by ':' or '='", {}),
        ("declarations must come before 'begin'", {}),
        ("syntax error, unexpected '\\n', expecting NUM or '('", {}),
    ],
)
def test_only_known_forms_are_claims(message, claims):
    assert read(message) == claims

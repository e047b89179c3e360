"""The table of directives. Reading them and naming their slips both go by it."""

import re
from typing import Literal, NamedTuple

from merrbuild.spec.conditions import WORD
from merrbuild.spec.fields import MESSAGE

NAME = r"[A-Za-z_][\w.-]*"
_WORD = f"(?:{WORD.pattern})"
_VARIABLE = r"\*?[A-Za-z_]\w*(?:(?:\.|->|::)\w+)*"

Kind = Literal[
    "choice", "tokens", "code", "phrase", "wrapper", "macro", "program", "count", "switch"
]


class Form(NamedTuple):
    kind: Kind
    pattern: str
    """Of the value."""
    sample: str
    subject: str = ""
    """The pattern of a word before the value, which says what it is for."""
    repeatable: bool = False

    def fits(self, text: str) -> bool:
        subject = rf"{self.subject}\s+" if self.subject else ""
        return bool(re.fullmatch(f"{subject}(?:{self.pattern})", text))


FORMS = {
    "define": Form("macro", r"\S.*", "semi ';' expected", NAME, repeatable=True),
    "prefix": Form("program", r".*", "<?php", repeatable=True),
    "fallback": Form("choice", "original|draft|auto", "auto"),
    "reach": Form("choice", "state|token", "token"),
    "name": Form("phrase", r"\S.*", "relocexpr an expression", _WORD, repeatable=True),
    "class": Form("tokens", r"\S.*", "register A B HL", NAME, repeatable=True),
    "pair": Form("tokens", rf"{_WORD}\s+{_WORD}", "BEGIN END", repeatable=True),
    "end": Form("tokens", _WORD, "END_OF_FILE", repeatable=True),
    "hide": Form("tokens", r"\S.*", "INDENT BAD_CHARACTER", repeatable=True),
    "text": Form("code", r".+", "token_text", repeatable=True),
    "line": Form("code", r".+", "line_number"),
    "column": Form("code", r".+", "column_number"),
    "file": Form("code", r".+", "file_name"),
    "repair": Form("count", r"(?:[1-9]\d?|local)?", "20"),
    "keep": Form("code", rf"{_VARIABLE}(?:\s+{_VARIABLE})*", "file_name", repeatable=True),
    "data": Form("switch", "", ""),
    "format": Form("wrapper", rf".*{re.escape(MESSAGE)}.*", f"syntax error, {MESSAGE}"),
}
DIRECTIVE = re.compile(rf"%({'|'.join(FORMS)})(?:\s+(.*))?")
SPELLING = re.compile(rf"({NAME})[ \t]*=[ \t]*(.+)")

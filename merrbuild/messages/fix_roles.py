"""What the search for a fix knows of each token, and the words in which a fix is put.

The search itself is in c_templates/runtime alone.
"""

import re
from typing import NamedTuple

from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.token_record import NEWLINE

PHRASES = (
    *("insert {word} at the end of line {line}", "missing {word} at the end of line {line}"),
    *("insert {word} at the end of the input", "missing {word} at the end of the input"),
    *("insert {word} before {here}", "missing {word} before {here}"),
    *("remove {here}", "extra {here}"),
    *("remove {here} before {next}", "extra {here} before {next}"),
    *("remove the stray character {here}", "stray character {here}"),
    *("replace {here} with {word}", "{here} should be {word}"),
    *("swap {here} and {next}", "{here} and {next} are in the wrong order"),
    *("replace {here} and {next} with {word}", "{here} and {next} should be one {word}"),
    " on line {line}",
    ", for the {opener} on line {its line}",
)
"""As advice and as a mistake, for each kind of fix in runtime/fix.h."""
SURE_FIX = re.compile("|".join(re.sub(r"\{.*?\}", ".+", text) for text in PHRASES[1:-2:2]))
"""Finds the words in which the diagnosis gives one."""
_KIND_OF_NAME = re.compile(r"(?i)name|ident|(\b|_|type)id\b|typedef")


class Role(NamedTuple):
    typed: str
    """Empty if the token is never put in."""
    closer: str
    plays: str
    """As runtime/diagnosis_types.h names it."""
    is_a_name: bool
    """It may be the lexer's answer for any word, depending on what actions have declared."""


def role_of(book: Phrasebook, token: str) -> Role:
    word, classes = book.words[token], book.classes
    open_ended = word.literal is None or word.seen.varied
    declared = open_ended and bool(_KIND_OF_NAME.search(token)) and not word.is_name
    unfit = word.is_hidden or word.is_end or word.seen.stray or declared or not word.label
    kinds = {
        "A_STRAY": word.seen.stray,
        "A_TERMINATOR": word.literal in (";", NEWLINE),
        "A_SEPARATOR": token in classes["separator"] and word.literal != ":",
        "A_CLOSER": token in classes["closer"],
        "AN_OPENER": token in classes["opener"],
        "AN_OPERAND": word.is_open_class,
        "AN_OPERATOR": token in classes["operator"] or word.literal == ":",
    }
    return Role(
        "" if unfit else word.literal or word.sample,
        next((pair.closer for pair in book.brackets.all if pair.opener == token), ""),
        next((kind for kind, holds in kinds.items() if holds), "ANYTHING"),
        word.is_name or declared,
    )

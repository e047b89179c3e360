"""Quotes, signs and comments that other files' habits add to a directive's value or a spelling."""

import re
from collections.abc import Callable, Collection

from merrbuild.spec.directives import FORMS, Form
from merrbuild.spec.typos import (
    CLOSING_QUOTES,
    LONGEST_LINE,
    OPENING_QUOTES,
    SMALL_WORDS,
    Typo,
    oddity,
    plain,
    rewrite,
)

_LITERAL = r"""(?<!\w)(?:'(?:\\.|[^'\\])+'|"(?:\\.|[^"\\])*")"""
_COMMENT = r"(?<=[\s;])(?:/\*.*\*/$|//|#(?:\s|\w{2})|\(\*.*\*\)$|<!--)|:::#"
_SIGN = r"(?::?=>?|:|->)"
# After these words a sign is spoken of, as in "a # sign".
_SPOKEN_OF = re.compile(rf"(?:^|\b(?:{SMALL_WORDS}|missing|expected))\s*$")
_HOLDS_QUOTES = re.compile(r"(?i)str|ch(a?r|$)|lit|te?xt|quot|con(st|$)|rune|delim|sym|atom|[sd]q")
_HOLDS_A_WORD = re.compile(r"(?i)(id|ident|identifier|name|var|variable|word)$")


def unquoted(text: str) -> str | None:
    """What is inside, if one pair of quotes holds all of it."""
    found = re.fullmatch(rf"([{OPENING_QUOTES}])(.+)([{CLOSING_QUOTES}])", text)
    return found[2].strip() if found and not {found[1], found[3]} & {*found[2]} else None


def _without_comment(text: str, comment: str) -> str:
    for found in re.finditer(f"{_LITERAL}|({comment})", text):
        if found[1] and not _SPOKEN_OF.search(text[: found.start()]):
            return text[: found.start()].rstrip()
    return text


def _without_end(text: str) -> str:
    ends = re.search(r"[^;];$", text) and not re.search(r"&#?\w+;$", text)
    return text[:-1].rstrip() if ends and not _SPOKEN_OF.search(text[:-1]) else text


def _without_sign(text: str) -> str:
    spoken_of = r"(?:sign|operator|expected|missing|is|or)\b"
    return re.sub(rf"^(?:{_SIGN}\s+(?!\s|{spoken_of})|=(?=[\w{OPENING_QUOTES}]))", "", text)


def _mended(
    text: str, comment: str, quotes_are_idle: Callable[[str], object], *, may_end: bool = False
) -> tuple[list[str], str]:
    """What does not belong in the text, and the text without it."""

    def without_quotes(text: str) -> str:
        inside = unquoted(text)
        return inside if inside and quotes_are_idle(inside) else text

    steps: dict[str, Callable[[str], str]] = {
        "the sign before it": _without_sign,
        "the comment": lambda text: _without_comment(text, comment),
        "the ; at the end": str if may_end else _without_end,
        "the quotes": without_quotes,
    }
    extras = []
    for extra, without in steps.items():
        if without(text) != text:
            extras.append(extra)
            text = without(text)
    return extras, text


def _mended_value(form: Form, value: str) -> tuple[list[str], str]:
    match form.kind:
        case "program":
            return [], value
        case "macro":
            quoted = re.match('["“„]', _without_sign(value))
            return _mended(value, ":::#", lambda text: quoted and " " in text, may_end=True)
        case "phrase":
            # '->' and 'end if' are a token's text, and are meant to be shown in quotes.
            return _mended(value, _COMMENT, re.compile(r"(?i)(an?|the|some) \S").match)
        case "wrapper" | "code":
            return _mended(value, _COMMENT, bool)
        case "choice" | "count" | "switch":
            extras, value = _mended(value, rf"{_COMMENT}|#|\s(?:--|%|;|\()", bool)
            return extras, value.lower().rstrip(".,")
    extras, value = _mended(value, rf"{_COMMENT}|\s(?:--|%)\s", lambda text: " " in text)
    listed = re.fullmatch(r"[{\[(](.*[\w'].*)[}\])]", value)
    words = re.findall(rf"{_LITERAL}|[,|]|[^\s,|]+", listed[1] if listed else value)
    tokens = [word for word in words if word not in (",", "|", "=", "...")]
    return extras + (["the punctuation"] if listed or tokens != words else []), " ".join(tokens)


def mended_directive(name: str, text: str) -> tuple[list[str], str]:
    """What does not belong in the text after a directive's name, and that text without it."""
    form, subject, extras = FORMS[name], "", []
    if form.subject:
        bare = _without_sign(text)
        parts = re.fullmatch(rf"({_LITERAL}|\$?\{{?\w[\w.-]*\}}?|\S+)\s*(.*)", bare)
        if not parts:
            return [], text
        subject = parts[1].strip("${}") if form.kind == "macro" else plain(parts[1])
        extras = ["the sign before it"] if bare != text else []
        if subject != plain(parts[1]):
            extras.append("the signs round the name")
        text = parts[2]
    if form.kind in ("choice", "tokens", "code"):
        text = plain(text)
    more, text = _mended_value(form, text)
    return list(dict.fromkeys(extras + more)), f"{subject} {text}".strip()


def value_slip(name: str, text: str) -> Typo | None:
    if len(text) > LONGEST_LINE:
        return None
    extras, meant = mended_directive(name, text)
    if meant.split() == text.split() or not FORMS[name].fits(meant):
        return None
    cause = oddity(text) or "it is not written as one of the choices is"
    if extras:
        return rewrite(f"%{name} takes {_listed(extras)} as part of its value", f"%{name} {meant}")
    return rewrite(f"this %{name} cannot be read: {cause}", f"%{name} {meant}")


def spelling_slip(token: str, text: str) -> Typo | None:
    """The spelling of a string has quotes, and that of a comment looks like one."""

    def quotes_are_idle(inside: str) -> bool:
        letters = re.sub(r"[\W\d_]", "", inside).casefold()
        own = letters in token.replace("_", "").casefold() and len(letters) != 1
        return bool(own or _HOLDS_A_WORD.search(token)) and not _HOLDS_QUOTES.search(token)

    if len(text) > LONGEST_LINE:
        return None
    extras, meant = _mended(text, _COMMENT, quotes_are_idle)
    if not plain(text[0]).strip() or not plain(text[-1]).strip():
        extras, meant = [*extras, "an invisible character"], plain(meant).strip()
    problem = f"this spelling takes {_listed(extras)} as part of how {token} is typed"
    return rewrite(problem, f"{token} = {meant}") if extras and meant else None


def _listed(extras: Collection[str]) -> str:
    return " and ".join(extras)

"""Fields and conditions that are written as other languages write them."""

import re
from collections.abc import Callable, Collection, Mapping

from merrbuild.spec.conditions import OPERANDS, ConditionError, read_conditions
from merrbuild.spec.fields import FIELDS, QUOTING_FIELDS
from merrbuild.spec.typos import (
    CLOSING_QUOTES,
    LONGEST_LINE,
    OPENING_QUOTES,
    Typo,
    oddity,
    plain,
    rewrite,
)

_LITERAL = r"""'(?:\\.|[^'\\])+'|"(?:\\.|[^"\\])*\""""
_ODD_QUOTES = r"[`´‘’‚“”„«](\S[^\s`´‘’“”»'\"]*)[`´‘’“”»'\"]|'(\S)[’´`]"
_WORD = re.compile(rf"{_LITERAL}|\w[\w.-]*\w|\w|&&|\|\||[!=]=|:::.*|(?://|/\*|#|--)\s.*|\S")
_JOINERS = ("and", "&&", "&", ";", "but", "+")
_ALTERNATIVE = Typo(
    "conditions have no `or`: those with commas between them must all hold",
    "name the tokens with %class and test for the class, or write one entry for each case",
)
_NAME = r"[A-Za-z_]\w*(?:[.-]\w+)*"
_REFERENCE = rf"\$\{{{_NAME}\}}"
# A match's one group is the name. A well-formed reference has none, and so is passed over.
_FORMS = (
    rf"\$\{{({_NAME}\}}\.(?:line|text|above))\b",
    rf"\\\$\{{({_NAME})\}}",
    _REFERENCE,
    rf"[$#%@]?\{{\{{\s*\$?({_NAME})\s*\}}\}}",
    r"(?:\$\s*|[#%@])?\{\s*([^\s{}]+(?: (?:line|text|above))?)\s*\}",
    rf"\$\s?[(\[<]\s*({_NAME})\s*[)\]>}}]",
    rf"%\(({_NAME})\)s?|%({_NAME})%",
    rf"\$\s*[{{(]\s*({_NAME})[)\]]?",
    rf"\$({_NAME})(?:\}}|\$(?![\w{{]))?",
)
_ANY_FORM = re.compile("|".join(_FORMS))
_QUOTED = re.compile(
    rf"(?<![^\s(\[:=,])(?:\\?[{OPENING_QUOTES}]|«\s){{1,2}}({_REFERENCE}(?: ?{_REFERENCE})*)"
    rf"(?:\\?[{CLOSING_QUOTES}]|\s»){{1,2}}(?!\w)"
)


def _straightened(text: str) -> str:
    def straight(found: re.Match[str]) -> str:
        if not (inside := found[1] or found[2]):
            return found[0]
        if len(inside) == 1 or re.fullmatch(r"\\.", inside):
            return f"'{inside}'"
        return inside if found[0][0] == "`" and inside.isupper() else f'"{inside}"'

    return re.sub(f"{_ODD_QUOTES}|{_LITERAL}", straight, text)


def _starts_condition(word: str) -> bool:
    return word.lower() in (*OPERANDS, "not", "!", "~")


def _mended(text: str, is_symbol: Callable[[str], bool]) -> tuple[list[str], str]:
    """The causes, and the conditions as they were likely meant."""
    straight = _straightened(text)
    causes = ["a token's quotes must be straight ones, ' or \""] if straight != text else []
    if plain(straight).split() != straight.split():
        causes.append(oddity(straight))
    words = _WORD.findall(plain(straight))
    clauses: list[list[str]] = [[]]
    for word, following in zip(words, [*words[1:], ""], strict=False):
        clause, lower = clauses[-1], word.lower()
        kind, *operands = [each for each in clause if each != "not"] or [""]
        whole = bool(kind and (operands or not OPERANDS.get(kind)))
        full = len(operands) >= OPERANDS.get(kind, 0)
        if word == "," and (whole or not kind or following not in ("", ",")):
            clauses.append([])
        elif not full and is_symbol(word):
            clause.append(word)
        elif re.match(r":::|(//|/\*|#|--)\s", word) and whole:
            causes.append("a comment or a message needs a line of its own")
        elif lower in ("or", "|", "||") and (whole or not kind):
            raise ConditionError(*_ALTERNATIVE)
        elif lower in _JOINERS and (whole or not kind) and _starts_condition(following):
            causes.append(f"conditions are separated by a comma, not by `{word}`")
            if whole:
                clauses.append([])
        elif word in ";." and whole and not following:
            causes.append(f"no `{word}` ends the conditions")
        elif lower in ("not", "!=", "!") and kind and not whole and following not in ("", ","):
            causes.append("`not` goes before the condition")
            clause.insert(0, "not")
        elif _starts_condition(word) and (whole or not kind):
            meant = lower if word.isalpha() or lower in OPERANDS else "not"
            if whole:
                causes.append(f"a comma is missing before `{word}`")
            if word != meant:
                causes.append(f"`{word}` is written `{meant}`")
            if whole:
                clauses.append([])
            clauses[-1].append(meant)
        elif kind and not operands and word in ("=", "==", ":", "(") and following not in ("", ","):
            causes.append(f"only a blank follows `{kind}`")
        elif word == ")" and whole and "(" in words:
            continue
        elif kind and not re.match(r"""\w|['"].""", word):
            causes.append("a sign needs quotes")
            clause.append(f"'{word}'" if len(word) == 1 else f'"{word}"')
        elif not kind and len(clauses) > 1 and (word[0] in "'\"" or word.isupper()):
            raise ConditionError(
                f"{word} follows a comma, and is no condition", _ALTERNATIVE.remedy
            )
        else:
            clause.append(word)
    if len(clauses) > 1 and not clauses[-1]:
        causes.append("a condition is missing after the last comma")
        clauses.pop()
    return causes, ", ".join(map(" ".join, clauses))


def condition_slip(text: str, is_symbol: Callable[[str], bool] = lambda _: False) -> Typo | None:
    """For conditions that were refused. A grammar may have a token `and`, or a class `found`."""
    if len(text) > LONGEST_LINE:
        return None
    try:
        causes, meant = _mended(text, is_symbol)
    except ConditionError as error:
        return Typo(*error.args)
    if not causes or not _readable(meant):
        return None
    return rewrite("; ".join(dict.fromkeys(causes)), f":::? {meant}")


def _readable(text: str) -> bool:
    try:
        return bool(read_conditions(text, 0))
    except ConditionError:
        return False


def reads_as_conditions(text: str) -> bool:
    """Slips apart, and not as a message such as "after a name comes '='"."""
    try:
        meant = _mended(text[:LONGEST_LINE], lambda _: False)[1]
    except ConditionError:
        return _starts_condition(text.split()[0])
    return _readable(meant) and not re.search(r"\$\{|(?<!\S)(an?|the|is|expected)(?!\S)", text)


def _meant(written: str, fields: Collection[str], defines: Collection[str]) -> str | None:
    """Only a field's case is forgiven: a shell's $PATH is not the %define path."""
    if written.lstrip("$") in defines:
        return f"${{{written.lstrip('$')}}}"
    words = re.findall(r"[^\W_]+", written.lower())
    if (name := ".".join(words)) in fields:
        return f"${{{name}}}"
    # A conversion or a filter, as in {found!r}.
    start = re.match(rf"({_NAME})[!:|]", written)
    return f"${{{start[1]}}}" if start and start[1] in fields else None


def mend_fields(
    line: str, start: int, defines: Mapping[str, str], fields: Collection[str] = FIELDS
) -> Typo | None:
    """Names the first slip in the message that begins at `start`, and cures them all."""
    if len(line) > LONGEST_LINE:
        return None
    slips: list[tuple[str, str]] = []

    def reformed(found: re.Match[str]) -> str:
        meant = found.lastindex and _meant(found[found.lastindex], fields, defines)
        if not meant:
            return found[0]
        stays = "its \\ is printed" if found[0][0] == "\\" else "it is printed as it is written"
        if "}." in found[0]:
            stays = "what follows the } is printed as it is written"
        slips.append((f"{found[0]} is not how a field is written, so {stays}", meant))
        return meant

    def unquoted(found: re.Match[str]) -> str:
        inside = (defines.get(name, f"${{{name}}}") for name in re.findall(_NAME, found[1]))
        if not any(text[2:-1] in QUOTING_FIELDS for text in inside):
            return found[0]
        slips.append((f"{found[1]} brings its own quotes, so these double them", found[1]))
        return found[1]

    message = re.sub("[＄｛｝\u200b\u2060\ufeff]", lambda odd: plain(odd[0]), line[start:])
    for reference in re.findall(_REFERENCE, message):
        if reference not in line and _meant(reference[2:-1], fields, defines):
            slips.append((f"this {reference} holds an odd character, so it is no field", reference))
    mended = line[:start] + _QUOTED.sub(unquoted, _ANY_FORM.sub(reformed, message))
    if not slips:
        return None
    problem, meant = slips[0]
    return Typo(problem, f"did you mean {meant}?\nwrite: {mended}")

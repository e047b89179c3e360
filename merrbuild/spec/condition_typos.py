"""Why a line of conditions was refused, where the cause is a habit from another language."""

from __future__ import annotations

import re
from collections.abc import Callable

from merrbuild.spec.conditions import OPERANDS, ConditionError, read_conditions
from merrbuild.spec.lookalike_characters import oddity, plain
from merrbuild.spec.typo import LONGEST_LINE, Typo, rewrite

_LITERAL = r"""'(?:\\.|[^'\\])+'|"(?:\\.|[^"\\])*\""""
_ODD_QUOTES = r"[`´‘’‚“”„«](\S[^\s`´‘’“”»'\"]*)[`´‘’“”»'\"]|'(\S)[’´`]"
_WORD = re.compile(rf"{_LITERAL}|\w[\w.-]*\w|\w|&&|\|\||[!=]=|:::.*|(?://|/\*|#|--)\s.*|\S")
_JOINERS = ("and", "&&", "&", ";", "but", "+")
_ALTERNATIVE = Typo(
    "conditions have no `or`: those with commas between them must all hold",
    "name the tokens with %class and test for the class, or write one entry for each case",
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

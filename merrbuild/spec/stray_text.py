"""Text that was not meant to be part of a fragment, and so puts its message in the wrong place.

The spec's syntax cannot tell a remark from a program, so this only names suspects. The program
then shows which of them it took for code.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic
from merrbuild.spec.directives import DIRECTIVE
from merrbuild.spec.model import Example, Spec
from merrbuild.spec.typos import described, plain_character

_REMARK = re.compile(r"\s*(#+|//+|--+|;;+|%+|;)(\s+\S.*|\s*[-=#*/ ]*)|\s*(//|/\*|\(\*|<!--).*|#\w+")
_SPELLING = re.compile(r"([A-Za-z_][\w.-]*)\s*=\s*\S.*")
_PROSE = re.compile(r"""\s*(?:(?:[^\W\d][\w'-]*|'[^']+'|"[^"]+"|\d+)[,.:;?!]?(?:\s+|$))+""")
_ENGLISH = {"the", "an", "of", "for", "to", "after", "before", "this", "that", "here", "is", "are"}
_ENGLISH |= {"be", "and", "or", "with", "its", "expected", "missing", "errors", "messages", "about"}
_RULER = re.compile(r"\s*([-=*#~])\1{2,}.*")
_ORDINARY = re.compile(r"[ -~\n\t]*")
_MEANT = re.compile(
    r"(?i)space|charact|invisible|unicode|ascii|utf|stray|quote|byte|dash|illegal|inval"
)
_CAUSES = {
    "comment": ("looks like a comment", "start a comment with :::#"),
    "header": ("looks like a line of the header", "put it above a line with only %%"),
    "title": ("looks like a title", "start it with :::#, or put it above a line with only %%"),
    "wrapped": (
        "looks like the rest of the message before it, or like a remark",
        "continue a message with :::+ or start a comment with :::#",
    ),
    "invisible": ("holds an invisible character", "type the line again"),
    "lookalike": (
        "holds a character that the grammar does not know",
        "an editor may have put it there; if you mean it, let the message say so",
    ),
}


class Slip(NamedTuple):
    cause: str
    line: int
    """Counted from the fragment's first, which is 0."""
    sure: bool = True
    """If so, the example is left out."""


def suspect_lines(example: Example, tokens: Collection[str], *, first: bool) -> Iterator[Slip]:
    """Lines before the last. `tokens` are the grammar's; the `first` example may have a title."""
    lines = example.fragment.split("\n", 20)[:-1]
    for number, line in enumerate(lines[:-1]):
        spelling = _SPELLING.fullmatch(line)
        if DIRECTIVE.fullmatch(line) or (first and spelling and spelling[1] in tokens):
            yield Slip("header", number)
        elif _REMARK.fullmatch(line) or _RULER.fullmatch(line):
            yield Slip("comment", number)
        elif not number and len(line) < 300 and _PROSE.fullmatch(line):
            words = re.findall(r"\w+", line)
            english = sum(word in _ENGLISH and word.upper() not in tokens for word in words)
            apart = not lines[1] or _RULER.fullmatch(lines[1]) or _indent(line) > _indent(lines[1])
            sure = english > 1 or bool(apart and (english or not line.endswith(";")))
            yield Slip("title" if first else "wrapped", number, sure)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def odd_character(example: Example) -> tuple[Slip, str] | None:
    """The slip, and the fragment as it was likely meant."""
    if _ORDINARY.fullmatch(example.fragment) or _MEANT.search(example.message):
        return None
    odd = {c: plain for c in set(example.fragment) if (plain := plain_character(c)) is not None}
    if not odd or any(character in example.message for character in odd):
        return None
    at = min(map(example.fragment.index, odd))
    hidden = not odd[example.fragment[at]].strip()
    slip = Slip("invisible" if hidden else "lookalike", example.fragment.count("\n", 0, at), hidden)
    return slip, example.fragment.translate(str.maketrans(odd))


def invisible_character(example: Example, *, unless_meant: bool) -> Slip | None:
    """Also where the message has them between its words, as a pasted entry does."""
    hidden = [c for c in example.fragment if plain_character(c) in ("", " ")]
    meant = _MEANT.search(example.message) or any(f"'{c}'" in example.message for c in hidden)
    if not hidden or (meant and unless_meant):
        return None
    line = example.fragment.count("\n", 0, example.fragment.index(hidden[0]))
    return Slip("invisible", line, sure=False)


def describe(spec: Spec, example: Example, slip: Slip, outcome: str = "") -> Diagnostic:
    cause, remedy = _CAUSES.get(slip.cause, _CAUSES["wrapped"])
    where = "its first line" if not slip.line else f"line {example.line + slip.line}"
    if slip.cause in ("invisible", "lookalike"):
        character = next((c for c in example.fragment if plain_character(c) is not None), " ")
        cause += f", {described(character)}"
    outcome = outcome or ("it is left out" if slip.sure else "its message answers there")
    problem = f"this example fails at {where}, which {cause}; {outcome}"
    return spec.diagnose(example, problem, remedy, "warning")

"""Fields written as other template languages write them, or inside quotes."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from merrbuild.spec.fields import FIELDS, QUOTING_FIELDS
from merrbuild.spec.lookalike_characters import CLOSING_QUOTES, OPENING_QUOTES, plain
from merrbuild.spec.typo import LONGEST_LINE, Typo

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

"""Lines that were meant as a directive, as `%%` or as a mark, and are read as something else.

Any prose may stand in the header, and any program in the body. So the less a line's start looks
like a directive, the more its value must.
"""

import re
from collections.abc import Collection, Iterator, Sequence

from merrbuild.diagnostics import nearest
from merrbuild.spec.directives import DIRECTIVE, FORMS, NAME, SPELLING, Kind
from merrbuild.spec.entry_typos import reads_as_conditions
from merrbuild.spec.typos import LONGEST_LINE, SMALL_WORDS, Typo, oddity, plain, rewrite
from merrbuild.spec.value_typos import mended_directive

_LOOSE = re.compile(
    rf"(?i)(%+\s*|[@#$.\\]|--|)({'|'.join(FORMS)})(\s*:=\s*|\s*[=:]\s*|\s+|$|(?=[\"']))(.*)", re.A
)
_TOKEN = r"""(?:[A-Z][A-Z\d_]*|\w+_\w+|'.+?'|".+?")"""
# Values that prose does not have. A %define is told by its use.
_TELLING: dict[Kind, str] = {
    "choice": r".*",
    "wrapper": r".*",
    "count": r"\d+|local",
    "switch": "",
    "tokens": rf"(?:(?!(?:{SMALL_WORDS}) )\S+ )?{_TOKEN}(?: {_TOKEN})*",
    "code": r"none|(?=.*(?:yy|_|\w\.\w|->|\w[(\[]|[a-z][A-Z]))\S+(?: [-+] \d| for .*)?",
    "phrase": rf"{_TOKEN} .*|(?!(?:{SMALL_WORDS}) )\S+ (?:(?:an?|the)(?: \S+){{1,3}}(?<!\.)|'.*')",
    "program": r"[<#].*|.*[{;]",
}
_PROSE = re.compile(rf"\b(?:{SMALL_WORDS})\b|[s.]$|(?: \S+){{3}}")
_SEPARATOR = re.compile(r"[-=\s]*%(?:\s*%)*[-=\s]*|(%%.*|(?:#|//|/\*)\s*%%\s*(?:\*/)?)")
ABOVE_ITS_ENTRY = Typo(
    "this :::? belongs to the entry above it, not to the one below",
    "move it below the message that it is for",
)
_MARK = re.compile(r"(?<![\\:]):::[?+#@]")
_MISTYPED_CONDITIONS = re.compile(r"(?<!\S)(?:\? ?:{2,4}|:{1,4} ?\?)(.*)")
_MISTYPED = re.compile(r"\s*(?:([?+#@]):{2,4}|:{1,4}\s*([?+#@])|(\?)|:::(?=\s))(.*)")


def meant_directive(line: str, used: Collection[str] = (), *, sure: bool = False) -> str | None:
    """The line as it should be. `used` are the names in `${}`; `sure` says that it is no prose."""
    found = len(line) <= LONGEST_LINE and _LOOSE.fullmatch(plain(line).strip())
    if not found:
        return None
    mark, written, gap, text = found.groups()
    name = written.lower()
    form, value = FORMS[name], mended_directive(name, text)[1]
    if sure or mark == "%":
        return f"%{name} {value if form.fits(value) else form.sample}"
    if form.kind == "macro":
        telling = value.partition(" ")[0] in used
    else:
        telling = bool(re.fullmatch(_TELLING[form.kind], value))
        if mark.startswith("%") and written == name and gap.isspace():
            telling |= not _PROSE.search(value)
        elif written != name and form.kind not in ("choice", "wrapper"):
            telling &= gap.isspace()  # As the field of a title block, "Name: ...".
    return f"%{name} {value}" if telling and form.fits(value) else None


def _cause(line: str) -> str:
    found = _LOOSE.fullmatch(plain(line).strip())
    assert found
    mark, name, gap, _ = found.groups()
    causes = {
        oddity(line[: found.start(4) + 1]): True,
        "a directive starts with one %": mark.strip() != "%",
        "no blank may follow the %": mark != mark.strip(),
        "a directive's name is in lower case": not name.islower(),
    }
    otherwise = "only a blank may follow a directive's name"
    return next((cause for cause, holds in causes.items() if cause and holds), otherwise)


def comment_slip(line: str, used: Collection[str]) -> Typo | None:
    """For a line of the header that has no known form."""
    if meant := meant_directive(line, used):
        return rewrite(f"this line is a comment, since {_cause(line)}", meant)
    if found := re.match(r"%([A-Za-z][\w-]*)", plain(line)):
        from difflib import get_close_matches

        if re.match(r"[a-z]+\b", found[1]) or get_close_matches(found[1].lower(), FORMS, 1, 0.8):
            problem = f"{found[0]} is no directive, so this line is a comment"
            return Typo(problem, f"did you mean %{nearest(found[1], FORMS)}?")
    if SPELLING.fullmatch(plain(line).strip()):
        return rewrite(f"this line is a comment, since {oddity(line)}", plain(line).strip())
    if ":::" in line and not line.startswith(("#", "/*", "*", "//", ":::#")):
        return Typo(
            "this looks like an example, but it is in the header and so is a comment",
            "move it below the %% line",
        )
    return None


def directive_as_spelling(token: str, text: str, *, unknown: bool = False) -> Typo | None:
    """A token may be named `text` or `CLASS`, so most need a grammar to which it is `unknown`."""
    form = FORMS.get(token.lower())
    if not form or not (unknown or form.kind in ("choice", "wrapper")):
        return None
    fits = form.fits(mended_directive(token.lower(), text)[1])
    meant = fits and meant_directive(f"{token} {text}", sure=token.islower())
    problem = f"this line is the spelling of a token named {token}, and not a directive"
    return rewrite(problem, meant) if meant else None


def _misplaced(line: str, used: Collection[str]) -> str | None:
    """The language of the examples may have a `%define` or a `%name` of its own."""
    if "%" not in plain(line[:20]).lstrip()[:1] or not (meant := meant_directive(line, used)):
        return None
    name, _, value = meant[1:].partition(" ")
    as_written = value.casefold().split()[:1] and value.split()[0].casefold() in line.casefold()
    is_used = FORMS[name].kind != "macro" or re.findall(NAME, value)[0] in used
    return meant if as_written and is_used else None


def directives_in_body(
    lines: Sequence[tuple[int, str]], used: Collection[str]
) -> Iterator[tuple[int, Typo]]:
    """`lines` are numbered, and are those of examples that hold no `:::`."""
    for number, line in lines:
        if meant := _misplaced(line, used):
            problem = "this directive is below the %% line, so it is part of an example"
            yield number, Typo(problem, f"move it above that line, as: {meant}")


def missing_separator(
    lines: Sequence[tuple[int, str]], used: Collection[str]
) -> Iterator[tuple[int, Typo]]:
    """As `directives_in_body`, for a spec that has no header."""
    header = [n for n, line in lines if _misplaced(line, used)]
    header[:0] = [n for n, line in lines[:1] if DIRECTIVE.fullmatch(line)]
    first = min(header + [n for n, line in lines if SPELLING.fullmatch(line)], default=None)
    for number, line in lines:
        found = len(line) <= LONGEST_LINE and _SEPARATOR.fullmatch(plain(line).strip())
        # In some languages %% starts a comment, and % is an operator.
        if found and ((first or number) < number or (not found[1] and found[0].count("%") > 1)):
            cause = oddity(line) or "%% must stand alone, at the start of its line"
            yield number, rewrite(f"this line does not end the header, since {cause}", "%%")
            return
    if header:
        problem = "there is no %% line, so this is part of an example"
        yield (
            header[0],
            Typo(problem, "put a line with only %% between the header and the examples"),
        )


def mistyped_mark(line: str, above: str) -> Typo | None:
    """For a line that starts an example. `above` is the line before it."""
    found = len(line) <= LONGEST_LINE and _MISTYPED.fullmatch(plain(line))
    if not found or line.startswith(":::%"):
        return None
    sign, rest = found[1] or found[2] or found[3], found[4].strip()
    if sign in ("?", None):
        # With no sign it may well be the message for empty input.
        meant = reads_as_conditions(rest) and (sign or ":::" in above)
    else:
        # `+::: text` is also an example of one sign, for those who put no blank before :::.
        spaced = not found[1] or " :::" in above or above.startswith(":::")
        meant = spaced and found[4][:1] == " " and found[0].count(":") > 1
    mark = f":::{sign or '?'}"
    written = line[: found.start(4)].strip()
    problem = f"{written} is not the mark {mark}, so this line is read as an example"
    return rewrite(problem, f"{mark} {rest}") if meant else None


def mark_in_message(line: str, start: int) -> Typo | None:
    """For a line whose message begins at `start`, just after its own mark."""
    if len(line) > LONGEST_LINE:
        return None
    before, message = line[:start], line[start:]
    if found := _MARK.search(message):
        problem = (
            f"{found[0]} counts only at the start of a line, so here it is part of the message"
        )
        parts = re.split(f"(?={_MARK.pattern})", message)
        return rewrite(problem, (before + parts[0]).rstrip(), *map(str.strip, parts[1:]))
    if (found := _MISTYPED_CONDITIONS.search(message)) and reads_as_conditions(found[1]):
        problem = "conditions need a line that starts with :::?, so these are part of the message"
        return rewrite(problem, before + message[: found.start()].rstrip(), f":::?{found[1]}")
    conditions, _, text = message.strip()[1:].partition(":::")
    if before[:-3].strip() and before.endswith(":::"):
        problem = (
            f":::{message[:1]} counts only at the start of a line, so here it starts the message"
        )
        if message.startswith("?") and reads_as_conditions(conditions):
            return rewrite(
                problem, f"{before} {text.strip() or 'MESSAGE'}", f":::? {conditions.strip()}"
            )
        if before.endswith(" :::") and message.startswith(("+ ", "# ", "@ ")):
            return Typo(problem, "start a line with it, or put a blank after the :::")
    return None

"""Marks such as `:::?` that are mistyped, or that do not stand where they count."""

from __future__ import annotations

import re

from merrbuild.spec.condition_typos import reads_as_conditions
from merrbuild.spec.lookalike_characters import plain
from merrbuild.spec.typo import LONGEST_LINE, Typo, rewrite

ABOVE_ITS_ENTRY = Typo(
    "this :::? belongs to the entry above it, not to the one below",
    "move it below the message that it is for",
)
_MARK = re.compile(r"(?<![\\:]):::[?+#@]")
_MISTYPED_CONDITIONS = re.compile(r"(?<!\S)(?:\? ?:{2,4}|:{1,4} ?\?)(.*)")
_MISTYPED = re.compile(r"\s*(?:([?+#@]):{2,4}|:{1,4}\s*([?+#@])|(\?)|:::(?=\s))(.*)")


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

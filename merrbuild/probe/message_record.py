"""What a finished program said, from the events of harness/message_recorder.h.in."""

from typing import NamedTuple

from merrbuild.system.events import events_in
from merrbuild.system.files import to_text


class Fix(NamedTuple):
    line: int
    column: int
    length: int
    back: int
    """Tokens from it to the offending one."""
    removed: int
    added: int
    sure: bool
    text: bytes


class Told(NamedTuple):
    """One syntax error."""

    message: str | None
    """None if the parser keeps its own text."""
    entry: int
    """As runtime/facts.h numbers them."""
    line: int
    fix: Fix | None = None


def told_in(record: bytes, *, doubles: bool) -> list[Told]:
    """`doubles` says that yyerror takes a format, and so prints `%%` as `%`."""
    errors: list[Told] = []
    for name, numbers, texts in events_in(record):
        if name == "said":
            text = None if texts[0] is None else to_text(texts[0])
            text = text.replace("%%", "%") if text and doubles else text
            # Under %data, the parser's own text is handed on as a copy.
            errors.append(
                Told(None if text == "syntax error" else text, numbers[0], max(numbers[1], 0))
            )
        elif name == "fix" and errors:
            line, column, length, back, removed, added, sure = numbers
            fix = Fix(line, column, length, back, removed, added, bool(sure), texts[0] or b"")
            errors[-1] = errors[-1]._replace(fix=fix)
    # A verbose parser may ask twice about one error.
    return [each for each, last in zip(errors, [None, *errors], strict=False) if each != last]

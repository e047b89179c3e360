"""From a spec's bytes to its text, however an editor saved it."""

import codecs
from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic, InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class Decoded(NamedTuple):
    text: str
    encoding: str
    warnings: tuple[Diagnostic, ...] = ()


def decode(data: bytes, name: str, encoding: str | None) -> Decoded:
    known = marked_encoding(data) or encoding or _unmarked_utf16(data)
    if not known and b"\0" in data:
        raise _binary(name)
    try:
        return _decode_as(data, name, known or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if known:
            raise InputError(
                f"this is not {known} text: {error.reason}",
                "save the spec as UTF-8, or name its encoding with --encoding",
                file=name,
                line=line,
            ) from error
    except (LookupError, ValueError) as error:
        raise InputError(
            f"--encoding: there is no text encoding named {known}",
            "use a name such as utf-8, latin-1, cp1252 or shift_jis",
        ) from error
    guess = Diagnostic(
        "this is not UTF-8, so this and any such line were read as Windows-1252",
        "save it as UTF-8, or name its encoding with --encoding",
        name,
        line,
        "warning",
    )
    text = "".join(map(_utf8_or_windows, data.splitlines(keepends=True)))
    return Decoded(_tidy(text), "cp1252", (guess,))


def _utf8_or_windows(line: bytes) -> str:
    """Line by line, so that one pasted line does not garble the rest of a UTF-8 file."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        # Windows reads its five unassigned bytes as the control characters of their number.
        return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in line)


def _decode_as(data: bytes, name: str, encoding: str) -> Decoded:
    text = data.decode(encoding)
    if "\0" in text:
        raise _binary(name)
    return Decoded(_tidy(text), encoding.lower().removesuffix("-sig"))


def _tidy(text: str) -> str:
    # Joining two files leaves the second one's mark at the start of a line.
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return lines.lstrip("\ufeff").replace("\n\ufeff", "\n")


def marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    if b":\0:\0:" not in data or len(data) % 2:
        return None
    return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"


def _binary(name: str) -> InputError:
    return InputError(
        "this is a binary file, not a spec",
        "give a text file of entries in the form: fragment ::: message",
        file=name,
    )

"""The two changes that `suggest --write` makes to a spec. All its other bytes stay."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from merrbuild.diagnostics import InputError
from merrbuild.spec.model import NO_TEXT, Example
from merrbuild.spec.reader import escape
from merrbuild.system.files import read_bytes, write_all


def append(path: Path, encoding: str, entries: str) -> None:
    """In the file's own encoding and line ending. Its old bytes stay as they are."""
    old = read_bytes(path, "spec") if os.path.lexists(path) else b""
    text = old.decode(encoding, "replace").lstrip("\ufeff")
    newline = "\r\n" if "\r\n" in text else "\r" if "\r" in text and "\n" not in text else "\n"
    gap = "" if not text else "\n" if text.endswith(("\n", "\r")) else "\n\n"
    try:
        added = (gap + entries).replace("\n", newline).encode(encoding)
    except UnicodeEncodeError as error:
        raise InputError(
            f"the new entries hold {error.object[error.start]!r}, which {encoding} cannot express",
            "save the spec as UTF-8",
            file=path,
        ) from error
    write_all({path: old + added})


def put_texts(path: Path, encoding: str, texts: Mapping[Example, str]) -> int:
    """In place of the `:::%` lines of these examples. Gives how many were replaced."""
    old, count = read_bytes(path, "spec"), 0
    try:
        lines = re.findall(r"[^\r\n]*(?:\r*\n|\r|$)", old.decode(encoding, "surrogateescape"))
        if "".join(lines).encode(encoding, "surrogateescape") != old:
            return 0
        for example, text in texts.items():
            at = example.line - 1
            written = lines[at].rstrip("\r\n")
            if written.split() == [":::%", *escape(example.fragment).split()]:
                lines[at] = escape(text).replace("\n", lines[at][len(written) :])
                lines[at - 1] *= not lines[at - 1].startswith(f":::# {NO_TEXT}")
                count += 1
        write_all({path: "".join(lines).encode(encoding, "surrogateescape")})
    except UnicodeError:
        return 0
    return count

"""The header's checksum, by which `check` knows that its code was not edited."""

import re

from merrbuild.grammar.sections import CHARACTER, COMMENT, STRING
from merrbuild.system.files import digest

FIRST_EDITION = 5
_STATED = re.compile(r"Checksum (\w+)")
_LITERAL_OR_LAYOUT = re.compile(rf"({STRING}|{CHARACTER})|{COMMENT}|\\\r?\n|\s+")


def with_checksum(banner: str, code: str) -> str:
    return banner.replace(".  */", f".  Checksum {_checksum(code)}.  */", 1)


def is_as_written(header: str) -> bool:
    stated = _STATED.search(header)
    return bool(stated and stated[1] == _checksum(header))


def _checksum(code: str) -> str:
    """Comments and layout do not count, so a licence notice or other line ends may be added."""
    return digest(_LITERAL_OR_LAYOUT.sub(r"\1", code))[:12]

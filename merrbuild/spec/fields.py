"""The `${fields}` of a message, which the parser fills in at the error."""

import re
from functools import lru_cache

FIELDS = (
    *("found", "found.text", "found.line", "previous", "previous.line", "previous.above"),
    *("opener", "opener.line", "closer", "expected", "likely", "missing"),
    *("misspelt", "misspelt.line", "misspelt.above", "meant", "original", "auto"),
    *("mending", "needed", "keyword", "fix", "fix.mistake"),
    *("guess.token", "guess.line", "guess.cure"),
)
QUOTING_FIELDS = (
    *("found", "found.text", "previous", "opener", "closer"),
    *("expected", "likely", "missing", "misspelt", "meant", "mending", "needed", "keyword"),
    *("guess.token", "guess.cure"),
)
MESSAGE = "${message}"
"""In `%format` only."""
ORIGINAL = "${original}"
AUTO = "${auto}"
FIELD = re.compile(rf"\$\{{({'|'.join(map(re.escape, FIELDS))})\}}")


@lru_cache(maxsize=4096)
def fields_in(message: str) -> frozenset[str]:
    return frozenset(FIELD.findall(message))

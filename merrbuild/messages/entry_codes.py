"""The words that stand under the places of an error, and the codes of entries that give none."""

from merrbuild.spec.fields import AUTO
from merrbuild.system.files import digest

PHRASES = (
    "this {} is still open",
    "did you mean {}?",
    *("insert {}", "insert {}?"),
    *("remove this", "remove this?"),
    *("replace with {}", "replace with {}?"),
    *("swap these", "swap these?"),
)
"""In the order of runtime/error_struct.h."""
OWN_TEXT = "syntax-error"
"""The code of an error for which the parser keeps its own text."""


def default_code(message: str) -> str:
    """Empty if the message builds on the diagnosis, whose rule then gives the code."""
    return "" if AUTO in message else f"entry-{digest(message)[:6]}"

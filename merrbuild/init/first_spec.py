"""The spec that `init` writes. What changes more than the text of errors is only offered."""

from collections.abc import Mapping
from textwrap import fill

DIRECTIVES = {"fallback": "auto", "reach": "token"}
_LOCAL = (
    "Adds a fix to each message, from the tokens that the parser has read. It changes nothing else,"
    " but needs up to 50 kB of stack at an error:"
)
_REPAIR = (
    "Finds better fixes, and the later mistakes too. After the first error it reads the rest of"
    " the input, runs no action and no error rule, and calls yyerror for each mistake. The values"
    " of tokens read ahead leak unless they have a %destructor:"
)
_DATA = (
    "Hands yyerror each error as a struct, to print with its source line or as JSON. It adds"
    " three global functions, and includes <stdio.h>:"
)
_ENTRIES = """\
%%
:::# Every syntax error now gets a message that is worked out from the grammar.
:::# To word one yourself, write a wrong program, three colons and the message:
:::#
:::#     let x == 1; ::: use '=' to assign, not '=='
:::#
:::# `merrbuild suggest` writes such entries to start from.
"""


def first_spec(reads: Mapping[str, str] = {}, *, repair: bool) -> str:
    """`reads` has directives to offer, each with what the user must be sure of."""
    offers = {"%repair": _REPAIR} if repair else {"# %repair local": _LOCAL, "# %repair": _REPAIR}
    offers["# %data"] = _DATA
    for line, condition in reads.items():
        offers[f"# {line}"] = f"Makes messages more exact. It is safe only if {condition}:"
    blocks = ["\n".join(f"%{name} {value}" for name, value in DIRECTIVES.items())]
    for line, effect in offers.items():
        blocks.append(f"{fill(effect, 96, initial_indent='# ', subsequent_indent='# ')}\n{line}")
    return "\n\n".join(blocks) + "\n" + _ENTRIES

"""Adding the hook's few lines to a grammar, and taking them out again.

The lines only include a header, at up to four points. A patch is a pure insertion of exact
text between two marker comments, so removing that text restores the file's bytes.
"""

import re
from collections.abc import Callable
from enum import Enum

from merrbuild.diagnostics import InputError
from merrbuild.grammar.sections import COMMENT, Grammar, scan

_BEGIN = "/* merrbuild: begin */"
_END = "/* merrbuild: end */"
_INCLUDE = '#include "@"'


class Placement(Enum):
    """Where a generator's output lets a macro reach its call of yyerror."""

    PROLOGUE = "ahead of the skeleton's code, in lines that any yacc reads without a warning"
    INITIAL_ACTION = "inside the parse function, which comes before the epilogue"
    EPILOGUE_END = "after the epilogue, which comes before the parse function"


def _block(*lines: str) -> str:
    return "\n".join([_BEGIN, *lines, _END])


_HOOK = ("#define MERR_HOOK", _INCLUDE)
_UNHOOK = ("#define MERR_UNHOOK", _INCLUDE)
_DECLARATIONS = _block("%code {", _INCLUDE, "}", "%initial-action {", *_HOOK, "}") + "\n"
_PROLOGUE = _block("%{", "#define MERR_EARLY", _INCLUDE, "%}") + "\n"
_INTERFACE = _block("%{", "#define MERR_INTERFACE", _INCLUDE, "%}") + "\n"
_EPILOGUE_HEAD = "\n" + _block(*_UNHOOK)
_EPILOGUE_END = "\n" + _block(*_HOOK) + "\n"
_NEW_EPILOGUE = {
    Placement.PROLOGUE: "\n" + _block("%%", *_UNHOOK) + "\n",
    Placement.INITIAL_ACTION: "\n" + _block("%%", *_UNHOOK) + "\n",
    Placement.EPILOGUE_END: "\n" + _block("%%", *_HOOK) + "\n",
}
_ANY_BLOCK = "|".join(
    re.escape(block).replace("@", r'([^"\n]*)').replace("\\\n", r"\r?\n")
    for block in (
        _INTERFACE,
        _DECLARATIONS,
        _PROLOGUE,
        _EPILOGUE_HEAD,
        _EPILOGUE_END,
        *_NEW_EPILOGUE.values(),
    )
)


def _insertions(grammar: Grammar, placement: Placement) -> list[tuple[int, str]]:
    end = len(grammar.text)
    if len(grammar.separators) == 1:
        last = end, _NEW_EPILOGUE[placement]
    elif placement is Placement.EPILOGUE_END:
        last = end, _EPILOGUE_END
    else:
        last = grammar.separators[1] + 2, _EPILOGUE_HEAD
    if placement is Placement.EPILOGUE_END:
        return [last]
    first = _PROLOGUE if placement is Placement.PROLOGUE else _DECLARATIONS
    return [(grammar.separators[0], first), last]


def patched(grammar: Grammar, placement: Placement, header: str, *, data: bool = False) -> str:
    """The grammar with the hook in it for good. With `data`, all its code can ask for the error."""
    bare = scan(unpatched(grammar), grammar.name)
    newline = "\r\n" if re.match(r"[^\n]*\r\n", bare.text) else "\n"
    text = bare.text
    interface = [(_after_leading_comments(text), _INTERFACE)] if data else []
    for position, block in reversed(interface + _insertions(bare, placement)):
        block = block.replace("\n", newline).replace("@", header)
        text = text[:position] + block + text[position:]
    return text


def _after_leading_comments(text: str) -> int:
    """The start of a line, since some yaccs take `%{` nowhere else."""
    start = int(text.startswith("\ufeff"))
    comment = re.compile(rf"\s*(?:{COMMENT})[ \t]*(\r?\n)?")
    while (found := comment.match(text, start)) and found[1]:
        start = found.end()
    return start


def declares_interface(text: str) -> bool:
    return _BEGIN in text and any("MERR_INTERFACE" in m[0] for m in re.finditer(_ANY_BLOCK, text))


def patched_copy(grammar: Grammar, placement: Placement, header: str) -> str:
    """The grammar with the hook in it, and all of the user's text on its old line number."""
    bare = scan(without_patch(grammar), grammar.name)
    text = bare.text
    for position, block in reversed(_insertions(bare, placement)):
        if position < len(bare.text):
            named = f' "{grammar.name}"' if placement is Placement.PROLOGUE else ""
            block += f"\n#line {bare.line_at(position)}{named}\n"
        text = text[:position] + block.replace("@", header) + text[position:]
    return text


def unpatched(grammar: Grammar) -> str:
    return _remove(grammar, lambda block, kept: kept)


def without_patch(grammar: Grammar) -> str:
    """Like `unpatched`, but no line changes its number."""
    return _remove(
        grammar, lambda block, kept: kept + "\n" * (block.count("\n") - kept.count("\n"))
    )


def patched_header(text: str) -> str | None:
    """The header that a patched grammar includes."""
    found = _BEGIN in text and re.search(_ANY_BLOCK, text)
    return next(name for name in found.groups() if name is not None) if found else None


def placement_in(text: str) -> Placement | None:
    blocks = "".join(found[0] for found in re.finditer(_ANY_BLOCK, text)) if _BEGIN in text else ""
    marks = {"MERR_EARLY": Placement.PROLOGUE, "%initial-action": Placement.INITIAL_ACTION}
    marks["MERR_HOOK"] = Placement.EPILOGUE_END
    return next((placement for mark, placement in marks.items() if mark in blocks), None)


def _remove(grammar: Grammar, leave: Callable[[str, str], str]) -> str:
    if _BEGIN not in grammar.text:
        return grammar.text

    def replace(block: re.Match[str]) -> str:
        # The user may since have put code after the %% that the patch brought.
        needed = "\n%%" in block[0] and grammar.text[block.end() :].strip()
        return leave(block[0], "\n%%\n" if needed else "")

    text = re.sub(_ANY_BLOCK, replace, grammar.text)
    if edited := re.search(rf"{re.escape(_BEGIN)}\s", text):
        raise InputError(
            "the lines that `merrbuild patch` added have been edited",
            f"delete each block from {_BEGIN} to {_END}, then patch again",
            file=grammar.name,
            line=text.count("\n", 0, edited.start()) + 1,
        )
    return text

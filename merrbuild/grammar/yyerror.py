"""What the project's `yyerror` is like: does it exist, and does it read its text as a format?"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.c_source import CSource, Function, calls_in

# The position of the format among each function's arguments.
_FORMATS = {
    **dict.fromkeys(["printf", "vprintf", "warn", "warnx", "vwarnx"], 0),
    **dict.fromkeys(["fprintf", "vfprintf", "sprintf", "vsprintf", "dprintf", "asprintf"], 1),
    **dict.fromkeys(["vasprintf", "syslog", "err", "errx"], 1),
    **dict.fromkeys(["snprintf", "vsnprintf", "error"], 2),
}
_FILLS_A_BUFFER = re.compile(r"v?a?sn?printf")
_TAKES_TEXT = {"puts", "fputs", "fwrite", "write", "perror", "strcmp", "strncmp", "strlen"}
_CALL_DEPTH = 4


class Stock(NamedTuple):
    """How to write a `yyerror` for a grammar that has none."""

    returns: str
    parameters: tuple[str, ...]
    """Declarations. The message is the last one before any `...`."""
    names: tuple[str, ...]
    location: str = ""
    """The expression for the token's location, if the lexer keeps one."""
    flex_prefix: str = ""
    """Set if flex's globals exist."""
    counts_lines: bool = False
    reads_stdin: bool = False
    """The lexer is hand-written, and takes standard input one character at a time."""
    names_file: str = ""
    """The declaration of `yyfilename`, if the project defines it."""


class Handler(NamedTuple):
    takes_format: bool = False
    """If so, or if nothing shows otherwise, each `%` is doubled, which is harmless either way."""
    stock: Stock | None = None
    known_by: str = ""
    """What shows that: "setting", "run" or "source". Empty if nothing does."""
    looks_like_format: bool = False
    """What the code near the grammar suggested then. A later change in that outdates a run."""


class YyerrorTraits(NamedTuple):
    """What the running program did with the text that yyerror was given."""

    tail: str = ""
    """What it adds on the same line, with X for the offending token."""
    own_words: Mapping[str, str] = {}
    """The tokens at which the parser's own text brings out other words, each with an input."""
    unshown: tuple[str, ...] = ()
    """The tokens at which it prints no such text, though it does at others."""
    rewords: bool = False
    """It knows the parser's own text at most errors, and says something else for it."""
    shows: bool = True
    """It printed the text at some error."""
    prints: bool = True
    """It printed anything at all."""
    keeps_pointer: bool = False
    """The text was read after yyerror had returned."""


def find_functions(names: Sequence[str], sources: Sequence[CSource]) -> list[Function]:
    """Definitions first, then declarations."""
    found = [
        function
        for source in sources
        if any(name in source.text for name in names)
        for function in source.functions
        if function.name in names
    ]
    return sorted(found, key=lambda function: function.body is None)


def find_handler(
    prefix: str, parser_class: str, grammar: Sequence[CSource], others: Sequence[CSource]
) -> list[Function]:
    """`grammar` is the grammar's own code and headers, where `yyerror` is renamed by the prefix."""
    if parser_class:
        owner = parser_class.rpartition("::")[2] + "::"
        members = find_functions(["error"], [*grammar, *others])
        return [member for member in members if member.specifiers.replace(" ", "").endswith(owner)]
    own = find_functions(["yyerror", f"{prefix}error"], grammar)
    for source in grammar:
        if renamed := re.search(r"#\s*define\s+yyerror\s+(\w+)\s*$", source.text, re.MULTILINE):
            target = find_functions([renamed[1]], [*grammar, *others])
            return target or [Function("yyerror", "#define", ("s",), f"{renamed[1]}(s)")]
    found = own + find_functions([f"{prefix}error"], others)
    return sorted(found, key=lambda function: function.body is None)


def ignores_text(handler: Sequence[Function]) -> bool:
    """Course books often show a yyerror that prints a text of its own."""
    defined = [function for function in handler if function.body is not None]
    return bool(defined) and not any(map(_uses_text, defined))


def _uses_text(function: Function) -> bool:
    """The text is the last parameter, or a format that only `...` or a location follows."""
    texts = [p for p in function.parameters if "char" in p] or function.parameters[-2:]
    names = {"__VA_ARGS__", *(word for text in texts for word in re.findall(r"\w+", text)[-1:])}
    return not names.isdisjoint(re.findall(r"\w+", function.body or ""))


def copying_line(handler: Sequence[Function]) -> str:
    """The statement that stores its text, as it would be with a copy."""
    for function in handler:
        for text in re.findall(r"(\w+)\W*$", "\n".join(function.parameters), re.MULTILINE):
            storing = rf"([\w*][\w.>\[\]+-]*)\s*=\s*(?:\([\w\s*]+\)\s*)?{text}\s*;"
            if re.search(rf"char\b[^,]*\b{text}\b", ",".join(function.parameters)) and (
                found := re.search(storing, function.body or "")
            ):
                return f"{found[1]} = strdup({text});"
    return "kept = strdup(text);"


def words_sought(handler: Sequence[Function], sources: Sequence[CSource]) -> list[str]:
    """The texts for which it plainly searches its own, less those of other errors than syntax."""
    sought = []
    for function in handler:
        for text in re.findall(r"(\w+)\W*$", "\n".join(function.parameters), re.MULTILINE):
            call = rf"str(?:n?case|n)?(?:str|cmp)\s*\(\s*{text}\s*,"
            search = rf"\b(?:{call}|{text}\s*(?:\.find\s*\(|==))\s*"
            if re.search(f'{search}""', function.body or ""):
                texts = (source.text for source in sources if function.name in source.text)
                sought += [
                    found for each in texts for found in re.findall(f'{search}"(.+?)"', each)
                ]
    return [text for text in dict.fromkeys(sought) if not re.search("memory|stack", text)]


def read_handler(handler: Sequence[Function], sources: Sequence[CSource]) -> Handler:
    """As far as the source text shows."""
    if any(_is_format(function, -1, sources, _CALL_DEPTH) for function in handler):
        return Handler(True, known_by="source")
    if _only_print(handler, -1, sources, _CALL_DEPTH):
        return Handler(False, known_by="source")
    return Handler(True)


def _only_print(
    functions: Sequence[Function], position: int, sources: Sequence[CSource], depth: int
) -> bool:
    """Is every use of this parameter one that cannot make it a format?"""
    defined = [function for function in functions if function.body is not None]
    for function in defined:
        named = [parameter for parameter in function.parameters if not parameter.endswith("...")]
        if position >= len(named):
            continue  # It is among the values for a format.
        if not named or not depth:
            return False
        text, body = re.findall(r"\w+", named[position])[-1], function.body or ""
        safe = len(re.findall(rf"(?:\b(?:cerr|cout|clog)\b[^;]*?<<|\(void\))\s*{text}\b", body))
        for callee, arguments in calls_in(body):
            for index, argument in enumerate(arguments):
                if argument.replace(" ", "") not in (text, f"{text}.c_str()"):
                    continue
                if own := find_functions([callee], sources):
                    safe += _only_print(own, index, sources, depth - 1)
                elif not _FILLS_A_BUFFER.fullmatch(callee):
                    safe += callee in _TAKES_TEXT or index > _FORMATS.get(callee, index)
        if safe < len(re.findall(rf"(?<![.>])\b{text}\b", body)):
            return False
    return bool(defined)


def _is_format(function: Function, position: int, sources: Sequence[CSource], depth: int) -> bool:
    """Is this parameter a printf format? Position -1 is the last named one."""
    named = [parameter for parameter in function.parameters if not parameter.endswith("...")]
    if len(named) < len(function.parameters) and function.specifiers != "#define":
        return position in (-1, len(named) - 1)
    if function.body is None or not depth or position >= len(named):
        return False
    # The last word of `const char *message` or of `char message[]`.
    text = re.findall(r"\w+", named[position])[-1] if named else "__VA_ARGS__"
    for callee, arguments in calls_in(function.body):
        for index, argument in enumerate(arguments):
            if re.fullmatch(rf"(\(?[\w\s*]*\)\s*)?(_|gettext)?\(?\s*{text}\s*\)?", argument):
                own = [f for f in find_functions([callee], sources) if f is not function]
                if any(_is_format(f, index, sources, depth - 1) for f in own):
                    return True
                if not own and _FORMATS.get(callee) == index:
                    return True
    return False

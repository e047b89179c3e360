"""Where a parser may find the text and the line of the token just read.

Trials on the instrumented program show which candidates are right. They cannot show that one is
safe, so that is settled here, by its C type and its lifetime. Any other is only offered.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from merrbuild.grammar.c_source import CSource, code_of, with_local_includes
from merrbuild.grammar.lexers import COUNTS_LINES, Lexers, Scanner
from merrbuild.grammar.sections import CHARACTER, COMMENT, STRING, Grammar

_DECLARING = ("%token", "%type", "%left", "%right", "%nonassoc", "%precedence")
_PART = re.compile(rf"\s*(?:{COMMENT}|{STRING}|{CHARACTER}|<(?P<tag>[^<>]*)>|(?P<name>[\w.]+)|,)")
_BUFFER = re.compile(
    r"(?m)^(?:static |extern )?(?:const )?char\s+\*? ?(\w+)\s*(?:\[[^]]*\])?\s*[=;]"
)
_HOLDS_A_TOKEN = re.compile(r"(?i)tok|word|text|buf|lexeme|ident")
_MOST_BUFFERS = 4
GIVEN, FLEX, VALUE, ADVISED = "given", "flex", "value", "advised"
SOBER, BOLD = 1, 2
"""A sober guess needs no reading of C declarations to compile."""
NO_TEXT = ("none", "0", "NULL")
"""The values of `%text` that mean "quote no input"."""
MOST_KEYS = 4096
"""A token with a higher key has no text."""
_DECLARATION_START = (
    r"(?m)^(?:\w[^{}\n]*; *)?(?:\w[\w \t]*[ \t*]|(?:\w.*)?\}[ \t]*)(?:\**\w+ *(?:= *\w+)?, *)*\**"
)
_MOST_GUESSES, _MOST_TEXTS = 4, 30


def tokens_by_tag(grammar: Grammar) -> dict[str, list[str]]:
    """For each member of the value that a `<tag>` names."""
    kind = grammar.definition("api.value.type")
    tokens = {name for _, name in _declared(grammar, _DECLARING[:1] + _DECLARING[2:])}
    found: dict[str, list[str]] = {}
    for tag, name in _declared(grammar, _DECLARING):
        if name in tokens and kind == "union" and "char" in tag:
            found[(grammar.definition("api.token.prefix") or "") + name] = [name]
        elif name in tokens and kind not in ("union", "variant") and re.fullmatch(r"[\w.]+", tag):
            found.setdefault(tag, []).append(name)
    return found


def _declared(grammar: Grammar, directives: Sequence[str]) -> Iterator[tuple[str, str]]:
    for directive in grammar.named(*directives):
        tag, position = "", directive.end
        while part := _PART.match(grammar.text, position):
            tag, position = (part["tag"] or tag).strip(), part.end()
            if part["name"] and not part["name"][0].isdigit():
                yield tag, part["name"]


def places_of_text(
    grammar: Grammar, early: Sequence[CSource], value: str, *, buffers: bool
) -> Iterator[tuple[str, Sequence[str]]]:
    """C to try, each with the tokens that it is for; with none, it may be for any."""
    code = "\n".join(source.code for source in early)
    union = "".join(grammar.text[d.end :].partition("}")[0] for d in grammar.named("%union"))
    for tag, tokens in tokens_by_tag(grammar).items():
        member = re.search(rf"(\w+)(\s+|\s*\*\s*){re.escape(tag)}\s*;", union)
        if member and member[1] != "char":
            step = "->" if "*" in member[2] else "."
            for name in _strings_in(member[1], code)[:2]:
                yield f"{value}.{tag}{step}{name}", tokens
    untagged = [name for tag, name in _declared(grammar, _DECLARING[:1]) if not tag]
    for member in dict.fromkeys(re.findall(r"\$\d+\.(\w+)", grammar.text) if untagged else ()):
        if re.search(rf"\bchar\s*\*\s*{member}\s*;", code):
            yield f"{value}.{member}", untagged
    names = [name for name in _BUFFER.findall(code) if buffers and _HOLDS_A_TOKEN.search(name)]
    yield from ((name, ()) for name in [*dict.fromkeys(names)][:_MOST_BUFFERS])


def _strings_in(kind: str, code: str) -> list[str]:
    """The members of a struct that are `char *`."""
    bodies = re.search(rf"struct\s+{kind}\s*\{{([^{{}}]*)\}}|\{{([^{{}}]*)\}}\s*{kind}\s*;", code)
    body = (bodies[1] or bodies[2] or "") if bodies else ""
    return [] if "#" in body else re.findall(r"\bchar\s*\*\s*(\w+)\s*[;,]", body)


class Reading(NamedTuple):
    kind: str
    """One of flex's functions is "flex", and a variable of another file is an "int". C that is in
    scope is a "location", an "expression", a token's "value", or "given" by the spec. One
    that is "advised" is only ever tried: whether it is safe is for the user to say."""
    code: str
    argument: str = ""
    """Flex's handle, or the tokens that the reading is for."""


class Candidates(NamedTuple):
    texts: Sequence[Reading]
    lines: Sequence[Reading]
    withheld: bool = False
    """The lexer may have a text or a line that is not safe to read."""
    taps_lexer: bool = False
    """The code that the lexer returns can be seen before the parser takes it for the end."""
    column: str = ""
    file: str = ""
    unsafe: Sequence[str] = ()
    """The tokens whose text is read only as the spec says."""

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> Candidates:
        texts, lines = ([Reading(*reading) for reading in each] for each in stored[:2])
        return cls(texts, lines, *stored[2:])


class Wish(NamedTuple):
    """What a build is asked to watch."""

    text: str = ""
    token_texts: Sequence[str] = ()
    line: str = ""
    column: str = ""
    file: str = ""
    """The spec's own expressions."""
    daring: int = BOLD
    """Lowered each time that a guess fails the build. At 0 there is none."""
    data: bool = False
    """The program may call the functions of `%data`."""
    lexers: Lexers = Lexers()

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> Wish:
        *given, (scanners, *rest) = stored
        return cls(*given)._replace(lexers=Lexers([Scanner(*each) for each in scanners], *rest))


class Feed(NamedTuple):
    """How a parser gets its tokens."""

    arguments: tuple[str, ...] | None
    """Of its call of the lexer. None if its caller pushes tokens to it."""
    location: str = ""
    """The line of the lookahead's location, if it has one."""
    gives_code: bool = False
    """The parse function itself takes an int from the lexer or from its caller."""
    value: str = ""
    """The lookahead's value, if that is a union or a struct."""
    parameters: Sequence[str] = ()


def candidates(wish: Wish, grammar: Grammar, prefix: str, feed: Feed) -> Candidates:
    guessed = _guesses(wish, grammar, prefix, feed) if wish.daring else Candidates((), ())
    texts = [Reading(GIVEN, code) for code in (wish.text, *wish.token_texts) if code]
    texts += [each for each in guessed.texts if not wish.text or each.kind == VALUE]
    return guessed._replace(
        texts=[] if wish.text in NO_TEXT else [*dict.fromkeys(texts)][:_MOST_TEXTS],
        lines=[Reading(GIVEN, wish.line)] if wish.line else guessed.lines,
        column=wish.column,
        file=wish.file,
    )


def _guesses(wish: Wish, grammar: Grammar, prefix: str, feed: Feed) -> Candidates:
    own, lexers = code_of(grammar), wish.lexers
    early = with_local_includes([CSource(grammar.prologue_code(), Path(grammar.name))])
    scanner = lexers.called_by(prefix, own)
    texts = _getter(scanner, "text", feed) if feed.arguments is not None else []
    withheld = not texts and (lexers.has_text or bool(lexers.scanners))
    if not texts and feed.value:
        tags = tokens_by_tag(grammar)
        texts = [Reading(VALUE, f"{feed.value}.{tag}", " ".join(tags[tag])) for tag in tags]
        if wish.daring > SOBER:
            buffers = not lexers.scanners
            found = places_of_text(grammar, early, feed.value, buffers=buffers)
            texts += [Reading(ADVISED, code, " ".join(tokens)) for code, tokens in found]
    lines = _locations(grammar, feed.location, early)
    # Behind a filter, a counter may be some tokens further on.
    if scanner or not any(each.function or each.prefix for each in lexers.scanners):
        inner = _printed_lines(lexers, feed, early), _counters(lexers, grammar, early)
        if wish.daring == SOBER:
            inner = [], []
        lines = [*inner[0], *lines, *_getter(scanner, "lineno", feed), *inner[1]]
        lines.sort(key=lambda reading: reading.kind == ADVISED)
    taps = feed.gives_code and not any(source.macro("yylex") for source in own)
    return Candidates(texts, list(dict.fromkeys(lines)), withheld, taps)


def _getter(scanner: Scanner | None, what: str, feed: Feed) -> list[Reading]:
    if not scanner or what not in scanner.getters:
        return []
    name = f"{scanner.prefix}get_{what}"
    if scanner.handle is None:
        return [Reading(FLEX, name)]
    handles = (feed.arguments or ())[scanner.handle :][:1]
    return [Reading(FLEX, name, handle) for handle in handles if handle[0] != "&"]


def _counters(lexers: Lexers, grammar: Grammar, early: Sequence[CSource]) -> list[Reading]:
    """Those that the grammar declares, and then the usual one of another file."""
    code = "\n".join(source.code for source in early)
    lists = re.findall(r"(?m)^(?:extern[ \t]+|static[ \t]+)?int\s+([\w\s,=]+);", code)
    names = [each.partition("=")[0].strip() for names in lists for each in names.split(",")]
    for members, name in re.findall(
        r"(?m)^(?:static )?struct[\w ]*\{([^{}]*)\} *(\w+) *[=;]", code
    ):
        names += [f"{name}.{member}" for member in re.findall(r"\bint\s+(\w+)\s*;", members)]
    likely = [name for name in names if COUNTS_LINES.search(name)]
    likely = sorted(dict.fromkeys(likely), key=lambda name: -grammar.text.count(name))
    found = [Reading("expression", name) for name in likely[:_MOST_GUESSES]]
    return found + ([Reading("int", "yylineno")] if "yylineno" in lexers.counters else [])


def _locations(grammar: Grammar, location: str, early: Sequence[CSource]) -> list[Reading]:
    own_type = grammar.definition("api.location.type") is not None or any(
        "YYLTYPE" in source.words
        and re.search(r"(define|\}|typedef[^;]*)\s*YYLTYPE\b", source.code)
        for source in early
    )
    if location and not own_type:
        return [Reading("location", location)]
    member = location.rpartition(".")[2]
    has_member = any(re.search(rf"\bint\b[\w\s,]*\b{member}\s*[,;]", s.code) for s in early)
    return [Reading("expression", location)] if location.count(".") == 1 and has_member else []


def _printed_lines(lexers: Lexers, feed: Feed, early: Sequence[CSource]) -> list[Reading]:
    """A plain variable is safe to read at any token. A pointer may be null, or freed."""
    found = []
    for code in lexers.printed:
        root = re.split(r"\W", code)[0]
        declares = rf"{_DECLARATION_START}{root}\s*[=,;]"
        passed = any(re.search(rf"\b{root}$", parameter) for parameter in feed.parameters)
        if (
            passed
            or (root == feed.value != code)
            or any(re.search(declares, s.code) for s in early)
        ):
            found.append(Reading(ADVISED if "->" in code else "expression", code))
        elif code in lexers.counters:
            found.append(Reading("int", code))
    return found[:_MOST_GUESSES]

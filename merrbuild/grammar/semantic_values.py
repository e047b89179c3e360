"""Where a hand-written lexer may leave a token's text: in the token's value, or in a buffer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.sections import CHARACTER, COMMENT, STRING, Grammar

_DECLARING = ("%token", "%type", "%left", "%right", "%nonassoc", "%precedence")
_PART = re.compile(rf"\s*(?:{COMMENT}|{STRING}|{CHARACTER}|<(?P<tag>[^<>]*)>|(?P<name>[\w.]+)|,)")
_BUFFER = re.compile(
    r"(?m)^(?:static |extern )?(?:const )?char\s+\*? ?(\w+)\s*(?:\[[^]]*\])?\s*[=;]"
)
_HOLDS_A_TOKEN = re.compile(r"(?i)tok|word|text|buf|lexeme|ident")
_MOST_BUFFERS = 4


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

"""The tokens whose text may be freed, or never set, when the parser gets them."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from merrbuild.grammar.c_source import PARENTHESES, CSource
from merrbuild.grammar.flex import tokens_in
from merrbuild.grammar.sections import Grammar
from merrbuild.lr.automaton import Automaton, RuleId, character_code, character_name, is_midrule

# `$N` in generated code: how far below the top of the stack, or in Bison 2.3 as "(N) - (length)".
_VALUE = re.compile(
    r"(?:yyvsp\[|l_mark\[|yystack_\[)(?:-?(\d+)|\((\d+)\) - \((\d+)\))\]"
    r"(?!\.location)"
)
_BRANCH = re.compile(rf"\b(?:if|switch|while|for)\s*{PARENTHESES}|&&|\|\||\?")
_COPY = re.compile(r"[\s{(*]*yy(?:val|lhs)\b[\w.()]* *= *[\s(]*(?:yystack\.)?\$[\w.)\s]*")
"""`$$ = $N`, with a `$` for the second."""


def tokens_among(returned: Sequence[str], tokens: Collection[str], grammar: Grammar) -> list[str]:
    """All tokens, unless each expression plainly names one."""
    found = []
    for expression in returned:
        name = re.sub(r"^(?:\w+::)*(?:make_(\w+)\s*\(.*\)$)?", lambda f: f[1] or "", expression)
        if (code := character_code(expression)) is not None:
            found.append(character_name(code))
        elif not name.isidentifier():
            return [*tokens]
        elif not re.search(rf"%token\b[^%]*\b{name}\s+0\b", grammar.text):
            found += tokens_in(name, {*tokens}) or tokens
    return found


def always_used(automaton: Automaton, actions: Mapping[RuleId, str]) -> set[str]:
    """The symbols whose value is used in every rule that has them, or handed on to such a one.

    A lexer need not set any other's.
    """
    midrule = {automaton.rules[n].left: code for n, code in actions.items() if n in automaton.rules}
    unused, handed = set[str](), set[tuple[str, str]]()
    for number, (left, right) in automaton.rules.items():
        uses = {*_uses(actions[number], len(right))} if number in actions else {(0, True)}
        for length, symbol in enumerate(right):
            if is_midrule(symbol):
                uses |= {use for use in _uses(midrule.get(symbol, ""), length) if not use[1]}
        for position, symbol in enumerate(right):
            if (position, False) in uses:
                continue
            if (position, True) in uses:
                handed.add((symbol, left))
            else:
                unused.add(symbol)
    while more := {symbol for symbol, left in handed if left in unused} - unused:
        unused |= more
    return {symbol for rule in automaton.rules.values() for symbol in rule.right} - unused


def _uses(code: str, length: int) -> Iterator[tuple[int, bool]]:
    """Each position whose value is named before any branch, and whether only to copy it to `$$`."""
    code = re.sub(r"(?m)^#.*", "", CSource(code, Path()).code)
    if branch := _BRANCH.search(code):
        code = re.split(r"&&|\|\||\?", code[: branch.end()])[0]
    for statement in code.split(";"):
        copies = bool(_COPY.fullmatch(_VALUE.sub("$", statement)))
        for depth, number, _ in _VALUE.findall(statement):
            yield int(number) - 1 if number else length - 1 - int(depth), copies

"""Bison's `.output` report, in English.

The report shows a token's alias in place of its name, and has no internal numbers (under
`api.token.raw` even its codes are wrong). Both come from the symbol enum in the generated code.
"""

import re
from collections.abc import Mapping
from functools import cache, partial

from merrbuild.generators.base import array_body
from merrbuild.generators.reports import (
    SYMBOL,
    Names,
    lazy_states,
    read_rules,
    reading_report,
    symbols_in,
)
from merrbuild.lr.automaton import (
    END,
    ERROR,
    UNDEFINED,
    Automaton,
    Item,
    RuleId,
    State,
    StateId,
    Token,
    TokenKey,
    character_name,
)

_ENUM_START = re.compile(r"YYEMPTY = -2,\s*(\w*)YYEOF = 0,[^\n]*\s*\1YYerror = 1,")
_ENUMERATOR = re.compile(r"^\s*(\w+) = (\d+),? +(?:/\* (.*?)  \*/|// (.*))$", re.MULTILINE)
_TERMINAL = re.compile(rf"^ *({SYMBOL})(?: <.*>)? \((\d+)\)", re.MULTILINE)
_HEADING = re.compile(r"\n[Ss]tate \d+\n")
_ITEM = re.compile(r"^ +(\d+) +(?:\S+:|\|)(.*)$", re.MULTILINE)
_ACTION = re.compile(r"^    (\S.*?)  +(\[?)(reduce|go|error|accept)\D*?(\d*)(?: \(.*)?$", re.M)
_TERMINALS = "\nTerminals, with rules"
_SHIFT = "  shift, and go to state "


_Listed = list[tuple[str, TokenKey, str]]
"""Each token's identifier, internal number and written name."""


def read_report(report: str, code: str) -> Automaton:
    conflicts = re.search(r"yyconfl\[\] =\s*\{([^}]*)", code)
    forks = bool(conflicts and re.search("[1-9]", conflicts[1]))
    checks_lookahead = "define YY_LAC_ESTABLISH" in code or "yy_lac_establish_ (" in code
    with reading_report():
        headings = [found.span() for found in _HEADING.finditer(report)]
        head = "\n" + report[: headings[0][0]]
        terminals = head[head.index(_TERMINALS) : head.index("\nNonterminals, with")]
        codes = {written: int(number) for written, number in _TERMINAL.findall(terminals)}
        tokens, names = _read_tokens(_from_enum(code, codes) or _from_numbers(code, codes), codes)
        rules = read_rules(head[head.index("\nGrammar\n") : head.index(_TERMINALS)], names)
        ends = [start for start, _ in headings[1:]] + [len(report)]
        states = lazy_states(
            report,
            zip((start for _, start in headings), ends, strict=True),
            partial(_read_state, names=names, forks=forks, shifts=_Shifts(names)),
            _read_kernel,
        )
    return Automaton(
        tokens, rules, states, len(ends), checks_lookahead, forks, pops_after_discard=not conflicts
    )


def _read_tokens(listed: _Listed, codes: Mapping[str, int]) -> tuple[dict[str, Token], Names]:
    names = Names({written: END for written, number in codes.items() if number == 0})
    tokens = {}
    for identifier, key, written in listed:
        alias = re.sub(r"\\(.)", r"\1", written[1:-1]) if written[0] == '"' else None
        if key < 3:
            name, alias = (END, ERROR, UNDEFINED)[key], None
        elif alias is not None and not identifier[0].isdigit():
            name = identifier
        elif alias is not None and codes.get(written, 256) < 256:
            name = character_name(codes[written])
        else:
            name = names[written]
        names[written] = name
        tokens[name] = Token(name, key, alias)
    return tokens, names


def _from_enum(code: str, codes: Mapping[str, int]) -> _Listed:
    # Under api.token.raw the enum of token codes starts in the same way.
    start = next((s for s in _ENUM_START.finditer(code) if f" {s[1]}YYACCEPT = " in code), None)
    if not start:
        return []
    enum, found = code[start.start() : code.index(f"{start[1]}YYACCEPT = ", start.start())], []
    for enumerator, number, comment, cxx_comment in _ENUMERATOR.findall(enum):
        written = cxx_comment or comment
        if written not in codes:
            written = written.replace("*\\/", "*/").replace("/\\*", "/*")
        found.append((enumerator.removeprefix(start[1]), TokenKey(int(number)), written))
    return found


def _from_numbers(code: str, codes: Mapping[str, int]) -> _Listed:
    """Before Bison 3.6, which lists the tokens' codes in the order of those numbers."""
    numbers = map(int, (array_body(code, "yytoknum") or "none").replace(",", " ").split())
    enum = "".join(re.findall(r"enum \w*tokentype\s*\{([^}]*)", code)[:1])
    identifiers = {int(number): name for name, number in re.findall(r"(\w+) = (\d+)", enum)}
    by_code = {number: written for written, number in codes.items()}
    plain = ((identifiers.get(n, ""), w) for n, w in by_code.items() if w.isidentifier())
    prefix = next((name.removesuffix(w) for name, w in plain if name.endswith(w)), "")
    return [
        (identifiers.get(n, "0").removeprefix(prefix), TokenKey(key), by_code.get(n, UNDEFINED))
        for key, n in enumerate(numbers)
    ]


class _Shifts(dict[str, tuple[str, StateId]]):
    """By line. Nearly every line of a large report is a shift that other states have too, and
    often they have all their shifts in common."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.of_block = cache(lambda lines: dict(map(self.__getitem__, lines.split("\n"))))

    def __missing__(self, line: str) -> tuple[str, StateId]:
        written, target = line.rsplit(_SHIFT, 1)
        shift = self[line] = self.names[written.strip()], StateId(int(target))
        return shift


def _read_kernel(items: str) -> list[Item]:
    kernel: list[Item] = []
    for rule, right in _ITEM.findall(items):
        words = symbols_in(right)
        dot = words.index("•" if "•" in words else ".")
        if dot or not kernel or not kernel[0].dot:
            kernel.append(Item(RuleId(int(rule)), dot))
    return kernel


def _read_state(text: str, names: Names, forks: bool, shifts: _Shifts) -> State:
    items, *blocks = text.strip("\n").split("\n\n")
    state = State(_read_kernel(items))
    if blocks and _SHIFT in blocks[0]:
        state.shifts = shifts.of_block(blocks.pop(0))
    for written, bracket, kind, number in _ACTION.findall("\n".join(blocks)):
        symbol = names[written]
        if kind == "accept":
            state.accepts = True
        elif kind == "go":
            state.gotos[symbol] = StateId(int(number))
        elif kind == "error":
            state.forbidden.add(symbol)
        elif bracket:
            if forks:
                state.alternatives.setdefault(symbol, []).append(RuleId(int(number)))
        elif written == "$default":
            state.default = RuleId(int(number))
        else:
            state.reductions[symbol] = RuleId(int(number))
    # A conflict makes the report list a token that the tables leave to the default.
    for token in [token for token, rule in state.reductions.items() if rule == state.default]:
        if token not in state.alternatives:
            del state.reductions[token]
    return state

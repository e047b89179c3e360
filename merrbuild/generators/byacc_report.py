"""The `.output` report of Berkeley yacc and of btyacc."""

import re
from functools import partial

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
    Rule,
    RuleId,
    State,
    StateId,
    Token,
    TokenKey,
    character_code,
)

UNDEFINED_KEY = TokenKey(-3)
"""These parsers pass an unknown code on as it is, so the table gives all of them this key."""

# A state's conflicts are listed just before its heading.
_HEADING = re.compile(r"^(?:\d+: \w+/reduce conflict .*\n)*state \d+\n", re.MULTILINE)
_CONFLICT = re.compile(r"^\d+: \w+/reduce conflict \((\w+) ?(\d*), reduce (\d+)\) on (.*)$", re.M)
_ITEM = re.compile(r"^\t\S+ :(.*)  \((\d+)\)$", re.MULTILINE)
_ACTION = re.compile(
    rf"^\t({SYMBOL})  (?:\[trial\] )?(shift|reduce|goto|accept) ?(\d*)$", re.MULTILINE
)
_LISTED = re.compile(r"^ *\d+ +(\d+)  (.+)$", re.MULTILINE)


def read_report(report: str, code: str) -> Automaton:
    forks = "#define YYBTYACC 1" in code
    names = Names()
    with reading_report():
        starts = [found.start() for found in _HEADING.finditer(report)]
        rules = read_rules(report[: starts[0]], names)
        tokens = _read_tokens(report, code, rules, names)
    end = len(report.partition("\nRules never reduced:")[0])
    spans = zip(starts, [*starts[1:], end], strict=True)
    # These parsers accept on seeing the end. One more state lets the model shift it, like Bison.
    final = StateId(len(starts))
    states = lazy_states(
        report, spans, partial(_read_state, names=names, forks=forks, final=final), _read_kernel
    )
    states[final] = State([Item(RuleId(0), 2)], accepts=True)
    return Automaton(tokens, rules, states, len(starts), forks=forks, backtracks=forks)


def _read_tokens(
    report: str, code: str, rules: dict[RuleId, Rule], names: Names
) -> dict[str, Token]:
    nonterminals = {rule.left for rule in rules.values()}
    keys = {END: 0, ERROR: 256, UNDEFINED: int(UNDEFINED_KEY)}
    _, _, table = report.partition("\nsymbol# value# symbol\n")
    keys |= {names[written]: int(number) for number, written in _LISTED.findall(table)}
    if not table:
        defines = code[: code.index("#define YYERRCODE")]
        block = re.search(r"(?:^#define \w+ \d+\n)*\Z", defines, re.MULTILINE)
        keys |= {
            name: int(key) for name, key in re.findall(r"(\w+) (\d+)", block[0] if block else "")
        }
        for symbol in {symbol for rule in rules.values() for symbol in rule.right} - nonterminals:
            keys[symbol] = character_code(symbol) or keys[symbol.strip('"')]
    return {
        name: Token(name, TokenKey(key), name[1:-1] if name[0] == '"' else None)
        for name, key in keys.items()
        if name not in nonterminals
    }


def _read_kernel(text: str) -> list[Item]:
    dots = ((int(rule), symbols_in(right).index(".")) for right, rule in _ITEM.findall(text))
    return [Item(RuleId(rule), dot) for rule, dot in dots if dot or not rule]


def _read_state(text: str, names: Names, forks: bool, final: StateId) -> State:
    state = State(_read_kernel(text))
    actions = _ACTION.findall(text)
    if forks:
        # btyacc lists the actions of a conflict nowhere else.
        for kind, number, other, written in _CONFLICT.findall(text):
            actions += [(written, kind, number), (written, "reduce", other)]
    for written, kind, number in actions:
        symbol = names[written]
        if kind == "goto":
            state.gotos[symbol] = StateId(int(number))
        elif kind != "reduce":
            state.shifts[symbol] = final if kind == "accept" else StateId(int(number))
        elif written == ".":
            state.default = RuleId(int(number))
        else:
            rule = RuleId(int(number))
            state.reductions.setdefault(symbol, rule)
            if rule not in state.reductions_on(symbol):
                state.alternatives.setdefault(symbol, []).append(rule)
    return state

"""What the readers of `.output` files share."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from merrbuild.diagnostics import ToolError
from merrbuild.lr.automaton import (
    ACCEPT,
    Item,
    Rule,
    RuleId,
    State,
    StateId,
    States,
    character_code,
    character_name,
)

# Names may hold blanks, quotes and dots, so a line is never split on whitespace.
SYMBOL = r"""(?:'(?:\\.|[^'\\\n])+'|"(?:\\.|[^"\\\n])*"|[^\s'"]+)"""
_SYMBOL = re.compile(SYMBOL)
_RULE = re.compile(r"^ *(\d+) +(?:(\S+?) ?:|\|)(.*)$", re.MULTILINE)
_MISREAD = LookupError, ValueError


class Names(dict[str, str]):
    """From a symbol as a report writes it to its name in the automaton."""

    def __missing__(self, written: str) -> str:
        code = character_code(written) if written[0] == "'" else None
        name = self[written] = written if code is None else character_name(code)
        return name


def symbols_in(text: str) -> list[str]:
    text = text.replace("/* empty */", "")
    words = _SYMBOL.findall(text) if "'" in text or '"' in text else text.split()
    return [word for word in words if word not in ("%empty", "ε")]


def read_rules(text: str, names: Mapping[str, str]) -> dict[RuleId, Rule]:
    rules, left = {}, ""
    for number, named, right in _RULE.findall(text):
        left = named or left
        rules[RuleId(int(number))] = Rule(left, tuple(names[word] for word in symbols_in(right)))
    if rules[RuleId(0)].left != ACCEPT:
        raise ValueError("no start rule")
    return rules


def lazy_states(
    report: str,
    spans: Iterable[tuple[int, int]],
    read: Callable[[str], State],
    read_kernel: Callable[[str], list[Item]],
) -> States:
    bounds = list(spans)

    def read_one(number: StateId) -> State:
        try:
            return read(report[slice(*bounds[number])])
        except _MISREAD as error:
            raise _not_understood(error) from error

    def read_items(number: StateId) -> list[Item]:
        start, end = bounds[number]
        gap = report.find("\n\n", start + 1, end)
        try:
            return read_kernel(report[start : end if gap < 0 else gap])
        except _MISREAD as error:
            raise _not_understood(error) from error

    return States(read_one, read_items)


@contextmanager
def reading_report() -> Iterator[None]:
    try:
        yield
    except _MISREAD as error:
        raise _not_understood(error) from error


def _not_understood(error: Exception) -> ToolError:
    return ToolError(
        f"cannot understand the generator's .output report ({error!r})",
        "use a release that docs/limits.md lists; if you do, delete the work folder",
    )

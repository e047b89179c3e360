"""What a program's usage text offers: a flag that only checks, and an option for the input."""

from __future__ import annotations

import re
from typing import NamedTuple

_FLAG = r"--?[A-Za-z][\w-]*"
_VALUE = r"(?:[ =]<[^>\n]+>|=\S+|[ ][A-Z][A-Z_-]+\b|[ ][a-z_-]+(?=,|  |\t))"
_DESCRIBED = re.compile(
    rf"(?m)(?:^[ \t]*|[(;] ?|  )"
    rf"(?P<flags>{_FLAG}{_VALUE}?(?:(?:, ?| ?\| ?| or | +){_FLAG}{_VALUE}?)*)"
    r"(?::|[ \t]|$)[ \t:=-]*(?P<text>[^\n;]*(?:\n[ \t]+[^-\s\[].*)*)"
)
_CHECKING_NAME = re.compile(
    r"--?(check|validate|lint|dry-?run|no-?(exec|act)\w*|f?(syntax|parse|check)-?only"
    r"|(check|test|verify|validate)-?(conf|config|syntax)|(config|syntax)-?(test|check))"
)
_VERB = r"(?:check|test|validate|verify|parse)"
_CHECKS = re.compile(
    rf"(?i)dry.?run|\b({_VERB}|syntax)[ -]only|\b(only|just) {_VERB}|^check\W*$|^no.?action"
    rf"|(config\w*|syntax).?(test|check)|\b{_VERB}s?\b.*\b(and|then) (exit|quit|stop)"
    r"|\b(check|test|validate|verify)s? (\w+ ){0,2}(syntax|config|input|file|script|rules|validity)"
    r"|(do not|don't|without) (actually )?(run|execut|start|apply)\w*"
    r"( (it|them|any\w*|the \w+))?\W*$"
)
_SOMETHING_ELSE = re.compile(
    r"(?i)\b(skip|disable|ignore|no|not|don't|without)\W+(\w+ ){0,2}(check|test|valid|verif)"
    r"|for (updates|changes|new)|\b(before|every|periodically|(and|then) (run|start|execute))\b"
)
_WITH_FILE = re.compile(
    rf"(?<![\w-])({_FLAG})([ =])[<\[]?([\w.-]*(?:file|conf|cfg|input|script|path)[\w.-]*)", re.I
)
_NO_INPUT = re.compile(r"(?i)^-o$|out|log|pid|sock|dump|trace|incl|lib|key|cert|dir|write")
_CLUSTER = r"(?m)(?:[\[|] ?|^\s+(?=-\w{8,} or ))-([A-Za-z0-9]+)(?= ?[\]|]| or )"
_MOST = 2


class UsageText(NamedTuple):
    checks: list[str]
    """The flags with which the program should only check its input, likeliest first."""
    inputs: list[str]
    """The options that name an input file, each with its {}."""


def is_usage(text: str) -> bool:
    return bool(re.search(rf"(?im)usage|synopsis|\[{_FLAG}|^\s+{_FLAG}", text))


def read_usage(text: str) -> UsageText:
    meanings: dict[str, str] = {}
    checks: list[str] = []
    for found in _DESCRIBED.finditer(text):
        flags, meaning = re.findall(rf"(?<![\w-]){_FLAG}", found["flags"]), found["text"]
        meaning = " ".join(meaning.split())
        meanings |= dict.fromkeys(flags, meaning or " ".join(flags[1:]))
        named = any(map(_CHECKING_NAME.fullmatch, flags))
        if (named or _CHECKS.search(meaning)) and not _SOMETHING_ELSE.search(meaning):
            checks.append(flags[0])
    unexplained = [f for f in re.findall(rf"(?<![\w-]){_FLAG}", text) if f not in meanings]
    checks += filter(_CHECKING_NAME.fullmatch, unexplained)
    if not meanings.get("-n") and _offers_bare_n(text):
        checks.append("-n")
    inputs = [
        f"{flag}{joint}{{}}"
        for flag, joint, value in _WITH_FILE.findall(text)
        if not any(map(_NO_INPUT.search, (flag, value, meanings.get(flag, ""))))
    ]
    return UsageText([*dict.fromkeys(checks)][:_MOST], [*dict.fromkeys(inputs)][:_MOST])


def _offers_bare_n(text: str) -> bool:
    """By OpenBSD's custom it means "check only". [-dnv] offers it, and [-name] does not."""
    for letters in re.findall(_CLUSTER, text):
        in_order = sorted(letters.lower()) == list(letters.lower())
        is_word = len(letters) > 3 and letters.islower() and re.search("[aeiou]", letters)
        if "n" in letters and (in_order or not is_word):
            return True
    return False

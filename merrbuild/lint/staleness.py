"""Do the committed header and lock still give today's answers? Their bytes need not be today's."""

import re
from collections.abc import Mapping
from typing import Any

from merrbuild.analysis import Analysis
from merrbuild.diagnostics import Diagnostic
from merrbuild.emit.header_reader import read_answers, same_answers
from merrbuild.emit.hook import CHECKSUM_EDITION, is_as_written
from merrbuild.grammar.patch import Placement, placement_in
from merrbuild.grammar.yyerror import YyerrorTraits
from merrbuild.messages import EDITION
from merrbuild.project.lock import Lock
from merrbuild.project.lock_against_grammar import SAFE_EDITION, dropped_reads
from merrbuild.spec.model import EXPECTED
from merrbuild.system.files import read_text

UPDATE = "run merrbuild, and commit the table and the lock"


def lock_problems(analysis: Analysis, old: Lock | None) -> list[Diagnostic]:
    """All but those of single examples."""
    place, new, spec = str(analysis.settings.lock), analysis.lock, analysis.spec
    if analysis.settings.no_build:
        return []
    if old is None:
        return [Diagnostic("there is no lock", UPDATE, place)]
    texts = {spec.program(example) for example in spec.examples}
    causes = [
        f"the lock holds an example that the spec no longer has: {text.strip()[:80]!r}"
        for text in sorted(old.fragments.keys() - texts)
    ]
    live = analysis.answerer.live
    doubles = old.handler.known_by and (live or any("%" in e.message for e in spec.examples))
    worded = bool(new.lexing) or any(EXPECTED in e.message for e in spec.examples)
    whole = not causes and not any(result.failed for result in analysis.results)
    changes = {
        "what %repair can do": old.repair != new.repair
        and (old.edition == EDITION or not (old.repair and new.repair)),
        "the spec's path": old.spec != new.spec,
        "yyerror": bool(old.handler.stock) != bool(new.handler.stock)
        or (old.edition == EDITION and old.handler.stock != new.handler.stock)
        or (doubles and old.handler.takes_format != new.handler.takes_format),
        "what yyerror does with its text": live
        and old.edition == EDITION
        and _fitted_to(old) != _fitted_to(new),
        "the generator or its flags": not analysis.settings.no_header
        and old.origin not in (None, new.origin),
        "the lexer's keywords": worded and _differ(old, _usual_today(old, new), new.keywords),
        "the spellings of tokens": worded
        and whole
        and old.fragments.keys() == new.fragments.keys()
        and _differ(old, old.spellings().samples, new.spellings().samples),
        "what the lexer shows": old.edition == EDITION and old.lexing != new.lexing,
        "--fallback": spec.fallback(old.fallback) != spec.fallback(new.fallback),
        "--encoding": old.encoding != new.encoding,
    }
    causes += [f"the lock is out of date: {name} changed" for name in changes if changes[name]]
    return [Diagnostic(cause, UPDATE, place) for cause in causes]


def _fitted_to(lock: Lock) -> tuple[bool, set[str]]:
    habits = lock.habits or YyerrorTraits()
    return bool(habits.tail), set(habits.own_words)


def _usual_today(old: Lock, new: Lock) -> dict[str, str]:
    """Of a token's several spellings, another edition may have taken another for the usual one."""
    variants = new.lexing.variants if new.lexing and old.edition != EDITION else {}
    return {
        token: new.keywords.get(token, text) if text in variants.get(token, ()) else text
        for token, text in old.keywords.items()
    }


def _differ(lock: Lock, old: Mapping[str, str], new: Mapping[str, str]) -> bool:
    """Another edition may have found more spellings, or fewer."""
    if lock.edition == EDITION:
        return old != new
    return any(old[token] != new[token] for token in old.keys() & new.keys())


def withdrawn_since(analysis: Analysis, old: Lock | None) -> list[Diagnostic]:
    """What an earlier merrbuild put into the parser, and this one would not."""
    if not old or old.edition >= EDITION:
        return []
    new, problems = analysis.lock, []
    if lost := dropped_reads(old.lexing, new.lexing, analysis.spec):
        problems.append(f"the parser reads {lost} in a way that can crash it on valid input")
    if old.repair and new.repair and old.repair[:2] != new.repair[:2]:
        problems.append("%repair would now be tried more strictly, with another result")
    place = str(analysis.settings.lock)
    return [Diagnostic(problem, UPDATE, place, severity="warning") for problem in problems]


def table_problems(analysis: Analysis, *, entries_may_differ: bool = False) -> list[Diagnostic]:
    header = analysis.settings.header
    if analysis.settings.no_header:
        return []
    if not header.exists():
        remedy = f"{UPDATE}\nif your build uses only a stand-in generator, set --no-header"
        return [Diagnostic("there is no table", remedy, str(header))]
    text = read_text(header, "table")
    old, new = read_answers(text), read_answers(analysis.hook.header)
    assert new
    if old is None:
        return [Diagnostic("the table is out of date", f"it is damaged\n{UPDATE}", str(header))]
    patterns = _our_own_wording(analysis) if old.edition != EDITION else {}
    proved = analysis.lock.handler.known_by

    def same_text(before: str, now: str) -> bool:
        if not proved:
            before, now = before.replace("%%", "%"), now.replace("%%", "%")
        pattern = patterns.get(now.replace("%%", "%"))
        return before == now or bool(pattern and pattern.fullmatch(before.replace("%%", "%")))

    def compared(states: dict[int, Any]) -> dict[int, Any]:
        """Editions also differ in which states they find a draft good enough for."""
        if old.edition == EDITION or analysis.answerer.fallback != "draft":
            return states
        written = {n for n, context in analysis.table.states.items() if context.default.example}
        return {number: answer for number, answer in states.items() if number in written}

    causes = []
    if old.claims != new.claims or old.fitting != new.fitting:
        causes.append("it was made for another grammar, generator or set of flags")
    elif placement_in(analysis.grammar.text) is Placement.PROLOGUE and "MERR_EARLY" not in text:
        causes.append("it is older than the grammar's patch, which cannot reach it")
    elif old.asked != new.asked or (old.edition == EDITION and old.facts != new.facts):
        causes.append("its rules, its directives or the words for tokens have changed")
    elif entries_may_differ or same_answers(compared(old.states), compared(new.states), same_text):
        if old.edition >= CHECKSUM_EDITION and not is_as_written(text):
            remedy = "the next run would undo that: make the change in the spec or the grammar\n"
            return [Diagnostic("the table's code was edited", remedy + UPDATE, str(header))]
        return _unsafe_reads(analysis, text) if old.edition < SAFE_EDITION else []
    had = old.texts | {each.replace("%%", "%") for each in old.texts}
    causes += [
        f'{analysis.spec.name}:{result.example.line} says "{result.message}", which it lacks'
        for result in analysis.results
        if result.message and result.message not in had and result.message not in patterns
    ]
    causes = causes or [
        "examples were added, removed or moved, or yyerror reads its text otherwise"
    ]
    return [Diagnostic("the table is out of date", "\n".join([*causes, UPDATE]), str(header))]


def _unsafe_reads(analysis: Analysis, header: str) -> list[Diagnostic]:
    today = analysis.lock.lexing and analysis.lock.lexing.text
    names = re.findall(r'weakref__\("(\w*text)"', header)
    if not names or (today and today.code in names):
        return []
    problem = f"this header reads {names[0]} in a way that can crash the parser on valid input"
    return [Diagnostic(problem, UPDATE, str(analysis.settings.header), severity="warning")]


def age_note(analysis: Analysis) -> str:
    """For a header that an earlier edition worded in whole or in part."""
    header = analysis.settings.header
    if analysis.settings.no_header or not header.exists():
        return ""
    old = read_answers(read_text(header, "table"))
    if (
        not old
        or old.edition >= EDITION
        or not (analysis.answerer.live or _our_own_wording(analysis))
    ):
        return ""
    return f"{header} is from an earlier merrbuild; a new one would give better messages: {UPDATE}"


def _our_own_wording(analysis: Analysis) -> dict[str, re.Pattern[str]]:
    """Each text that merrbuild words in whole or in part, and how any edition may have put it."""
    defaults = (context.default for context in analysis.table.states.values())
    written = {entry.text: EXPECTED for entry in defaults if entry.example is None}
    written |= {r.message: r.example.message for r in analysis.results}
    return {
        text: re.compile(re.escape(form).replace(re.escape(EXPECTED), ".+"), re.DOTALL)
        for text, form in written.items()
        if EXPECTED in form
    }

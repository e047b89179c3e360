"""From the source and the runs of a program that reads on to the verdict on `%repair`.

Each gives its evidence, or "". They can only restrict `%repair`: a false error is worse than none.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from merrbuild.analysis import Analysis
from merrbuild.diagnostics import last_lines
from merrbuild.grammar.c_source import CSource, leading_to
from merrbuild.grammar.lexers import FREES, OPENS, SWITCHES
from merrbuild.lint.repair_runs import (
    AGAIN,
    EARLY,
    FIRST,
    LATE,
    MARKER,
    QUIET,
    RepairRun,
    RepairRunner,
)
from merrbuild.lr.automaton import is_midrule
from merrbuild.probe.outcomes import SHOWN_LINES
from merrbuild.probe.record import Record
from merrbuild.project.repair_verdict import RepairVerdict

_CHECKED_FOR_MEMORY = 2
_RETURNS_ZERO = re.compile(r"\breturn\W*\b0\b")
_SWITCH = re.compile(r"\b(?:BEGIN|yy_push_state|yy_pop_state)\b")


def judged(
    program: RepairRunner,
    valid: Sequence[str],
    blind: Sequence[RepairRun],
    wrong: Sequence[str],
    *,
    lexer_reports: bool,
) -> tuple[RepairVerdict, str]:
    """With what shows it. `blind` are the runs on the valid texts."""
    failed = [(text, run) for text, run in zip(valid, blind, strict=True) if run.named("report")]
    if failed:
        text, run = min(failed, key=lambda pair: (not pair[0].strip(), len(pair[0])))
        line = run.named("report")[0].line
        shown = "\n".join(text.split("\n")[max(line - 2, 0) : line]) if line else text
        return RepairVerdict("steered"), last_lines(shown if shown.strip() else text, SHOWN_LINES)
    quiet, early, late = (program.run(mode, wrong) for mode in (QUIET, EARLY, LATE))
    if not wrong:
        return RepairVerdict("unproved"), ""
    if not any(run.steps for run in quiet):
        return RepairVerdict("idle"), ""
    if any(run.broke for run in early) or any(r.broke and not r.named("done") for r in blind):
        return RepairVerdict("crashes"), ""
    exits = not any(run.named("back") for run in early)

    def reads_as(runs: Sequence[RepairRun]) -> bool:
        """As with no yyerror, as far as both went on."""
        for ours, theirs in zip(runs, quiet, strict=True):
            read, due = ([s.key for s in r.first_parse.named("token")] for r in (ours, theirs))
            if read[: len(due)] != due[: len(read)]:
                return False
        return True

    if not reads_as(early):
        return RepairVerdict("consumes"), ""
    if not any(MARKER in run.output for run in early):
        return RepairVerdict("hidden"), ""
    if any(AGAIN in run.output and FIRST not in run.output for run in early):
        return RepairVerdict("stores"), ""
    reports = {text: len(run.named("report")) for text, run in zip(wrong, early, strict=True)}
    busiest = sorted(wrong, key=lambda text: -reports[text])[:_CHECKED_FOR_MEMORY]
    if report := program.misuses_memory(EARLY, busiest):
        return RepairVerdict("memory"), report
    if lexer_reports and (
        exits or any(r.named("report")[1:] and AGAIN not in r.output for r in early)
    ):
        return RepairVerdict(early="first", exits=exits), ""
    for at_once, later in zip(early, late, strict=True):
        difference = _difference(at_once.output, later.output)
        if difference or later.broke or not reads_as(late):
            return RepairVerdict(early="moves", exits=exits), difference
    if report := program.misuses_memory(LATE, busiest):
        return RepairVerdict("memory"), report
    return RepairVerdict(exits=exits), ""


def _difference(at_once: str, later: str) -> str:
    """The lexer's own complaints may come sooner, so the order of the lines does not count."""
    first, second = Counter(at_once.split("\n")), Counter(later.split("\n"))
    if first == second:
        return ""
    lost, new = (next(iter(only), "(nothing)") for only in (first - second, second - first))
    return f"at once: {lost}\nlater:   {new}"


def mode_switch(analysis: Analysis) -> str:
    """A mode that is left on may change only a keyword that comes much later."""
    grammar = analysis.program.grammar
    in_rules = CSource(grammar.rules_text, Path(grammar.name)).words
    for lexer in analysis.program.lexer.files:
        for function in lexer.source.functions:
            if function.name in in_rules and _SWITCH.search(function.body or ""):
                return f"{function.name}, in {lexer.path.name}"
    return ""


def unseen_after_an_action(analysis: Analysis, valid: Sequence[Record]) -> str:
    """A rule such as `'/' { start_pattern(); } PATTERN`, if no valid program has used it."""
    words = analysis.answerer.book.words
    seen = {token for record in valid for parse in record.parses for token in parse}
    for rule in analysis.automaton.rules.values():
        for before, token in pairwise(rule.right):
            unknown = token in words and token not in seen and not words[token].literal
            if is_midrule(before) and unknown:
                return f"{token}, after an action in the rule for {rule.left}"
    return ""


def early_accept(analysis: Analysis) -> str:
    """What follows there may be data, and no program."""
    automaton, words = analysis.automaton, analysis.answerer.book.words
    accepting = leading_to("YYACCEPT", analysis.program.lexer.sources) | {"YYACCEPT"}
    for number, text in analysis.parser.actions().items():
        rule, action = automaton.rules.get(number), CSource(text, Path())
        if rule and (action.words & accepting or _RETURNS_ZERO.search(action.code)):
            last = rule.right[-1] if rule.right else ""
            if not (last in automaton.input_tokens and words[last].is_end):
                return rule.show()
    return ""


def _in_the_lexer(analysis: Analysis, pattern: str) -> set[str]:
    """Those of the lexer's own functions that may lead to such a name."""
    prefix = analysis.parser.skeleton.prefix
    entries = {f"{start}{name}" for start in ("yy", prefix) for name in ("lex", "wrap")}
    return entries & leading_to(pattern, analysis.program.lexer.sources)


def lexer_reports(analysis: Analysis) -> bool:
    """Then reading on may call yyerror once more, and ahead of our own report."""
    return bool(_in_the_lexer(analysis, f"yyerror|{analysis.parser.skeleton.prefix}error"))


def text_out_of_reach(analysis: Analysis) -> str:
    """A reentrant lexer's text cannot be put back for the code that reads it."""
    lexer = analysis.program.lexer
    flex = {file.path for file in lexer.files}
    if not any(file.has_option("reentrant") for file in lexer.files):
        return ""
    readers = [s for s in lexer.sources if s.path not in flex and re.search(r"get_text\b", s.text)]
    return f"in {readers[0].path.name}" if readers and _in_the_lexer(analysis, FREES) else ""


def file_switch(analysis: Analysis, kept: Sequence[str]) -> str:
    """No trial knows how this language writes an include. `%keep` vouches for what it names,
    unless that is seen to be freed."""
    sources = analysis.program.lexer.sources
    freeing = [rf"\b(?:free|delete)\b[^;]*\b{re.escape(name)}\b" for name in kept]
    if kept and not any(re.search(each, source.text) for each in freeing for source in sources):
        return ""
    in_rules = CSource(analysis.program.grammar.rules_text, Path()).words
    found = _in_the_lexer(analysis, f"{SWITCHES}|{OPENS}") | in_rules & leading_to(FREES, sources)
    return f"in {', '.join(sorted(found))}" if found else ""

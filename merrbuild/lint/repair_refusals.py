"""From runs of a program that reads on to the verdict on `%repair`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from merrbuild.diagnostics import last_lines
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
from merrbuild.probe.outcomes import SHOWN_LINES
from merrbuild.project.repair_verdict import RepairVerdict

_CHECKED_FOR_MEMORY = 2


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

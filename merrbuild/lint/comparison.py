"""The comparison: apart from our message, does the shipped program do as the unpatched one does?

Its message is set aside by the program itself, which on request works it out and then hands yyerror
the parser's own text. All of the output must then be the same.
"""

import re
import time
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.diagnostics import Diagnostic, ToolError, count_of, last_lines
from merrbuild.emit.header import STOCK_SPEAKS
from merrbuild.lint.comparison_inputs import ComparedInput, inputs_for, with_two_files
from merrbuild.lint.program_versions import Version, Versions
from merrbuild.probe.outcomes import SHOWN_LINES, crash_of
from merrbuild.probe.runner import Ran
from merrbuild.probe.valgrind import new_errors, under_memory_checker
from merrbuild.progress import Progress
from merrbuild.system.failure_causes import DISK_IS_FULL, machine_fault
from merrbuild.system.files import to_text

_OWN_TEXT, _OUR_TEXT = "own text", ""
"""The modes of harness/message_recorder.h.in."""
FEW_INPUTS, MOST_INPUTS = 80, 400
_BATCH, _ROUNDS = 20, 6
"""Each batch of inputs earns a second, and one run under the memory checker."""
_INCIDENTAL = re.compile(
    r"/\S*/|0x[0-9a-fA-F]{6,}|\d\d:\d\d:\d\d|\d[\d.]* ?(?:[mnu]?s|[mnu]?sec\w*)\b|tab\.c\w*:\d+"
)
"""Scratch folders, addresses, times, and lines of the generated parser."""
_SANITIZER = re.compile(r"(?s)=+\n==\d+==ERROR: (\w+: [\w-]+).*")
_READS = ("line", "text", "column", "file", "keep", "repair")


class Harm(NamedTuple):
    """One kind of difference, with the shortest input that shows it."""

    problem: str
    input: str
    output: str
    inputs: int = 1


class Comparison(NamedTuple):
    inputs: int
    checked_for_memory: int
    harms: list[Harm]
    has_valid_programs: bool

    def summary(self) -> str:
        if not self.inputs:
            return "not compared with the unpatched program: no run could tell the two apart"
        found = count_of(len(self.harms), "kind") + " of harm" if self.harms else "no difference"
        runs = f"{count_of(self.inputs, 'input')}, {self.checked_for_memory} under valgrind"
        if not self.has_valid_programs:
            runs += "; no valid program was among them, so give a corpus"
        return f"beside the unpatched program: {found} ({runs})"


def compare(
    analysis: Analysis,
    versions: Versions,
    programs: Sequence[bytes],
    count: int,
    progress: Progress,
) -> Comparison:
    """`programs` are valid ones. The first batch with harm is the last."""
    pair, inputs = _Pair(analysis, versions), inputs_for(analysis.spec, programs, count)
    deadline = time.monotonic() + count / _BATCH
    found, compared = list[Harm](), list[ComparedInput]()
    with progress.stage("comparing with the unpatched program", len(inputs)) as done:
        for start in range(0, len(inputs), _BATCH):
            batch = inputs[start : start + _BATCH]
            found += pair.harms_on(batch)
            compared += [each for each in batch if each in pair.has_ended]
            for _ in batch:
                done()
            if found or time.monotonic() > deadline:
                break
        checked = compared[: count // _BATCH] if pair.has_memory_checker and not found else []
        found += pair.bad_accesses_on(checked)
    kinds: dict[str, list[Harm]] = {}
    for harm in sorted(found, key=lambda harm: len(harm.input)):
        kinds.setdefault(harm.problem, []).append(harm)
    harms = [alike[0]._replace(inputs=len(alike)) for alike in kinds.values()]
    return Comparison(
        0 if pair.is_one_program else len(compared), len(checked), harms, bool(programs)
    )


def cure_for(analysis: Analysis) -> tuple[str, int | None]:
    """Advice, and the line of the spec that is likeliest to be at fault."""
    spec = analysis.spec
    given = [d for name in _READS for d in spec.all_of(name) if d.value not in ("none", "local")]
    if not given:
        return "see what yyerror does with its text; `%text none` makes the hook read less", None
    names = ", ".join(dict.fromkeys(f"%{each.name}" for each in given))
    return f"correct or remove {names}, which merrbuild takes on trust", given[0].line


def as_diagnostics(comparison: Comparison, analysis: Analysis) -> Iterator[Diagnostic]:
    advice, line = cure_for(analysis)
    for problem, text, output, _ in comparison.harms:
        shown = f"on the input:\n{last_lines(text, SHOWN_LINES) or '(empty)'}\n{output}".rstrip()
        yield Diagnostic(f"harm: {problem}", advice, analysis.spec.name, line, output=shown)


class _Pair:
    def __init__(self, analysis: Analysis, versions: Versions) -> None:
        self._unpatched, self._shipped = versions.unpatched, versions.finished
        self._build_again = cache(versions.unpatched_again)
        self._varying: set[str] = set()
        """The lines that have varied by themselves on some input, without their numbers."""
        self._reads_on, self._is_own_command = analysis.reads_on, bool(analysis.settings.run)
        self.has_memory_checker = bool(under_memory_checker(self._shipped.runner))
        self.has_ended: set[ComparedInput] = set()
        """Where the unpatched program hangs or crashes, there is nothing to hold the other to."""
        self.is_one_program = not (self._unpatched.kept and self._shipped.kept)

    def harms_on(self, inputs: Sequence[ComparedInput]) -> list[Harm]:
        """A difference counts only if it comes every time, in what never varies by itself."""
        usual: dict[ComparedInput, list[Ran]] = {each: [] for each in inputs}
        harms: dict[ComparedInput, Harm] = {}
        for round_number in range(_ROUNDS):
            is_last = inputs and round_number == _ROUNDS - 1
            unpatched = self._build_again() if is_last else self._unpatched
            unpatched.runner = unpatched.runner._replace(timeout=self._shipped.runner.timeout)
            for each, ran in self._runs(unpatched, inputs).items():
                usual[each].append(ran)
            inputs = [each for each in inputs if usual[each] and all(map(_has_ended, usual[each]))]
            self.has_ended.update(inputs)
            plain = self._runs(self._shipped, inputs, _OWN_TEXT)
            worded = self._runs(self._shipped, [e for e in inputs if plain[e].record], _OUR_TEXT)
            found = {e: self._difference(usual[e], plain[e], worded.get(e)) for e in inputs}
            harms = {e: Harm(it[0], e.text, it[1]) for e, it in found.items() if it}
            inputs = [*harms]
        return [*harms.values()]

    def bad_accesses_on(self, inputs: Sequence[ComparedInput]) -> Iterator[Harm]:
        runs = self._runs(self._shipped, inputs, _OUR_TEXT, checked=True)
        suspects = [each for each, ran in runs.items() if new_errors(ran.ended.output, "")]
        for each, usual in self._runs(self._unpatched, suspects, checked=True).items():
            for kind, report in new_errors(runs[each].ended.output, usual.ended.output)[:1]:
                problem = f"only the patched program has an {kind}, says valgrind"
                yield Harm(problem, each.text, report)

    def _runs(
        self,
        version: Version,
        inputs: Sequence[ComparedInput],
        mode: str = "",
        *,
        checked: bool = False,
    ) -> dict[ComparedInput, Ran]:
        once = version.in_place()._replace(mode=mode) if inputs else version.runner
        runners = {False: once, True: with_two_files(once, is_own_command=self._is_own_command)}
        runs: dict[ComparedInput, Ran] = {}
        for twice, runner in runners.items():
            chosen = [each for each in inputs if each.twice == twice]
            if runner := runner and (under_memory_checker(runner) if checked else runner):
                ran = runner.run_with_logs([each.text for each in chosen])
                runs.update(zip(chosen, ran, strict=True))
        for ended in (ran.ended for ran in runs.values() if DISK_IS_FULL.search(ran.ended.output)):
            raise ToolError("the comparison could not run", machine_fault(None, ended.output))
        self.is_one_program |= version is self._unpatched and any(r.record for r in runs.values())
        return runs

    def _difference(
        self, usual: Sequence[Ran], plain: Ran, worded: Ran | None
    ) -> tuple[str, str] | None:
        """The problem, and what shows it. Only a run with a syntax error is `worded`."""
        statuses = {ran.ended.status for ran in usual}
        reads_on = self._reads_on and worded
        for ran in filter(None, (plain, worded)):
            status, shown = ran.ended.status, last_lines(ran.ended.output, SHOWN_LINES)
            if not _has_ended(ran):
                fate = f"crashes ({crash_of(ran.ended)})" if status is not None else "hangs"
                return f"only the patched program {fate}", shown
            if (report := _SANITIZER.search(ran.ended.output)) and not (
                any(report[1] in each.ended.output for each in usual)
                or (reads_on and "Leak" in report[1])
            ):
                return f"only the patched program is stopped by {report[1]}", ""
            # Reading on takes the place of the grammar's own recovery, so that may end otherwise.
            if len(statuses) == 1 and status not in statuses and not (reads_on and status):
                return "the exit code differs", f"unpatched: {[*statuses][0]}\npatched:   {status}"
        before, after = [*map(_lines, usual)], _lines(plain)
        if any(STOCK_SPEAKS in line for line in before[0]) or len({*map(len, before)}) > 1:
            return None
        steady = [lines[0] if len({*lines}) == 1 else None for lines in zip(*before, strict=True)]
        self._varying |= {_shape(a) for a, b in zip(before[0], steady, strict=True) if b is None}
        steady = [None if line and _shape(line) in self._varying else line for line in steady]
        return _first_report_lost(steady, after) if reads_on else _line_changed(steady, after)


def _has_ended(ran: Ran) -> bool:
    return ran.ended.status is not None and not crash_of(ran.ended)


def _shape(line: str) -> str:
    return re.sub(r"\d+", "", line)


def _lines(ran: Ran) -> list[str]:
    output = _SANITIZER.sub(r"\1", ran.ended.output) + to_text(ran.logged)
    return _INCIDENTAL.sub("...", output).split("\n")


def _line_changed(steady: Sequence[str | None], after: Sequence[str]) -> tuple[str, str] | None:
    for old, new in zip([*steady, "(the end)"], [*after, "(the end)"], strict=False):
        if old not in (None, new):
            return "the output differs", f"unpatched: {old!s:.200}\npatched:   {new:.200}"
    return None


def _first_report_lost(
    steady: Sequence[str | None], after: Sequence[str]
) -> tuple[str, str] | None:
    """What comes after it is the user's choice, made with `%repair`."""
    reports = ["".join(line.partition("syntax error")[:2]) for line in filter(None, steady)]
    first = next((report for report in reports if report.endswith("syntax error")), "")
    if not first or None in steady or any(first in line for line in after):
        return None
    shown = next((line for line in after if "syntax error" in line), "(nothing)")
    return "the first error is lost or moved", f"unpatched: {first:.200}\npatched:   {shown:.200}"

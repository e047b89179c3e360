"""Only the program knows a fix. So it is asked about each example that needs one, and about each
below such a one, which that may hide."""

import re
from dataclasses import replace

from merrbuild.analysis import Analysis
from merrbuild.lint.repair_runs import REAL, RepairRunner
from merrbuild.results import Outcome, Result
from merrbuild.spec.fields import FIELD
from merrbuild.spec.model import Example


def needs_a_fix(result: Result) -> bool:
    return result.example.needs_a_fix and _can_be_run(result)


def _can_be_run(result: Result) -> bool:
    return not result.example.symbolic and not result.failed and bool(result.failure)


def first_messages(analysis: Analysis, program: RepairRunner) -> dict[str, str]:
    """By the example's text. One that needs no fix is left out if it gets its own message, so that
    this stays true when that is reworded."""
    lines = [result.example.line for result in analysis.results if result.example.needs_a_fix]
    asked = [r for r in analysis.results if lines and r.example.line >= min(lines)]
    asked = [result for result in asked if _can_be_run(result) and result.message]
    texts, found = [analysis.spec.program(result.example) for result in asked], {}
    for result, text, run in zip(asked, texts, program.run(REAL, texts), strict=True):
        said = next((error.message or "" for error in run.told), "")
        if needs_a_fix(result) or (said and not _is_its_own(analysis, result.example, said)):
            found[text] = said
    return found


def with_message_checked(analysis: Analysis, result: Result, said: dict[str, str]) -> Result:
    example, spec = result.example, analysis.spec
    text = said.get(spec.program(example), "")
    if not _can_be_run(result) or not (text or example.needs_a_fix):
        return result
    if _is_its_own(analysis, example, text):
        return replace(result, said=text) if example.needs_a_fix else result
    remedy = f"it gets: {text or 'no message'}\n"
    if not example.needs_a_fix:
        above = [e for e in spec.examples if e.needs_a_fix and e.line < example.line]
        hiding = next((each for each in above[::-1] if _is_its_own(analysis, each, text)), None)
        # With the same conditions, it is meant for the errors that have no fix.
        if not hiding or result.diagnostic or _conditions(hiding) == _conditions(example) != []:
            return result
        problem = f"this entry is hidden by the one at {spec.name}:{hiding.line}, which has a fix"
        remedy += "move it above that one, or give it an example that has no such fix"
        return replace(result, diagnostic=spec.diagnose(example, problem, remedy, "warning"))
    problem = "this example does not get its own message from the program"
    remedy += "its error may have no fix, or no sure one; `merrbuild explain` shows which"
    diagnostic = spec.diagnose(example, problem, remedy)
    return replace(result, outcome=Outcome.NOT_PRINTED, diagnostic=diagnostic)


def _conditions(example: Example) -> list[str]:
    return [str(condition) for condition in example.conditions if condition.kind != "sure"]


def _is_its_own(analysis: Analysis, example: Example, text: str) -> bool:
    own = analysis.answerer.formatted(example.message)
    pattern = ".*".join(map(re.escape, FIELD.split(own)[::2]))
    return bool(re.fullmatch(pattern, text, re.DOTALL))

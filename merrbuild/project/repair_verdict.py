"""What trials showed of `%repair` on one program. The lock holds it, so the stand-in agrees."""

from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic
from merrbuild.generators.base import Skeleton
from merrbuild.spec.model import Spec

MOST_REPORTS, LOCAL = 20, "local"
_NO_HISTORY = ("forks", "taps")
"""The refusals that hold for `%repair local` too."""

_REFUSALS = {
    "pushed": ("a push parser does not call its lexer, so it cannot read on", ""),
    "forks": ("a GLR or backtracking parser follows several readings at once", ""),
    "taps": ("this skeleton lacks the trace points through which tokens are noted", ""),
    "skeleton": ("this generator's skeleton has no place at which to take over", ""),
    "custom": ("a custom report needs the parser's own state at each error", ""),
    "untried": ("it has not been tried on this program", "run merrbuild without --no-build"),
    "compiler": ("it does not compile here", "%keep must name variables that the parser can set"),
    "idle": ("on trial the hook never took over", "Bison's parsers need gcc or clang for it"),
    "unproved": (
        "no valid program was found to try it on",
        "name some under corpus in merrbuild.toml",
    ),
    "steered": (
        "a valid program fails when no action runs, so actions steer or end its reading",
        "",
    ),
    "switches": ("an action calls a function that switches the lexer's mode", ""),
    "unseen": (
        "no valid program on trial had this token, to which an action may steer the lexer",
        "name programs that have it under corpus in merrbuild.toml",
    ),
    "useless": (
        "yyerror does not return, and could print something else once the lexer has read on",
        "if that is a place, name the variables that it prints with %keep",
    ),
    "accepts": ("an action accepts before the end of the input", ""),
    "again": ("the parser is called again on the same input, which would be used up", ""),
    "stores": (
        "yyerror keeps only its last text, so a later error would hide the first",
        "write %repair 1",
    ),
    "hidden": ("yyerror was not seen to print its text, so it may not bear a second call", ""),
    "consumes": ("yyerror changes what the lexer reads next", ""),
    "crashes": ("on trial the program crashed or hung when it read on", ""),
    "memory": ("on trial valgrind saw the program misuse memory when it read on", ""),
    "text": ("the lexer frees its buffer, whose text the program may read after the error", ""),
}
_EARLY = {
    "moves": (
        "yyerror prints something else if it is called after the lexer has read on",
        "name the variables that it prints with %keep",
    ),
    "hidden": ("yyerror was not seen to print its text, so its place cannot be compared", ""),
    "first": (
        "the lexer calls yyerror too, which shows only its first text",
        "make it show each",
    ),
    "files": (
        "the lexer opens, closes or switches files, so a later report could name the wrong one",
        "name the variables that yyerror prints with %keep, if none points to what is then freed",
    ),
    "kept": ("%keep has changed since the trials", "run merrbuild without --no-build"),
}


class RepairVerdict(NamedTuple):
    refused: str = ""
    """Why the parser does not read on."""
    early: str = ""
    """Why each error is reported at once, with a fix from the tokens read so far."""
    exits: bool = False
    """yyerror does not return."""
    column: str = ""
    """The C that was seen to give a token's column."""
    kept: tuple[str, ...] = ()
    """The spec's `%keep` at the trials."""


def kept_by(spec: Spec) -> tuple[str, ...]:
    return tuple(name for each in spec.all_of("keep") for name in each.value.split())


def most_reports(spec: Spec) -> int:
    return int(spec.value_of("repair") or MOST_REPORTS)


def is_local(spec: Spec) -> bool:
    return spec.value_of("repair") == LOCAL


def reads_on(verdict: RepairVerdict, spec: Spec) -> bool:
    return not verdict.refused and not is_local(spec)


def finds_fixes(verdict: RepairVerdict | None) -> bool:
    """Where reading on is refused, the parser still searches the tokens that it has read."""
    return verdict is not None and verdict.refused not in _NO_HISTORY


def unfit(spec: Spec, skeleton: Skeleton) -> str:
    """The refusal that needs no trial."""
    causes = {
        "forks": skeleton.name in ("glr", "glr2", "btyacc") or skeleton.reads_ahead,
        "taps": not skeleton.keeps_history,
    }
    if not is_local(spec):
        causes["pushed"] = skeleton.feed.arguments is None
        causes["skeleton"] = skeleton.name == "openbsd"
        causes["custom"] = skeleton.reporting == "custom"
    return next((cause for cause, holds in causes.items() if holds), "")


def standing(stored: RepairVerdict | None, spec: Spec, skeleton: Skeleton) -> RepairVerdict | None:
    """The verdict for this spec and this parser. None if the spec has no `%repair`."""
    if not spec.all_of("repair"):
        return None
    if (cause := unfit(spec, skeleton)) or is_local(spec):
        return RepairVerdict(cause)
    if not stored:
        return RepairVerdict("untried")
    stored = stored if skeleton.feed.location else stored._replace(column="")
    return stored._replace(early="kept") if stored.kept != kept_by(spec) else stored


def repair_warnings(
    verdict: RepairVerdict | None, spec: Spec, evidence: str = ""
) -> list[Diagnostic]:
    def warning(problem: str, remedy: str, output: str = "", name: str = "repair") -> Diagnostic:
        line = spec.all_of(name)[0].line
        return Diagnostic(problem, remedy, spec.name, line, "warning", output=output)

    if verdict and verdict.refused:
        reason, remedy = _REFUSALS.get(verdict.refused, _REFUSALS["untried"])
        instead = "the parser behaves as without it; remove the line"
        if finds_fixes(verdict):
            instead = "the parser behaves as under `%repair local`; write that to end this warning"
        return [warning(f"%repair is refused: {reason}", f"{remedy}\n{instead}".lstrip(), evidence)]
    if not verdict or is_local(spec):
        problem = "%keep does nothing unless %repair reads on"
        idle = problem, "write a plain %repair, or remove this line", "", "keep"
        return [warning(*idle)] if spec.all_of("keep") else []
    found = []
    if verdict.early:
        reason, remedy = _EARLY.get(verdict.early, _EARLY["kept"])
        problem = f"%repair reports each error at once, before it has read on for a fix: {reason}"
        found.append(warning(problem, remedy or "run merrbuild", evidence))
    if verdict.exits and most_reports(spec) > 1:
        problem = "%repair reports only the first error: yyerror does not return"
        found.append(warning(problem, "make it return, or write %repair 1"))
    return found

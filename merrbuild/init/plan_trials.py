"""Trying each plan until one builds. What one grammar's trial shows serves the others."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from merrbuild.builds.base import Build, Instrumented
from merrbuild.builds.lock_contents import instrumented, wish_of
from merrbuild.builds.wrapped import NeverRanError, WrappedBuild
from merrbuild.builds.wrapped_commands import BuildError
from merrbuild.diagnostics import InputError, MerrbuildError, ToolError
from merrbuild.grammar.sections import read_grammar
from merrbuild.init.build_alternatives import option_to_give, other_generator, other_targets
from merrbuild.init.build_plans import BuildPlan
from merrbuild.init.input_trials import NoWayInError, way_to_run
from merrbuild.pipeline import builder_for, work_folder
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.system.failure_causes import DISK_IS_FULL, KILLED, WAS_REFUSED


class Task(NamedTuple):
    given: dict[str, Any]
    """Arguments of `Settings` that are the user's, and are never changed."""
    plans: Sequence[BuildPlan]
    spec: Spec


@dataclass
class PlanResult:
    keys: dict[str, Any]
    """The arguments of `Settings`."""
    unknown: dict[str, str] = field(default_factory=dict)
    """A guess for each key that could not be worked out."""
    problem: MerrbuildError | None = None
    unused: bool = False
    """The project's build generates other parsers, and not this one."""
    unfinished: str = ""
    """What is left to do for one that works."""


class _NoProgramError(ToolError):
    """The build works, and links nothing that holds the parser."""


def settings_so_far(keys: dict[str, Any]) -> Settings:
    """A build can be tried before it is known how to run its program."""
    stand_by: dict[str, Any] = {"run": "true"} if "build" in keys else {}
    return Settings(**stand_by | keys)


class PlanTrials:
    def __init__(self, tasks: Sequence[Task], progress: Progress) -> None:
        self.tasks, self.progress = tasks, progress
        self._commands: dict[str, str] = {}
        """The build command that has worked in place of a plan's own."""
        self._failures: dict[str, BuildError] = {}

    def work_out(self, task: Task) -> PlanResult:
        failed: list[tuple[BuildPlan, PlanResult]] = []
        for plan in task.plans:
            if any(_rules_out(plan, *each) for each in failed):
                continue
            finding = self._try(task, plan)
            if not finding.problem or isinstance(finding.problem, NoWayInError):
                if not plan.system:
                    self._tell_why_not_the_projects_build(failed)
                return finding
            _stop_at_a_fault(finding.problem)
            problem = finding.problem.diagnostics[0]
            if not finding.unused:
                self.progress.note(f"that did not work: {problem.text}")
            if problem.remedy.startswith(WAS_REFUSED):
                self.progress.note("; ".join(problem.remedy.splitlines()[:2]))
            failed.append((plan, finding))
        return max(failed, key=lambda each: _how_far(*each))[1]

    def _tell_why_not_the_projects_build(
        self, failed: Sequence[tuple[BuildPlan, PlanResult]]
    ) -> None:
        for problem in [f.problem for plan, f in failed if plan.system and f.problem][:1]:
            self.progress.diagnose(replace(problem.diagnostics[0], severity="warning"))
            self.progress.note("so merrbuild compiles the program itself")

    def _try(self, task: Task, plan: BuildPlan) -> PlanResult:
        keys, name = plan.keys | task.given, _name_of(plan, task)
        if name in self._commands and "build" not in task.given:
            keys["build"] = self._commands[name]
        builder = None
        try:
            if name in self._failures:
                raise self._failures[name]
            settings = settings_so_far(keys)
            with work_folder(settings, self.progress) as work:
                builder = builder_for(settings, read_grammar(settings.grammar), work, self.progress)
                if isinstance(builder, WrappedBuild):
                    self._share(builder, task, name)
                try:
                    built = self._built(builder, task, settings)
                except (BuildError, NeverRanError) as problem:
                    assert isinstance(builder, WrappedBuild)
                    if "build" in task.given or not (command := other_generator(builder, problem)):
                        raise
                    self.progress.note(f"that did not work: {problem.diagnostics[0].text}")
                    settings = replace(settings, build=command)
                    builder = WrappedBuild(settings, builder.grammar, work, self.progress)
                    self._share(builder, task, name)
                    built = self._built(builder, task, settings)
                if isinstance(builder, WrappedBuild):
                    keys["build"] = self._commands[name] = builder.settings.build or ""
                keys = way_to_run(
                    keys, settings_so_far(keys), builder, built, task.spec, self.progress
                )
                if len(self.tasks) > 1 and not _accepts_corpus(keys, builder, built):
                    del keys["corpus"]  # It is another parser's.
                return PlanResult(keys)
        except NoWayInError as problem:
            return PlanResult(keys, problem.guess, problem)
        except MerrbuildError as problem:
            if isinstance(problem, BuildError) and isinstance(builder, WrappedBuild):
                first = problem.diagnostics[0]
                remedy = f"{first.remedy}\n{option_to_give(builder, problem)}"
                problem.reword([replace(first, remedy=remedy)])
                self._failures[name] = problem
            guessed = {k: keys[k] for k in ("setup", "build") if k in keys and k not in task.given}
            more = (
                {"run": "./PROGRAM {}"}
                if "build" in keys
                else {"cflags": "-I include", "libs": "-lfoo"}
            )
            kept = {key: value for key, value in keys.items() if key not in guessed}
            unknown = {key: value for key, value in (guessed | more).items() if key not in kept}
            others = isinstance(builder, WrappedBuild) and bool(builder.order.calls())
            unused = isinstance(problem, NeverRanError) and others and len(self.tasks) > 1
            if unused and isinstance(builder, WrappedBuild):
                self._commands[name] = builder.settings.build or ""
            return PlanResult(kept, unknown, problem, unused)

    def _share(self, builder: WrappedBuild, task: Task, name: str) -> None:
        for later in self.tasks[self.tasks.index(task) + 1 :]:
            for plan in (plan for plan in later.plans if _name_of(plan, later) == name):
                with suppress(InputError):
                    settings = settings_so_far(plan.keys | later.given)
                    wish = wish_of(later.spec, settings)
                    builder.share_with(settings, read_grammar(settings.grammar), wish)

    def _built(self, builder: Build, task: Task, settings: Settings) -> Instrumented:
        def attempt() -> Instrumented:
            built = instrumented(builder, settings, task.spec, self.progress)
            if builder.programs() or ("build" in task.given and "run" in task.given):
                return built
            raise _NoProgramError(
                f"the build links no program that holds this parser: {settings.build}",
                "add a program's target to it, as in: merrbuild init --build 'make all PROGRAM'",
            )

        try:
            return attempt()
        except (BuildError, NeverRanError, _NoProgramError) as problem:
            if "build" in task.given or not isinstance(builder, WrappedBuild):
                raise
            _stop_at_a_fault(problem)
            cause = None if isinstance(problem, _NoProgramError) else problem
            for command in [*other_targets(builder, cause)]:
                self.progress.note(f"{problem.diagnostics[0].text}; trying another target")
                builder.build_instead(command)
                with suppress(BuildError, NeverRanError, _NoProgramError):
                    return attempt()
            builder.build_instead(settings.build or "")
            raise


def _name_of(plan: BuildPlan, task: Task) -> str:
    keys = plan.keys | task.given
    shared = [keys.get(key) for key in ("setup", "build", "confine", "root", "work_dir")]
    return repr(shared if "build" in keys else keys)


def _rules_out(plan: BuildPlan, tried: BuildPlan, finding: PlanResult) -> bool:
    """Once the project's build works, merrbuild's own is never used."""
    works = tried.system and isinstance(finding.problem, NeverRanError | _NoProgramError)
    return bool(works) and (not plan.system or (finding.unused and plan.folder == tried.folder))


def _how_far(plan: BuildPlan, finding: PlanResult) -> tuple[bool, bool, bool]:
    """The project's own build tells the real cause, and merrbuild's was only a guess."""
    assert finding.problem
    in_setup = finding.problem.diagnostics[0].text.startswith("the set-up")
    return bool(plan.system), not isinstance(finding.problem, BuildError), not in_setup


def _stop_at_a_fault(problem: MerrbuildError) -> None:
    """It says nothing of the plan, so nothing may be saved for it."""
    if full := DISK_IS_FULL.search(str(problem)):
        raise ToolError(
            f"init could not finish: {full[0]}",
            "make room here and in the temporary folder, then run `merrbuild init` again",
        ) from problem
    if KILLED in str(problem):
        raise ToolError(problem.diagnostics) from problem


def _accepts_corpus(keys: dict[str, Any], builder: Build, built: Instrumented) -> bool:
    settings = settings_so_far(keys)
    texts = settings.corpus_texts()[:5]
    records = map(built.probe.read, builder.runner_for(settings).run_all(texts))
    return "corpus" not in keys or any(each.parses and not each.failure for each in records)

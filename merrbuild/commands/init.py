"""`merrbuild init`."""

import shlex
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from merrbuild.commands.arguments import given_settings
from merrbuild.commands.console import Console, deliver
from merrbuild.diagnostics import Diagnostic, InputError, exit_code_for
from merrbuild.grammar.sections import read_grammar
from merrbuild.grammar.source_grammar import grammar_stem
from merrbuild.init import starter_files
from merrbuild.init.build_plans import (
    BuildPlan,
    files_of,
    grammar_near,
    grammars_in,
    plan_after,
    plans_for,
    worth_trying,
)
from merrbuild.init.plan_trials import PlanResult, PlanTrials, Task, settings_so_far
from merrbuild.init.starter_files import DIRECTIVES, Configuration, first_spec
from merrbuild.init.summary import outcome_of
from merrbuild.project.config import FILE_NAME
from merrbuild.settings import Settings
from merrbuild.spec.model import Directive, Spec
from merrbuild.spec.reader import read_spec
from merrbuild.system.confinement import ask_if_unguarded
from merrbuild.system.files import read_bytes, same_file
from merrbuild.system.home_folder import holds_home, home_as_root

_MOST_GRAMMARS = 8
_NO_STEP_YET = "how your build takes the messages in; run `merrbuild init` again"


def init(options: Namespace, console: Console) -> int:
    path = options.config or Path(FILE_NAME)
    if path.parent.resolve() != Path.cwd().resolve():
        raise InputError(
            "init writes its configuration into the current folder", f"cd {path.parent}"
        )
    config = Configuration(path, first_spec(repair=options.repair))
    tasks = _tasks(options, config)
    console.say_nothing_twice()
    for task in tasks:
        if options.repair and task.given["spec"].exists() and not task.spec.all_of("repair"):
            console.note(f"{task.spec.name} is there already: add the line %repair to it yourself")
    trials, findings, written = PlanTrials(tasks, console), [], []
    for task in tasks:
        console.note(f"setting up {task.given['grammar']}")
        if task.given["confine"]:
            ask_if_unguarded(console)
        findings.append(finding := trials.work_out(task))
        if not finding.problem:
            finding.unfinished = _NO_STEP_YET
        if not finding.problem or task is tasks[-1]:
            written += config.save(findings)
    names = sorted(dict.fromkeys(written), key=lambda name: name != path)
    if names:
        console.note(f"wrote {', '.join(map(str, names))}")
    working = [finding for finding in findings if not finding.problem]
    for finding in findings:
        _tell_of_failure(finding, path, console, others_work=bool(working))
    if not working:
        return max(finding.problem.exit_code for finding in findings if finding.problem)
    again = "merrbuild" + (f" --config {shlex.quote(str(path))}" if path != Path(FILE_NAME) else "")
    summary, harms = _summary(working, again, console)
    config.save(findings)
    deliver(summary, None)
    for harm in harms:
        console.diagnose(harm)
    return exit_code_for(harms)


def _tell_of_failure(
    finding: PlanResult, config: Path, console: Console, *, others_work: bool
) -> None:
    grammar = finding.keys["grammar"]
    if finding.unused:
        console.note(f"{grammar} is left out, since the build does not use it")
    elif finding.problem:
        problem = finding.problem.diagnostics[0]
        if others_work:  # So init succeeds, and it must be plain which parser is meant.
            place = str(grammar) if problem.file == console.name else problem.file
            problem = replace(problem, severity="warning", file=place)
        console.diagnose(problem)
        console.note(
            f"{grammar} is not set up yet: mend that, or fill in the comments in {config}, "
            "and run `merrbuild init` again"
        )


def _tasks(options: Namespace, config: Configuration) -> list[Task]:
    given = given_settings(options, output_is_table=True)
    for path in given.get("corpus", ()):
        read_bytes(path, "corpus file", 1)
    files = _files_under(given.get("root", Path()), options.files)
    parsers = _parsers(options.files, files, config.unfinished())
    tasks = []
    for keys in parsers:
        # Options could be meant for another parser, so they change only a named or a lone one.
        asked = options.files or (given and len(parsers) == 1)
        if asked or not config.is_done(keys["grammar"]):
            named = keys if options.files[1:] else {}
            if not named and config.uses_spec(keys["spec"]):
                keys["spec"] = keys["spec"].with_name(f"{grammar_stem(keys['grammar'])}.err")
            stored = config.keys_of(keys["grammar"])
            tasks.append(_task(keys | {"confine": True} | stored | named | given, files))
    if not tasks:
        raise starter_files.already_there(config.path)
    return tasks


def _files_under(root: Path, named: Sequence[Path]) -> list[Path]:
    if holds_home(root):
        raise InputError([home_as_root(root, named[0] if named else grammar_near(root))])
    return files_of(root)


def _parsers(
    named: Sequence[Path], files: Sequence[Path], unfinished: Sequence[Path]
) -> list[dict[str, Any]]:
    if named:
        read_grammar(named[0])
    grammars = list(named[:1]) or grammars_in(files)
    if not named and unfinished:
        others = [g for g in grammars if not any(same_file(g, each) for each in unfinished)]
        grammars = [*unfinished, *(others if len(grammars) <= _MOST_GRAMMARS else [])]
    if not grammars:
        raise InputError(
            "there is no .y file in or below this folder",
            "go to the project's top folder, or name the grammar: merrbuild init GRAMMAR",
        )
    if len(grammars) > _MOST_GRAMMARS:
        raise InputError(
            f"there are {len(grammars)} grammars here",
            f"name one, as in: merrbuild init {shlex.quote(str(grammars[0]))}",
        )

    def spec_of(grammar: Path) -> Path:
        alone = sum(other.parent == grammar.parent for other in grammars) == 1
        return grammar.with_name("spec.err" if alone else f"{grammar_stem(grammar)}.err")

    sources = {"sources": tuple(named[2:])} if named[2:] else {}
    return [
        {"grammar": g, "spec": named[1] if named[1:] else spec_of(g), **sources} for g in grammars
    ]


def _task(given: dict[str, Any], files: Sequence[Path]) -> Task:
    plans = list(plans_for(given["grammar"], given.get("root", Path()), files))
    if "build" in given:
        plans = [BuildPlan("", {})]
    elif "setup" in given:
        plans = [plan_after(given["setup"])]
    elif given.keys() & {"sources", "exe", "cflags", "libs"} or "{exe}" in given.get("run", ""):
        plans = [plan for plan in plans if not plan.system]
    else:
        plans = worth_trying(plans, files)
    if not plans:
        raise InputError(
            "this is a template, and no build was found that fills it in",
            "name the command that builds the program, with --build",
            file=given["grammar"],
        )
    settings_so_far(plans[0].keys | given)  # Refuses wrong options.
    directives = tuple(Directive(name, value, 1) for name, value in DIRECTIVES.items())
    spec = Spec(str(given["spec"]), directives=directives)
    if given["spec"].exists():
        spec = read_spec(given["spec"], given.get("encoding"))
    return Task(given, plans, spec)


def _summary(
    working: Sequence[PlanResult], again: str, console: Console
) -> tuple[str, list[Diagnostic]]:
    groups: dict[object, list[PlanResult]] = {}
    for finding in working:
        shared = [
            finding.keys.get(key) for key in ("setup", "build", "confine", "root", "work_dir")
        ]
        groups.setdefault(repr(shared) if shared[1] else id(finding), []).append(finding)
    lines, steps, harms = [], [], []
    for group in groups.values():
        outcome = outcome_of([Settings(**finding.keys) for finding in group], console)
        lines += outcome.lines
        harms += outcome.harms
        if outcome.step:
            steps.append(outcome.step)
        for finding in group:
            finding.unfinished = _NO_STEP_YET if finding.keys["grammar"] in outcome.unproved else ""
    if harms:
        return "\n".join([*lines, "", "Mend the harm, and run `merrbuild check`.\n"]), harms
    if steps:
        lines += ["", "Next, write the messages:", f"  {again}", "and take them into your build:"]
    return "\n".join([*lines, *(f"  {step}" for step in steps)]) + "\n", []

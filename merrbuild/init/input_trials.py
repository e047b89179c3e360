"""Trying each way of giving a program its input, until the parser sees what was typed."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from merrbuild.builds.base import Build, Instrumented
from merrbuild.builds.run_command import endings, fixed_names, missed_names
from merrbuild.diagnostics import Diagnostic, ToolError, last_lines
from merrbuild.probe.format_string_trial import MARKER
from merrbuild.probe.runner import MARK, Ran, Runner
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.system.confinement import guarded_folders
from merrbuild.system.failure_causes import MAYBE_REFUSED, explained, refusal_in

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
_ARGUMENTS = ["", "{}", "-f {}", "-n {text}", "{text}", "{} out", "-i {}", "-c {}", "-e {text}"]
_ARGUMENTS += ["-", "{} out out2", "{} -o out"]
_FILE_OPTIONS = ("-f {}", "-c {}", "-i {}", "-")
_QUESTIONS = ("--help", "-h", "-?", "")
_LOG_FILES = ("out", "out out2", "-o out")
_PROBES = (")\n", "x\n", "1 1\n", "\n", '"s" + {\n')
_GETOPT = re.compile(r'getopt\w*\([^"();]*"([\w:]+)"')
_SECONDS = 3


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


class NoWayInError(ToolError):
    """The build works, and only the program's command line is unknown."""

    def __init__(self, problem: Diagnostic, guess: dict[str, str]) -> None:
        super().__init__([problem])
        self.guess = guess


def shows_its_text(runner: Runner, texts: Sequence[str]) -> bool:
    """The recording program prints or logs the text that yyerror is given."""
    runs = runner._replace(mode=MARK).run_all(texts, awaited=[[b"%mb"]] * len(texts))
    return any(MARKER.search(ran.ended.output + ran.logged.decode("latin-1")) for ran in runs)


def way_to_run(
    keys: dict[str, Any],
    settings: Settings,
    builder: Build,
    built: Instrumented,
    spec: Spec,
    progress: Progress,
) -> dict[str, Any]:
    """The keys, with those that say how."""
    programs = [shlex.quote(name) if name != "{exe}" else name for name in builder.programs()]
    texts = [spec.prefix + text for text in _PROBES]
    asked = [] if "run" in keys else programs
    for program in asked:
        progress.note(f"asking {program} for its usage")
    usages = {
        each: _usage_of(each, settings, builder, texts[0]) or _usage_in(built) for each in asked
    }

    def tried(way: dict[str, Any]) -> tuple[Runner, list[Ran], bool]:
        trial = replace(settings, **way, timeout=min(_SECONDS, settings.timeout))
        named = f", with the input in {trial.file_name or '*' + trial.suffix}"
        progress.note(f"trying {trial.run}{named if trial.file_name or trial.suffix else ''}")
        runner = builder.runner_for(trial)
        runs = runner.run_all(texts)
        # The parser must see what was typed, and not its own prelude or a file's name.
        return runner, runs, len({repr(built.probe.read(r).parses) for r in runs if r.record}) > 1

    def with_a_log(way: dict[str, Any]) -> dict[str, Any]:
        start = way["run"] + (" {}" if "{" not in way["run"].removeprefix("{exe}") else "")
        for longer in (way | {"run": f"{start} {log}"} for log in _LOG_FILES):
            runner, _, reached = tried(longer)
            if reached and shows_its_text(runner, texts):
                return longer
        return way

    guess = f"{(programs or ['./PROGRAM'])[0]} {{}}"
    missed: set[str] = set()
    outputs: list[str] = []
    for way in _ways(keys, usages, built):
        runner, runs, reached = tried(way)
        named = (way | keys).keys() & {"suffix", "file_name"}
        for name in () if reached or named else missed_names(runs[0].ended.output):
            if name not in missed and not reached:
                missed.add(name)
                runner, runs, reached = tried(way := way | {"file_name": name})
        if reached:
            if "run" not in keys and not shows_its_text(runner, texts):
                way = with_a_log(way)
            if way.get("run") in ("{exe}", "{exe} {}") and "file_name" not in way:
                del way["run"]
            if all(ran.ended.status is None for ran in runs if b"\nerror " not in ran.record):
                # It never ends by itself, so each valid input would take the whole time allowed.
                way |= {"timeout": 1} if any(ran.ended.status is None for ran in runs) else {}
            return way | keys
        outputs.append(re.sub(rf"/\S*/(?={re.escape(runner.file_name)})", "", runs[0].ended.output))
        if way == {"run": guess}:  # Given a file, a program tends to say what else it lacks.
            outputs.insert(0, outputs.pop())
    problem = _no_way_in(programs, guess, outputs)
    raise NoWayInError(problem, {} if "run" in keys else {"run": guess})


def _no_way_in(programs: Sequence[str], guess: str, outputs: Sequence[str]) -> Diagnostic:
    writable = guarded_folders()
    refused = [output for output in outputs if writable and refusal_in(output, writable)]
    said = next(filter(None, (*refused, *outputs)), "")
    what = f"how to give {programs[0]} its input" if programs else "which program holds the parser"
    problem = Diagnostic(
        f"merrbuild cannot tell {what}".replace("{exe}", "the program"),
        f"give its command line, as in: merrbuild init --run {shlex.quote(guess)}\n"
        "{} is the input's file, {text} its text, and with neither it is standard input\n"
        "give --file-name if the program opens a fixed name; put %prefix in the spec if the\n"
        "parser is called only after some other text",
        output=last_lines(said, 8),
    )
    if writable and programs:
        silent = replace(problem, remedy=f"{problem.remedy}\n{MAYBE_REFUSED}")
        problem = explained(problem, writable, said) if refusal_in(said, writable) else silent
    return problem


def _ways(
    keys: dict[str, Any], usages: dict[str, UsageText], built: Instrumented
) -> Iterator[dict[str, Any]]:
    """Those in which a program should only check its input come first."""
    if "run" in keys:
        yield from _with_names(keys, built, [keys["run"]], [keys["run"]], [keys["run"]])
        return

    def commands(starts: Iterable[str], arguments: Sequence[str]) -> list[str]:
        return [f"{start} {each}".strip() for start in starts for each in arguments]

    for program, usage in usages.items():
        for flag in usage.checks:
            # The flag may itself take the file.
            shown = commands([program], [e for e in usage.inputs if e[:-3] == flag])
            start = [f"{program} {flag}"]
            shown += commands(start, [e for e in usage.inputs if e[:-3] != flag])
            first = shown + commands(start, _ARGUMENTS[:2])
            yield from _with_names(keys, built, first, start, shown + commands(start, ["{}"]))
            yield from ({"run": run} for run in commands(start, _FILE_OPTIONS))
    first = commands(usages, _ARGUMENTS[:2])
    yield from _with_names(keys, built, first, [*usages], commands(usages, ["{}"]))
    shown = [run for program, usage in usages.items() for run in commands([program], usage.inputs)]
    yield from ({"run": run} for run in dict.fromkeys(shown + commands(usages, _ARGUMENTS[2:])))


def _with_names(
    keys: dict[str, Any],
    built: Instrumented,
    first: Sequence[str],
    bare: Sequence[str],
    given_a_file: Sequence[str],
) -> Iterator[dict[str, Any]]:
    """The `first` commands, and then the others with the file names that the sources suggest."""
    yield from ({"run": run} for run in dict.fromkeys(first))
    if not keys.keys() & {"suffix", "file_name"}:
        sources = built.lexer.sources
        for name in fixed_names(sources):
            yield from ({"run": run, "file_name": name} for run in bare)
        for ending in endings(sources):
            yield from ({"run": run, "suffix": ending} for run in given_a_file)


def _usage_of(
    program: str, settings: Settings, builder: Build, wrong_text: str
) -> UsageText | None:
    """The text is wrong so that a program which ignores the question stops in its parser."""
    for question in _QUESTIONS:
        trial = replace(settings, run=f"{program} {question}", timeout=min(1, settings.timeout))
        (ran,) = builder.runner_for(trial).run_all([wrong_text])
        if is_usage(ran.ended.output):
            return read_usage(ran.ended.output)
        if ran.record or ran.ended.status is None:
            break
    return None


def _usage_in(built: Instrumented) -> UsageText:
    """A program that prints none may still show its flags in a call of getopt."""
    mains = (source.text for source in built.lexer.sources if re.search(r"\bmain *\(", source.text))
    lists = [found for text in mains for found in _GETOPT.findall(text)]
    return read_usage(f"usage: [-{re.sub('.:+', '', lists[0])}]" if len(lists) == 1 else "")

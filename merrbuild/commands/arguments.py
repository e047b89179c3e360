"""The command line of `merrbuild`, and how it combines with merrbuild.toml."""

import argparse
import dataclasses
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from merrbuild import __version__
from merrbuild.diagnostics import InputError, MerrbuildError, nearest
from merrbuild.project.config import FILE_NAME, find_config, read_config
from merrbuild.settings import Settings
from merrbuild.system.files import same_file

COMMANDS = {
    "init": "find the grammar and its build; write merrbuild.toml and a first spec",
    "build": "write the table and the lock (the default)",
    "check": "fail if the table or the lock is out of date, or a message is not printed",
    "explain": "show why an input gets its message",
    "suggest": "write entries for the errors that have none",
    "report": "show what each message reaches, as text, JSON or HTML",
    "audit": "make mistakes in valid programs, and test that each message is true",
    "patch": "add the hook to a grammar for good, or remove it",
}
_FIRST_STEPS = """\
first steps, in your project's top folder:
  merrbuild init     sets the project up, and shows some errors before and after
  merrbuild          writes the messages"""
_EXAMPLES = {
    "init": "  merrbuild init\n  merrbuild init src/parse.y --build 'make cc' --run './cc -c {}'",
    "build": """\
  merrbuild --bison parse.y spec.err --exe calc
  merrbuild --byacc parse.y spec.err scan.l main.c
  merrbuild src/parse.y spec.err --build make --run './cc -c {}' --suffix .c
  merrbuild                         # every [[parser]] in merrbuild.toml""",
    "check": "  merrbuild check parse.y spec.err\n  merrbuild check --format junit > results.xml",
    "explain": "  echo 'let x 1;' | merrbuild explain parse.y spec.err --input - --trace",
    "suggest": "  merrbuild suggest parse.y spec.err --write --limit 20 --corpus tests/*.txt",
    "report": "  merrbuild report parse.y spec.err --format html -o coverage.html",
    "audit": "  merrbuild audit\n  merrbuild audit --corpus tests/*.txt --format json",
    "patch": "  merrbuild patch parse.y\n  merrbuild patch --undo parse.y",
}
_FORMATS = {"build": ["json", "junit"], "check": ["json", "junit"], "report": ["json", "html"]}
_FORMATS |= {"explain": ["json"], "suggest": ["json"], "audit": ["json"]}
_MAY_START_WITH_A_DASH = ("--yacc-flags", "--cflags", "--libs", "--suffix")
_OF_ONE_RUN = ("no_build", "keep_going", "corpus", "min_coverage")
_FIELDS = {field.name for field in dataclasses.fields(Settings)}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        remedy = f"see {self.prog} --help"
        words = message.split()
        if message.startswith("unrecognized arguments: --"):
            option = words[2].partition("=")[0]
            owners = [c for c in COMMANDS if option in _parser_for(c)._option_string_actions]
            guess = (
                f"`merrbuild {owners[0]}`, which has {option}"
                if owners
                else nearest(option, self._option_string_actions)
            )
            remedy = f"did you mean {guess}? {remedy}"
        raise InputError(message, remedy)


def parse(words: Sequence[str]) -> tuple[str, argparse.Namespace]:
    words = list(words)
    if words[:1] == ["help"] and not Path("help").is_file():
        if words[1:] and words[1] not in COMMANDS:
            guess = nearest(words[1], COMMANDS)
            raise InputError(
                f"there is no command {words[1]}", f"did you mean `merrbuild help {guess}`?"
            )
        words = [*words[1:2], "--help"]
    # Options with no value may come before the command.
    first = next((word for word in words if not word.startswith("-")), "")
    command = first if first in COMMANDS and _comes_first(first, words) else "build"
    if command == first:
        words.remove(first)
    for position in reversed(range(len(words) - 1)):
        if words[position] in _MAY_START_WITH_A_DASH:
            words[position : position + 2] = ["=".join(words[position : position + 2])]
    return command, _parser_for(command).parse_intermixed_args(words)


def _comes_first(command: str, words: list[str]) -> bool:
    plain = {"-q", "-v", "--bison", "--byacc", "--no-build", "--confine", "--no-confine"}
    return {*words[: words.index(command)]} <= plain


def _parser_for(command: str) -> argparse.ArgumentParser:
    listed = "".join(f"\n  {name:9}{text}" for name, text in COMMANDS.items())
    listed += "\n  help     show this, or a command's options"
    parser = _Parser(
        prog="merrbuild" if command == "build" else f"merrbuild {command}",
        usage="%(prog)s [--bison | --byacc] GRAMMAR [--undo]"
        if command == "patch"
        else "%(prog)s [GRAMMAR [SPEC [SOURCE ...]]] [options]"
        if command == "init"
        else f"%(prog)s {'[COMMAND] ' if command == 'build' else ''}"
        "[GRAMMAR SPEC [SOURCE ...]] [options]",
        description=f"Good syntax errors for Bison and yacc.\n\n{_FIRST_STEPS}\n\ncommands:{listed}"
        if command == "build"
        else f"{COMMANDS[command][0].upper()}{COMMANDS[command][1:]}.",
        epilog=f"examples:\n{_EXAMPLES[command]}\n\nexit codes: 0 fine; 1 problems in the examples,"
        " or a stale table;\n2 wrong usage or unreadable input; 3 a tool or the build failed",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("files", nargs="*", type=Path, default=[], help=argparse.SUPPRESS)
    either = parser.add_mutually_exclusive_group().add_argument
    for name, text in (
        ("bison", "GNU Bison (the default, if present)"),
        ("byacc", "Berkeley yacc"),
    ):
        either(f"--{name}", dest="generator", action="store_const", const=name, help=f"use {text}")
    output = "the output" if command in ("report", "suggest", "explain", "audit") else "the table"
    add("-o", "--output", type=Path, metavar="FILE", help=f"where {output} goes")
    if command == "patch":
        add("--undo", action="store_true", default=False, help="remove the hook")
    else:
        _add_own_options(parser, command)
        _add_build_options(parser)
    add(
        "--config",
        type=Path,
        metavar="FILE",
        default=None,
        help=f"instead of the nearest {FILE_NAME}",
    )
    add("--color", choices=("auto", "always", "never"), nargs="?", const="always", default="auto")
    add("-q", "--quiet", action="store_true", default=False, help="print only errors and warnings")
    add("-v", "--verbose", action="store_true", default=False, help="show the build's own output")
    add("--version", action="version", version=f"merrbuild {__version__}")
    return parser


def _add_own_options(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command in _FORMATS:
        add("--format", choices=("text", *_FORMATS[command]), default=None, help="of the results")
    add("--keep-going", action="store_true", help="write the table from the good examples")
    add(
        "--fallback", choices=("original", "draft", "auto"), help="what an error with no entry says"
    )
    if command != "init":
        add("--no-build", action="store_true", help="use only the grammar, the spec and the lock")
    add(
        "--takes-format",
        action=argparse.BooleanOptionalAction,
        help="whether yyerror reads its text as a printf format (default: found by trying it)",
    )
    add(
        "--confine",
        action=argparse.BooleanOptionalAction,
        help="let builds and runs write only in merrbuild's own folders, with no network or display"
        f" (default: {'on' if command == 'init' else f'as in {FILE_NAME}, else off'})",
    )
    add("--no-header", action="store_true", help="for a build that uses only a stand-in generator")
    add("--encoding", metavar="NAME", help="of the spec (default: UTF-8)")
    add("--work-dir", type=Path, metavar="DIR", help="default: .merrbuild")
    if command == "init":
        add("--repair", action="store_true", default=False, help="write %%repair into the spec")
    if command == "check":
        add("--min-coverage", type=float, metavar="PERCENT", help="fail below this coverage")
    if command == "explain":
        add("--input", metavar="FILE", default="-", help="the wrong program; - is standard input")
        add("--trace", action="store_true", default=False, help="go on through error recovery")
    if command == "suggest":
        add("--write", action="store_true", default=False, help="append the entries to the spec")
        add(
            "--from",
            dest="bug_report",
            type=Path,
            metavar="FILE",
            default=None,
            help="one entry, for the error in this wrong program",
        )
        add("--limit", type=int, metavar="N", default=None, help="at most N entries")
    if command == "audit":
        add("--limit", type=int, metavar="N", default=None, help="at most N mistakes")
    if command in ("init", "suggest", "report", "audit"):
        add(
            "--corpus", type=Path, nargs="+", action="extend", metavar="FILE", help="valid programs"
        )


def _add_build_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a grammar with no build of its own").add_argument
    add("--exe", type=Path, metavar="FILE", help="also link the finished program")
    add("--yacc-flags", metavar="FLAGS", help="for the generator")
    add("--cflags", metavar="FLAGS", help="for the compiler")
    add("--libs", metavar="FLAGS", help="for the linker")
    add = parser.add_argument_group("a project's own build, run in a private copy").add_argument
    add("--setup", metavar="CMD", help="a shell command that runs once, such as ./configure")
    add("--build", metavar="CMD", help="the shell command that builds the program")
    add("--root", type=Path, metavar="DIR", help="the folder to copy (default: the current one)")
    add = parser.add_argument_group("running fragments").add_argument
    add(
        "--run", metavar="CMD", help="{} is the fragment's file, {text} its text, {exe} the program"
    )
    add("--suffix", metavar="EXT", help="the ending of the fragment's file")
    add("--file-name", metavar="NAME", help="its whole name, for a program that opens a fixed one")
    add("--tty", action="store_true", help="give the program a terminal")
    add("--timeout", type=float, metavar="S", help="seconds for one fragment (default: 10)")
    add("-j", "--jobs", type=int, metavar="N", help="parallel runs (default: by the processors)")


def given_settings(options: argparse.Namespace, *, output_is_table: bool) -> dict[str, Any]:
    given: dict[str, Any] = {k: v for k, v in vars(options).items() if k in _FIELDS}
    if not output_is_table:
        given.pop("output", None)
    if "corpus" in given:
        given["corpus"] = tuple(given["corpus"])
    return given


def same_job(command: str, options: argparse.Namespace) -> str:
    """The arguments with which another command would work on the same program."""
    given = given_settings(options, output_is_table=command in ("build", "check"))
    words = [] if command in ("init", "patch") else [*map(str, options.files)]
    for key, value in (given | {"config": options.config}).items() if command != "init" else ():
        name = "--" + key.replace("_", "-")
        if key == "generator":
            words += [f"--{value}"]
        elif value is not None and key not in _OF_ONE_RUN:
            flag = name if value else f"--no-{name[2:]}"
            words += [flag] if isinstance(value, bool) else [name, str(value)]
    return shlex.join(words)


def settings_of(options: argparse.Namespace, *, output_is_table: bool) -> list[Settings]:
    """GRAMMAR and SPEC stand alone. With neither, or GRAMMAR only, merrbuild.toml says the rest."""
    given = given_settings(options, output_is_table=output_is_table)
    files = options.files
    if files and not files[0].exists() and not files[0].suffix:
        raise InputError(
            f"{files[0]} is neither a command nor a file",
            f"did you mean `merrbuild {nearest(str(files[0]), COMMANDS)}`?",
        )
    if late := [path for path in files if str(path) in COMMANDS and not path.exists()]:
        raise InputError("the command must come first", f"write: merrbuild {late[0]} GRAMMAR SPEC")
    if len(files) >= 2:
        return [Settings(grammar=files[0], spec=files[1], sources=tuple(files[2:]), **given)]
    config = options.config or find_config(Path())
    if not config:
        raise InputError(
            f"{'SPEC is' if files else 'GRAMMAR and SPEC are'} missing, and so is {FILE_NAME}",
            "`merrbuild init` writes one; or give them, as in `merrbuild parse.y spec.err`",
        )
    parsers = [p for p in read_config(config) if not files or same_file(p["grammar"], files[0])]
    if not parsers:
        raise InputError(f"no [[parser]] has the grammar {files[0]}", "give SPEC too", file=config)
    if len(parsers) > 1 and given.keys() & {"output", "exe"}:
        raise InputError("-o and --exe serve one parser", "name its grammar after the command")
    try:
        return [Settings(**(parser | given)) for parser in parsers]
    except MerrbuildError as error:
        problems = (dataclasses.replace(d, file=str(config)) for d in error.diagnostics)
        raise InputError(problems) from error


def one_parser(options: argparse.Namespace) -> Settings:
    settings, *others = settings_of(options, output_is_table=False)
    if others:
        raise InputError(
            f"{FILE_NAME} has several parsers, and this command serves one",
            f"name its grammar, as in: {settings.grammar}",
        )
    return settings

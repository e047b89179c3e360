"""GNU Bison: its command line, and the facts in the code that it writes."""

import locale
import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from merrbuild.diagnostics import InputError
from merrbuild.generators.base import (
    Call,
    Generated,
    Generator,
    GeneratorRun,
    Parser,
    actions_in,
    change_times,
    find_code,
    headers_since,
    outputs_near,
    split_options,
)
from merrbuild.generators.bison_report import read_report
from merrbuild.generators.bison_skeletons import read_skeleton, release_in, skeleton_name
from merrbuild.grammar.patch import Placement, patched_copy
from merrbuild.grammar.sections import Grammar, without_output_names
from merrbuild.system.files import read_bytes, to_bytes, to_text, write_text

_LONG_NAMES = {
    **{"define": "D", "force-define": "F", "file-prefix": "b", "file-prefix-map": "M"},
    **{"language": "L", "name-prefix": "p", "output": "o", "output-file": "o", "report": "r"},
    **{"report-file": "=", "skeleton": "S", "style": "style", "defines": "H", "header": "H"},
    **{"graph": "g", "xml": "x", "html": "x", "verbose": "v", "warnings": "W", "yacc": "y"},
    **{"version": "V", "help": "h", "update": "u", "feature": "f", "fixed-output-files": "y"},
}
_EVERY_FEATURE, _NO_PARSER = "all", "syntax-only"
_LAST_WITHOUT_CODE = (2, 3)
"""It has no %code, -W or --report-file, and cannot join two %initial-actions."""


class Bison(Generator):
    name = "bison"
    variable = "BISON"

    def command_as(self, name: str) -> list[str]:
        return self.command() + (["-y"] if name == "yacc" else [])

    def placement_for(self, grammar: Grammar, flags: Sequence[str]) -> Placement:
        # A %code block may define what the header needs, so the header must come after it.
        others = grammar.named("%code", "%glr-parser", "%skeleton", "%language")
        by_flag = any(flag.startswith(("-S", "-L")) for flag in flags)
        return Placement.INITIAL_ACTION if others or by_flag else Placement.PROLOGUE

    def refuse_unsupported(self, grammar: Grammar, call: Call | None = None) -> None:
        languages = [*grammar.strings_of("%language"), *(call.values("L") if call else ())]
        skeletons = [*grammar.strings_of("%skeleton"), *(call.values("S") if call else ())]
        for language in languages + [Path(name).suffix[1:] for name in skeletons]:
            if language.lower() in ("java", "d"):
                raise InputError(
                    f"this grammar makes a {language.capitalize()} parser, not C or C++",
                    "merrbuild's hook is a C macro; use `%define parse.error custom` here",
                    file=grammar.name,
                )

    def understand(self, command: Sequence[str], arguments: Sequence[str], cwd: Path) -> Call:
        options, operands = split_options(arguments, "bDFLMoprS", "fgHTWx", _LONG_NAMES)
        implied, _ = split_options(command[1:], "bDFLMoprS", "fgHTWx", _LONG_NAMES)
        asks = any(name in ("V", "h", "u") or name.startswith("print-") for name, _ in options)
        asks |= _only_checks([value for name, value in (*implied, *options) if name == "f"])
        index = operands[0] if len(operands) == 1 and not asks else None
        return Call(tuple(command), tuple(arguments), (*implied, *options), index, cwd)

    def standalone_arguments(self, prefix: str) -> list[str]:
        return [f"--defines={prefix}.tab.h", f"--output={prefix}.tab.c"]

    def generate(self, call: Call, grammar: Grammar, scratch: Path) -> GeneratorRun:
        self.refuse_unsupported(grammar, call)
        early = _release(call) <= _LAST_WITHOUT_CODE
        copy, report = scratch / Path(call.grammar_path).name, scratch / "y.output"
        marker = f"{scratch.name}.h"
        placement = Placement.PROLOGUE if early else Placement.INITIAL_ACTION
        write_text(copy, f'#line 1 "{grammar.name}"\n{patched_copy(grammar, placement, marker)}')
        extra = [] if early else ["-Wno-yacc", "--report=state", f"--report-file={report}"]
        # Bison looks for such a skeleton beside the grammar, and the copy lies elsewhere.
        own = [name for name in grammar.strings_of("%skeleton") if "/" in name][
            : not call.values("S")
        ]
        extra += [f"-S{Path(grammar.name).parent.absolute() / name}" for name in own]
        before = change_times(_outputs(call, grammar))
        ran = call.run(call.with_grammar(copy, *extra), _english_environment())
        outputs = _outputs(call, grammar) if ran.status == 0 else {}
        if ran.status or _patch_would_show(call, grammar):
            plain = call.run()
            ran = plain if plain.status or not ran.status else ran
        stderr = ran.stderr.replace(bytes(copy), to_bytes(grammar.name))
        if ran.status:
            return GeneratorRun(ran.status, ran.stdout, stderr)
        if early:
            _report_apart(call, grammar, scratch)
        path, code = find_code(outputs, marker, grammar)
        headers = "\n".join(text for other, text in outputs.items() if "h" in other.suffix.lower())
        text = to_text(read_bytes(report, "report"))
        generated = Generated(self.name, code, headers, text, flags=_shaping_flags(call))
        return GeneratorRun(0, ran.stdout, stderr, path, generated, headers_since(before, outputs))

    def read(self, generated: Generated, grammar: Grammar) -> Parser:
        code = generated.code
        name = skeleton_name(code, grammar)
        automaton = read_report(generated.report, code + generated.declarations)
        actions = partial(actions_in, code, r"^ +case (\d+):(?: /[*/] \S+: |\n(?=#line|  +\{))", 1)
        return Parser(
            automaton, read_skeleton(name, generated, automaton, grammar), actions, generated.origin
        )


def _only_checks(features: Sequence[str]) -> bool:
    """Bison takes any unambiguous start of a feature's name, and the last word counts."""
    checks = False
    for word in ",".join(each or _EVERY_FEATURE for each in features).split(","):
        name = word.removeprefix("no-")
        if name and (_NO_PARSER.startswith(name) or _EVERY_FEATURE.startswith(name)):
            checks = name == word
        elif len(name) > 1 and "none".startswith(name):
            checks = name != word
    return checks


def _release(call: Call) -> tuple[int, ...]:
    said = to_text(call.run([*call.command, "--version"]).stdout)
    if (release := release_in(said)) < _LAST_WITHOUT_CODE:
        raise InputError(
            f"merrbuild cannot work with {said.partition(chr(10))[0].strip() or call.command[0]}",
            "set BISON to GNU Bison 2.3 or later, or use --byacc",
        )
    return release


def _report_apart(call: Call, grammar: Grammar, scratch: Path) -> None:
    """Where no option says where the report goes, a second run makes it out of the user's sight."""
    write_text(scratch / "y.y", without_output_names(grammar).text)
    flags = [f"-{name}{value}" for name, value in call.options if name in tuple("pSy")]
    command = [call.command[0], *flags, "-v", "-o", "y.c", "y.y"]
    call._replace(cwd=scratch).run(command, _english_environment())


def _shaping_flags(call: Call) -> list[str]:
    """Less any that name a file, which mean nothing outside the build's own folder."""
    flags = [f"-{name}{value}" for name, value in call.options if name in tuple("DFLpS")]
    flags += [f"--{name}" for name, _ in call.options if name == "locations"]
    return [flag for flag in flags if not re.search(r"/|api\.(header|location)\.(inc|file)", flag)]


def _english_environment() -> dict[str, str]:
    """The report is read in English, and in UTF-8 or ASCII."""
    ctype = "C" if _has_legacy_characters() else locale.setlocale(locale.LC_CTYPE)
    return dict(os.environ, LC_ALL="", LC_CTYPE=ctype, LC_MESSAGES="C", LANGUAGE="")


def _has_legacy_characters() -> bool:
    return not re.fullmatch("UTF-8|ANSI_X3.4-1968|US-ASCII", locale.nl_langinfo(locale.CODESET))


def _patch_would_show(call: Call, grammar: Grammar) -> bool:
    """Are there outputs or diagnostics that only a run on the user's own file gets right?"""
    language = next(
        filter(None, map(os.getenv, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "C"
    )
    return bool(
        call.values("v", "r", "g", "x", "y", "report-file")
        or grammar.named("%verbose", "%yacc")
        or any(re.search(r"(?<!no-)yacc|everything", value) for value in call.values("W"))
        or _has_legacy_characters()
        or not language.startswith(("C", "POSIX", "en"))
    )


def _outputs(call: Call, grammar: Grammar) -> dict[Path, str]:
    names = [*call.values("o", "H"), *grammar.strings_of("%output", "%header", "%defines")]
    prefixes = [*call.values("b"), *grammar.strings_of("%file-prefix")]
    return outputs_near(call.cwd, names, [*prefixes, "y", Path(call.grammar_path).stem])

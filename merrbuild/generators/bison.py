"""GNU Bison: its command line, and the facts in the code that it writes."""

from __future__ import annotations

import locale
import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from merrbuild.automaton.model import Automaton, character_code
from merrbuild.diagnostics import InputError
from merrbuild.generators.base import (
    Call,
    Fingerprint,
    Generated,
    Generator,
    GeneratorRun,
    Machine,
    Parser,
    Skeleton,
    actions_in,
    array_body,
    find_code,
    hash_array,
    outputs_near,
    split_options,
    unreadable,
)
from merrbuild.generators.bison_report import read_report
from merrbuild.grammar.c_source import split_arguments, split_parameters
from merrbuild.grammar.patching import Placement, patched_copy
from merrbuild.grammar.scanner import Grammar
from merrbuild.system.files import read_text, to_bytes, write_text

_LONG_NAMES = {
    **{"define": "D", "force-define": "F", "file-prefix": "b", "file-prefix-map": "M"},
    **{"language": "L", "name-prefix": "p", "output": "o", "output-file": "o", "report": "r"},
    **{"report-file": "=", "skeleton": "S", "style": "=", "defines": "H", "header": "H"},
    **{"graph": "g", "xml": "x", "html": "x", "verbose": "v", "warnings": "W", "yacc": "y"},
    **{"version": "V", "help": "h", "update": "u", "feature": "f", "fixed-output-files": "y"},
}
_TEMPLATES = {
    "yacc.c": "yacc",
    "glr.c": "glr",
    "glr.cc": "glr",
    "lalr1.cc": "lalr1",
    "glr2.cc": "glr2",
}
_ROLES = {"table": "yytable", "check": "yycheck", "default_goto": "yydefgoto", "gotos": "yypgoto"}
_ROLES |= {"actions": "yypact", "default": "yydefact", "left": "yyr1", "length": "yyr2"}
_NO_SUCH_VALUE = -(1 << 30)


class Bison(Generator):
    name = "bison"
    variable = "BISON"
    placement = Placement.INITIAL_ACTION

    def command_as(self, name: str) -> list[str]:
        return self.command() + ["-y"] * (name == "yacc")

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
        asks = any(
            name in ("V", "h", "u") or name.startswith("print-") or "syntax-only" in value
            for name, value in options
        )
        index = operands[0] if len(operands) == 1 and not asks else None
        return Call(tuple(command), tuple(arguments), (*implied, *options), index, cwd)

    def standalone_arguments(self, prefix: str) -> list[str]:
        return [f"--defines={prefix}.tab.h", f"--output={prefix}.tab.c"]

    def generate(self, call: Call, grammar: Grammar, scratch: Path) -> GeneratorRun:
        self.refuse_unsupported(grammar, call)
        copy, report = scratch / Path(call.grammar_path).name, scratch / "report.txt"
        marker = f"{scratch.name}.h"
        text = patched_copy(grammar, self.placement, marker)
        write_text(copy, f'#line 1 "{grammar.name}"\n{text}')
        extra = "-Wno-yacc", "--report=state", f"--report-file={report}"
        ran = call.run(call.with_grammar(copy, *extra), _english_environment())
        outputs = _outputs(call, grammar) if ran.returncode == 0 else {}
        if ran.returncode or _patch_would_show(call, grammar):
            plain = call.run()
            ran = plain if plain.returncode or not ran.returncode else ran
        stderr = ran.stderr.replace(bytes(copy), to_bytes(grammar.name))
        if ran.returncode:
            return GeneratorRun(ran.returncode, ran.stdout, stderr)
        path, code = find_code(outputs, marker, grammar)
        headers = "\n".join(text for other, text in outputs.items() if "h" in other.suffix.lower())
        generated = Generated(self.name, code, headers, read_text(report), "", _shaping_flags(call))
        return GeneratorRun(0, ran.stdout, stderr, path, generated)

    def read(self, generated: Generated, grammar: Grammar) -> Parser:
        code = generated.code
        name = _skeleton_name(code, grammar)
        if "YYEMPTY = -2" not in code + generated.declarations:
            raise unreadable("the symbol enum of Bison 3.6 and later", grammar)
        automaton = read_report(generated.report, code + generated.declarations)
        actions = partial(actions_in, code, r"^  case (\d+): /[*/] \S+: ", 1)
        return Parser(
            automaton, _skeleton(name, generated, automaton, grammar), actions, generated.origin
        )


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


def _skeleton_name(code: str, grammar: Grammar) -> str:
    named = re.search(r'#define YYSKELETON_NAME "(.*)"', code)
    name = named[1] if named else "lalr1.cc" if "LALR(1) parsers in C++" in code else ""
    if name not in _TEMPLATES:
        asked = name or " ".join(grammar.strings_of("%skeleton")) or "of this parser"
        raise InputError(
            f"the skeleton {asked} is not one that merrbuild can hook",
            f"use one of {', '.join(_TEMPLATES)}",
            file=grammar.name,
        )
    return name


def _skeleton(name: str, generated: Generated, automaton: Automaton, grammar: Grammar) -> Skeleton:
    code, template, cplusplus = generated.code, _TEMPLATES[name], name.endswith(".cc")
    prefix = _prefix(code)
    parser_class, signature = "", re.search(r"^int\n(yyparse) \((.*)\)$", code, re.MULTILINE)
    if cplusplus and (signature := re.search(r"^ +(\w+)::\1 \((.*)\)$", code, re.MULTILINE)):
        namespace = grammar.definition("api.namespace")
        parser_class = f"{prefix if namespace is None else namespace}::{signature[1]}"
    passed = re.search(
        r"(?:yyreportSyntaxError \(&yystack|yyreport_syntax_error \(&yyctx)(.*?)\)", code
    )
    debug = re.search(r"^#if (\w+DEBUG)$", code, re.MULTILINE)
    return Skeleton(
        template,
        prefix,
        _reporting(code),
        _error_arguments(template, code, grammar),
        split_parameters(signature[2]) if signature else None,
        partial(_fingerprint, template, code, automaton),
        partial(_machine, template, code, automaton),
        template in ("yacc", "lalr1"),
        _location(template, code),
        cplusplus=cplusplus,
        parser_class=parser_class,
        details={
            "debug": debug[1] if debug else "YYDEBUG",
            "traced": _traced(code),
            "passed": split_arguments(passed[1]) if passed else (),
            "lac": automaton.checks_lookahead,
        },
    )


def _location(template: str, code: str) -> str:
    # In glr2.cc the lookahead is out of scope where tokens are noted.
    if "yyerror_range" not in code or template == "glr2":
        return ""
    if template == "lalr1":
        return "yyla.location.begin.line"
    return "yylloc.begin.line" if "glr.cc" in code[:4000] else "yylloc.first_line"


def _traced(code: str) -> str:
    """What yacc.c's trace of a symbol is given, which a tap in its place must give too."""
    found = re.search(r"yy_symbol_print \(stderr, +\\\n\s*\w+, Value(.*?)\); \\", code)
    return "merr_kind, merr_value" + (
        found[1].replace("Location", "merr_location") if found else ""
    )


def _machine(template: str, code: str, automaton: Automaton) -> Machine:
    arrays = tuple((role, name + "_" * (template == "lalr1")) for role, name in _ROLES.items())
    bodies = {role: array_body(code, name) or "" for role, name in arrays}

    def constant(name: str) -> int:
        found = re.search(rf"\b{name}_? +(?:= |\()?(-?\d+)", code, re.IGNORECASE)
        return int(found[1]) if found else _NO_SUCH_VALUE

    # Old releases start the default gotos with a -1 that is never read.
    signed = [role != "default_goto" and "-" in body for role, body in bodies.items()]
    return Machine(
        "bison",
        arrays,
        sum(flag << place for place, flag in enumerate(signed)),
        bodies["table"].count(","),
        first_rule=1,
        no_row=constant("yypact_ninf"),
        no_action=constant("yytable_ninf"),
        token_count=len(automaton.tokens),
    )


def _prefix(code: str) -> str:
    renames = re.search(
        r"(?:function names\.  \*/|prefix into account\.)\n((?:#define .*\n)*)", code
    )
    renamed = renames and re.search(r"yy(error|lex) +(\w*)\1$", renames[1], re.MULTILINE)
    return renamed[2] if renamed else "yy"


def _reporting(code: str) -> str:
    if re.search(r"report_syntax_error \((&?yyctx|yystackp)", code):
        return "custom"
    verbose = "yysyntax_error (&yymsg_alloc" in code or "yysyntax_error_ (yyctx)" in code
    return "verbose" if verbose else "simple"


def _error_arguments(template: str, code: str, grammar: Grammar) -> tuple[str, ...]:
    if template in ("lalr1", "glr2"):
        return ("yyla.location",) if "yyerror_range" in code else ()
    if calls := re.findall(r'yyerror \((.*)YY_\("memory exhausted"\)\);', code):
        return split_arguments(calls[-1])
    raise unreadable("the parser's call of yyerror", grammar)


def _fingerprint(template: str, code: str, automaton: Automaton) -> Fingerprint:
    members = template == "lalr1"
    names = [name + "_" * members for name in _ROLES.values()]
    arrays = tuple((name, *found) for name in names if (found := hash_array(code, name)))
    lengths = {name: length for name, length, _ in arrays}
    if members:
        # The arrays have no size yet where the hook stands. The first four bound the others.
        conditions = [
            f"yylast_ == {lengths['yytable_'] - 1}",
            f"yynnts_ == {lengths['yydefgoto_']}",
            f"YYNTOKENS == {len(automaton.tokens)}",
        ]
    else:
        conditions = [f"MERR_LENGTH({name}) == {length}" for name, length in lengths.items()]
    translate = {"lalr1": "yytranslate_", "glr2": "yyparser.yytranslate_"}.get(template)
    conditions += [
        f"{translate or 'YYTRANSLATE'}({character}) == {token.key}"
        for token in automaton.tokens.values()
        if (character := character_code(token.name))
    ]
    return Fingerprint(tuple(conditions), arrays)

"""Berkeley yacc and btyacc: their command line, and the facts in the code that they write."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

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
    change_times,
    find_code,
    hash_array,
    headers_since,
    lexer_arguments,
    outputs_near,
    split_options,
    unreadable,
)
from merrbuild.generators.byacc_report import read_report
from merrbuild.grammar.c_source import code_of, split_arguments, split_parameters
from merrbuild.grammar.lexer_variables import Feed
from merrbuild.grammar.patch import Placement, patched_copy
from merrbuild.grammar.sections import Grammar
from merrbuild.system.files import read_text, to_bytes, write_text
from merrbuild.system.tools import find_tool, which

_WITH_VALUE = "bDHopS"
_LONG_NAMES = {"defines": "H", "file-prefix": "b", "name-prefix": "p", "output": "o"}
_LONG_NAMES |= {"graph": "g", "help": "h", "no-lines": "l", "version": "V"}
_ROLES = {"table": "table", "check": "check", "default_goto": "dgoto", "gotos": "gindex"}
_ROLES |= {"shifts": "sindex", "reductions": "rindex", "default": "defred"}
_ROLES |= {"left": "lhs", "length": "len"}


class Byacc(Generator):
    name = "byacc"
    variable = "BYACC"

    def command_as(self, name: str) -> list[str]:
        own = name == "btyacc" or (name == "yacc" and not which(self.name))
        return find_tool(name if own else self.name, self.variable)

    def placement_for(self, grammar: Grammar, flags: Sequence[str]) -> Placement:
        return Placement.EPILOGUE_END

    def refuse_unsupported(self, grammar: Grammar, call: Call | None = None) -> None:
        """These generators write only C and C++, and every such parser can be hooked."""

    def understand(self, command: Sequence[str], arguments: Sequence[str], cwd: Path) -> Call:
        options, operands = split_options(arguments, _WITH_VALUE, "", _LONG_NAMES)
        implied, _ = split_options(command[1:], _WITH_VALUE, "", _LONG_NAMES)
        asks = any(name in "VhE" for name, _ in options)
        index = operands[0] if len(operands) == 1 and not asks else None
        return Call(tuple(command), tuple(arguments), (*implied, *options), index, cwd)

    def standalone_arguments(self, prefix: str) -> list[str]:
        return ["-d", "-b", prefix]

    def self_contained(self, code: str, token_header: str) -> str:
        if "#define YYERRCODE" in code:
            return code
        # Under -d, btyacc defines the tokens in the header alone.
        return code.replace(
            "static int yylhs[]", f'#include "{token_header}"\nstatic int yylhs[]', 1
        )

    def generate(self, call: Call, grammar: Grammar, scratch: Path) -> GeneratorRun:
        copy, marker = scratch / "grammar.y", f"{scratch.name}.h"
        write_text(copy, patched_copy(grammar, Placement.EPILOGUE_END, marker))
        near = call.cwd, call.values("o", "H"), [*call.values("b"), "y"]
        before = change_times(outputs_near(*near))
        ran = call.run(call.with_grammar(copy))
        stdout, stderr = (
            output.replace(bytes(copy), to_bytes(grammar.name))
            for output in (ran.stdout, ran.stderr)
        )
        if ran.status:
            return GeneratorRun(ran.status, stdout, stderr)
        # No option says where the report goes, so a second run makes it out of the user's sight.
        flags = [f"-{name}{value}" for name, value in call.options if name not in "bHo"]
        call.run([call.command[0], *flags, "-v", "-b", str(scratch / "y"), str(copy)])

        outputs = outputs_near(*near)
        quoted_name = re.sub(r'(["\\])', r"\\\1", grammar.name)
        for path, text in outputs.items():
            if str(copy) in text:
                outputs[path] = text.replace(str(copy), quoted_name)
                write_text(path, outputs[path])
        path, code = find_code(outputs, marker, grammar)
        by_option = {"r": "y.tab.c", "d": "y.tab.h", "i": "y.tab.i"}
        apart = [name for option, name in by_option.items() if call.values(option)]
        tables = "".join(read_text(scratch / name) for name in apart)
        report = read_text(scratch / "y.output", "report")
        program = "" if "#define YYBYACC 1" in code else "btyacc"
        shaping = [f"-{name}{value}" for name, value in call.options if name in tuple("BLPprs")]
        generated = Generated(self.name, code, tables, report, program, shaping)
        return GeneratorRun(0, stdout, stderr, path, generated, headers_since(before, outputs))

    def read(self, generated: Generated, grammar: Grammar) -> Parser:
        code, everything = generated.code, generated.declarations + generated.code
        berkeley = "#define YYBYACC 1" in code
        if not berkeley and "#define YYBTYACC 1" not in code:
            raise unreadable("a Berkeley yacc skeleton", grammar)
        automaton = read_report(generated.report, everything)
        prefixed = re.search(r'#define YYPREFIX "(\w*)"', everything)
        prefix = prefixed[1] if prefixed else "yy"
        signatures = re.findall(r"define YYPARSE_DECL\(\) yyparse\((.*)\)", everything)
        default_calls = re.findall(
            r"#define YYERROR_CALL\(msg\) yyerror\((.*)msg\)\n#endif", everything
        )
        openbsd = berkeley and not default_calls and "short *yyssp;" in everything
        if berkeley and not default_calls and not openbsd:
            version = "".join(re.findall(r"#define YYPATCH( \d+)", code)[:1])
            raise InputError(
                f"merrbuild cannot hook this release of Berkeley yacc{version}",
                "set BYACC to a byacc of 2014 or later, or to OpenBSD's yacc",
                file=grammar.name,
            )
        arguments = split_arguments(default_calls[-1]) if default_calls else ()
        parameters = split_parameters(signatures[-1]) if signatures else ()
        located = bool(grammar.named("%locations")) or "-L" in generated.flags
        skeleton = Skeleton(
            "openbsd" if openbsd else "byacc" if berkeley else "btyacc",
            prefix,
            "simple",
            arguments,
            parameters,
            partial(_fingerprint, everything, prefix, sized="defred[] =" in code),
            partial(_machine, everything, prefix),
            not automaton.forks,
            Feed(
                lexer_arguments(everything, grammar),
                "yylloc.first_line" if located else "",
                True,
                "yylval",
                parameters,
            ),
            (Placement.EPILOGUE_END,),
            reads_ahead=automaton.forks,
            cplusplus=not berkeley,
            details={
                "backtracks": automaton.forks,
                "error_call": _error_call(grammar, arguments),
                "late": True,
            },
        )
        actions = partial(actions_in, code, r"^case (\d+):$", 0)
        return Parser(automaton, skeleton, actions, generated.origin)


def _error_call(grammar: Grammar, arguments: Sequence[str]) -> str:
    """The parameter and body of YYERROR_CALL, which the hook replaces and so must repeat."""
    for source in code_of(grammar):
        if own := source.macro("YYERROR_CALL"):
            return own.split("YYERROR_CALL", 1)[1]
    return f"(merr_text) yyerror({', '.join([*arguments, 'merr_text'])})"


def _machine(code: str, prefix: str) -> Machine:
    last, final = (
        int(re.findall(rf"#define {name} (\d+)", code)[0]) for name in ("YYTABLESIZE", "YYFINAL")
    )
    arrays = tuple(f"yy{name}" for name in _ROLES.values())
    bodies = tuple(array_body(code, prefix + name) or "" for name in _ROLES.values())
    return Machine("byacc", arrays, bodies, (1 << len(arrays)) - 1, last, final=final)


def _fingerprint(code: str, prefix: str, *, sized: bool) -> Fingerprint:
    arrays = tuple(
        (f"yy{name}", *found)
        for name in _ROLES.values()
        if (found := hash_array(code, prefix + name))
    )
    conditions = [f"YYTABLESIZE == {arrays[0][1] - 1}"]
    if sized:
        conditions += [f"MERR_LENGTH({name}) == {length}" for name, length, _ in arrays[2:]]
    return Fingerprint(tuple(conditions), arrays)

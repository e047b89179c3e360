"""The original's command line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from merrbuild.diagnostics import InputError

USAGE = """\
usage: merr [options] compiler [target]

Reads meta.err, finds each example's state by running `compiler target`, and writes yyerror.

  -B, -Y, -y    C for Bison, AT&T yacc or Berkeley yacc; with none of these, Icon
  -u            Icon: keep the procedure, and replace only the table in its initial block
  -s CMD        the make command (default: make COMPILER)
  -o FILE       the output (default: yyerror.c or yyerror.icn)
  -F EXPR       the file name (default: yyfilename); --F for none
  -L EXPR       the line (default: yylineno)
  -T EXPR       the token's text (default: yytext)
  -W FN         the print function (default: fprintf or write)
  -I FILE       the header to include if an expression uses yylval (default: y.tab.h)
  -C FN         the allocator; accepted and unused
  -phase1       write meta.err2 with a line for each token in the header that -H FILE names
  -phase2, -G   append fragments for new states to meta.err2, of at most -N n tokens

examples:
  merr -B ./cc
  merr -y -s 'make all' -F current_file './cc -c' wrong.c
"""
_FLAGS: dict[str, dict[str, Any]] = {
    "-B": {"style": "bison"},
    "-Y": {"style": "att"},
    "-y": {"style": "byacc"},
    "-u": {"update": True},
    "--F": {"file_name": None},
    "-phase1": {"phase": 1},
    "-phase2": {"phase": 2},
    "-G": {"generates": True},
}
_VALUES = {"-s": "make", "-o": "output_name", "-F": "file_name", "-L": "line", "-T": "text"}
_VALUES |= {"-W": "printer", "-I": "include", "-C": "allocator", "-H": "tokens", "-N": "longest"}


@dataclass(frozen=True)
class Options:
    compiler: str = ""
    target_name: str = ""
    style: str = "icon"
    update: bool = False
    make: str = ""
    output_name: str = ""
    file_name: str | None = "yyfilename"
    line: str = "yylineno"
    text: str = "yytext"
    printer: str = ""
    include: str = "y.tab.h"
    allocator: str = ""
    phase: int = 0
    generates: bool = False
    tokens: str = ""
    longest: str = ""

    @property
    def suffix(self) -> str:
        return ".icn" if self.style == "icon" else ".c"

    @property
    def output(self) -> Path:
        return Path(self.output_name or f"yyerror{self.suffix}")

    @property
    def target(self) -> Path:
        return Path(self.target_name or f"m_err{self.suffix}")

    @property
    def make_command(self) -> str:
        return self.make or f"make {self.compiler.split()[0]}"


def parse(words: Sequence[str]) -> Options:
    options, remaining = Options(), iter(words)
    for word in remaining:
        if word in _FLAGS:
            options = replace(options, **_FLAGS[word])
        elif word in _VALUES:
            value: Any = next(remaining, None)
            if value is None:
                raise InputError(f"{word} needs a value", "see merr --help", file="merr")
            options = replace(options, **{_VALUES[word]: value})
        elif word.startswith("-"):
            raise InputError(
                f"unknown option {word}",
                "the compiler's own options go inside its quotes, as in './cc -c'",
                file="merr",
            )
        elif options.compiler:
            options = replace(options, target_name=word)
        else:
            options = replace(options, compiler=word.strip())
    if words and options.style == "icon" and not options.compiler:
        options = replace(options, compiler="./unicon")
    for broken, problem, remedy in (
        (
            not options.compiler and options.phase != 1,
            "the compiler is missing",
            USAGE.split("\n")[0],
        ),
        (options.update and options.style != "icon", "-u is for Icon only", "leave it out"),
        (options.longest and not options.longest.isdecimal(), "-N needs a number", "as in -N 5"),
    ):
        if broken:
            raise InputError(problem, remedy, file="merr")
    return options

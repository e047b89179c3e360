"""What both kinds of build provide, and the parser that merrbuild generates for itself."""

import os
from pathlib import Path
from typing import NamedTuple, Protocol

from merrbuild import generators
from merrbuild.emit.hook import Hook
from merrbuild.generators.base import Origin, Parser
from merrbuild.generators.outputs import Products, generate
from merrbuild.grammar.lexer_variables import Candidates, Wish
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.yyerror import Handler
from merrbuild.probe.instrumented_program import Probe
from merrbuild.probe.lexicon import Lexer
from merrbuild.probe.runner import Runner
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system.tools import split_words

_BUILD_VARIABLES = (
    *("CC", "CXX", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "LDLIBS", "LIBS"),
    *("CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH"),
)


class Instrumented(NamedTuple):
    parser: Parser
    grammar: Grammar
    """As the generator saw it, which for a template is not the user's file."""
    handler: Handler
    lexer: Lexer
    watched: Candidates | None

    @property
    def probe(self) -> Probe:
        return self.lexer.probe


class Build(Protocol):
    def instrumented(self, wish: Wish | None) -> Instrumented:
        """With a wish, the program can also record each token's text and line."""

    def memory(self, probe: Probe) -> tuple[Path, str] | None:
        """Where to keep what only another build can show, and a key for the program as it is."""

    def programs(self) -> list[str]:
        """Those that may hold the parser, likeliest first, as --run would name them."""

    def runner_for(self, settings: Settings) -> Runner:
        """These settings differ from the build's own only in how fragments are run."""

    def finished(self, hook: Hook, runner: Runner) -> tuple[Runner, Path | None]:
        """Build with the table in place. Gives that program's runner, and its file if known."""


def compiler_environment() -> list[str]:
    return [f"{name}={os.environ.get(name)}" for name in _BUILD_VARIABLES]


def generate_parser(
    settings: Settings, grammar: Grammar, work: Path, progress: Progress, last: Origin | None = None
) -> tuple[Products, Parser]:
    """`last` is how the last build made it. Settings that could not have led there override it."""
    generator, program = generators.choose(settings.generator), ""
    flags = split_words(settings.yacc_flags, "--yacc-flags")
    if last:
        known = generators.generator_of(last.program)
        if settings.build or settings.generator in (None, known.name):
            generator, program = known, last.program
            flags = [*last.flags, *flags] if settings.build or not flags else flags
    products = generate(generator, grammar, flags, work / "generated", progress, program)
    return products, generator.read(products.generated, grammar)

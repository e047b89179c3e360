"""Making the parser ourselves, with the generator and flags that the settings ask for."""

from __future__ import annotations

from pathlib import Path

from merrbuild import generators
from merrbuild.generators.base import Origin, Parser
from merrbuild.generators.products import Products, generate
from merrbuild.grammar.sections import Grammar
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system.tools import split_words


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

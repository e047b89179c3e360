"""Building a grammar that brings no build of its own, through ninja."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

from merrbuild import generators
from merrbuild.builds.base import Instrumented
from merrbuild.builds.flags import Flags
from merrbuild.builds.graph import graph
from merrbuild.builds.mirror import mirror
from merrbuild.builds.run_command import standalone_runner
from merrbuild.builds.sources import (
    Sources,
    discover_sources,
    given_sources,
)
from merrbuild.builds.supplied import handler_for, main_for
from merrbuild.diagnostics import ToolError, last_lines
from merrbuild.generators.base import Origin, Parser
from merrbuild.generators.products import PREFIX, Products, generate
from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.positions import Wish
from merrbuild.grammar.scanner import Grammar
from merrbuild.observe.lexicon import Lexer
from merrbuild.observe.observing import MEMORY_NAME, Probe
from merrbuild.observe.runner import Runner
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system import processes
from merrbuild.system.files import digest, write_text
from merrbuild.system.tools import find_tool, split_words
from merrbuild.table.emitting import Hook, recording_hook

_NO_HOOK = (
    "main must call the parser on standard input, or on the file named as its argument\n"
    "for any other way, give the command with --run, as in --run '{exe} -f {}'"
)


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


class StandaloneBuild:
    def __init__(
        self, settings: Settings, grammar: Grammar, work: Path, progress: Progress
    ) -> None:
        self.settings, self.grammar, self.progress = settings, grammar, progress
        self.folder = work / "build"
        self.products, self.parser = generate_parser(settings, grammar, work, progress)
        self.sources = self._find_sources()
        self.flags = Flags.of(settings, self.sources)
        links_more = bool(self.sources.linked or "-ly" in self.flags.libraries)
        self.handler = handler_for(
            self.parser.skeleton, self.sources, progress, links_more=links_more
        )
        self.main = ""
        if not self.sources.defines("main"):
            self.main = main_for(self.parser.skeleton, self.sources, self.handler)
        supplied = ["main"] * bool(self.main) + ["yyerror"] * bool(self.handler.stock)
        if supplied:
            progress.note(f"supplying {' and '.join(supplied)}, which the sources do not define")
        self.layout = mirror(grammar, self.sources, self.products.companions, self.flags.searched)

    def _find_sources(self) -> Sources:
        own = CSource(self.grammar.file_scope_code(), self.settings.grammar)
        if self.settings.sources:
            return given_sources(own, self.settings.sources, self.parser.skeleton.prefix)
        mentioned = CSource(self.grammar.text, own.path).words
        sources = discover_sources(own, mentioned, self.parser.skeleton.prefix)
        if taken := [str(unit.path) for unit in sources.units[1:]]:
            self.progress.note(f"sources found beside the grammar: {', '.join(taken)}")
        return sources

    def instrumented(self, wish: Wish | None) -> Instrumented:
        self.layout.write(self.folder)
        write_text(
            self.folder / "build.ninja",
            graph(self.parser.skeleton, self.sources, self.layout, self.flags),
        )
        stamp = digest(self.products.generated.code)
        prefixes = [lexer.prefix for lexer in self.sources.lexers]
        watched = self.parser.candidates(wish and wish._replace(prefixes=prefixes), self.grammar)
        hook = recording_hook(self.parser, self.handler, stamp, watched)
        program = self._make("instrumented", hook)
        runner = standalone_runner(self.settings, self.folder.parent, program)
        probe = Probe(runner, self.parser.automaton, stamp, self.progress, _NO_HOOK)
        if not self.settings.run:
            probe.adapts = True
            key = digest(program.read_bytes(), repr(runner), *self.flags.library_stamps())
            probe.memory = self.folder.parent / MEMORY_NAME, key
        lexer = Lexer(probe, self.sources.lexers, self.sources.everything)
        return Instrumented(self.parser, self.grammar, self.handler, lexer, watched)

    def finished(self, hook: Hook, runner: Runner) -> tuple[Runner, Path]:
        program = self._make("finished", hook)
        old = str(self.folder / "instrumented")
        command = tuple(word.replace(old, str(program)) for word in runner.command)
        return replace(runner, command=command), program

    def _make(self, program: str, hook: Hook) -> Path:
        # A compiler treats code as the main file's only under that file's name.
        code = self.products.generated.code.replace(f'"{PREFIX}.tab.c"', f'"{program}.c"')
        write_text(self.folder / f"{program}.c", hook.embedded_in(code) + self.main)
        ninja = [*find_tool("ninja"), f"-j{self.settings.parallel}", "-k0", program]
        with self.progress.stage(f"building the {program} program"):
            ended = processes.run(
                ninja, cwd=self.folder, env={**os.environ, "NINJA_STATUS": "ninja: "}
            )
        self.progress.detail(ended.output.rstrip())
        if ended.status:
            raise self._failure(self.layout.in_users_terms(ended.output))
        return self.folder / program

    def _failure(self, output: str) -> ToolError:
        shown = re.sub(r"(?m)^(ninja: |FAILED: |: \w+; ).*\n", "", output)
        remedy = "correct the error above; flags can be given with --cflags and --libs"
        if re.search(r"undefined reference|Undefined symbols|undefined symbol", shown):
            remedy = "name the files that define these as SOURCE arguments, or give --libs;\n"
            remedy += "if the project has a makefile, use it with --build and --run"
        return ToolError("the program does not build", remedy, output=last_lines(shown, 60))

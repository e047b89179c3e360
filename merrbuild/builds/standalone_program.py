"""One choice of files for a stand-alone program, and running ninja on it."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from merrbuild.builds.default_main import handler_for, main_for
from merrbuild.builds.ninja_file import Flags, Unit, graph, other_units, parser_unit
from merrbuild.builds.sources import SourceLayout, Sources, laid_out, read_sources
from merrbuild.diagnostics import ToolError, last_lines
from merrbuild.emit.hook import Hook
from merrbuild.generators.base import Parser
from merrbuild.generators.outputs import PREFIX, TOKEN_HEADER, Products
from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.suffixes import MAKEFILES
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system import processes
from merrbuild.system.files import write_text
from merrbuild.system.tools import find_tool

UNDEFINED = re.compile(r"undefined reference|Undefined symbols|undefined symbol")
_BUILD_FILES = (*MAKEFILES, "CMakeLists.txt", "meson.build", "configure.ac")


@dataclass(frozen=True)
class BuildFolder:
    """What all attempts at one program share."""

    settings: Settings
    grammar: Grammar
    parser: Parser
    products: Products
    folder: Path
    progress: Progress

    @cached_property
    def own_code(self) -> CSource:
        return CSource(self.grammar.file_scope_code(), self.settings.grammar)

    def sources_in(self, paths: Sequence[Path]) -> Sources:
        return read_sources(self.own_code, paths, self.parser.skeleton.prefix)


class StandaloneProgram:
    def __init__(self, shop: BuildFolder, paths: Sequence[Path], language: str) -> None:
        """`language` is the parser's."""
        self.shop, self.language = shop, language
        self.sources = shop.sources_in(paths)
        self.flags = Flags.of(shop.settings, self.sources)
        links_more = bool(self.sources.linked or "-ly" in self.flags.libraries)
        self.handler = handler_for(
            shop.parser.skeleton, shop.grammar, self.sources, links_more=links_more
        )
        self.has_main = self.sources.defines("main")
        self.layout: SourceLayout = laid_out(
            shop.grammar, self.sources, shop.products.companions, self.flags.searched
        )
        self.units = [
            parser_unit(self.sources, language),
            *other_units(self.sources, self.layout, language),
        ]

    def make(self, program: str, hook: Hook) -> Path:
        self.lay_out(program, hook)
        with self.shop.progress.stage(f"building the {program} program"):
            output = self.ninja(program)
        if output:
            raise self.failure(output)
        return self.shop.folder / program

    def lay_out(self, program: str, hook: Hook) -> None:
        shop = self.shop
        main = "" if self.has_main else main_for(shop.parser.skeleton, self.sources, self.handler)
        # A compiler treats code as the main file's only under that file's name.
        code = shop.products.generated.code.replace(f'"{PREFIX}.tab.c"', f'"{program}.c"')
        tables = [Unit(self.sources.grammar, name, self.language) for name in self.layout.tables]
        if (tokens := shop.products.companions.get(TOKEN_HEADER)) is not None:
            self.layout.files[f"{self.layout.home}/{TOKEN_HEADER}"] = hook.appended_to(tokens)
        self.layout.write(shop.folder)
        write_text(shop.folder / f"{program}.c", hook.embedded_in(code) + main)
        rules = graph([*self.units, *tables], self.sources, self.layout, self.flags)
        write_text(shop.folder / "build.ninja", rules)

    def ninja(self, target: str) -> str:
        """What it printed, if it failed."""
        command = [*find_tool("ninja"), f"-j{self.shop.settings.parallel}", "-k0", target]
        environment = {**os.environ, "NINJA_STATUS": "ninja: "}
        ended = processes.run(command, cwd=self.shop.folder, env=environment)
        self.shop.progress.detail(ended.output.rstrip())
        return self.layout.in_users_terms(ended.output) if ended.status else ""

    def failure(self, output: str) -> ToolError:
        shown = re.sub(r"(?m)^(ninja: |FAILED: |: \w+( \w+)?; ).*\n", "", output)
        remedy = "correct the error above; flags can be given with --cflags and --libs"
        if UNDEFINED.search(shown):
            remedy = "name the files that define these as SOURCE arguments, or give --libs"
        settings = self.shop.settings
        near = (
            folder / n for folder in (settings.grammar.parent, settings.base) for n in _BUILD_FILES
        )
        if own_build := next(filter(Path.is_file, near), None):
            remedy += f"\nthe project has a build of its own, in {own_build}: `merrbuild init` "
            remedy += "sets merrbuild up to use it, as --build and --run do"
        return ToolError("the program does not build", remedy, output=last_lines(shown, 60))

"""Filling in build.ninja.in."""

from __future__ import annotations

import os
import shlex
from pathlib import Path
from typing import NamedTuple

from merrbuild.builds.base import compiler_environment
from merrbuild.builds.flags import Flags, file_stamp
from merrbuild.builds.mirror import Mirror
from merrbuild.builds.sources import Sources, is_included
from merrbuild.generators.base import Skeleton
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource, with_local_includes
from merrbuild.system.files import digest
from merrbuild.system.templates import render
from merrbuild.system.tools import find_tool, identity, which

PROGRAMS = ("instrumented", "finished")
_CXX_SOURCES = (*suffixes.CXX, *suffixes.CXX_GRAMMARS, *suffixes.CXX_LEXERS)
_COMPILERS = {"c": ("CC", "gcc", "cc"), "cxx": ("CXX", "g++", "c++")}


class _Unit(NamedTuple):
    source: str
    object: str
    language: str
    flags: str


def graph(skeleton: Skeleton, sources: Sources, layout: Mirror, flags: Flags) -> str:
    def unit(name: str, origin: CSource, *, cplusplus: bool) -> _Unit:
        language = "cxx" if cplusplus else "c"
        near = [f"-iquote{layout.home}", "-idirafter", layout.home]
        last = ["-idirafter", os.path.abspath(origin.path.parent)]
        words = [*near, *flags.compiling[language], *last]
        return _Unit(name, f"{digest(name)[:8]}.o", language, shlex.join(words))

    generated = [sources.grammar, *(lexer.source for lexer in sources.lexers)]
    cplusplus = skeleton.cplusplus or any(map(_is_cplusplus, generated))
    parsers = [unit(f"{name}.c", sources.grammar, cplusplus=cplusplus) for name in PROGRAMS]
    others = [
        unit(plan.code, lexer.source, cplusplus=cplusplus)
        for lexer, plan in layout.lexers.items()
        if not plan.included
    ] + [
        unit(layout.place(helper.path), helper, cplusplus=helper.path.suffix in suffixes.CXX)
        for helper in sources.helpers
        if not is_included(helper, sources)
    ]
    others += [unit(name, sources.grammar, cplusplus=cplusplus) for name in layout.tables]
    compilers = {each.language: _compiler(each.language) for each in parsers + others}
    linking = "cxx" if "cxx" in compilers else "c"
    flex = find_tool("flex", "FLEX") if layout.lexers else []
    return render(
        "build.ninja.in",
        stamp=digest(
            *map(identity, [flex, *compilers.values()]),
            *compiler_environment(),
            *flags.library_stamps(),
            *map(file_stamp, _outside_headers(sources, flags)),
        ),
        flex=shlex.join(flex),
        compilers={language: shlex.join(command) for language, command in compilers.items()},
        linker=shlex.join([*compilers[linking], *flags.compiling[linking]]),
        libraries=shlex.join(flags.libraries),
        lexers=[
            (plan, shlex.join(_flex_flags(sources, lexer.prefix, plan.header)))
            for lexer, plan in layout.lexers.items()
        ],
        units=parsers + others,
        programs={
            name: [each.object for each in (parser, *others)]
            for name, parser in zip(PROGRAMS, parsers, strict=True)
        },
    )


def _is_cplusplus(source: CSource) -> bool:
    """By its name, or by a header such as <string>."""
    return source.path.suffix in _CXX_SOURCES or any(
        "." not in name or name.endswith((".hh", ".hpp")) for name, _ in source.includes
    )


def _compiler(language: str) -> list[str]:
    variable, name, fallback = _COMPILERS[language]
    return find_tool(fallback if not which(name) and which(fallback) else name, variable)


def _flex_flags(sources: Sources, prefix: str, header: str) -> list[str]:
    wraps = sources.defines("yywrap") or sources.defines(f"{prefix}wrap")
    wraps |= any(source.macro("yywrap") for source in sources.everything)
    return [f"--header-file={header}", f"--prefix={prefix}", *["--noyywrap"] * (not wraps)]


def _outside_headers(sources: Sources, flags: Flags) -> list[Path]:
    """Those found through -I. Ninja would miss one that is replaced by an older file."""
    names = sorted({name for source in sources.everything for name, _ in source.includes})
    found = (CSource.read(folder / name) for folder in flags.searched for name in names)
    return [source.path for source in with_local_includes(filter(None, found))]

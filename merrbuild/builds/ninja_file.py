"""What a stand-alone build compiles, with which flags, and build.ninja.in filled in with that."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.builds.base import compiler_environment
from merrbuild.builds.sources import LAST_RESORT, PARSER_MACRO, SourceLayout, Sources
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import CSource, with_local_includes
from merrbuild.settings import Settings
from merrbuild.system.files import digest
from merrbuild.system.templates import render
from merrbuild.system.tools import find_tool, identity, split_words, which, words_of_variable

_LIBRARY_OF_HEADER = {"readline/readline.h": "-lreadline", "pthread.h": "-pthread"}
_PATH_FLAGS = ("-I", "-L", "-isystem", "-iquote", "-idirafter", "-include")
PROGRAMS = ("instrumented", "finished")
C, CXX = "c", "cxx"
_CXX_SOURCES = (*suffixes.CXX, *suffixes.CXX_GRAMMARS, *suffixes.CXX_LEXERS)
_COMPILERS = {C: ("CC", "gcc", "cc"), CXX: ("CXX", "g++", "c++")}


class Flags(NamedTuple):
    compiling: dict[str, list[str]]
    """By language."""
    libraries: list[str]

    @classmethod
    def of(cls, settings: Settings, sources: Sources) -> Flags:
        def flags(given: str, option: str, *variables: str) -> list[str]:
            inherited = [word for name in variables for word in words_of_variable(name)]
            return [
                *_absolute(inherited, Path()),
                *_absolute(split_words(given, option), settings.base),
            ]

        for_cxx = "CXXFLAGS" if "CXXFLAGS" in os.environ else "CFLAGS"
        included = {name for source in sources.everything for name, _ in source.includes}
        return cls(
            {
                "c": flags(settings.cflags, "--cflags", "CPPFLAGS", "CFLAGS"),
                "cxx": flags(settings.cflags, "--cflags", "CPPFLAGS", for_cxx),
            },
            [
                *map(os.path.abspath, sources.linked),
                *flags(settings.libs, "--libs", "LDFLAGS", "LDLIBS"),
                *(flag for header, flag in _LIBRARY_OF_HEADER.items() if header in included),
                "-lm",
            ],
        )

    @property
    def searched(self) -> list[Path]:
        return [Path(word[2:]) for word in self.compiling["c"] if word.startswith("-I")]

    def library_stamps(self) -> Iterator[str]:
        """Ninja knows nothing of the libraries, so their changes are told through the command."""
        folders = [word[2:] for word in self.libraries if word.startswith("-L")]
        for word in self.libraries:
            named = [f"{at}/lib{word[2:]}{end}" for at in folders for end in suffixes.LINKED]
            yield from map(file_stamp, named if word.startswith("-l") else [word])


def file_stamp(path: str | Path) -> str:
    try:
        return f"{path}:{os.stat(path).st_ctime_ns}"
    except OSError:
        return str(path)


def _absolute(words: Sequence[str], base: Path) -> Iterator[str]:
    """The compiler runs in the work folder, where the user's relative paths lead nowhere."""
    remaining = iter(words)
    for word in remaining:
        flag = next((flag for flag in _PATH_FLAGS if word.startswith(flag)), "")
        path = word[len(flag) :] or next(remaining, "")
        if (flag or not word.startswith("-")) and (base / path).exists():
            path = os.path.abspath(base / path)
        yield from [flag + path] if len(flag) <= 2 else [flag, path]


class Unit(NamedTuple):
    """One run of the compiler."""

    origin: CSource
    source: str
    """In the work folder."""
    language: str
    holds_parser: bool = False
    program: str = PROGRAMS[0]

    @property
    def object(self) -> str:
        return f"{digest(self.source, self.language, self.program)[:8]}.o"

    def within(self, program: str) -> Unit:
        if not self.holds_parser:
            return self
        own = self.source == f"{self.program}.c"
        return self._replace(source=f"{program}.c" if own else self.source, program=program)


def parser_unit(sources: Sources, language: str) -> Unit:
    return Unit(sources.grammar, f"{PROGRAMS[0]}.c", language, holds_parser=True)


def other_units(sources: Sources, layout: SourceLayout, language: str) -> Iterator[Unit]:
    """`language` is the parser's. Beside C++, a file that could be C comes in both languages."""
    files = [(lexer.source, layout.lexers[lexer.path].code) for lexer in sources.lexers]
    files += [(helper, layout.place(helper.path)) for helper in sources.helpers]
    for origin, name in files:
        if layout.is_included(name, sources):
            continue
        languages = [CXX] if is_cplusplus(origin) else [C]
        if language == CXX and languages == [C]:
            languages = [C, CXX] if origin in sources.helpers else [CXX, C]
        for each in languages:
            yield Unit(origin, name, each, layout.includes_parser(origin.path))


def is_cplusplus(source: CSource) -> bool:
    """By its name, or by a header such as <string> in it or in a header of its own."""
    return source.path.suffix in _CXX_SOURCES or any(
        "." not in name or name.endswith((".hh", ".hpp"))
        for each in ([source] if source.path.suffix == ".c" else with_local_includes([source]))
        if "__cplusplus" not in each.words
        for name, _ in each.includes
    )


def graph(units: Sequence[Unit], sources: Sources, layout: SourceLayout, flags: Flags) -> str:
    """Each program is linked from all of the units."""

    def flags_for(unit: Unit) -> str:
        # Older compilers merged a global that several files define, and many projects rely on it.
        words = (["-fcommon"] if unit.language == C else []) + [f"-iquote{layout.home}"]
        if unit.holds_parser and unit.origin is not sources.grammar:
            words += [f'-D{PARSER_MACRO}="{os.path.relpath(".", layout.home)}/{unit.program}.c"']
        last = ["-idirafter", LAST_RESORT, "-idirafter", os.path.abspath(unit.origin.path.parent)]
        return shlex.join([*words, *flags.compiling[unit.language], *last])

    programs = {name: [unit.within(name) for unit in units] for name in PROGRAMS}
    compilers = {unit.language: compiler(unit.language) for unit in units}
    linking = CXX if CXX in compilers else C
    flex = find_tool("flex", "FLEX") if sources.lexers else []
    plans = [(lexer, layout.lexers[lexer.path]) for lexer in sources.lexers]
    return render(
        "build.ninja.in",
        stamp=outside_stamp(sources, flags),
        tools={name: digest(identity(c)) for name, c in {"flex": flex, **compilers}.items()},
        library_stamp=digest(*flags.library_stamps()),
        flex=shlex.join(flex),
        compilers={language: shlex.join(command) for language, command in compilers.items()},
        linker=shlex.join([*compilers[linking], *flags.compiling[linking]]),
        libraries=shlex.join(flags.libraries),
        lexers=[
            (plan, shlex.join(_flex_flags(sources, lexer.prefix, plan.header)))
            for lexer, plan in plans
        ],
        units=[
            (unit, flags_for(unit), layout.generated_for(unit.origin, sources))
            for unit in dict.fromkeys(unit for each in programs.values() for unit in each)
        ],
        programs={name: [unit.object for unit in each] for name, each in programs.items()},
    )


def compiler(language: str) -> list[str]:
    variable, name, fallback = _COMPILERS[language]
    return find_tool(fallback if not which(name) and which(fallback) else name, variable)


def _flex_flags(sources: Sources, prefix: str, header: str) -> list[str]:
    wraps = sources.defines("yywrap") or sources.defines(f"{prefix}wrap")
    wraps |= any(source.macro("yywrap") for source in sources.everything)
    return [f"--header-file={header}", f"--prefix={prefix}", *([] if wraps else ["--noyywrap"])]


def outside_stamp(sources: Sources, flags: Flags) -> str:
    """Changes with what the compiler reads besides the copied files and its command."""
    return digest(*compiler_environment(), *map(file_stamp, _outside_headers(sources, flags)))


def _outside_headers(sources: Sources, flags: Flags) -> list[Path]:
    """Those found through -I. Ninja would miss one that is replaced by an older file."""
    names = sorted({name for source in sources.everything for name, _ in source.includes})
    found = (CSource.read(folder / name) for folder in flags.searched for name in names)
    return [source.path for source in with_local_includes(filter(None, found))]

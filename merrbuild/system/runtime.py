"""The plain C in c_templates/runtime, made fit to stand in somebody else's file.

Its files include one another and compile alone. Here they are joined, each `#if HAS_...` is
settled, and every name gets a prefix, so that no macro or token of the user's can meet it.
Only the public names, which end in `_` here, stay plain.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache

from merrbuild.system.files import DATA
from merrbuild.system.templates import render

FOLDER = DATA / "c_templates" / "runtime"
_STAND_FOR_DATA = ("table.h", "grammar.h")
_KEYWORDS = """break case char const continue default do double else enum extern for if int long
nullptr return short signed sizeof static static_cast struct switch thread thread_local typedef
union unsigned void while define defined elif endif ifdef ifndef undef"""
_LIBRARY = """FILE S_ISREG SEEK_SET exit fclose feof fopen fprintf fputs fread free fseek ftell
getenv gettext_noop isatty malloc memcmp memcpy memset putc size_t sprintf st_mode stat stderr
strchr strcspn strlen"""
_KEPT = frozenset([*_KEYWORDS.split(), *_LIBRARY.split()])
_NAME = re.compile(
    r"""/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|#include <.*?>|\d\w*"""
    r"|(?:_|MERR_|YY)\w*|([A-Za-z]\w*)",
    re.DOTALL,
)
_AT_FILE_SCOPE = re.compile(
    r"\bstruct (\w+)|^MERR_PEEK\((\w+)"
    r"|^(?:MERR_UNUSED|static|extern|typedef|\}) [^(=\n]*?(\w+)[(\[;]",
    re.MULTILINE,
)
_GUARD = re.compile(r"\A.*?#ifndef (\w+_H)\n#define \1\n(.*)#endif\n\Z", re.DOTALL)
_INCLUDE = re.compile(r'#include "(.*)"')


@cache
def source_of(name: str) -> str:
    return (FOLDER / name).read_text(encoding="ascii")


def limit(name: str) -> int:
    """A limit of the diagnosis, which Python must share with the C."""
    (value,) = re.findall(rf"\b{name} = (\d+)", source_of("diagnosis_types.h"))
    return int(value)


@cache
def _file_scope_names() -> frozenset[str]:
    text = "".join(source_of(path.name) for path in FOLDER.glob("*.h"))
    return frozenset("".join(groups) for groups in _AT_FILE_SCOPE.findall(text))


class Runtime:
    """For one header, in which no file comes twice."""

    def __init__(self, prefix: str, parts: Collection[str], data: Mapping[str, object]) -> None:
        """`parts` are the names after HAS_ that hold. `data` fills the templates in ../data."""
        self._prefix, self._parts, self._data = prefix, parts, data
        self._taken = {"switches.h"}

    @property
    def members(self) -> list[str]:
        """Of the public structs."""
        return sorted(set(re.findall(r"\b(?!merr_)([a-z_]+)_\b", source_of("interface.h"))))

    def take(self, *names: str) -> str:
        return _NAME.sub(self._renamed, self.joined(*names))

    def joined(self, *names: str) -> str:
        """These files, after all that they include, with their names as they are."""
        return "\n".join(piece for name in names for piece in self._pieces(name))

    def _pieces(self, name: str) -> Iterator[str]:
        if name in self._taken:
            return
        self._taken.add(name)
        own = []
        for line in self._settled(_GUARD.sub(r"\2", source_of(name)).splitlines()):
            if included := _INCLUDE.fullmatch(line):
                yield from self._pieces(included[1])
            elif "clang-format" not in line:
                own.append(line)
        if name in _STAND_FOR_DATA:
            yield render(f"c_templates/data/{name}.in", **self._data)
        else:
            yield re.sub(r"\n{3,}", "\n\n", "\n".join(own)).strip() + "\n"

    def _settled(self, lines: list[str]) -> Iterator[str]:
        holding: list[bool | None] = []
        """For each open #if, whether its lines are kept; None if it is left to the compiler."""
        for line in lines:
            if test := re.fullmatch(r"#if (!?)HAS_(\w+)", line):
                holding.append((test[2] in self._parts) != bool(test[1]))
            elif line == "#else" and holding[-1] is not None:
                holding[-1] = not holding[-1]
            elif line == "#endif" and holding[-1] is not None:
                holding.pop()
            else:
                if False not in holding:
                    yield line
                if line.startswith("#if"):
                    holding.append(None)
                elif line == "#endif":
                    holding.pop()

    def _renamed(self, found: re.Match[str]) -> str:
        name = found[1]
        if not name or name in _KEPT:
            return found[0]
        if name.endswith("_"):
            return name[:-1]
        if name[0].isupper():
            return f"{self._prefix.upper()}MERR_{name}"
        return f"{self._prefix if name in _file_scope_names() else ''}merr_{name}"

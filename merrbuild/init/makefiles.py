"""What a project's makefiles suggest. Only a trial confirms any of it."""

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from merrbuild.grammar.suffixes import MAKEFILES
from merrbuild.system.files import read_text

_SETTING = re.compile(
    r"(?m)^(?:export +)?(\w+)[ \t]*[:?]*=[ \t]*(?:\$\(shell (?:which|command -v) |(\S*/))?"
    r"(bison|yacc|byacc)\)?(?![^\s#])([^#\n]*)"
)
_RULE = re.compile(r"(?m)^([^\s:=#][^:=#\n]*):(?!=)([^\n]*)((?:\n\t.*)*)")
_LINKS = re.compile(r"(?m)^\t@?(\$[({](CC|CXX|LD|LINK\S*)[)}]|g?cc|[gc]\+\+|clang\S*) (?!.*-c\b)")
_MAKE = re.compile(r"(?:^|(?<=&& ))g?make\b[^&;|]*?(?= *(?:[&;|]|$))")
_MOST_TARGETS = 3


class Variable(NamedTuple):
    """One that names the generator."""

    name: str
    program: str
    flags: str
    is_path: bool = False
    place: str = ""
    """The file and line that set it."""


def makefile_in(folder: Path) -> Path | None:
    return next(filter(Path.is_file, (folder / name for name in MAKEFILES)), None)


def folder_of(command: str) -> Path:
    """Where it runs."""
    found = re.match(r"cd ('[^']*'|\S+) && ", command)
    return Path(found[1].strip("'")) if found else Path()


def with_argument(command: str, argument: str) -> str:
    """For each make in it. A variable takes the place of an earlier value."""
    name, equals, _ = argument.partition("=")
    earlier = rf" {re.escape(name)}=('[^']*'|\"[^\"]*\"|\S*)" if equals else "$^"
    return _MAKE.sub(lambda found: f"{re.sub(earlier, '', found[0])} {argument}", command)


def runs_make(command: str) -> bool:
    return bool(_MAKE.search(command))


def texts_near(top: Path, grammar: Path) -> dict[str, str]:
    """From the top down to the grammar's folder, with the files that each includes."""
    found = {}
    for folder in (top / each for each in reversed(grammar.parents)):
        paths = [*filter(None, [makefile_in(folder)])]
        for path in paths:
            text = found[os.path.relpath(path, top)] = read_text(path).replace("\r", "")
            named = " ".join(re.findall(r"(?m)^-?include +(.*)", text)).split()
            paths += [
                folder / n for n in named if (folder / n).is_file() and folder / n not in paths
            ]
    return found


def generator_variables(texts: dict[str, str]) -> list[Variable]:
    everything, found = "\n".join(texts.values()), {}
    for file, text in texts.items():
        for each in _SETTING.finditer(text):
            name, path, program, flags = each.groups()
            if name == "YACC" or re.search(rf"\$[({{]{name}[)}}]", everything):
                line = text.count("\n", 0, each.start()) + 1
                found[name] = Variable(name, program, flags.rstrip(), bool(path), f"{file}:{line}")
    return [*found.values()]


def linking_targets(folder: Path) -> list[str]:
    """Those whose recipes link a program."""
    makefile = makefile_in(folder)
    text = read_text(makefile).replace("\r", "") if makefile else ""
    values = dict(re.findall(r"(?m)^(\w+)[ \t]*[:?]*=[ \t]*(\S+)[ \t]*$", text))

    def targets() -> Iterator[str]:
        for names, _, recipe in _RULE.findall(text):
            name = re.sub(r"\$[({](\w+)[)}]", lambda found: values.get(found[1], "$"), names)
            plain = re.fullmatch(r"\w[\w/+.-]*", name := name.strip())
            if plain and _LINKS.search(recipe) and not re.search(r"install|\.(so|o|a)\b", name):
                yield name

    return [shlex.quote(name) for name in sorted(targets(), key=lambda n: "test" in n)][
        :_MOST_TARGETS
    ]


def target_made_from(grammar: str, folder: Path) -> str | None:
    """The target to which a prerequisite can be added, so that the parser is generated again."""
    makefile = makefile_in(folder)
    text = read_text(makefile).replace("\r", "") if makefile else ""
    for names, needs, recipe in _RULE.findall(text):
        if grammar in needs.split() and recipe and "%" not in names:
            return None if re.search(r"\$[\^+?]", recipe) else " ".join(names.split())
        if grammar in recipe.split():
            return None
    made = (Path(grammar).with_suffix(ending) for ending in (".c", ".tab.c", ".cc", ".cpp"))
    return next((str(name) for name in made if (folder / name).is_file()), None)

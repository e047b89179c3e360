"""The line that takes the messages into the project's own build, as tried in the copy."""

import os
import re
import shlex
import sysconfig
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.builds.stand_in import TELLING_VARIABLE
from merrbuild.builds.wrapped import WrappedBuild
from merrbuild.builds.wrapped_commands import BuildError, users_environment
from merrbuild.generators import generator_of
from merrbuild.grammar.patch import patched_header
from merrbuild.init import makefiles
from merrbuild.init.build_plans import going_to
from merrbuild.init.makefiles import Variable
from merrbuild.project.config import PATH_VARIABLE
from merrbuild.system.files import read_text, write_text

_LINKS = ".stand-in"
_MESON_BUILD = re.compile(r"\b(?:meson compile|ninja) -C ('[^']*'|\S+)")


class BuildStep(NamedTuple):
    first: str
    setup: str
    """It has run in the copy as it stands here, so a trial leaves it out."""
    build: str
    variables: Sequence[tuple[Variable, str]] = ()
    """Those that it sets for make, each with its new value."""

    def line(self) -> str:
        parts = [part for part in (self.first, self.setup, self.build) if part]
        inner = [f"({part})" if re.search(r"\bcd |[;|]", part) else part for part in parts]
        return " && ".join(inner)


def steps_for(builder: WrappedBuild, analyses: Sequence[Analysis]) -> Iterator[BuildStep]:
    """Those that leave the user's files as they are come first."""
    setup, build = builder.settings.setup or "", builder.settings.build or ""
    names = [builder.name_of(each.settings.grammar) or "" for each in analyses]
    touch = f"touch {shlex.join(names)}"
    generator = generator_of(analyses[0].parser.origin.program).name
    calls = builder.order.calls()
    called = {calls[n] for name in names for n in (Path(name).name, Path(name).stem) if n in calls}
    texts: dict[str, str] = {}
    for name in names:
        texts |= makefiles.texts_near(builder.copy.folder, Path(name))
    if any("merrbuild-b" in text for text in texts.values()):
        yield BuildStep(touch, setup, build)
    if makefiles.runs_make(build) and (variables := _variables(texts, build, called)):
        values = [(each, _stand_in(each.program, generator) + each.flags) for each in variables]
        command = build
        for variable, value in values:
            command = makefiles.with_argument(command, f"{variable.name}={shlex.quote(value)}")
        yield BuildStep(touch, setup, command, values)
    if cached := _cached_by_cmake(builder, generator):
        yield BuildStep(touch, "", f"{setup} {cached} && {build.rpartition('&& ')[2]}")
    patches = [f"merrbuild patch {shlex.quote(name)}" for name in names]
    again = any(patched_header(each.grammar.text) for each in analyses)
    yield BuildStep(" && ".join(patches + ([touch] if again else [])), setup, build)
    links = [
        f'ln -sf "$(command -v merrbuild-{generator})" {_LINKS}/{shlex.quote(program)}'
        for program in sorted(called)
    ]
    if links:
        first = " && ".join([f"mkdir -p {_LINKS}", *links, touch])
        if re.search(r"\bmeson ", setup):  # It keeps the path at which it found the generator.
            build = _MESON_BUILD.sub(r"meson setup --reconfigure \1 && \g<0>", build, count=1)
        yield BuildStep(f'{first} && export PATH="$PWD/{_LINKS}:$PATH"', setup, build)


def _variables(texts: dict[str, str], build: str, called: set[str]) -> list[Variable]:
    given = re.findall(r"\b(\w+)=(?:'([^']*)'|\"([^\"]*)\"|(\S+))", build)
    overrides = "".join(f"{name} = {''.join(value)}\n$({name})\n" for name, *value in given)
    found = makefiles.generator_variables(texts | {"": overrides})
    spelt_out = any(re.search(r"(?m)^\t[^#\n]*(?<![\w(.-])yacc\s", t) for t in texts.values())
    if "yacc" in called and not spelt_out and all(each.program != "yacc" for each in found):
        found.append(Variable("YACC", "yacc", ""))  # Make's own default.
    return found


def _stand_in(program: str, generator: str) -> str:
    if program != "yacc":
        return f"merrbuild-{program}"
    return f"merrbuild-{generator}" + (" -y" if generator == "bison" else "")


def _cached_by_cmake(builder: WrappedBuild, generator: str) -> str:
    """Its cache shows the variables in which it has kept a shim's path."""
    setup = builder.settings.setup or ""
    if not re.search(r"\bcmake [^&;|]*$", setup):
        return ""
    top, shims = builder.copy.folder / makefiles.folder_of(setup), str(builder.home / "shims")
    caches = "".join(map(read_text, [*top.glob("CMakeCache.txt"), *top.glob("*/CMakeCache.txt")]))
    names = re.findall(rf"(?m)^(\w+):FILEPATH={re.escape(shims)}/", caches)
    return " ".join(f'-D{name}="$(command -v merrbuild-{generator})"' for name in names)


def take_step(step: BuildStep, builder: WrappedBuild, analyses: Sequence[Analysis]) -> bool:
    """As the user would after `merrbuild`, with no shims. Gives whether it succeeded."""
    builder.checkpoint.keep()
    copy = builder.copy.folder
    for analysis in analyses:
        settings = analysis.settings
        lock = copy / (builder.name_of(settings.lock) or "")
        spec = os.path.relpath(os.path.realpath(settings.spec), os.path.realpath(lock.parent))
        write_text(lock, analysis.lock._replace(spec=spec).text())
        if header := builder.name_of(settings.header):
            write_text(copy / header, analysis.telling_hook.header)
    builder.copy.wait_until_touching_tells()
    environment = users_environment(copy) | {TELLING_VARIABLE: "1"}
    environment.pop(PATH_VARIABLE, None)
    environment["PATH"] = os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")])
    command = step._replace(setup="").line()
    try:
        builder.commands.run("trial of the last step", command, environment, jobs=builder.jobs())
    except BuildError:
        return False
    return True


def in_root(step: BuildStep, builder: WrappedBuild) -> str:
    return going_to(Path(os.path.relpath(builder.root))) + step.line()


def makefile_advice(
    step: BuildStep, builder: WrappedBuild, analyses: Sequence[Analysis]
) -> list[str]:
    """The lines with which a plain `make` keeps the messages, and follows the spec."""
    patches, build = " patch " in step.first, builder.settings.build or ""
    if "--reconfigure" in step.build:
        return ["To need no link, name the stand-in first in meson.build's find_program."]
    folder = makefiles.folder_of(build)
    makefile = makefiles.makefile_in(builder.root / folder)
    if builder.settings.setup or not makefile or not makefiles.runs_make(build):
        headers = " and ".join(str(each.settings.header) for each in analyses)
        return (
            [f"Let the parser's object depend on {headers}, to follow the spec."] if patches else []
        )
    lines = [f"{variable.name} = {value}" for variable, value in step.variables]
    places = [variable.place.removeprefix(":") for variable, _ in step.variables]
    edits = [
        f"  {place} becomes:  {line}"
        for place, line in zip(places, lines, strict=True)
        if ":" in place
    ]
    added = [line for place, line in zip(places, lines, strict=True) if ":" not in place]
    for settings in (each.settings for each in analyses):
        inputs = [settings.header] if patches else [settings.spec, settings.lock]
        grammar, *needs = (os.path.relpath(p, makefile.parent) for p in (settings.grammar, *inputs))
        target = makefiles.target_made_from(grammar, builder.copy.folder / folder)
        if target and not re.search(r"[\s$#:%]", "".join(needs)):
            added.append(f"{target}: {' '.join(needs)}")
    edits += [f"  {os.path.relpath(makefile)} ends with:  {line}" for line in added]
    return ["For a plain `make` to keep the messages up to date,", *edits] if edits else []

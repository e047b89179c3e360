"""Advice after a failed build: the option that leaves out the part which is at fault."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator

from merrbuild.builds.wrapped import WrappedBuild
from merrbuild.builds.wrapped_failures import BuildError
from merrbuild.init import makefiles
from merrbuild.system.files import read_text

_PART = r"(?m)^ +--(with|without|enable|disable)-(?!static|shared|debug)([a-z][a-z0-9-]{2,})"
_QUOTED_OPTION = re.compile(
    r"(?i)(?<![\w-])(-D[\w-]+=(false|off|disabled)|--(without|disable)-[\w-]+)"
)
_BRANCH = re.compile(r"(?:^|;)\s*(if(?= [^(])|fi\b)")
_LONGEST_BRANCH = 400


def option_to_give(builder: WrappedBuild, problem: BuildError) -> str:
    setup, cause = builder.settings.setup or "", problem.diagnostics[0].output
    script = builder.copy.folder / makefiles.folder_of(setup) / "configure"
    text = read_text(script) if "configure" in setup and script.is_file() else ""
    for option in _options(cause, text) if setup else ():
        if option not in setup.split():
            command = shlex.quote(f"{setup} {option}")
            return f"to build without that part, try: merrbuild init --setup {command}"
    option, command = ("--setup", setup) if setup else ("--build", builder.settings.build or "")
    return f"to change the command: merrbuild init {option} {shlex.quote(f'{command} ...')}"


def _options(cause: str, script: str) -> Iterator[str]:
    """One that the failure quotes, one for a part that it names, and one that skips its check."""
    yield from (found[0] for found in _QUOTED_OPTION.finditer(cause))
    offered = {
        part: f"--{'without' if kind.startswith('with') else 'disable'}-{part}"
        for kind, part in re.findall(_PART, script)
    }
    for part, option in offered.items():
        if re.search(rf"(?<![a-z])(lib)?{re.escape(part)}\b", cause.lower()):
            yield option
    if said := re.search(r"configure: error: (.+)", cause):
        for condition in _conditions_around(said[1], script):
            for name in re.findall(r"\$\{?(?:enable|with)_(\w+)", condition):
                yield from filter(None, [offered.get(name.replace("_", "-"))])


def _conditions_around(words: str, script: str) -> Iterator[str]:
    """The `if` lines under which the script says these words, innermost first."""
    before, found, _ = script.partition(words)
    closed = 0
    for line in reversed(before.splitlines()[-_LONGEST_BRANCH:] if found else []):
        for keyword in reversed(_BRANCH.findall(line)):
            if keyword == "fi":
                closed += 1
            elif closed:
                closed -= 1
            else:
                yield line

"""Finding the user's tools, and noticing when one has changed."""

import os
import shlex
import shutil
import sysconfig
from collections.abc import Sequence

from merrbuild.diagnostics import InputError, ToolError

SHIM_FOLDER_VARIABLE = "MERRBUILD_SHIMS"
CALLED_VARIABLE = "MERRBUILD_CALLED"
"""The programs that merrbuild is running as a generator. If one leads back to a stand-in, it is a
wrapper, and the real generator lies further along PATH."""
CHOSEN = "MERRBUILD_CHOSEN_"
"""In a wrapped build BISON names the shim, and this plus BISON names the user's choice."""
_PACKAGES = {"ninja": "ninja-build", "yacc": "bison"}


def split_words(text: str, origin: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise InputError(
            f"cannot split {origin} into words: {str(error).lower()}", "quote it as a shell would"
        ) from error


def words_of_variable(name: str) -> list[str]:
    return split_words(os.environ.get(name, ""), name)


def which(name: str) -> str | None:
    """Search PATH, less merrbuild's own shims and stand-ins under other names."""
    shims = os.environ.get(SHIM_FOLDER_VARIABLE)
    called = os.environ.get(CALLED_VARIABLE, "").split(os.pathsep)
    for folder in os.get_exec_path():
        if folder != shims and (found := shutil.which(name, path=folder or ".")):
            found = os.path.abspath(found)
            if found not in called and not _is_stand_in(os.path.realpath(found)):
                return found
    return None


def _is_stand_in(program: str) -> bool:
    return os.path.basename(program) in ("merrbuild-bison", "merrbuild-byacc")


def calling(program: str) -> dict[str, str]:
    """What a generator's environment needs besides ours."""
    before = os.environ.get(CALLED_VARIABLE)
    return {CALLED_VARIABLE: os.pathsep.join(filter(None, [before, program]))}


def find_tool(name: str, variable: str = "") -> list[str]:
    """The command for a tool; the environment variable, if set, replaces it."""
    command = variable and (words_of_variable(CHOSEN + variable) or words_of_variable(variable))
    # `make BISON=merrbuild-bison` exports the stand-in's own name to the stand-in.
    if command and not leads_back(command[0]):
        if found := which(command[0]):
            return [found, *command[1:]]
        raise ToolError(
            f"{variable} names {command[0]}, which was not found",
            f"correct or unset {variable}, or install the package {_PACKAGES.get(name, name)}",
        )
    if found := which(name) or shutil.which(name, path=sysconfig.get_path("scripts")):
        return [found]
    package = _PACKAGES.get(name, name)
    elsewhere = f", or set {variable} to its path" if variable else ""
    raise ToolError(
        f"{name} was not found",
        f"install the package {package} (on Debian: apt-get install {package}){elsewhere}",
    )


def leads_back(program: str) -> bool:
    if _is_stand_in(program):
        return True
    return not which(program) and bool(shutil.which(program))


def as_typed(command: Sequence[str]) -> list[str]:
    """With the program under its short name, which it may print in its diagnostics."""
    short = os.path.basename(command[0])
    return [short if which(short) == command[0] else command[0], *command[1:]]


def identity(command: Sequence[str]) -> str:
    """A text that changes when a word of the command does, or a program that it names."""
    parts = list(command)
    for word in command:
        if found := not word.startswith("-") and which(word):
            status = os.stat(found)
            parts.append(f"{os.path.realpath(found)}:{status.st_size}:{status.st_ctime_ns}")
    return "\n".join(parts)

"""The tools and variables with which the project's build runs in the copy."""

import json
import os
import re
import shlex
from pathlib import Path

from merrbuild.builds.base import compiler_environment
from merrbuild.builds.private_copy import PrivateCopy
from merrbuild.builds.stand_in_shims import ORDER_VARIABLE, write_shims
from merrbuild.generators import PROGRAM_NAMES, chosen_generators
from merrbuild.settings import Settings
from merrbuild.system.files import digest, holds, read_bytes, remove, write_text
from merrbuild.system.tools import CHOSEN, SHIM_FOLDER_VARIABLE, identity, words_of_variable

# An outer make's variables would steer the inner one, and git's would lead back to the user's tree.
_OUTER_VARIABLES = re.compile(
    r"MAKEFLAGS|MFLAGS|MAKELEVEL|MAKEOVERRIDES|GIT_(DIR|WORK_TREE|INDEX_FILE)"
)
_TOOL_VARIABLES = ("CC", "CXX", "YACC", "BISON", "BYACC", "LEX", "FLEX", "YFLAGS", "LFLAGS")


def prepare(home: Path, copy: PrivateCopy, settings: Settings) -> None:
    """A build notices neither another compiler nor another set-up, so those start afresh."""
    tools = [[name] for name in (*PROGRAM_NAMES, "flex", "cc", "gcc", "c++", "g++", "clang")]
    tools += [[f"{name}=", *words_of_variable(name)] for name in _TOOL_VARIABLES]
    key = digest(str(copy.root), *map(identity, tools), *compiler_environment())
    noted, scripts = home / "scripts.json", _scripts(copy, settings.setup or "")
    before = json.loads(noted.read_bytes()) if noted.exists() else {}
    edited = (name for name in {*before, *scripts} if before.get(name) != scripts.get(name))
    # The set-up itself may make a script that it names, as autoreconf makes ./configure.
    if not holds(home / "key", key.encode()) or any(map(copy.is_users, edited)):
        remove(home)
        write_text(home / "key", key)
    write_text(noted, json.dumps(scripts))
    copy.folder.parent.mkdir(exist_ok=True)
    write_shims(home / "shims")


def _scripts(copy: PrivateCopy, setup: str) -> dict[str, str]:
    words = re.findall(r"[\w./+-]+", setup)
    folders = ["", *re.findall(r"\bcd ([\w./+-]+)", setup)]
    names = {os.path.normpath(os.path.join(folder, word)) for folder in folders for word in words}
    return {
        name: digest(read_bytes(copy.root / name, "file"))
        for name in sorted(names)
        if not name.startswith(("/", "../")) and (copy.root / name).is_file()
    }


def users_environment(folder: Path) -> dict[str, str]:
    environment = {k: v for k, v in os.environ.items() if not _OUTER_VARIABLES.fullmatch(k)}
    return environment | {"PWD": str(folder), "GIT_CEILING_DIRECTORIES": str(folder.parent)}


def with_shims(home: Path, environment: dict[str, str]) -> dict[str, str]:
    shims = str(home / "shims")
    added = {
        "PATH": os.pathsep.join([shims, *os.get_exec_path()]),
        SHIM_FOLDER_VARIABLE: shims,
        ORDER_VARIABLE: str(home / "order.json"),
    }
    for generator in chosen_generators():
        added[CHOSEN + generator.variable] = shlex.join(generator.command())
        added[generator.variable] = generator.name
    return environment | added

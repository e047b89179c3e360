"""The templates that ship with merrbuild, and the escapes that keep users' text as text."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from merrbuild.system.files import DATA, PACKAGE, digest, to_bytes

if TYPE_CHECKING:
    from jinja2 import Environment
    from jinja2.bccache import Bucket

_MUCH_USED = ("header", "preamble", "table", "lookup", "swap", "arrays", "facts/readings")
_C_ESCAPES = {ord('"'): '\\"', ord("\\"): "\\\\", ord("\n"): "\\n", ord("\t"): "\\t"}


def c_string(text: str) -> str:
    """A C89 literal, in ASCII, for the text's UTF-8 bytes."""
    body = "".join(
        _C_ESCAPES.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}")
        for byte in to_bytes(text)
    )
    return '"' + re.sub(r"(?<=\?)\?", r"\\?", body) + '"'


def c_comment(text: str) -> str:
    """Text that can neither end a C comment, nor open one, nor form a trigraph."""
    plain = re.sub(r"[^ -~]", "_", str(text))
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", plain)


def numbers(values: Sequence[int], indent: int = 2) -> str:
    """The inside of a C array."""
    lines = (", ".join(map(str, values[at : at + 20])) for at in range(0, len(values), 20))
    return f",\n{' ' * indent}".join(lines)


def prefixed(name: str, prefix: str) -> str:
    return prefix + name


def ninja_value(text: object) -> str:
    return str(text).replace("$", "$$")


def ninja_path(path: object) -> str:
    return re.sub(r"([$ :])", r"$\1", str(path)).replace("|", "${pipe}")


@cache
def _environment() -> Environment:
    import jinja2

    class Cache(jinja2.FileSystemBytecodeCache):
        """Only a speed-up, so no trouble with it may stop a run."""

        def load_bytecode(self, bucket: Bucket) -> None:
            with suppress(Exception):
                super().load_bytecode(bucket)

        def dump_bytecode(self, bucket: Bucket) -> None:
            with suppress(OSError):
                super().dump_bytecode(bucket)

    compiled = None
    with suppress(OSError, RuntimeError):
        compiled = Cache(
            pattern=f"merrbuild-{jinja2.__version__}-{os.stat(__file__).st_ctime_ns}-%s"
        )
    environment = jinja2.Environment(
        bytecode_cache=compiled,
        loader=jinja2.FileSystemLoader([DATA, PACKAGE]),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(
        {f.__name__: f for f in (c_string, c_comment, numbers, prefixed, ninja_value, ninja_path)}
    )
    return environment


def warm_up(*modules: str) -> None:
    """Import these and Jinja in the background, while the caller waits for another process."""

    def load() -> None:
        for name in modules:
            import_module(name)
        for template in _MUCH_USED:
            _environment().get_template(f"c_templates/{template}.h.in")

    threading.Thread(target=load).start()


def render(template: str, /, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def installation_stamp() -> str:
    """Changes when merrbuild does, so that no cache outlives the code that made it."""
    folders = PACKAGE, DATA / "harness", DATA / "c_templates"
    paths = [str(DATA / "build.ninja.in")]
    for parent, _, names in (level for folder in folders for level in os.walk(folder)):
        paths += [f"{parent}/{name}" for name in names if name.endswith((".py", ".in", ".err"))]
    return digest(*(f"{path}:{os.stat(path).st_mtime_ns}" for path in sorted(paths)))

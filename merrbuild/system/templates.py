"""The templates that ship with merrbuild, and the escapes that keep users' text as text."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import jinja2
from jinja2.bccache import Bucket

from merrbuild.system.files import DATA, PACKAGE, digest, to_bytes

_C_ESCAPES = {byte: f"\\{byte:03o}" for byte in range(256) if not 32 <= byte < 127}
_C_ESCAPES |= {ord('"'): '\\"', ord("\\"): "\\\\", ord("\n"): "\\n", ord("\t"): "\\t"}
_TRIGRAPH = re.compile(r"(?<=\?)\?")
_NOT_ASCII = re.compile(r"[^ -~]")
_INSIDE_A_MARK = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")


def c_string(text: str) -> str:
    """A C89 literal, in ASCII, for the text's UTF-8 bytes."""
    body = to_bytes(text).decode("latin-1").translate(_C_ESCAPES)
    return '"' + (_TRIGRAPH.sub(r"\\?", body) if "??" in body else body) + '"'


def c_comment(text: str) -> str:
    """Text that can neither end a C comment, nor open one, nor form a trigraph."""
    return _INSIDE_A_MARK.sub(" ", _NOT_ASCII.sub("_", str(text)))


def numbers(values: Sequence[int], indent: int = 2) -> str:
    """The inside of a C array."""
    lines = (", ".join(map(str, values[at : at + 20])) for at in range(0, len(values), 20))
    return f",\n{' ' * indent}".join(lines)


def ninja_value(text: object) -> str:
    return str(text).replace("$", "$$")


def ninja_path(path: object) -> str:
    return re.sub(r"([$ :])", r"$\1", str(path)).replace("|", "${pipe}")


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Only a speed-up, so no trouble with it may stop a run."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _environment() -> jinja2.Environment:
    compiled = None
    with suppress(OSError, RuntimeError):
        compiled = _CompiledTemplates(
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
    environment.filters["max"] = lambda values: max(values, default=0)  # Jinja's is far slower.
    environment.filters.update(
        {f.__name__: f for f in (c_string, c_comment, numbers, ninja_value, ninja_path)}
    )
    return environment


def render(template: str, /, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def installation_stamp() -> str:
    """Changes when merrbuild does, so that no cache outlives the code that made it."""
    folders = PACKAGE, DATA / "harness", DATA / "c_templates"
    paths = [str(DATA / "build.ninja.in")]
    for parent, _, names in (level for folder in folders for level in os.walk(folder)):
        paths += [
            f"{parent}/{name}" for name in names if name.endswith((".py", ".in", ".err", ".h"))
        ]
    return digest(*(f"{path}:{os.stat(path).st_mtime_ns}" for path in sorted(paths)))

"""Good syntax error messages for Bison and yacc parsers, from examples.

The names in `__all__` are the public API. They are imported on first use, because the stand-in
generators start once for each grammar of a build.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from merrbuild.diagnostics import Diagnostic, MerrbuildError
    from merrbuild.pipeline import Report, build, check
    from merrbuild.settings import Settings
    from merrbuild.spec.reader import read_spec

__version__ = "0.3.0"
__all__ = ["Diagnostic", "MerrbuildError", "Report", "Settings", "build", "check", "read_spec"]

_HOMES = {
    "Diagnostic": "diagnostics",
    "MerrbuildError": "diagnostics",
    "Report": "pipeline",
    "Settings": "settings",
    "build": "pipeline",
    "check": "pipeline",
    "read_spec": "spec.reader",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'merrbuild' has no attribute {name!r}")
    return getattr(import_module(f"merrbuild.{_HOMES[name]}"), name)

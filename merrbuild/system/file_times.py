"""File times as make sees them."""

import time
from functools import cache

from merrbuild.system.processes import run_apart
from merrbuild.system.tools import which


def wait_until_make_sees_a_change() -> None:
    """Before a file is touched. The make of macOS, 3.81, sees only whole seconds."""
    if _make_is_coarse():
        time.sleep(1.02 - time.time() % 1)


@cache
def _make_is_coarse() -> bool:
    make = which("make")
    return bool(make and run_apart([make, "--version"], cwd=".").stdout.startswith(b"GNU Make 3."))

"""The external names in object files, told in ELF's terms whatever their format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from merrbuild.diagnostics import ToolError
from merrbuild.system import processes
from merrbuild.system.files import read_bytes
from merrbuild.system.tools import find_tool

_MACH_O = (b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"\xde\xc0\x17\x0b")
"""For 64 bits, for 32, for several processors, and Apple's wrapping of -flto's bitcode."""
_PORTABLE = re.compile(r"(?m)^(\S+): (\S+) (\w)")
_WEAK_IN_MACH_O = re.compile(r"(?m)^(\S+): [\s\w-]+\((\S+)\) .*\bweak .* (\S+)$")


def names_in(objects: Sequence[str], folder: Path) -> dict[str, dict[str, str]]:
    """For each object, nm's letter for each name."""
    nm = find_tool("nm", "NM")
    listed = processes.run_apart([*nm, "-APg", *objects], cwd=folder, env=None)
    if listed.status:
        output = listed.stderr.decode(errors="replace")
        raise ToolError(
            "nm cannot read the compiler's objects", "set NM to one that can", output=output
        )
    kinds: dict[str, dict[str, str]] = {name: {} for name in objects}
    for name, symbol, kind in _PORTABLE.findall(listed.stdout.decode("latin-1")):
        kinds[name][symbol] = kind
    if read_bytes(folder / objects[0], "object", 4) not in _MACH_O:
        return kinds
    # Only -m tells what is weak. GNU's nm lacks it, and then prints nothing.
    listed = processes.run_apart([*nm, "-Agm", *objects], cwd=folder, env=None)
    for name, section, symbol in _WEAK_IN_MACH_O.findall(listed.stdout.decode("latin-1")):
        is_code = section.endswith((",__text", ",__textcoal_nt", ",CODE"))
        kinds[name][symbol] = "w" if section == "undefined" else "W" if is_code else "V"
    # Each name has an underscore before it, and S is for constants and zeroed variables.
    return {
        name: {symbol.removeprefix("_"): kind.replace("S", "D") for symbol, kind in table.items()}
        for name, table in kinds.items()
    }

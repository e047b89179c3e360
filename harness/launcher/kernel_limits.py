"""What the kernel can deny to this process and to all that it starts, for good.

Landlock denies writes outside some folders. A seccomp filter denies sockets, since Landlock lets a
program reach a display or an agent by its path.
"""

from __future__ import annotations

import ctypes
import errno
import os
import struct
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_ASK_VERSION = _PATH_BENEATH = 1
_WRITE_FILE, _REFER, _TRUNCATE = 1 << 1, 1 << 13, 1 << 14
_REMOVE_AND_MAKE = sum(1 << bit for bit in range(4, 13))
_BIND_AND_CONNECT = _ABSTRACT_SOCKETS_AND_SIGNALS = 0b11

_SET_SECCOMP, _FILTER_MODE, _SET_NO_NEW_PRIVILEGES = 22, 2, 38
_NEW_NETWORK = 0x40000000
_ARCHITECTURES = {
    "x86_64": (0xC000003E, 41),
    "aarch64": (0xC00000B7, 198),
    "riscv64": (0xC00000F3, 198),
}
"""The kernel's name for each in a filter, and its number for socket()."""
_LOAD, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_CALL_AT, _ARCHITECTURE_AT, _FAMILY_AT = 0, 4, 16
_ALLOW, _FAIL = 0x7FFF0000, 0x00050000
_INET, _INET6, _NETLINK = 2, 10, 16

_libc = ctypes.CDLL(None)


def restrict(writable: Sequence[str], own_network: bool) -> list[str]:
    """Gives the layers that are now in force."""
    if sys.platform != "linux" or _call("prctl", _SET_NO_NEW_PRIVILEGES, 1, 0, 0, 0):
        return []
    own_network = own_network or not _call("unshare", _NEW_NETWORK)  # Only root may.
    layers = {"landlock": _landlock(writable, own_network), "seccomp": _seccomp(own_network)}
    return [name for name, works in layers.items() if works]


def _call(function: str, *arguments: int | bytes | None) -> int:
    widened = (ctypes.c_long(each) if isinstance(each, int) else each for each in arguments)
    return int(getattr(_libc, function)(*widened))


def _landlock(writable: Sequence[str], own_network: bool) -> bool:
    version = _call("syscall", _CREATE_RULESET, None, 0, _ASK_VERSION)
    # The first version forbids every move between folders, which builds need.
    if version < 2:
        return False
    on_files = _WRITE_FILE | (_TRUNCATE if version >= 3 else 0)
    on_folders = on_files | _REMOVE_AND_MAKE | _REFER
    network = _BIND_AND_CONNECT if version >= 4 and not own_network else 0
    scopes = _ABSTRACT_SOCKETS_AND_SIGNALS if version >= 6 else 0
    handled = struct.pack("=QQQ", on_folders, network, scopes)
    rules = _call("syscall", _CREATE_RULESET, handled, len(handled), 0)
    if rules < 0:
        return False
    for path in filter(os.path.exists, writable):
        place = os.open(path, os.O_PATH)
        rule = struct.pack("=Qi", on_folders if os.path.isdir(path) else on_files, place)
        _call("syscall", _ADD_RULE, rules, _PATH_BENEATH, rule, 0)
        os.close(place)
    failed = _call("syscall", _RESTRICT_SELF, rules, 0)
    os.close(rules)
    return not failed


def _seccomp(own_network: bool) -> bool:
    if os.uname().machine not in _ARCHITECTURES:
        return False
    architecture, socket_call = _ARCHITECTURES[os.uname().machine]
    # In a network of our own these lead nowhere, and some programs open one before they parse.
    families = (_INET, _INET6, _NETLINK) if own_network else ()
    count = len(families)
    # A jump gives the steps to skip if the values are equal, and if not. All lead to the last.
    steps = [
        (_LOAD, 0, 0, _ARCHITECTURE_AT),
        (_JUMP_IF_EQUAL, 0, count + 4, architecture),
        (_LOAD, 0, 0, _CALL_AT),
        (_JUMP_IF_EQUAL, 0, count + 2, socket_call),
        (_LOAD, 0, 0, _FAMILY_AT),
        *((_JUMP_IF_EQUAL, count - at, 0, family) for at, family in enumerate(families)),
        (_RETURN, 0, 0, _FAIL | errno.EACCES),
        (_RETURN, 0, 0, _ALLOW),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("=HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    return not _call("prctl", _SET_SECCOMP, _FILTER_MODE, program, 0, 0)

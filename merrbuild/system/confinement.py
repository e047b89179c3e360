"""Keeping builds and runs from changing anything but the work folder and a temporary one.

A launcher is confined once, as it starts, and all that it runs inherits that. Bubblewrap goes
around it, and harness/launcher/kernel_limits.py adds the kernel's other layers from inside.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.progress import Progress
from merrbuild.system.files import DATA

LAUNCHER_FOLDER = DATA / "harness" / "launcher"
_DEVICES = ("/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom", "/dev/tty")
_TERMINALS = ("/dev/ptmx", "/dev/pts")
_SHARED_MEMORY = "/dev/shm"
_WAYS_OUT = re.compile(
    r"DISPLAY|WAYLAND_\w+|XAUTHORITY|ICEAUTHORITY|SESSION_MANAGER|XDG_RUNTIME_DIR|DBUS_\w+"
    r"|SSH_(AUTH_SOCK|AGENT_PID|ASKPASS)|GPG_(AGENT_INFO|TTY)|GNOME_KEYRING_\w+|AT_SPI_BUS\w*"
    r"|I3SOCK|SWAYSOCK|HYPRLAND_\w+|TMUX|STY|PULSE_SERVER|PIPEWIRE_\w+|NOTIFY_SOCKET|DOCKER_HOST"
)
_PROBE_SECONDS = 20
_NO_MEANS = Diagnostic(
    "builds and runs cannot be confined here, so they can change any file of yours",
    "install bubblewrap, or use Linux 5.19 or later with Landlock on\n"
    "to go without, and not be told again, give --no-confine or set confine = false",
    severity="warning",
)


class Means(NamedTuple):
    """What works on this system."""

    bubblewrap: tuple[str, ...]
    """The start of its command, or nothing."""
    layers: tuple[str, ...]
    """Those of kernel_limits.py."""

    @property
    def guard_files(self) -> bool:
        return bool(self.bubblewrap) or "landlock" in self.layers


class Confinement(NamedTuple):
    work: Path
    temporary: Path
    terminals: bool
    means: Means

    @property
    def folders(self) -> list[str]:
        return [os.path.realpath(self.work), os.path.realpath(self.temporary)]

    def around_launcher(self) -> list[str]:
        if not self.means.bubblewrap:
            return []
        words = [*self.means.bubblewrap]
        if any(folder.startswith(f"{_SHARED_MEMORY}/") for folder in self.folders):
            words += ["--ro-bind", _SHARED_MEMORY, _SHARED_MEMORY]  # The project may lie there.
        return words + [word for folder in self.folders for word in ("--bind", folder, folder)]

    def orders(self) -> dict[str, str]:
        """The variables from which a launcher learns how to restrict itself."""
        writable = [*self.folders, *_DEVICES, *(_TERMINALS if self.terminals else ())]
        if self.means.bubblewrap:
            writable.append(_SHARED_MEMORY)  # There it is a private one.
        return {
            "MERRBUILD_LAYERS": " ".join(self.means.layers),
            "MERRBUILD_OWN_NETWORK": "yes" if "--unshare-net" in self.means.bubblewrap else "",
            "MERRBUILD_WRITABLE": " ".join(os.fsencode(path).hex() for path in writable),
        }

    def environment(self, given: Mapping[str, str], *, own_home: bool) -> dict[str, str]:
        kept = {name: value for name, value in given.items() if not _WAYS_OUT.fullmatch(name)}
        # A refusal is recognised by its English words. The rest of the locale stays.
        if whole := kept.get("LC_ALL"):
            kept = {k: v for k, v in kept.items() if not k.startswith("LC_")} | {"LANG": whole}
        kept |= {"LC_MESSAGES": "C", "LANGUAGE": "", "CCACHE_DISABLE": "1"}
        kept |= {name: str(self.temporary / "tmp") for name in ("TMP", "TEMP") if name in kept}
        caches = {} if own_home else {"XDG_CACHE_HOME": str(self.temporary / "cache")}
        return kept | caches | {"TMPDIR": str(self.temporary / "tmp")}


_current: ContextVar[Confinement | None] = ContextVar("confinement", default=None)


def current() -> Confinement | None:
    return _current.get()


def guarded_folders() -> list[str]:
    """Those outside which a write is now refused; none if it is refused nowhere."""
    confinement = current()
    return confinement.folders if confinement and confinement.means.guard_files else []


@contextmanager
def confined(work: Path, temporary: Path, *, terminals: bool) -> Iterator[None]:
    """Holds for the programs that this thread starts inside the block."""
    (temporary / "tmp").mkdir()
    token = _current.set(Confinement(work, temporary, terminals, means()))
    try:
        yield
    finally:
        _current.reset(token)


def ask_if_unguarded(progress: Progress, agreed: Path | None = None) -> None:
    """`agreed` is a file that keeps a yes for later runs."""
    if means().guard_files:
        return
    answer = progress.consent(_NO_MEANS, ask=not (agreed and agreed.exists()))
    if answer is False:
        raise InputError("stopped, and nothing was built or run", _NO_MEANS.remedy)
    if answer and agreed:
        agreed.touch()


def means() -> Means:
    return _means_with(shutil.which("bwrap"))


@cache
def _means_with(bubblewrap: str | None) -> Means:
    """Only a trial tells: a container may forbid namespaces, or just a network of our own."""
    if bubblewrap:
        # With no namespace for process numbers, so that a launcher ends programs as it always does.
        read_only = (os.path.abspath(bubblewrap), "--ro-bind", "/", "/", "--dev", "/dev")
        for command in ((*read_only, "--unshare-net"), read_only):
            if (layers := _layers_under(command)) is not None:
                return Means(command, layers)
    return Means((), _layers_under(()) or ())


def _layers_under(command: tuple[str, ...]) -> tuple[str, ...] | None:
    """None if the command cannot start Python."""
    # A Python may lack ctypes, which bubblewrap does not need.
    trial = (
        "print(end='started ', flush=True); import kernel_limits as r; print(*r.restrict([], 0))"
    )
    with suppress(OSError, subprocess.TimeoutExpired):
        words = subprocess.run(
            [*command, os.path.realpath(sys.executable), "-S", "-c", trial],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=LAUNCHER_FOLDER,
            env={**os.environ, "PYTHONSAFEPATH": ""},
            timeout=_PROBE_SECONDS,
        ).stdout.split()
        if words[:1] == [b"started"]:
            return tuple(map(os.fsdecode, words[1:]))
    return None

"""Reading and writing files so that a reader never sees half of one."""

import hashlib
import os
import shutil
from contextlib import suppress
from pathlib import Path

from merrbuild.diagnostics import InputError, ToolError

PACKAGE = Path(__file__).absolute().parents[1]
DATA = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parent
"""A wheel carries the templates and the harness inside the package; a checkout, beside it."""


def to_text(data: bytes) -> str:
    """Source code in any ASCII-based encoding, such that `to_bytes` gives the same bytes back."""
    return data.decode("utf-8", "surrogateescape")


def to_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def read_bytes(path: Path, what: str, limit: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limit)
    except OSError as error:
        raise InputError(
            f"cannot read the {what}: {error.strerror}",
            "check the path and its permissions",
            file=path,
        ) from error


def read_text(path: Path, what: str = "file") -> str:
    return to_text(read_bytes(path, what))


def holds(path: Path, data: bytes) -> bool:
    try:
        return path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False


def write_all(contents: dict[Path, bytes], *, executable: bool = False) -> list[Path]:
    """Replace the files that differ, and return them. None is replaced until all are staged."""
    changed = [path for path, data in contents.items() if not holds(path, data)]
    staged: dict[Path, Path] = {}
    try:
        for path in changed:
            target = Path(os.path.realpath(path))
            if target.exists() and not target.is_file():
                target.write_bytes(contents[path])  # A device or a pipe cannot be replaced.
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = staged[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            draft.write_bytes(contents[path])
            if target.exists():
                _give_to_owner(draft, target.stat())
            if executable:
                draft.chmod(0o755)
            elif target.exists():
                draft.chmod(target.stat().st_mode)
        for path, draft in staged.items():
            draft.replace(path)
    except OSError as error:
        raise ToolError(
            f"cannot write this file: {error.strerror}",
            "make room or make its folder writable; the old contents are kept",
            file=path,
        ) from error
    finally:
        for draft in staged.values():
            with suppress(OSError):
                draft.unlink()
    return changed


def _give_to_owner(draft: Path, old: os.stat_result) -> None:
    """Only root may set the owner, and only a member the group."""
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.chown(draft, owner, group)


def write_text(path: Path, text: str, *, executable: bool = False) -> bool:
    return bool(write_all({path: to_bytes(text)}, executable=executable))


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        data = to_bytes(part) if isinstance(part, str) else part
        total.update(b"%d:" % len(data))
        total.update(data)
    return total.hexdigest()[:24]


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def relative_to_here(path: Path) -> Path:
    """The short form of a path, for showing."""
    absolute = Path(os.path.abspath(path))
    return absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute


def remove(path: Path) -> None:
    """Whatever is there, without following links."""
    if path.is_symlink() or not path.is_dir():
        with suppress(FileNotFoundError, NotADirectoryError):
            path.unlink()
        return
    try:
        shutil.rmtree(path)
    except PermissionError:
        # Builds such as `make distcheck` leave read-only folders.
        path.chmod(0o700)
        for parent, folders, _ in os.walk(path):
            for folder in (Path(parent, name) for name in folders):
                if not folder.is_symlink():
                    folder.chmod(0o700)
        shutil.rmtree(path)

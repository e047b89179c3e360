"""Finding the lock for a grammar that a build hands to a stand-in."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.grammar.source_grammar import TEMPLATE_ENDINGS, is_made_from, lock_beside
from merrbuild.project.config import FILE_NAME, PATH_VARIABLE, find_config, read_config

_LEVELS_UP, _LEVELS_DOWN, _MOST_FOLDERS = 3, 2, 300


def find_lock(grammar: Path) -> Path | None:
    """Beside the grammar; or beside the one in merrbuild.toml that this is a copy or product of."""
    candidates = [grammar, Path(os.path.realpath(grammar))]
    if not any(lock_beside(each).exists() for each in candidates):
        config = find_config(grammar.parent, Path())
        listed = [parser["grammar"] for parser in read_config(config)] if config else []
        candidates = [each for each in listed if is_made_from(grammar, each)]
    return next(filter(Path.exists, map(lock_beside, candidates)), None)


def missed_lock(grammar: Path) -> Diagnostic | None:
    """A template nearby has a lock. It is named and not used, since it may be another project's."""
    for folder in _folders_near(grammar):
        for template in (folder / (grammar.name + ending) for ending in TEMPLATE_ENDINGS):
            with suppress(OSError, InputError):
                if lock_beside(template).exists() and is_made_from(grammar, template):
                    config = find_config(folder)
                    listing = os.path.abspath(config) if config else f"a {FILE_NAME} that lists it"
                    return Diagnostic(
                        f"no lock was found, so this parser gets no messages, yet it looks made "
                        f"from {os.path.relpath(template)}, which has one",
                        f"set {PATH_VARIABLE} to {listing}",
                        str(grammar),
                        severity="warning",
                    )
    return None


def _folders_near(grammar: Path) -> Iterator[Path]:
    seen: set[Path] = set()
    here = Path(os.path.abspath(grammar)).parent
    for top in (here, *here.parents)[: _LEVELS_UP + 1]:
        level = [top]
        for _ in range(_LEVELS_DOWN + 1):
            yield from (folder for folder in level if folder not in seen)
            seen.update(level)
            level = list(islice((each for f in level for each in _inside(f)), _MOST_FOLDERS))
        if (top / ".git").exists() or _is_shared(top.parent):
            return


def _is_shared(folder: Path) -> bool:
    return folder == folder.parent or bool(folder.stat().st_mode & 0o002)


def _inside(folder: Path) -> Iterator[Path]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in islice(entries, 10 * _MOST_FOLDERS):
            if entry.name[0] != "." and entry.is_dir(follow_symlinks=False):
                yield Path(entry.path)

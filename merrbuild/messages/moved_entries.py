"""Which messages answer somewhere else than they did at the last build."""

from collections.abc import Iterator, Sequence

from merrbuild.diagnostics import Diagnostic
from merrbuild.lr.automaton import END, Automaton, character_code
from merrbuild.messages.table import Entry, Table
from merrbuild.project.lock import Lock
from merrbuild.results import Result
from merrbuild.spec.model import Example, Spec


def roles_of(spec: Spec, table: Table, results: Sequence[Result]) -> dict[str, str]:
    """For the lock. A text example is a default unless it is listed."""
    return {
        _key(spec, example): "default" if text == default.text else "hint"
        for example, text, default in _with_defaults(table, results)
        if example.symbolic or text != default.text
    }


def _key(spec: Spec, example: Example) -> str:
    return f":::% {example.fragment}" if example.symbolic else spec.program(example)


def _with_defaults(table: Table, results: Sequence[Result]) -> Iterator[tuple[Example, str, Entry]]:
    for result in results:
        default = result.failure and result.message and table.default_for(result.failure.stack)
        if default and default.example and not result.example.conditions:
            yield result.example, result.message, default


def changes_since(
    old: Lock, automaton: Automaton, spec: Spec, table: Table, results: Sequence[Result]
) -> list[Diagnostic]:
    found: dict[Example, Diagnostic] = {}
    for result in results:
        locked = old.fragments.get(_key(spec, result.example))
        if locked and result.message and not _only_renamed(automaton, locked.tokens, result.tokens):
            moved = moved_error(spec, result.example, locked.tokens, result.tokens)
            found |= {result.example: moved} if moved else {}

    def role(example: Example) -> str | None:
        key = _key(spec, example)
        # The earliest locks tell only which examples there were.
        return (
            old.roles.get(key, "unknown" if not old.origin else "default")
            if (key in old.fragments or key in old.roles)
            else None
        )

    for example, text, default in _with_defaults(table, results):
        assert default.example
        had, has = role(example), role(default.example)
        lost = text != default.text and (had == "default" or (had == "unknown" and not has))
        if lost or (has == "hint" and example == default.example):
            earlier = f', and no longer "{text}" of line {example.line}' if lost else ""
            problem = f"this message has become the default for any bad token there{earlier}"
            remedy = "if it fits only its own token, put a general message for that place above it"
            if lost or default.example not in found:
                found[default.example] = spec.diagnose(default.example, problem, remedy, "warning")
    return sorted(found.values(), key=lambda diagnostic: diagnostic.line or 0)


def _only_renamed(automaton: Automaton, old: Sequence[str], new: Sequence[str]) -> bool:
    return len(old) == len(new) and (
        old[-1:] == new[-1:]
        or (old[-1] not in automaton.tokens and character_code(old[-1]) is None)
    )


def moved_error(
    spec: Spec, example: Example, old: tuple[str, ...], new: tuple[str, ...]
) -> Diagnostic | None:
    """An error elsewhere in the fragment is a different mistake, with the old message."""
    if example.placeholder or not old or not new or old == new:
        return None
    way = (
        "earlier" if len(new) < len(old) else "later" if len(new) > len(old) else "on another token"
    )
    now, then = ("the end of the input" if each[-1] == END else each[-1] for each in (new, old))
    return spec.diagnose(
        example,
        f"this example now fails {way}: on {now} (token {len(new)}), not on {then} ({len(old)})",
        "its message now answers for that error; see that it still fits, or mend the example",
        "warning",
    )

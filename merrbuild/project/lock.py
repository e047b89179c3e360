"""The lock: each fragment's tokens by name, so that the table can be made with no compiler.

It is JSON with one fragment a line, sorted, and holds no state number and no message.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from merrbuild.diagnostics import InputError
from merrbuild.generators.base import Origin
from merrbuild.grammar.lexer_variables import Reading
from merrbuild.grammar.token_spellings import Lexing, Spellings, usual_samples
from merrbuild.grammar.yyerror import Handler, Stock, YyerrorTraits
from merrbuild.project.repair_verdict import RepairVerdict
from merrbuild.spec.stray_text import Slip
from merrbuild.system.files import read_text

FORMAT = 1
Value = TypeVar("Value")


class DamagedLockError(InputError):
    """The lock can be made again, and nothing is lost by that."""


class Locked(NamedTuple):
    tokens: tuple[str, ...]
    """Up to and including the offending one."""
    spellings: Mapping[str, str]
    replayable: bool = True
    slip: Slip | None = None
    texts: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    """For each token, where the spec needs them and the program can tell."""


class Lock(NamedTuple):
    spec: str
    """Its path from the lock's folder."""
    fragments: Mapping[str, Locked] = {}
    handler: Handler = Handler()
    keywords: Mapping[str, str] = {}
    """The tokens that the lexer spells in one fixed way."""
    fallback: str | None = None
    """The option, which overrides the spec."""
    encoding: str | None = None
    origin: Origin | None = None
    """None in the earliest locks."""
    roles: Mapping[str, str] = {}
    """Each `:::%` example, as "default" or "hint"; and each text example that is a hint."""
    edition: int = 1
    """Of the way in which merrbuild found spellings."""
    lexing: Lexing | None = None
    habits: YyerrorTraits | None = None
    """None if no trial showed them."""
    repair: RepairVerdict | None = None

    def spellings(self, stated: Mapping[str, str] | None = None) -> Spellings:
        """`stated` are the spec's."""
        samples = usual_samples(locked.spellings for locked in self.fragments.values())
        return Spellings(self.keywords, samples, stated or {}, self.lexing)

    def text(self) -> str:
        dump = json.JSONEncoder(ensure_ascii=False).encode

        def block(rows: list[str], brackets: str) -> str:
            inside = "".join(f"\n    {row}," for row in rows).removesuffix(",")
            return brackets[0] + inside + ("\n  " if rows else "") + brackets[1]

        def pairs(values: Mapping[str, object]) -> list[str]:
            return [f"{dump(name)}: {dump(values[name])}" for name in sorted(values)]

        fragments = [dump(_row(text, locked)) for text, locked in sorted(self.fragments.items())]
        stock = self.handler.stock
        fields = {
            "about": dump(
                "Written by merrbuild. Commit it; after a merge conflict, run merrbuild."
            ),
            "format": dump(FORMAT),
            "spec": dump(self.spec),
            "encoding": dump(self.encoding),
            "fallback": dump(self.fallback or "original"),
            **({"overrides": "true"} if self.fallback == "original" else {}),
            "generator": dump(self.origin and self.origin._asdict()),
            "edition": dump(self.edition),
            "yyerror": dump(self.handler._asdict() | {"stock": stock and stock._asdict()}),
            **({"repair": dump(self.repair._asdict())} if self.repair else {}),
            **({"habits": dump(self.habits._asdict())} if self.habits else {}),
            "keywords": block(pairs(self.keywords), "{}"),
            **({"lexer": block(pairs(self.lexing._asdict()), "{}")} if self.lexing else {}),
            "roles": block(pairs(self.roles), "{}"),
            "fragments": block(fragments, "[]"),
        }
        return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in fields.items()) + "\n}\n"


def _row(text: str, locked: Locked) -> dict[str, object]:
    row: dict[str, object] = {"text": text, "tokens": locked.tokens}
    if locked.spellings:
        row["spellings"] = dict(sorted(locked.spellings.items()))
    if not locked.replayable:
        row["replayable"] = False
    if locked.slip:
        row["slip"] = locked.slip
    if any(locked.texts):
        row["texts"] = locked.texts
    if any(locked.lines):
        row["lines"] = locked.lines
    return row


def read_lock(path: Path) -> Lock:
    text = read_text(path, "lock").removeprefix("\ufeff")
    remedy = "run merrbuild with its usual arguments to write it again"
    # A later format need not be JSON like this one, so its number is looked for first.
    stated = re.search(r'^\W*"?format"?\W+(\d{1,9})', text, re.MULTILINE)
    if marker := re.search(r"^(<{7}|={7}|>{7})", text, re.MULTILINE):
        line = text.count("\n", 0, marker.start()) + 1
        raise DamagedLockError(
            "the lock holds merge-conflict markers", remedy, file=path, line=line
        )
    try:
        document = None if stated and int(stated[1]) > FORMAT else json.loads(text)
        version = int(stated[1]) if stated else _checked(_checked(document, dict)["format"], int)
        if version > FORMAT:
            raise InputError(
                f"the lock has format {version}, and this merrbuild reads format {FORMAT}",
                "upgrade merrbuild, or delete the lock and run merrbuild again",
                file=path,
            )
        return _from_json(_checked(document, dict))
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise DamagedLockError(
            "the lock is cut short or damaged",
            remedy,
            file=path,
            line=error.lineno if isinstance(error, json.JSONDecodeError) else None,
        ) from error


def _checked(value: object, kind: type[Value]) -> Value:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value


def _strings(value: object) -> tuple[str, ...]:
    return tuple(_checked(item, str) for item in _checked(value, list))


def _string_map(value: object) -> dict[str, str]:
    return {name: _checked(text, str) for name, text in _checked(value, dict).items()}


def _slip(cause: object, line: object, sure: object) -> Slip:
    return Slip(_checked(cause, str), _checked(line, int), _checked(sure, bool))


def _lexing(stored: dict[str, Any]) -> Lexing:
    def reading(name: str) -> Reading | None:
        return Reading(*_strings(stored[name])) if stored[name] else None

    def mapping(name: str) -> dict[str, object]:
        return _checked(stored.get(name, {}), dict)

    def lists(name: str) -> dict[str, tuple[str, ...]]:
        return {token: _strings(texts) for token, texts in mapping(name).items()}

    return Lexing(
        _string_map(stored["samples"]),
        _strings(stored["varied"]),
        _strings(stored["strays"]),
        reading("text"),
        reading("line"),
        _strings(stored["misread"]),
        _checked(stored["caseless"], bool),
        _checked(stored["counts_newline"], bool),
        _checked(stored["ends_early"], bool),
        _string_map(stored["implied"]),
        _checked(stored.get("withheld", False), bool),
        lists("shapes"),
        lists("variants"),
        _strings(stored.get("ends", [])),
        _strings(stored.get("withdrawn", [])),
        _string_map(stored.get("values", {})),
        _strings(stored.get("private", [])),
        {token: _checked(whole, bool) for token, whole in mapping("spanning").items()},
        _checked(stored.get("line_is_last", False), bool),
        _checked(stored.get("swallows", False), bool),
        _strings(stored.get("usual", [])),
        _strings(stored.get("advice", [])),
        _strings(stored.get("unheard", [])),
        _strings(stored.get("unsafe", [])),
    )


def _verdict(stored: dict[str, Any]) -> RepairVerdict:
    return RepairVerdict(
        _checked(stored["refused"], str),
        _checked(stored["early"], str),
        _checked(stored["exits"], bool),
        _checked(stored["column"], str),
        _strings(stored["kept"]),
    )


def _habits(stored: dict[str, Any]) -> YyerrorTraits:
    return YyerrorTraits(
        _checked(stored["tail"], str),
        _string_map(stored["own_words"]),
        _strings(stored["unshown"]),
        _checked(stored["rewords"], bool),
        _checked(stored["shows"], bool),
        _checked(stored["prints"], bool),
        _checked(stored.get("keeps_pointer", False), bool),
    )


def _from_json(document: dict[str, Any]) -> Lock:
    fragments = {
        _checked(row["text"], str): Locked(
            _strings(row["tokens"]),
            _string_map(row.get("spellings", {})),
            _checked(row.get("replayable", True), bool),
            _slip(*row["slip"]) if "slip" in row else None,
            _strings(row.get("texts", [])),
            tuple(_checked(line, int) for line in row.get("lines", [])),
        )
        for row in document["fragments"]
    }
    handler = _checked(document["yyerror"], dict)
    fallback = _checked(document["fallback"], str)
    made, stock = document.get("generator"), handler["stock"]
    if stock:
        stock = Stock(**stock | {key: _strings(stock[key]) for key in ("parameters", "names")})
    return Lock(
        _checked(document["spec"], str),
        fragments,
        Handler(
            _checked(handler["takes_format"], bool),
            stock,
            _checked(handler.get("known_by", ""), str),
            _checked(handler.get("looks_like_format", False), bool),
        ),
        _string_map(document["keywords"]),
        None if fallback == "original" and not document.get("overrides") else fallback,
        document["encoding"] and _checked(document["encoding"], str),
        Origin(_checked(made["program"], str), _strings(made["flags"])) if made else None,
        _string_map(document.get("roles", {})),
        _checked(document.get("edition", 1), int),
        _lexing(_checked(document["lexer"], dict)) if "lexer" in document else None,
        _habits(_checked(document["habits"], dict)) if "habits" in document else None,
        _verdict(_checked(document["repair"], dict)) if "repair" in document else None,
    )

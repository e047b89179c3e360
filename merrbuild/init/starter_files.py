"""The two files that `init` writes. What changes more than the text of errors is only offered."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from textwrap import fill
from typing import Any

from merrbuild.diagnostics import InputError
from merrbuild.init.plan_trials import PlanResult
from merrbuild.project.config import read_config
from merrbuild.system.files import read_text, same_file, to_bytes, write_all

_LEADING = ("grammar", "spec", "setup", "build", "run")
_OPEN, _LEFT_OUT = "# To be worked out:", "# Left out:"
_TABLE = re.compile(r"(?m)^(?=(?:# |[ \t]*)\[\[ *parser *\]\])")
_GRAMMAR = re.compile(r"""(?m)^(?:# )?\s*grammar\s*=\s*(?:(".*?")|'(.*?)')""")
_VALUE = r"""(?s:\[.*?\](?=\s*(?:#|\n|\Z))|\"\"\".*?\"\"\"|\'\'\'.*?\'\'\')?.*\n?"""
_COMMENTED_KEY = re.compile(r"(?m)^# (\[\[parser\]\]|[a-z-]+ = .*)\n")
DIRECTIVES = {"fallback": "auto", "reach": "token"}
_LOCAL = (
    "Adds a fix to each message, from the tokens that the parser has read. It changes nothing else,"
    " but needs up to 50 kB of stack at an error:"
)
_REPAIR = (
    "Finds better fixes, and the later mistakes too. After the first error it reads the rest of"
    " the input, runs no action and no error rule, and calls yyerror for each mistake. The values"
    " of tokens read ahead leak unless they have a %destructor:"
)
_DATA = (
    "Hands yyerror each error as a struct, to print with its source line or as JSON. It adds"
    " three global functions, and includes <stdio.h>:"
)
_ENTRIES = """\
%%
:::# Every syntax error now gets a message that is worked out from the grammar.
:::# To word one yourself, write a wrong program, three colons and the message:
:::#
:::#     let x == 1; ::: use '=' to assign, not '=='
:::#
:::# `merrbuild suggest` writes such entries to start from.
"""


class Configuration:
    """merrbuild.toml. Of one that is there, only the tables that init works on are changed,
    and the lines that the user has put in them stay."""

    def __init__(self, path: Path, spec: str) -> None:
        """`spec` is the text for each parser that lacks one."""
        self.path, self._spec = path, spec
        text = read_text(path, "configuration") if path.is_file() else ""
        if os.path.lexists(path) and not _TABLE.search(text):
            raise already_there(path)
        self._blocks = [block for block in _TABLE.split(text) if block]
        active = any(not block.startswith("#") for block in self._blocks if _TABLE.match(block))
        self._stored = read_config(path) if active else []

    def unfinished(self) -> list[Path]:
        grammars = (self._grammar_of(block) for block in self._blocks if _OPEN in block)
        return [grammar for grammar in grammars if grammar]

    def is_done(self, grammar: Path) -> bool:
        block = self._block_of(grammar)
        return bool(block) and _OPEN not in block

    def keys_of(self, grammar: Path) -> dict[str, Any]:
        return next((keys for keys in self._stored if same_file(keys["grammar"], grammar)), {})

    def uses_spec(self, spec: Path) -> bool:
        return any(same_file(keys["spec"], spec) for keys in self._stored)

    def save(self, findings: Sequence[PlanResult]) -> list[Path]:
        """With a spec for each parser that lacks one: all of the files whole, or none."""
        working = [finding for finding in findings if not finding.problem]
        others = any(self.is_done(keys["grammar"]) for keys in self._stored)
        blocks, specs = [*self._blocks], []
        for finding in findings:
            old, stored = (
                self._block_of(finding.keys["grammar"]),
                self.keys_of(finding.keys["grammar"]),
            )
            # If some parsers work, those that do not are comments, so that `merrbuild` succeeds.
            hidden = bool(finding.problem and (working or others or finding.unused))
            hidden &= not stored or finding.unused
            block = self._table(finding, old, stored, hidden=hidden)
            if old:
                blocks[blocks.index(old)] = block
            else:
                blocks.append(block)
            if not hidden:
                specs.append(finding.keys["spec"])
        text = "\n".join(block.rstrip("\n") + "\n" for block in blocks)
        texts = {spec: self._spec for spec in specs if not os.path.lexists(spec)} | {
            self.path: text
        }
        return write_all({path: to_bytes(text) for path, text in texts.items()})

    def _table(self, finding: PlanResult, old: str, stored: dict[str, Any], *, hidden: bool) -> str:
        start, _, rest = old.partition(_OPEN if _OPEN in old else _LEFT_OUT)
        if stored:
            text = start + _COMMENTED_KEY.sub("", rest.partition("\n")[2])
        else:
            text = "[[parser]]\n" + _COMMENTED_KEY.sub("", start + rest.partition("\n")[2])
        text = text.rstrip("\n") + "\n"
        for key in dict.fromkeys((*_LEADING, *finding.keys)):
            if key in finding.keys and key != "base" and stored.get(key) != finding.keys[key]:
                name = (
                    "(?:generator|bison|byacc)" if key == "generator" else key.replace("_", "[-_]")
                )
                text = re.sub(rf"(?m)^[ \t]*{name}[ \t]*=[ \t]*{_VALUE}", "", text)
                text += _line(key, finding.keys[key], self.path.parent) + "\n"
        if hidden:
            text = re.sub(r"(?m)^(?=[^#\n])", "# ", text)
        if finding.unused:
            return f"{text}{_LEFT_OUT} the build does not use this grammar\n"
        reason = finding.problem.diagnostics[0].text if finding.problem else finding.unfinished
        notes = [f"{_OPEN} {' '.join(reason.split())}"] if reason else []
        notes += [f"# {_line(k, v, self.path.parent)}" for k, v in finding.unknown.items()]
        return text + "".join(f"{note}\n" for note in notes)

    def _block_of(self, grammar: Path) -> str:
        """A table that is in use goes before one that is a comment."""
        own = (
            b for b in self._blocks if (named := self._grammar_of(b)) and same_file(named, grammar)
        )
        return min(own, key=lambda block: block.startswith("#"), default="")

    def _grammar_of(self, block: str) -> Path | None:
        if _TABLE.match(block) and (found := _GRAMMAR.search(block)):
            with suppress(ValueError):
                return self.path.parent / str(json.loads(found[1]) if found[1] else found[2])
        return None


def _line(key: str, value: object, folder: Path) -> str:
    def plain(value: object) -> object:
        if isinstance(value, tuple):
            return [*map(plain, value)]
        return os.path.relpath(value, folder) if isinstance(value, Path) else value

    written = json.dumps(plain(value), ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{key.replace('_', '-')} = {written}"


def already_there(path: Path) -> InputError:
    return InputError(
        "this file is there already, and init overwrites nothing",
        "run `merrbuild`; to start afresh, move it away and run `merrbuild init` again",
        file=path,
    )


def first_spec(reads: Mapping[str, str] = {}, *, repair: bool) -> str:
    """`reads` has directives to offer, each with what the user must be sure of."""
    offers = {"%repair": _REPAIR} if repair else {"# %repair local": _LOCAL, "# %repair": _REPAIR}
    offers["# %data"] = _DATA
    for line, condition in reads.items():
        offers[f"# {line}"] = f"Makes messages more exact. It is safe only if {condition}:"
    blocks = ["\n".join(f"%{name} {value}" for name, value in DIRECTIVES.items())]
    for line, effect in offers.items():
        blocks.append(f"{fill(effect, 96, initial_indent='# ', subsequent_indent='# ')}\n{line}")
    return "\n\n".join(blocks) + "\n" + _ENTRIES

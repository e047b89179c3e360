"""Standing in for the generator inside the private copy.

A wrapped build leaves an order where the environment points. The shims and the stand-in commands
read it, put a hook into each grammar that it names, and store what the generator made.
"""

from __future__ import annotations

import json
import os
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from merrbuild.diagnostics import ToolError
from merrbuild.emit.header import recording_hook
from merrbuild.emit.hook import Hook
from merrbuild.generators import PROGRAM_NAMES, chosen_generators
from merrbuild.generators.base import Generated, Parser
from merrbuild.generators.outputs import Products, load, save
from merrbuild.grammar.lexer_variables import Candidates, Wish
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.source_grammar import is_made_from
from merrbuild.grammar.yyerror import Handler
from merrbuild.system.files import PACKAGE, digest, read_text, same_file, write_text
from merrbuild.system.tools import which

ORDER_VARIABLE = "MERRBUILD_ORDER"
_GRAMMAR = "grammar"
_STAMP = "stamp"
_WATCHED = "watched"


class Request(NamedTuple):
    """For a recorder in one grammar."""

    key: str
    wish: Sequence[Any] | None


class Made(NamedTuple):
    generated: Generated
    grammar: str
    """The text that the generator was given."""
    stamp: str
    watched: Candidates | None


class Order(NamedTuple):
    home: str
    copy: str
    root: str
    """The user's own tree."""
    requests: Mapping[str, Request] = {}
    """By each grammar's path from the root."""
    finished: Mapping[str, Sequence[str]] = {}
    """The parts of a finished hook, which takes the recorder's place."""

    @classmethod
    def current(cls) -> Order | None:
        path = os.environ.get(ORDER_VARIABLE)
        return cls.read(Path(path)) if path else None

    @classmethod
    def read(cls, path: Path) -> Order:
        order = cls(**json.loads(path.read_bytes()))
        return order._replace(requests={k: Request(*v) for k, v in order.requests.items()})

    def write(self, path: Path) -> None:
        write_text(path, json.dumps(self._asdict()))

    def store(self, name: str) -> Path:
        return Path(self.home, "generated", digest(name))

    def last_run(self, name: str) -> Path:
        """There if the generator has run on the grammar in the present build."""
        return Path(self.home, "ran", digest(name))

    def note_call(self, grammar: Path, program: str) -> None:
        write_text(Path(self.home, "calls", grammar.name), os.path.basename(program))

    def calls(self) -> dict[str, str]:
        """For the file name of each grammar that a build has generated from, the program."""
        return {path.name: read_text(path) for path in Path(self.home).glob("calls/[!.]*")}

    def name_of(self, given: Path) -> str | None:
        """Two grammars may have the same text, so the file itself goes first."""
        names = [name for name in self.requests if Path(self.copy, name).is_file()]
        for fits in (same_file, is_made_from):
            for name in names:
                if fits(given, Path(self.copy, name)):
                    return name
        return None

    def refuse_leaving_the_copy(self, places: Iterable[str]) -> None:
        for place in (Path(os.path.realpath(place)) for place in places):
            if place.is_relative_to(self.root) and not place.is_relative_to(
                os.path.realpath(self.home)
            ):
                raise ToolError(
                    f"the build has left merrbuild's copy, and would generate a parser in {place}",
                    "remove that absolute path from the build's files",
                )

    def hook_for(self, name: str, generated: Generated, parser: Parser, grammar: Grammar) -> Hook:
        if name in self.finished:
            return Hook(*self.finished[name])
        key, stored = self.requests[name]
        wish = Wish.from_json(stored) if stored else None
        stamp = digest(key, generated.report, str(parser.automaton.checks_lookahead))
        watched = parser.candidates(wish, grammar)
        notes = {_GRAMMAR: grammar.text, _STAMP: stamp, _WATCHED: json.dumps(watched)}
        save(self.store(name), key, Products(generated, notes))
        return recording_hook(parser, Handler(), stamp, watched, wish, channel_of(name))

    def result(self, name: str) -> Made | None:
        products = name in self.requests and load(self.store(name), self.requests[name].key)
        if not products:
            return None
        notes = products.companions
        stored = json.loads(notes[_WATCHED])
        watched = Candidates.from_json(stored) if stored else None
        return Made(products.generated, notes[_GRAMMAR], notes[_STAMP], watched)


def channel_of(name: str) -> str:
    return f"_{digest(name)[:8]}"


def write_shims(folder: Path) -> None:
    """Only for generators that exist, so that a configure script finds what it always finds."""
    program = (
        f"import sys; del sys.path[0]; sys.path.append({str(PACKAGE.parent)!r}); "
        "from merrbuild.commands.stand_in import shim; shim()"
    )
    chosen = [generator.name for generator in chosen_generators()]
    for name in (*filter(which, PROGRAM_NAMES), *chosen, "merrbuild-bison", "merrbuild-byacc"):
        command = shlex.join([sys.executable, "-c", program, name])
        write_text(folder / name, f'#!/bin/sh\nexec {command} "$@"\n', executable=True)

"""What every generator provides."""

import glob
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import ToolError
from merrbuild.generators.unsafe_tokens import always_used, tokens_among
from merrbuild.grammar.c_source import code_of, split_arguments
from merrbuild.grammar.lexer_variables import VALUE, Candidates, Feed, Wish, candidates
from merrbuild.grammar.patch import Placement
from merrbuild.grammar.sections import Grammar
from merrbuild.lr.automaton import END, Automaton, RuleId
from merrbuild.system.files import read_text
from merrbuild.system.processes import Outputs, run_apart
from merrbuild.system.tools import calling, find_tool

HOOK_MARKER = "merrbuild-hook.h"
"""The header that a patched copy includes. The hook's text later takes its place."""


class Call(NamedTuple):
    """A generator's command line, understood."""

    command: tuple[str, ...]
    arguments: tuple[str, ...]
    options: tuple[tuple[str, str], ...]
    grammar_index: int | None
    """None if the call generates no parser, as with `--version`."""
    cwd: Path = Path()

    @property
    def grammar_path(self) -> str:
        assert self.grammar_index is not None
        return self.arguments[self.grammar_index]

    def values(self, *names: str) -> list[str]:
        return [value for name, value in self.options if name in names]

    def with_grammar(self, path: Path, *extra: str) -> list[str]:
        assert self.grammar_index is not None
        before, after = (
            self.arguments[: self.grammar_index],
            self.arguments[self.grammar_index + 1 :],
        )
        # Options go before the grammar, since byacc and POSIXLY_CORRECT stop at the first operand.
        if before[-1:] == ("--",):
            return [*self.command, *before[:-1], *extra, "--", str(path), *after]
        return [*self.command, *before, *extra, str(path), *after]

    def run(
        self, command: Sequence[str] | None = None, env: Mapping[str, str] | None = None
    ) -> Outputs:
        env = {**(env or os.environ), **calling(self.command[0])}
        return run_apart(command or [*self.command, *self.arguments], cwd=self.cwd, env=env)


class Origin(NamedTuple):
    """How to make the same parser again."""

    program: str
    flags: tuple[str, ...]


class Generated(NamedTuple):
    """What a generator made of a patched copy."""

    generator: str
    code: str
    """The file that holds the parse function."""
    declarations: str
    """Its headers, and its tables if they stand apart."""
    report: str
    program: str = ""
    """Set if it goes by another name than the generator, as btyacc does."""
    flags: Sequence[str] = ()
    """Those of the call that shape the parser."""

    @property
    def origin(self) -> Origin:
        return Origin(self.program or self.generator, tuple(self.flags))


class GeneratorRun(NamedTuple):
    status: int
    stdout: bytes
    stderr: bytes
    code_path: Path | None = None
    generated: Generated | None = None
    token_headers: Sequence[Path] = ()
    """Those that this very run wrote."""


class Fingerprint(NamedTuple):
    """What a running parser checks to know that it is the one that the table was made for."""

    conditions: tuple[str, ...]
    """C expressions. Once they hold, the arrays are at least as long as stated."""
    arrays: tuple[tuple[str, int, int], ...]
    """Name, length and hash."""


class Machine(NamedTuple):
    """How generated C runs tokens through the parser's own tables."""

    family: str
    arrays: tuple[str, ...]
    """In the order of their roles in runtime/parser_tables.h."""
    bodies: tuple[str, ...]
    """Their elements, as C."""
    signed: int
    """A bit for each array that holds negative numbers."""
    last: int
    first_rule: int = 0
    no_row: int = 0
    no_action: int = 0
    token_count: int = 0
    final: int = 0


class Skeleton(NamedTuple):
    """The facts that the hook's templates need."""

    name: str
    """Of its templates, in c_templates/hooks and harness/taps."""
    prefix: str
    reporting: str
    """simple, verbose or custom."""
    error_arguments: tuple[str, ...]
    """Those before the message."""
    parameters: tuple[str, ...] | None
    """Of yyparse, or of the C++ constructor; None if there is neither, as in a push parser."""
    fingerprint: Callable[[], Fingerprint]
    machine: Callable[[], Machine]
    keeps_history: bool
    """It follows one reading, so the tokens that it reads can be noted."""
    feed: Feed
    placements: tuple[Placement, ...]
    """The patches through which the hook reaches it."""
    reads_ahead: bool = False
    """At an error the lexer may be past the offending token."""
    cplusplus: bool = False
    parser_class: str = ""
    details: Mapping[str, object] = {}
    silent_taps: Sequence[str] = ()
    """The trace points that the hook relies on, and that this parser's code lacks."""


class Parser(NamedTuple):
    automaton: Automaton
    skeleton: Skeleton
    actions: Callable[[], dict[RuleId, str]]
    """The code of each rule that has an action."""
    origin: Origin

    def candidates(self, wish: Wish | None, grammar: Grammar) -> Candidates | None:
        """Where the instrumented program is to look for each token's text and line."""
        skeleton = self.skeleton
        if not wish or skeleton.reads_ahead:
            return None
        found = candidates(wish, grammar, skeleton.prefix, skeleton.feed)
        return found._replace(unsafe=sorted(self._unsafe_tokens(found, wish, grammar)))

    def _unsafe_tokens(self, found: Candidates, wish: Wish, grammar: Grammar) -> set[str]:
        if valued := {t for r in found.texts if r.kind == VALUE for t in r.argument.split()}:
            return valued - always_used(self.automaton, self.actions())
        scanner = wish.lexers.called_by(self.skeleton.prefix, code_of(grammar))
        tokens = self.automaton.input_tokens
        return {*tokens_among(scanner.stale, tokens, grammar)} - {END} if scanner else set()


class Generator(ABC):
    name: str
    variable: str
    """The environment variable that names another program for it."""

    def command(self) -> list[str]:
        return find_tool(self.name, self.variable)

    def command_as(self, name: str) -> list[str]:
        """For a stand-in that is linked under this name, or a lock that gives it."""
        return self.command()

    @abstractmethod
    def placement_for(self, grammar: Grammar, flags: Sequence[str]) -> Placement:
        """Of a patch that stays in the grammar, and so may meet any release."""

    @abstractmethod
    def refuse_unsupported(self, grammar: Grammar, call: Call | None = None) -> None:
        """Raise InputError if the parser will have no place for the hook."""

    @abstractmethod
    def understand(self, command: Sequence[str], arguments: Sequence[str], cwd: Path) -> Call: ...

    @abstractmethod
    def standalone_arguments(self, prefix: str) -> list[str]:
        """Those that write a parser, and its token header `<prefix>.tab.h`."""

    def self_contained(self, code: str, token_header: str) -> str:
        """The code, mended where asking for a token header took something out of it."""
        return code

    @abstractmethod
    def generate(self, call: Call, grammar: Grammar, scratch: Path) -> GeneratorRun:
        """Do what the call would, on a patched copy. `scratch` is empty, with a plain name."""

    @abstractmethod
    def read(self, generated: Generated, grammar: Grammar) -> Parser: ...


def split_options(
    arguments: Sequence[str], required: str, optional: str, long_names: Mapping[str, str]
) -> tuple[list[tuple[str, str]], list[int]]:
    """GNU-style options as (letter or long name, value), and the positions of the operands.

    `required` and `optional` are the letters that take a value. A long name that maps to a
    required letter, or to "=", takes one too.
    """
    options: list[tuple[str, str]] = []
    operands: list[int] = []
    words = enumerate(arguments)
    for position, word in words:
        if word == "--":
            operands += [position for position, _ in words]
        elif word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            if name not in long_names:
                name = next((full for full in long_names if full.startswith(name)), name)
            letter = long_names.get(name, name)
            if not equals and letter in (*required, "="):
                value = next(words, (0, ""))[1]
            options.append((name if letter == "=" else letter, value))
        elif word.startswith("-") and word != "-":
            for end, letter in enumerate(word[1:], 2):
                if letter in required or letter in optional:
                    value = word[end:] or (next(words, (0, ""))[1] if letter in required else "")
                    options.append((letter, value))
                    break
                options.append((letter, ""))
        else:
            operands.append(position)
    return options, operands


def outputs_near(cwd: Path, names: Iterable[str], prefixes: Collection[str]) -> dict[Path, str]:
    """The C files that a generator may just have written, given its output names and prefixes."""
    patterns = [
        glob.escape(prefix) + "[._]" + part for prefix in prefixes for part in ("tab.*", "code.*")
    ]
    paths = [cwd / name for name in names if name]
    patterns += [
        glob.escape(str(path.absolute().with_suffix(""))) + ".*" for path in paths if path.name
    ]
    found = [
        cwd / name for pattern in patterns for name in sorted(glob.glob(pattern, root_dir=cwd))
    ]
    paths += [path for path in found if re.fullmatch(r"\.[chiCH]\S*", path.suffix)]
    return {path: read_text(path) for path in paths if path.is_file()}


def change_times(paths: Iterable[Path]) -> dict[Path, int]:
    return {path: path.stat().st_ctime_ns for path in paths}


def headers_since(before: Mapping[Path, int], outputs: Iterable[Path]) -> list[Path]:
    """A file of the user's may have a name like an output's, but the generator leaves it alone."""
    changed = (path for path, time in change_times(outputs).items() if time != before.get(path))
    return [path for path in changed if "h" in path.suffix.lower()]


def find_code(outputs: Mapping[Path, str], marker: str, grammar: Grammar) -> tuple[Path, str]:
    """The output that includes this run's marker, with the marker made constant."""
    for path, text in outputs.items():
        if marker in text:
            return path, text.replace(marker, HOOK_MARKER)
    raise ToolError(
        "cannot find the parser that the generator wrote",
        "name a regular file with the generator's -o option",
        file=grammar.name,
    )


def unreadable(what: str, grammar: Grammar) -> ToolError:
    return ToolError(
        f"cannot find {what} in what the generator wrote",
        "use one of the generator's own skeletons; docs/limits.md lists the releases that work",
        file=grammar.name,
    )


def lexer_arguments(code: str, grammar: Grammar) -> tuple[str, ...]:
    """Of the parser's call of the lexer. Some skeletons have a second one, for YYLEX_PARAM."""
    start = r"(?:define YYLEX|yychar =|yycharp =|yytranslate_ \(|yylookahead \() ?"
    calls = re.findall(rf"{start}yylex ?\(([^()]*)\)", code)
    own = "YYLEX_PARAM" in grammar.text
    fitting = [call for call in calls if own or "YYLEX_PARAM" not in call]
    return split_arguments(fitting[0 if own else -1]) if fitting else ()


def array_body(text: str, name: str) -> str | None:
    head = re.search(rf"{name}\[\] =\s*\{{", text)
    return text[head.end() : text.index("}", head.end())] if head else None


def hash_array(text: str, name: str, skipped: int = 0) -> tuple[int, int] | None:
    """The length of a C array of integers, and the FNV-1a hash of its values' low bytes."""
    if (body := array_body(text, name)) is None:
        return None
    values = body.replace(",", " ").split()[skipped:]
    total = 2166136261
    for value in map(int, values):
        total = (total ^ value & 0xFF) * 16777619 & 0xFFFFFFFF
    return len(values), total


def actions_in(code: str, label: str, first_rule: int) -> dict[RuleId, str]:
    """`label` matches a rule's `case` and its number, in which the start rule is `first_rule`."""
    pieces = re.split(label, code, flags=re.MULTILINE)
    return {
        RuleId(int(number) - first_rule): re.split(r"(?m)^(?:    )?break;$", body)[0]
        for number, body in zip(pieces[1::2], pieces[2::2], strict=True)
    }

"""Asking the run-time what a program would say. No Python words a message from facts.

The run-time is compiled with the table and the parser's arrays, and with harness/interpreter.c.in
in the parser's place.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import ToolError, last_lines
from merrbuild.emit.grammar_arrays import GrammarArrays
from merrbuild.emit.table_arrays import Layout
from merrbuild.generators.base import Skeleton
from merrbuild.grammar.lexer_variables import Candidates
from merrbuild.lr.automaton import END, START, Stack, character_code
from merrbuild.lr.simulation import simulate
from merrbuild.messages.compiled_spec import Answerer, Said
from merrbuild.messages.parse_error import Lexeme, ParseError
from merrbuild.messages.rules import as_operand
from merrbuild.messages.table import Step
from merrbuild.spec.conditions import GUESSES
from merrbuild.system import processes
from merrbuild.system.events import Event, events_in
from merrbuild.system.failure_causes import machine_fault
from merrbuild.system.files import to_bytes, to_text, write_text
from merrbuild.system.host_compiler import HostCompiler
from merrbuild.system.runtime import Runtime
from merrbuild.system.templates import render

_PLAIN_CONDITIONS = ("new-line", "misspelt", "unmatched", "overdue")
_EXPECTED, _MENDS = 1, 2
_MANY_STATES = 1000
"""From here on, an optimised interpreter earns the time that it takes to compile."""


class Question(NamedTuple):
    error: ParseError
    messages: Sequence[str] = ()
    """To have their fields filled in."""
    rule: int = -1
    """To have its conditions tested."""
    with_fix: bool = True
    """Under `%repair local`. The fix of a parser that reads on is known only to the program."""


class Facts(NamedTuple):
    """What the run-time knows at one error."""

    said: Said
    exact: bool = False
    """The parser's history is known. If not, more may fit than is expected."""
    whole: bool = False
    """No token came before those that are known."""
    previous: str | None = None
    opener: str | None = None
    all_brackets: bool = False
    """With no opener: it is known that none is open."""
    meant: str | None = None
    label_count: int = 0
    expected: tuple[str, ...] = ()
    mending: tuple[str, ...] = ()
    """The tokens after which the offending one could come."""
    conditions: tuple[str, ...] = ()
    """The plainest that hold, as a spec would write them."""
    rule_holds: tuple[bool, ...] = ()
    """For each condition of the rule in the question."""
    messages: tuple[str | None, ...] = ()
    """Those in the question. None if a field has no value."""


class Interpreter:
    def __init__(
        self, answerer: Answerer, skeleton: Skeleton, compiler: HostCompiler, *, reads_on: bool
    ) -> None:
        self.answerer, self._skeleton, self._compiler = answerer, skeleton, compiler
        self._automaton = answerer.book.automaton
        self._searches = answerer.abilities.repairs and not reads_on

    def said(self, errors: Sequence[ParseError]) -> list[Said | None]:
        """None, like facts, if there is no compiler."""
        if not self.answerer.live:
            return [*map(self.answerer.looked_up, errors)]
        return [facts.said if facts else None for facts in self.facts(errors)]

    def facts(self, errors: Iterable[ParseError], *messages: str) -> list[Facts | None]:
        return self.ask([Question(error, messages) for error in errors])

    def ask(self, questions: Sequence[Question]) -> list[Facts | None]:
        if not questions or not self._program:
            return [None] * len(questions)
        file = self._compiler.folder / "questions"
        write_text(file, "".join(f"{' '.join(map(str, self._numbers(q)))}\n" for q in questions))
        status, output, errors = processes.run_apart(
            [str(self._program), str(file)], cwd=file.parent
        )
        answers = [*events_in(output)]
        if status or len(answers) != len(questions):
            said = to_text(errors)
            remedy = machine_fault(status, said) or "this is a fault in merrbuild: please report it"
            raise ToolError("the run-time failed", remedy, output=last_lines(said, 8))
        return [*map(self._facts, questions, answers)]

    @cached_property
    def _program(self) -> Path | None:
        if not self._compiler.command():
            return None
        answerer, automaton = self.answerer, self._automaton
        lines = [rule.example.line for rule in answerer.rules if rule.example]
        layout = Layout(answerer.table, automaton, lines)
        live = GrammarArrays(
            answerer, self._skeleton, layout, Candidates((), ()), {}, "", all_facts=True
        )
        messages = [text for text, *_ in layout.messages]
        data = {"layout": layout, "live": live, "messages": messages, "spans": answerer.table.spans}
        source = render(
            "harness/interpreter.c.in",
            runtime=Runtime("", layout.parts | live.parts, data),
            machine=live.machine,
            history=live.history,
            searches=self._searches,
        )
        return self._compiler.program(
            source, "-O1" if automaton.state_count > _MANY_STATES else "-O0"
        )

    def _numbers(self, question: Question) -> Iterator[int]:
        """In the order in which the interpreter reads them."""
        error, automaton = question.error, self._automaton
        start, lexemes = error.start, error.lexemes or (Lexeme(END),)
        whole = start == (START,) and not automaton.start_tokens
        if start and lexemes[0].token in automaton.start_tokens:  # No lexer returns that.
            start, lexemes = simulate(automaton, [lexemes[0].token], start).stacks[0], lexemes[1:]
        if not (start and self.answerer.abilities.history):
            start, lexemes = None, lexemes[-1:]
        yield int(whole and bool(start))
        yield from _counted(start or ())
        yield len(error.lines_in_start)
        yield from (number for pair in error.lines_in_start for number in pair)
        yield len(lexemes)
        for lexeme in lexemes:
            yield from self._as_noted(lexeme)
        yield character_code(lexemes[-1].token) or 0
        yield from (int(bool(error.failure.token)), error.earlier_line)
        yield from _counted(error.failure.stack)
        yield from (int(question.with_fix), question.rule, len(question.messages))
        for message in question.messages:
            yield from _counted(to_bytes(message))

    def _as_noted(self, lexeme: Lexeme) -> Iterator[int]:
        words, token = self.answerer.book.words, self._automaton.token_for(lexeme.token)
        spans = bool(words[token].seen.spans)
        is_read = words[token].is_quotable or spans or (token == END and words.ends_early)
        yield from (self._automaton.key_of(token), lexeme.line, int(spans))
        yield from _counted(
            to_bytes(lexeme.text) if is_read and self.answerer.abilities.quotes else b""
        )

    def _facts(self, question: Question, answer: Event) -> Facts:
        answerer, tokens = self.answerer, self._automaton.input_tokens
        if not answer.numbers:  # The stack is too tall, so the parser keeps its own text.
            return Facts(Said(Step.FALLBACK), messages=(None,) * len(question.messages))
        entry, exact, whole, previous, opener, meant, guess, lacks_an_end, labels = answer.numbers
        text, fits, plain, rule_holds, *messages = answer.texts
        expected, mending = (
            tuple(token for token, how in zip(tokens, fits or b"", strict=True) if how & flag)
            for flag in (_EXPECTED, _MENDS)
        )
        found = answerer.offending(question.error)
        conditions = [f"found {as_operand(found.token)}"] if found else []
        conditions += [
            f"{name} {tokens[n]}" for name, n in (("after", previous), ("inside", opener)) if n >= 0
        ]
        if lacks_an_end:
            conditions += [
                f"lacks {t}" for t in sorted(answerer.book.endings.intersection(mending))
            ]
        conditions += [f"guess {GUESSES[guess - 1]}"] if guess else []
        conditions += [n for n, holds in zip(_PLAIN_CONDITIONS, plain or b"", strict=True) if holds]
        said = answerer.said_by(entry, self._undoubled(text), question.error)
        return Facts(
            said if answerer.live else answerer.looked_up(question.error),
            bool(exact),
            bool(whole),
            tokens[previous] if previous >= 0 else None,
            tokens[opener] if opener >= 0 else None,
            opener == -1,
            tokens[meant] if meant >= 0 else None,
            labels,
            expected,
            mending,
            tuple(conditions),
            tuple(map(bool, rule_holds or b"")),
            tuple(map(self._undoubled, messages)),
        )

    def _undoubled(self, data: bytes | None) -> str | None:
        if data is None:
            return None
        return to_text(data.replace(b"%%", b"%") if self.answerer.doubles else data)


def _counted(values: Stack | bytes) -> Iterator[int]:
    yield len(values)
    yield from values

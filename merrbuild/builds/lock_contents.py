"""What the instrumented program shows, gathered for the lock."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace

from merrbuild.builds.base import Build, Instrumented
from merrbuild.builds.wrapped_commands import BuildError
from merrbuild.diagnostics import ToolError
from merrbuild.grammar.lexer_variables import BOLD, SOBER, Wish
from merrbuild.messages import EDITION
from merrbuild.messages.program_abilities import ADD_DATA, CALLS_FOR_DATA, asks_for_messages
from merrbuild.probe.format_string_trial import noting_nearby_code, observed_handler, with_setting
from merrbuild.probe.lexer_probe import LexerProbe
from merrbuild.probe.token_alignment import align
from merrbuild.probe.yyerror_trial import observed_habits
from merrbuild.progress import Progress
from merrbuild.project.lock import Lock, Locked
from merrbuild.results import Result
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.system.failure_causes import machine_fault

_PLACES = ("line", "column", "file")
_ABOUT_A_READING = "MERR_|merr_"
# A guess may declare a variable, or clash with one, and be blamed in words that do not name it.
_ABOUT_A_SYMBOL = (
    r"(?i:undefined (reference|symbol)|relocation|TLS|conflicting|yy(text|lineno|leng))"
)


def wish_of(spec: Spec, settings: Settings) -> Wish | None:
    if not spec.needs_facts(settings.fallback):
        return None
    token_texts = [
        code for code, tokens in (d.code_and_tokens for d in spec.all_of("text")) if tokens
    ]
    line, column, file = map(spec.value_of, _PLACES)
    return Wish(spec.general_text, token_texts, line, column, file, data=spec.gives_data)


def instrumented(
    builder: Build, settings: Settings, spec: Spec, progress: Progress
) -> Instrumented:
    wish = wish_of(spec, settings)
    while True:
        try:
            return builder.instrumented(wish)
        except ToolError as error:
            if not spec.gives_data and CALLS_FOR_DATA.search(_errors_of(error)):
                raise ToolError([replace(error.diagnostics[0], remedy=ADD_DATA)]) from None
            if not wish or not wish.daring or not may_come_from_a_guess(error):
                raise _blamed(error, spec) from None
            sober = wish.daring == BOLD and names_a_reading(error)
            wish = wish._replace(daring=SOBER if sober else 0)
            progress.detail("building again, with fewer guesses at a token's text and line")


def may_come_from_a_guess(error: ToolError) -> bool:
    return names_any(error, f"{_ABOUT_A_READING}|{_ABOUT_A_SYMBOL}")


def names_a_reading(error: ToolError) -> bool:
    return names_any(error, _ABOUT_A_READING)


def names_any(error: ToolError, pattern: str) -> bool:
    """False if the machine is to blame: a build that could not run shows nothing."""
    said = _errors_of(error)
    return bool(re.search(pattern, said)) and not machine_fault(None, f"{said}\n{error}")


def _errors_of(error: ToolError) -> str:
    return error.errors if isinstance(error, BuildError) else str(error)


def _blamed(error: ToolError, spec: Spec) -> ToolError:
    """On the spec's own C, if the compiler speaks of that."""
    given = [directive for name in ("text", *_PLACES) for directive in spec.all_of(name)]
    said = _errors_of(error)
    given.sort(key=lambda directive: directive.code_and_tokens[0] not in said)
    if not given or not (names_a_reading(error) or given[0].code_and_tokens[0] in said):
        return error
    remedy = f"%{given[0].name} must be C that is valid inside the parse function:\n"
    remedy += "declare what they use in the grammar's prologue"
    return ToolError(
        [replace(error.diagnostics[0], remedy=remedy, file=spec.name, line=given[0].line)]
    )


def lock_of_lexer(settings: Settings, spec: Spec, built: Instrumented, progress: Progress) -> Lock:
    """The lexer is tried only for a spec in which merrbuild words something itself."""
    folder = os.path.realpath(settings.lock.parent)
    spec_path = os.path.join(os.path.realpath(settings.spec.parent), settings.spec.name)
    lexer_probe = LexerProbe(built.lexer, spec, corpus=settings.corpus)
    lock = Lock(
        os.path.relpath(spec_path, folder),
        keywords=lexer_probe.flex_keywords,
        fallback=settings.fallback,
        encoding=settings.encoding,
        origin=built.parser.origin,
        edition=EDITION,
    )
    if not spec.needs_facts(settings.fallback) and spec.fallback(settings.fallback) == "original":
        return lock
    keywords, lexing = lexer_probe.studied
    if built.watched:
        lexing, watch, warnings = lexer_probe.with_readings(built.watched)
        for warning in warnings:
            progress.diagnose(warning)
        built.probe.runner = built.probe.runner._replace(watch=watch)
    return lock._replace(keywords=keywords, lexing=lexing)


def with_examples(
    lock: Lock, settings: Settings, spec: Spec, built: Instrumented, results: Sequence[Result]
) -> Lock:
    fragments = {}
    for each in results:
        if each.failure and not each.example.symbolic:
            text = spec.program(each.example)
            spellings = align(built.parser.automaton, text, each.tokens)
            texts = each.texts if any(each.texts) else ()
            lines = each.lines if any(each.lines) else ()
            fragments[text] = Locked(
                each.tokens, spellings, each.replayable, each.slip, texts, lines
            )
    handler = observed_handler(built.probe, spec, results, built.handler)
    handler = noting_nearby_code(handler, built.parser, built.grammar)
    return lock._replace(fragments=fragments, handler=with_setting(handler, settings.takes_format))


def with_habits(lock: Lock, spec: Spec, built: Instrumented) -> Lock:
    """A reporter that asks for the message does as it likes, and the stock yyerror is known."""
    if built.handler.stock or asks_for_messages(built.parser, built.grammar):
        return lock
    habits = observed_habits(built.probe, spec.prefix, lock.spellings(spec.spellings).texts)
    if habits and built.parser.skeleton.reporting == "custom":
        # Without a message its own reporter speaks, so the two runs differ at every error.
        habits = habits._replace(own_words={}, rewords=False)
    return lock._replace(habits=habits)

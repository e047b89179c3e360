"""What one program can tell at an error, and whether the spec's `%data` fits it."""

import re
import shlex
from pathlib import Path

from merrbuild.diagnostics import Diagnostic
from merrbuild.generators.base import Parser, Skeleton
from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.lexer_variables import FLEX, GIVEN, NO_TEXT, VALUE, Candidates, Reading
from merrbuild.grammar.patch import declares_interface, placement_in
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.token_spellings import Lexing
from merrbuild.messages.rules import Abilities
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.project.lock import Lock
from merrbuild.project.repair_verdict import standing
from merrbuild.spec.model import Spec

CALLS_FOR_DATA = re.compile(r"\wmerr_(?:error|print|print_text)\b|\bMERR_DATA\b")
ADD_DATA = "the program asks for errors as data: add the line %data to the spec, above its %%"


def quotes_input(spec: Spec) -> bool:
    return spec.general_text not in NO_TEXT


def text_sources(spec: Spec, lexing: Lexing, words: Vocabulary) -> dict[str, Reading]:
    """For each token whose text is read: the spec's own reading, or else one that trials proved."""
    proved = lexing.text if lexing.text and lexing.text.kind != GIVEN else None
    general = Reading(GIVEN, spec.general_text) if spec.general_text else proved
    sources = {}
    for token in words.automaton.input_tokens if quotes_input(spec) else ():
        word = words[token]
        if word.is_quotable and word.declared.text:
            sources[token] = Reading(GIVEN, word.declared.text)
        elif token in lexing.unsafe and not spec.general_text:
            continue
        elif word.is_quotable and token in lexing.values:
            sources[token] = Reading(VALUE, lexing.values[token])
        elif general and (word.is_quotable or (word.seen.spans and general.kind == FLEX)):
            sources[token] = general
    return sources


def readings_of(spec: Spec, lock: Lock, skeleton: Skeleton, words: Vocabulary) -> Candidates:
    lexing = lock.lexing or Lexing()
    if skeleton.reads_ahead:
        return Candidates((), ())
    verdict = standing(lock.repair, spec, skeleton)
    lines = [lexing.line] if lexing.line and lexing.line.kind != GIVEN else []
    return Candidates(
        [*dict.fromkeys(text_sources(spec, lexing, words).values())],
        [Reading(GIVEN, given) for given in [spec.value_of("line")] if given] or lines,
        lexing.withheld,
        lexing.ends_early and skeleton.feed.gives_code and skeleton.keeps_history,
        spec.value_of("column") or (verdict.column if verdict else ""),
        spec.value_of("file"),
        lexing.unsafe,
    )


def silent_tap_warning(skeleton: Skeleton, grammar: Grammar) -> list[Diagnostic]:
    if not skeleton.silent_taps:
        return []
    problem = "this skeleton lacks a trace point through which the parser notes its tokens"
    remedy = f"missing: {'; '.join(skeleton.silent_taps)}\n"
    remedy += "messages cannot name earlier tokens; use one of Bison's own skeletons to get them"
    return [Diagnostic(problem, remedy, grammar.name, severity="warning")]


def asks_for_messages(parser: Parser, grammar: Grammar) -> bool:
    """A custom reporter that calls the look-up itself must not be bypassed."""
    return (
        parser.skeleton.reporting == "custom"
        and "MERR_MESSAGE" in CSource(grammar.file_scope_code(), Path(grammar.name)).words
    )


def data_warnings(spec: Spec, grammar: Grammar, abilities: Abilities) -> list[Diagnostic]:
    found = _disagreements(spec, grammar)
    if spec.gives_data and (lacking := abilities.lacking("found.line")):
        problem, line = (
            "errors will have no line, and no source can be shown",
            spec.all_of("data")[0].line,
        )
        found.append(Diagnostic(problem, f"%data needs {lacking}", spec.name, line, "warning"))
    return found


def _disagreements(spec: Spec, grammar: Grammar) -> list[Diagnostic]:
    if not spec.gives_data and (found := CALLS_FOR_DATA.search(grammar.text)):
        problem, line = "this code is left out, or will not link", grammar.line_at(found.start())
        return [Diagnostic(problem, ADD_DATA, grammar.name, line, "warning")]
    if spec.gives_data and placement_in(grammar.text) and not declares_interface(grammar.text):
        problem = "the grammar's patch is older than %data, so its code cannot ask for an error"
        remedy = f"renew it: merrbuild patch {shlex.quote(grammar.name)}"
        return [Diagnostic(problem, remedy, grammar.name, severity="warning")]
    return []

"""Holding a lock's readings against the grammar as it is now, where no program can be tried."""

import re
from collections.abc import Sequence
from pathlib import Path

from merrbuild.diagnostics import Diagnostic
from merrbuild.generators.base import Parser
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import code_of, hand_written
from merrbuild.grammar.flex import FlexFile
from merrbuild.grammar.lexer_variables import ADVISED, FLEX, GIVEN, VALUE, Reading, Wish
from merrbuild.grammar.lexers import Lexers, Scanner, lexers_in
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.token_spellings import Lexing
from merrbuild.project.lock import Lock
from merrbuild.spec.model import Spec

SAFE_EDITION = 3
"""Earlier ones read flex's variables, whatever their types and whoever called the lexer."""


def with_safe_readings(
    lock: Lock, spec: Spec, parser: Parser, grammar: Grammar
) -> tuple[Lock, list[Diagnostic]]:
    """A reading stays, or becomes flex's function, only if merrbuild would try it today."""
    lexing = lock.lexing
    if not lexing or not (lexing.text or lexing.line or lexing.ends_early or lexing.values):
        return lock, []
    lexers = _lexers_near(grammar, spec)
    if lock.edition >= SAFE_EDITION:
        lexers = _trusting(lexers, lexing.text or lexing.line, lexing.line, parser)
    offered = parser.candidates(Wish(lexers=lexers), grammar)
    if not offered:
        return lock, []
    text, line = _among(lexing.text, offered.texts), _among(lexing.line, offered.lines)
    tagged = {(r.code, t) for r in offered.texts if r.kind == VALUE for t in r.argument.split()}
    values = {token: code for token, code in lexing.values.items() if (code, token) in tagged}
    misread = {*lexing.misread, *lexing.values.keys() - values.keys()}
    if lock.edition < SAFE_EDITION:  # It never tried the text of a token with such a name.
        misread |= {token for token in lexing.samples if re.search("(?i)str|text", token)}
    lexing = lexing._replace(values=values, misread=tuple(sorted(misread)))
    safe = lexing._replace(
        text=text,
        line=line,
        ends_early=lexing.ends_early and offered.taps_lexer,
        unsafe=tuple(sorted({*lexing.unsafe, *offered.unsafe})),
    )
    if lexing.line and not line and "->" in lexing.line.code:
        safe = safe._replace(advice=(*safe.advice, f"%line {lexing.line.code}"))
    if not (lost := dropped_reads(lock.lexing, safe, spec)):
        return lock._replace(lexing=safe), []
    problem = f"the lock's way to read {lost} may be unsafe, and is not used"
    warning = Diagnostic(problem, "run merrbuild", spec.name, severity="warning")
    return lock._replace(lexing=safe._replace(withheld=True)), [warning]


def dropped_reads(old: Lexing | None, new: Lexing | None, spec: Spec) -> str:
    """In words: what was read then, and is not now."""
    if not old or not new:
        return ""
    lost = [
        f"a token's {name}"
        for name, before, now in (("text", old.text, new.text), ("line", old.line, new.line))
        if before and not now and before.kind != GIVEN and not spec.all_of(name)
    ]
    read = {*old.values}
    if old.text and new.text and old.text.kind != GIVEN:
        read |= {*old.samples, *old.varied, *old.implied} - {*old.misread}
    tokens = sorted(read.intersection(new.unsafe).difference(old.unsafe))
    if tokens and not spec.all_of("text"):
        lost.append(f"the text of {' '.join(tokens)}")
    return " and ".join(lost)


def _among(stored: Reading | None, candidates: Sequence[Reading]) -> Reading | None:
    offered = [each for each in candidates if each.kind != ADVISED]
    if not stored or stored in offered:
        return stored
    getter = stored.code.replace("text", "get_text").replace("lineno", "get_lineno")
    # Only the handle that was tried is known to be flex's: any other pointer would compile too.
    alike = (each for each in offered if each.kind != FLEX or each.argument == stored.argument)
    return next((each for each in alike if each.code in (stored.code, getter)), None)


def _lexers_near(grammar: Grammar, spec: Spec) -> Lexers:
    folders = {Path(grammar.name).parent.resolve(), Path(spec.name).parent.resolve()}
    paths = sorted(path for folder in folders for path in folder.iterdir() if path.is_file())
    files = [FlexFile(path) for path in paths if path.suffix in suffixes.LEXERS]
    code = hand_written(path for path in paths if path.suffix in suffixes.CODE + suffixes.HEADERS)
    return lexers_in(files, [*code_of(grammar), *code, *(file.source for file in files)])


def _trusting(near: Lexers, first: Reading | None, line: Reading | None, parser: Parser) -> Lexers:
    """The build that wrote the lock saw the whole project, and which files make this program."""
    printed = [line.code] if line and line.kind in ("int", "expression") else []
    near = near._replace(counters=printed, printed=printed)
    if not first or first.kind != FLEX:
        return near._replace(scanners=[])
    arguments = parser.skeleton.feed.arguments or ()
    handle = arguments.index(first.argument) if first.argument in arguments else -1
    prefix, function = first.code.rpartition("get_")[0], f"{parser.skeleton.prefix}lex"
    seen = Scanner(prefix, function, handle if first.argument else None, ("text", "lineno"))
    # The YY_DECL that orders a reentrant lexer's parameters may be in a header far away.
    scanners = [s if s.handle is None else s._replace(handle=handle) for s in near.scanners]
    return near._replace(scanners=scanners or [seen, seen._replace(function="")], written=[])

"""Does yyerror read its text as a format? Source text can hide that, so the program is asked."""

import re
from collections.abc import Sequence
from pathlib import Path

from merrbuild.diagnostics import Diagnostic, last_lines
from merrbuild.generators.base import Parser
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import code_of, hand_written
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.yyerror import Handler, find_handler, read_handler
from merrbuild.probe.instrumented_program import Probe
from merrbuild.probe.outcomes import SHOWN_LINES, crash_of
from merrbuild.probe.runner import GO_ON, MARK
from merrbuild.results import Result
from merrbuild.spec.model import Spec

MARKER = re.compile(r"mb(%+)m[bB]")
"""The recorder hands yyerror four. Each use as a format halves them."""
KEPT_MARKER = "%mB"
"""How it ends once yyerror has returned."""
_SURELY_WRONG = (") ] } , , =\n", "1 1 x x\n", "")


def observed_handler(probe: Probe, spec: Spec, results: Sequence[Result], read: Handler) -> Handler:
    """`read` is what the source shows, which stands if the run shows nothing."""
    if read.stock:
        return read
    failing = (spec.program(r.example) for r in results if r.failure and r.tokens)
    shortest = min(failing, key=len, default=None)
    texts = [spec.prefix + text for text in _SURELY_WRONG] if shortest is None else [shortest]
    counts, crash = probe.remembered("marker", texts, lambda: _hand_over_marker(probe, texts))
    if crash:
        probe.progress.diagnose(
            Diagnostic(
                f"the program crashed ({crash[0]}) when yyerror was given a text of merrbuild's",
                "it may search that text for the parser's own words; make it accept any text",
                spec.name,
                severity="warning",
                output=crash[1],
            )
        )
    if counts in ([2], [4]):
        return Handler(counts == [2], known_by="run")
    return Handler(True) if counts else read


def _hand_over_marker(probe: Probe, texts: list[str]) -> tuple[list[int], list[str]]:
    runner = probe.ready_runner(texts[0])._replace(mode=MARK)
    counts: set[int] = set()
    crash: list[str] = []
    for ran in runner.run_all(texts, awaited=[[b"%mb"]] * len(texts)):
        said = ran.ended.output + ran.logged.decode("latin-1")
        counts.update(map(len, MARKER.findall(said)))
        if not counts and b"\nerror " in ran.record and (signal := crash_of(ran.ended)):
            crash = [signal, last_lines(ran.ended.output, SHOWN_LINES)]
    if crash and any(crash_of(ran.ended) for ran in runner._replace(mode=GO_ON).run_all(texts)):
        crash = []  # It does so after its own text too.
    return sorted(counts), crash


def with_setting(handler: Handler, takes_format: bool | None) -> Handler:
    if takes_format is None or handler.stock:
        return handler
    return handler._replace(takes_format=takes_format, known_by="setting")


def noting_nearby_code(handler: Handler, parser: Parser, grammar: Grammar) -> Handler:
    if handler.known_by != "run" or handler.takes_format:
        return handler
    nearby, _ = _nearby(parser, grammar)
    return handler._replace(looks_like_format=nearby == Handler(True, known_by="source"))


def current_handler(locked: Handler, parser: Parser, grammar: Grammar) -> Handler:
    """The lock knows the whole project's yyerror, but the nearby code may have changed it since."""
    nearby, in_grammar = _nearby(parser, grammar)
    if locked.stock and in_grammar:
        return nearby
    if locked.known_by == "setting" or (locked.takes_format and locked.known_by):
        return locked
    if nearby.takes_format and nearby.known_by and not locked.looks_like_format:
        return nearby._replace(stock=locked.stock)
    return locked if locked.known_by or locked.stock or locked.takes_format else nearby


def _nearby(parser: Parser, grammar: Grammar) -> tuple[Handler, bool]:
    """What the grammar and the files beside it show, and whether the grammar defines it."""
    names = parser.skeleton.prefix, parser.skeleton.parser_class
    own = code_of(grammar)
    found = find_handler(*names, own, [])
    in_grammar = any(function.body is not None for function in found)
    if in_grammar and (handler := read_handler(found, own)).known_by:
        return handler, True
    folder = Path(grammar.name).parent
    beside = hand_written(sorted(p for p in folder.iterdir() if p.suffix in suffixes.CODE))
    found = found if in_grammar else find_handler(*names, own, beside)
    return read_handler(found, [*own, *beside]), in_grammar


def unproved_warning(handler: Handler, spec: Spec) -> list[Diagnostic]:
    doubled = next((example for example in spec.examples if "%" in example.message), None)
    if handler.known_by or handler.stock or not doubled:
        return []
    problem = "nothing shows whether yyerror takes a format, so each % is doubled to be safe"
    remedy = "run merrbuild, which tries it; if that shows nothing, say so with\n"
    remedy += "--takes-format or --no-takes-format"
    return [spec.diagnose(doubled, problem, remedy, "warning")]

"""The C around a parser: the finished table with its hook, or the recorder with the same hook."""

from __future__ import annotations

from pathlib import Path

from merrbuild.emit.grammar_arrays import GrammarArrays
from merrbuild.emit.hook import Hook
from merrbuild.emit.repair_plan import plan_for
from merrbuild.emit.table_arrays import Layout
from merrbuild.generators.base import Parser
from merrbuild.grammar.lexer_variables import Candidates, Wish
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.token_spellings import Lexing
from merrbuild.grammar.yyerror import Handler, Stock
from merrbuild.messages import EDITION
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.program_abilities import (
    asks_for_messages,
    quotes_input,
    readings_of,
    text_sources,
)
from merrbuild.project.lock import Lock
from merrbuild.project.repair_verdict import most_reports, reads_on, standing
from merrbuild.spec.model import Spec
from merrbuild.system.runtime import Runtime
from merrbuild.system.templates import render

STOCK_SPEAKS = "merrbuild's yyerror"
_IN_STDIO = ("FILE", "EOF", "BUFSIZ", "SEEK_SET", "SEEK_CUR", "SEEK_END")
_PART_BREAK = "/* part */"
_FOUND = "#define MERR_FOUND "
_FITS = "/* A patch that was made for another kind of parser"
_LOOKED_UP = "#define MERR_MESSAGE(merr_context) \\\n  "


def finished_hook(
    parser: Parser, grammar: Grammar, spec: Spec, lock: Lock, answerer: Answerer, trying: str = ""
) -> Hook:
    """With `trying`, a text for yyerror, this is the hook on which `%repair` is tried."""
    skeleton, asks = parser.skeleton, asks_for_messages(parser, grammar)
    lines = [rule.example.line for rule in answerer.rules if rule.example]
    layout = Layout(answerer.table, parser.automaton, lines, coded=spec.gives_data)
    live, repair = None, None
    if answerer.live:
        asked = [answerer.fallback, *(f"{name} {value}" for name, value, _ in spec.directives)]
        asked += [f"{e.message} {[*map(str, e.conditions)]}" for e in spec.examples if e.conditions]
        asked += [e.code for e in spec.examples if e.code and spec.gives_data]
        watched = readings_of(spec, lock, skeleton, answerer.book.words)
        sources = text_sources(spec, lock.lexing or Lexing(), answerer.book.words)
        most = 0
        if (verdict := standing(lock.repair, spec, skeleton)) and reads_on(verdict, spec):
            repair = plan_for(verdict, spec, parser, watched)
            most = 1 if verdict.exits else most_reports(spec)
        live = GrammarArrays(answerer, skeleton, layout, watched, sources, repr(asked), most)
    doubles = answerer.doubles and not live
    messages = [text.replace("%", "%%") if doubles else text for text, *_ in layout.messages]
    data = {"layout": layout, "live": live, "messages": messages, "spans": answerer.table.spans}
    parts = layout.parts | (live.parts if live else set()) | _stock_parts(lock.handler)
    parts |= set() if quotes_input(spec) else {"SECRETS"}
    return _render(
        parser,
        lock.handler,
        Runtime(skeleton.prefix, parts, data),
        live.watched if live else None,
        recording=None,
        live=live,
        asks=asks,
        data=spec.gives_data,
        repair=repair,
        trying=trying,
        spec_name=Path(spec.name).name,
        edition=EDITION,
        fingerprint=skeleton.fingerprint(),
    )


def telling_hook(hook: Hook, parser: Parser, spec: Spec, answerer: Answerer) -> Hook:
    """A finished hook that also writes down each text that it hands to yyerror."""
    assert _FOUND in hook.hook and _FITS in hook.table
    prefix = parser.skeleton.prefix
    runtime = Runtime(prefix, (), {})
    runtime.take("portable.h")  # Every hook has that already.
    teller = render(
        "harness/message_recorder.h.in",
        m=f"{prefix}merr",
        runtime=runtime,
        channel="",
        live=answerer.live,
        repairs=answerer.abilities.repairs,
        on_trial="_write_step(" in hook.hook,
        data=spec.gives_data,
    )
    line = "&MERR_NOTES->merr_error_line" if answerer.live else "MERR_NULL"
    told = f"{_FOUND}MERR_TELL(MERR_UNTOLD, {line})\n#define MERR_UNTOLD "
    looked_up = f"{_LOOKED_UP}MERR_TELL(MERR_ASKED(merr_context), MERR_NULL)\n"
    looked_up += "#define MERR_ASKED(merr_context) "
    return hook._replace(
        table=hook.table.replace(_FITS, teller + _FITS),
        hook=hook.hook.replace(_FOUND, told),
        unhook=hook.unhook.replace(_LOOKED_UP, looked_up),
    )


def no_hook(parser: Parser, handler: Handler, spec: Spec) -> Hook:
    """For the unpatched program. A supplied yyerror reads nothing, and prints STOCK_SPEAKS."""
    if stock := handler.stock:
        handler = handler._replace(stock=Stock(stock.returns, stock.parameters, stock.names))
    runtime = Runtime(parser.skeleton.prefix, _stock_parts(handler), {})
    values = {"data": spec.gives_data, "live": None, "stock_speaks": STOCK_SPEAKS}
    return _render(parser, handler, runtime, None, "harness/unpatched.h.in", **values)


def recording_hook(
    parser: Parser,
    handler: Handler,
    stamp: str,
    watched: Candidates | None,
    wish: Wish | None,
    channel: str = "",
) -> Hook:
    runtime = Runtime(parser.skeleton.prefix, _stock_parts(handler), {})
    return _render(
        parser,
        handler,
        runtime,
        watched,
        recording=stamp,
        live=None,
        asks=False,
        channel=channel,
        data=bool(wish and wish.data),
    )


def _stock_parts(handler: Handler) -> set[str]:
    if not (stock := handler.stock):
        return set()
    reading = ["FLEX_INPUT"] if stock.flex_prefix else (["BYTE_INPUT"] if stock.reads_stdin else [])
    return {"STOCK", *reading}


def _render(
    parser: Parser,
    handler: Handler,
    runtime: Runtime,
    watched: Candidates | None,
    template: str = "",
    /,
    **values: object,
) -> Hook:
    skeleton, taps = parser.skeleton, bool(watched and watched.taps_lexer)
    text = render(
        template or f"c_templates/hooks/{skeleton.name}.h.in",
        skeleton=skeleton,
        handler=handler,
        runtime=runtime,
        watched=watched,
        taps_lexer=taps and skeleton.feed.arguments is not None,
        taps_pushed=taps and skeleton.feed.arguments is None,
        m=f"{skeleton.prefix}merr",
        M=f"{skeleton.prefix.upper()}MERR",
        part_break=_PART_BREAK,
        library_tokens=[name for name in _IN_STDIO if name in parser.automaton.tokens],
        **{"late": False, "repair": None, "trying": "", **skeleton.details, **values},
    )
    pieces = (part.strip("\n") for part in text.split(_PART_BREAK))
    banner, interface, table, hook, *unhook = (piece and piece + "\n" for piece in pieces)
    return Hook(table, hook, "".join(unhook), banner, interface)

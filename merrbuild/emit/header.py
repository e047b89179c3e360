"""The C around a parser: the finished table with its hook, or the recorder with the same hook."""

from pathlib import Path
from typing import NamedTuple

from merrbuild.emit.grammar_arrays import GrammarArrays
from merrbuild.emit.hook import Hook
from merrbuild.emit.table_arrays import Layout
from merrbuild.generators.base import Parser
from merrbuild.grammar.lexer_variables import FLEX, Candidates, Wish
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
from merrbuild.project.repair_verdict import (
    RepairVerdict,
    kept_by,
    most_reports,
    reads_on,
    standing,
)
from merrbuild.spec.model import Spec
from merrbuild.system.runtime import Runtime
from merrbuild.system.templates import render

STOCK_SPEAKS = "merrbuild's yyerror"
_IN_STDIO = ("FILE", "EOF", "BUFSIZ", "SEEK_SET", "SEEK_CUR", "SEEK_END")
_PART_BREAK = "/* part */"
_FOUND = "#define MERR_FOUND "
_FITS = "/* A patch that was made for another kind of parser"
_LOOKED_UP = "#define MERR_MESSAGE(merr_context) \\\n  "


class Flex(NamedTuple):
    prefix: str
    handle: str
    """Of a reentrant lexer."""


class RepairPlan(NamedTuple):
    late: bool
    """yyerror is called once the fix is known."""
    kept: tuple[str, ...]
    """The variables that are put back for that, or for the parser's caller."""
    scanner: Flex | None
    sets_line: str
    """The name by which the lexer's count of lines is linked, if that is put back."""
    sets_text: int
    """The number of the reading that gives flex's text, if that is put back."""
    freed_keys: tuple[int, ...]
    """The tokens at which the lexer may have freed its buffer, or closed its file."""


def plan_for(verdict: RepairVerdict, spec: Spec, parser: Parser, watched: Candidates) -> RepairPlan:
    skeleton, automaton = parser.skeleton, parser.automaton
    flex = next((each for each in (*watched.texts, *watched.lines) if each.kind == FLEX), None)
    scanner = Flex(flex.code.rpartition("get_")[0], flex.argument) if flex else None
    line = watched.lines[0] if watched.lines else None
    own = ["yychar", "yylval", *(["yylloc"] if skeleton.feed.location else [])]
    kept = [] if verdict.early else (own if skeleton.name != "lalr1" else []) + [*kept_by(spec)]
    kept += [line.code] if line and line.kind == "expression" else []
    # To exchange a variable and then one of its members would undo the first.
    kept = [name for name in kept if not any(name.startswith(f"{whole}.") for whole in kept)]
    counter = f"{scanner.prefix}lineno" if scanner else ""
    counter = line.code if line and line.kind == "int" else counter
    has_text = flex in watched.texts and scanner and not scanner.handle and "yytext" not in kept
    text = watched.texts.index(flex) + 1 if flex and has_text else 0
    sets_line = "" if counter in kept else counter
    freed = tuple(automaton.key_of(t) for t in watched.unsafe if t in automaton.tokens)
    return RepairPlan(
        not verdict.early, tuple(dict.fromkeys(kept)), scanner, sets_line, text, freed
    )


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

"""What a project's sources say of its lexer: is it flex's, and may it free its buffer or file?

Only then is flex's text that of the token in hand, in a buffer that is still there. No trial can
show this, since a filter may read ahead on some inputs only.

No trial can show that it never does, so this reads the source, and errs towards "it may".
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.grammar.c_source import CSource, calls_in, leading_to, split_parameters
from merrbuild.grammar.flex import END_RULE, FlexFile
from merrbuild.grammar.sections import CHARACTER, COMMENT, STRING, Grammar

SWITCHES = r"\w*(?:_switch_to_buffer|push_buffer_state|_scan_(?:string|bytes|buffer))|yyrestart"
FREES = SWITCHES + r"|\w*(?:_delete_buffer|pop_buffer_state|_flush_buffer|lex_destroy)"
FREES += "|YY_FLUSH_BUFFER|YY_NEW_FILE"
OPENS, CLOSES = "fopen|freopen|fdopen|popen|ifstream", "fclose|pclose"
ANY_TOKEN = "?"
_RETURN = re.compile(rf"{COMMENT}|{STRING}|{CHARACTER}|\breturn\b((?:{CHARACTER}|[^;])*)")
_NO_STALE_TEXT = re.compile(r"0|-1|YY_NULL|YYEOF|EOF|\w*lex\(.*|.*make_YYEOF\(.*")
"""The end of the input, whose text is never read, and a token that is matched afresh."""
_LEXER_NAME = re.compile(r"\w*lex\b")
_HANDLER_NAME = re.compile(r"\w*yyerror|[a-z]{1,8}_?error")
_GLOBAL_INT = re.compile(r"^int\s+(\w+)\s*[=;]", re.MULTILINE)
_PATH = re.compile(r"[A-Za-z_]\w*(?:(?:\.|->)\w+)*")
COUNTS_LINES = re.compile(r"(?i)line|lno|lnum|row")


def returned_after_freeing(
    file: FlexFile, headers: Sequence[CSource], sources: Sequence[CSource]
) -> list[str]:
    """The C expressions that the lexer may return with its text freed, or its file closed.

    `headers` are the file's own code and all that it includes.
    """

    def names_in(code: str) -> frozenset[str]:
        return CSource(code, Path()).words

    def expanded(code: str) -> str:
        """With the bodies of the macros that it uses."""
        names, bodies = [*names_in(code)], [code]
        for name in names:
            for macro in filter(None, (each.macro(name) for each in headers if name in each.text)):
                bodies.append(f"{macro.partition(name)[2]};")
                names += names_in(macro).difference(names)
        return " ".join(bodies)

    frees = leading_to(FREES, sources)
    at_the_end = " ".join(["yyterminate", *(a for pattern, a in file.rules if END_RULE in pattern)])
    code = [action for _, action in file.rules if frees and names_in(action) & frees]
    # These return with no match, so their text is an earlier token's.
    if any(_returned(expanded(f"{at_the_end} {file.prelude}"))):
        ending = names_in(at_the_end) | {"yywrap", f"{file.prefix}wrap"}
        if ending & (frees | leading_to(CLOSES, sources)):
            code += [at_the_end, file.prelude]
        elif frees:
            code.append(file.prelude)
    found = {each for action in code for each in _returned(expanded(action))}
    return [ANY_TOKEN] if "YY_USER_ACTION" in frees else sorted(found)


def _returned(action: str) -> Iterator[str]:
    if "goto" in CSource(action, Path()).words:
        yield ANY_TOKEN
    for found in _RETURN.finditer(action):
        expression = re.sub(r"^\((.*)\)$", r"\1", (found[1] or "").strip()).strip()
        if expression and not _NO_STALE_TEXT.fullmatch(expression):
            yield expression


def may_lose_its_input(file: FlexFile, sources: Sequence[CSource], grammar: Grammar) -> bool:
    """While the parser runs: in the lexer, or in one of the grammar's actions."""
    running = {*re.findall(r"\w+", grammar.rules_text), "yywrap", f"{file.prefix}wrap"}
    running |= {f"{file.prefix}lex", "YY_USER_ACTION", "YY_INPUT"}
    return not running.isdisjoint(leading_to(f"{FREES}|{CLOSES}", sources))


class Scanner(NamedTuple):
    """The function that one flex file makes."""

    prefix: str
    """Empty if the file leaves it to flex's command line."""
    function: str
    """Empty if it has flex's own name."""
    handle: int | None
    """Which of its arguments holds a reentrant lexer's state."""
    getters: Sequence[str]
    stale: Sequence[str] = ()
    """What it may return after it has freed its buffer."""


class Lexers(NamedTuple):
    scanners: Sequence[Scanner] = ()
    written: Sequence[str] = ()
    """Functions such as `yylex` that are written by hand."""
    counters: Sequence[str] = ()
    """Plain global ints that may count lines."""
    printed: Sequence[str] = ()
    """The variables and members that a yyerror hands on, one of which may be the line."""
    has_text: bool = False
    """Some file names a `yytext`."""

    def called_by(self, prefix: str, own: Sequence[CSource]) -> Scanner | None:
        """The flex function that the parser calls. `own` is the grammar's code and headers."""
        name = f"{prefix}lex"
        for macro in filter(None, (source.macro(n) for source in own for n in ("yylex", name))):
            alias = re.fullmatch(
                r"#\s*define\s+\w+\s+(\w+)", CSource(macro, own[0].path).code.strip()
            )
            if not alias:
                return None
            name = alias[1]
        bodies = [f.body for s in own for f in s.functions if f.name in ("yylex", name) and f.body]
        # A function that only hands the call on cannot read ahead.
        forwards = len(bodies) == 1 and re.fullmatch(r"\s*return\s+(\w+)\s*\(\s*\);\s*", bodies[0])
        if forwards:
            name = forwards[1]
        if name in self.written or (bodies and not forwards):
            return None
        for scanner in self.scanners:
            for its_prefix in [scanner.prefix] if scanner.prefix else [prefix, "yy"]:
                if name == (scanner.function or f"{its_prefix}lex"):
                    return scanner._replace(prefix=its_prefix)
        return None


def lexers_in(files: Sequence[FlexFile], sources: Sequence[CSource]) -> Lexers:
    flex_paths = {file.path for file in files}
    by_hand = [source for source in sources if source.path not in flex_paths]
    written = {
        name
        for source in by_hand
        if "lex" in source.text
        for name in set(filter(_LEXER_NAME.fullmatch, source.words))
        if source.defines(name)
    }
    printed = [
        argument
        for source in sources
        if "error" in source.text and any(map(_HANDLER_NAME.fullmatch, source.words))
        for function in source.functions
        if _HANDLER_NAME.fullmatch(function.name)
        for _, arguments in calls_in(function.body or "")
        for argument in arguments
        if _PATH.fullmatch(argument) and COUNTS_LINES.search(argument)
    ]
    wanted = re.compile("|".join(["yylineno", *map(re.escape, printed)]))
    mentions = (source for source in sources if wanted.search(source.text))
    counters = {
        name for s in mentions for name in _GLOBAL_INT.findall(s.code) if wanted.fullmatch(name)
    }
    has_text = any("yytext" in source.text for source in sources)
    scanners = [_scanner(file, by_hand) for file in files if not file.has_option("c++")]
    return Lexers(scanners, sorted(written), sorted(counters), [*dict.fromkeys(printed)], has_text)


def _scanner(file: FlexFile, sources: Sequence[CSource]) -> Scanner:
    code = list(_with_headers(file.source, sources))
    stale = returned_after_freeing(file, code, [file.source, *sources])
    function, handle = "", -1
    if declared := next(filter(None, (source.macro("YY_DECL") for source in code)), None):
        head = re.search(r"([\w:]+)\s*\((.*)\)", declared)
        function, parameters = (head[1], split_parameters(head[2])) if head else ("?", ())
        handle = next((at for at, each in enumerate(parameters) if "yyscanner" in each), -1)
    if function in ("", "yylex"):
        renamed = file.source.macro("yylex")
        function = renamed.split()[-1] if renamed else ""
    return Scanner(
        file.prefix if file.prefix != "yy" else "",
        function,
        handle if file.has_option("reentrant") else None,
        [what for what in ("text", "lineno") if not file.has_option(f"noyyget_{what}")],
        stale,
    )


def _with_headers(first: CSource, sources: Sequence[CSource]) -> Iterator[CSource]:
    """By file name, since the include path is not known."""
    found = [first]
    for source in found:
        yield source
        names = {name.rpartition("/")[2] for name, _ in source.includes}
        found += [each for each in sources if each.path.name in names and each not in found]

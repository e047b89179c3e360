"""The facts in the code that Bison writes, from 2.3 on."""

import re
from functools import partial

from merrbuild.diagnostics import InputError
from merrbuild.generators.base import (
    Fingerprint,
    Generated,
    Machine,
    Skeleton,
    array_body,
    hash_array,
    lexer_arguments,
    unreadable,
)
from merrbuild.grammar.c_source import split_arguments, split_parameters
from merrbuild.grammar.lexer_variables import Feed
from merrbuild.grammar.patch import Placement
from merrbuild.grammar.sections import Grammar
from merrbuild.lr.automaton import Automaton, character_code

_TEMPLATES = {
    "yacc.c": "yacc",
    "glr.c": "glr",
    "glr.cc": "glr",
    "lalr1.cc": "lalr1",
    "glr2.cc": "glr2",
}
_ROLES = {"table": "yytable", "check": "yycheck", "default_goto": "yydefgoto", "gotos": "yypgoto"}
_ROLES |= {"actions": "yypact", "default": "yydefact", "left": "yyr1", "length": "yyr2"}
_TITLES = {"yacc.c": "Yacc-like parsers in C\n", "lalr1.cc": "LALR(1) parsers in C++"}
_TAPS = {
    "yacc": (
        'YYDPRINTF ((stderr, "Starting parse',
        'YYDPRINTF ((stderr, "Reading a token',
        'YY_SYMBOL_PRINT ("Next token is", yytoken',
        'YY_SYMBOL_PRINT ("Shifting", yytoken',
    ),
    "lalr1": ("YY_STACK_PRINT ();", 'YY_SYMBOL_PRINT ("Next token is", yyla)'),
}
"""The trace points through which each hook notes tokens."""
_NO_SUCH_VALUE = -(1 << 30)
_FIRST_WITH_SYMBOL_KINDS = (3, 6)
_FIRST_THAT_SAYS_ITS_RELEASE = (3, 7, 5)


def release_in(text: str) -> tuple[int, ...]:
    found = re.search(r"GNU Bison\)? (\d+(?:\.\d+)*)", text[:300])
    return tuple(map(int, found[1].split("."))) if found else ()


def skeleton_name(code: str, grammar: Grammar) -> str:
    named = re.search(r'#define YYSKELETON_NAME "(.*)"', code)
    name = named[1] if named else "lalr1.cc" if "LALR(1) parsers in C++" in code else ""
    if name not in _TEMPLATES:  # It may be a project's own copy of one.
        name = next((known for known, title in _TITLES.items() if title in code[:300]), name)
    if name != "yacc.c" and (release := release_in(code)) < _FIRST_WITH_SYMBOL_KINDS:
        version = ".".join(map(str, release))
        raise InputError(
            f"merrbuild cannot hook {name or 'this skeleton'} of Bison {version}",
            "GLR and C++ parsers need Bison 3.6 or later; set BISON to its path",
            file=grammar.name,
        )
    if name not in _TEMPLATES:
        asked = name or " ".join(grammar.strings_of("%skeleton")) or "of this parser"
        raise InputError(
            f"the skeleton {asked} is not one that merrbuild can hook",
            f"use one of {', '.join(_TEMPLATES)}",
            file=grammar.name,
        )
    return name


def read_skeleton(
    name: str, generated: Generated, automaton: Automaton, grammar: Grammar
) -> Skeleton:
    code, template, cplusplus = generated.code, _TEMPLATES[name], name.endswith(".cc")
    prefix = _prefix(code)
    # Old releases first declare it for a YYPARSE_PARAM macro, and again for compilers before C89.
    declared = r"\nint\n(yyparse) \((?!.*YYPARSE_PARAM)(.+)\)$"
    parser_class, signature = "", re.search(declared, code, re.MULTILINE)
    if cplusplus and (signature := re.search(r"^ +(\w+)::\1 \((.*)\)$", code, re.MULTILINE)):
        namespace = grammar.definition("api.namespace")
        parser_class = f"{prefix if namespace is None else namespace}::{signature[1]}"
    passed = re.search(
        r"(?:yyreportSyntaxError \(&yystack|yyreport_syntax_error \(&yyctx)(.*?)\)", code
    )
    destroyed = re.search(r'discarding lookahead",\s*yytoken(.*)\);', code)
    debug = re.search(r"Enable debugging if requested.*\n#if (\w+)", code)
    parameters = split_parameters(signature[2]) if signature else None
    silent = [tap for tap in _TAPS.get(template, ()) if tap not in code]
    return Skeleton(
        template,
        prefix,
        _reporting(code),
        _error_arguments(template, code, grammar),
        parameters,
        partial(_fingerprint, template, code, automaton),
        partial(_machine, template, code, automaton),
        template in _TAPS and not silent,
        _feed(template, code, grammar)._replace(parameters=parameters or ()),
        (Placement.INITIAL_ACTION, *([Placement.PROLOGUE] if template == "yacc" else [])),
        cplusplus=cplusplus,
        parser_class=parser_class,
        details={
            "debug": debug[1] if debug else "YYDEBUG",
            "traced": _traced(code),
            "destroyed": destroyed[1] if destroyed else "",
            "passed": split_arguments(passed[1]) if passed else (),
            "recent": release_in(code) >= _FIRST_THAT_SAYS_ITS_RELEASE,
            "lac": automaton.checks_lookahead,
        },
        silent_taps=silent,
    )


def _feed(template: str, code: str, grammar: Grammar) -> Feed:
    pushed = "#define YYPUSH 1" in code
    gives_code = template == "yacc" or (template == "lalr1" and "yylookahead (yylex" not in code)
    arguments = None if pushed else lexer_arguments(code, grammar)
    value = {"yacc": "yylval", "lalr1": "yyla.value"}.get(template, "")
    return Feed(arguments, _location(template, code), gives_code, value)


def _location(template: str, code: str) -> str:
    # In glr2.cc the lookahead is out of scope where tokens are noted.
    if "yyerror_range" not in code or template == "glr2":
        return ""
    if template == "lalr1":
        return "yyla.location.begin.line"
    return "yylloc.begin.line" if "glr.cc" in code[:4000] else "yylloc.first_line"


def _traced(code: str) -> str:
    """What yacc.c's trace of a symbol is given, which a tap in its place must give too."""
    found = re.search(r"yy_symbol_print \(stderr,\s+\\\n\s*\w+, Value(.*?)\); \\", code)
    return "merr_kind, merr_value" + (
        found[1].replace("Location", "merr_location") if found else ""
    )


def _machine(template: str, code: str, automaton: Automaton) -> Machine:
    arrays = {role: name + ("_" if template == "lalr1" else "") for role, name in _ROLES.items()}
    bodies = {role: array_body(code, name) or "" for role, name in arrays.items()}

    def constant(name: str) -> int:
        found = re.search(rf"{name}(?<!\w{name})_? +(?:= |\()?(-?\d+)", code.lower())
        return int(found[1]) if found else _NO_SUCH_VALUE

    # Old releases start the default gotos with a -1 that is never read.
    signed = [role != "default_goto" and "-" in body for role, body in bodies.items()]
    return Machine(
        "bison",
        tuple(arrays.values()),
        tuple(bodies.values()),
        sum(flag << place for place, flag in enumerate(signed)),
        bodies["table"].count(","),
        first_rule=1,
        no_row=constant("yypact_ninf"),
        no_action=constant("yytable_ninf"),
        token_count=len(automaton.tokens),
    )


def _prefix(code: str) -> str:
    headings = (r"function names\.  \*/", r"prefix into account\.")
    blocks = filter(None, (re.search(rf"{each}\n((?:#define .*\n)*)", code) for each in headings))
    renames = min(blocks, key=re.Match.start, default=None)
    renamed = renames and re.search(r"yy(error|lex) +(\w*)\1$", renames[1], re.MULTILINE)
    return renamed[2] if renamed else "yy"


def _reporting(code: str) -> str:
    if re.search(r"report_syntax_error \((&?yyctx|yystackp)", code):
        return "custom"
    if release_in(code) < _FIRST_WITH_SYMBOL_KINDS:
        asked = re.search(r"define YYERROR_VERBOSE 1\n#endif|(?m:^#define YYERROR_VERBOSE)", code)
        return "verbose" if asked else "simple"
    verbose = "yysyntax_error (&yymsg_alloc" in code or "yysyntax_error_ (yyctx)" in code
    return "verbose" if verbose else "simple"


def _error_arguments(template: str, code: str, grammar: Grammar) -> tuple[str, ...]:
    if template in ("lalr1", "glr2"):
        return ("yyla.location",) if "yyerror_range" in code else ()
    if calls := re.findall(r'yyerror \((.*)YY_\("memory exhausted"\)\);', code):
        return split_arguments(calls[-1])
    raise unreadable("the parser's call of yyerror", grammar)


def _fingerprint(template: str, code: str, automaton: Automaton) -> Fingerprint:
    members = template == "lalr1"
    names = [name + ("_" if members else "") for name in _ROLES.values()]
    # The first default goto is never read, and is all that differs between releases.
    unread = {name: int(name.startswith("yydefgoto")) for name in names}
    hashes = {name: found for name in names if (found := hash_array(code, name, unread[name]))}
    arrays = tuple((name + " + 1" * unread[name], *found) for name, found in hashes.items())
    lengths = {name: length + unread[name] for name, (length, _) in hashes.items()}
    if members:
        # The arrays have no size yet where the hook stands. The first four bound the others.
        conditions = [
            f"yylast_ == {lengths['yytable_'] - 1}",
            f"yynnts_ == {lengths['yydefgoto_']}",
            f"YYNTOKENS == {len(automaton.tokens)}",
        ]
    else:
        conditions = [f"MERR_LENGTH({name}) == {length}" for name, length in lengths.items()]
    translate = {"lalr1": "yytranslate_", "glr2": "yyparser.yytranslate_"}.get(template)
    conditions += [
        f"{translate or 'YYTRANSLATE'}({character}) == {token.key}"
        for token in automaton.tokens.values()
        if (character := character_code(token.name))
    ]
    return Fingerprint(tuple(conditions), arrays)

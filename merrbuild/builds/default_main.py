"""What merrbuild supplies to a grammar that lacks it: `yyerror` and `main`."""

import re

from merrbuild.builds.sources import Sources
from merrbuild.diagnostics import InputError
from merrbuild.generators.base import Skeleton
from merrbuild.grammar.c_parameters import Parameter, parse_parameter
from merrbuild.grammar.c_source import Function, with_local_includes
from merrbuild.grammar.lexers import may_lose_its_input
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.yyerror import Handler, Stock, find_handler, read_handler
from merrbuild.system.templates import render


def handler_for(
    skeleton: Skeleton, grammar: Grammar, sources: Sources, *, links_more: bool
) -> Handler:
    """`links_more` says that a library may hold a yyerror that cannot be seen."""
    own = with_local_includes([sources.grammar])
    found = find_handler(skeleton.prefix, skeleton.parser_class, own, sources.everything)
    handler = read_handler(found, sources.everything)
    if skeleton.parser_class or links_more or any(f.body is not None for f in found):
        return handler
    stock = _stock(skeleton, sources, found[0] if found else None)
    if stock and any(may_lose_its_input(f, sources.everything, grammar) for f in sources.lexers):
        counts_lines = stock.counts_lines and stock.flex_prefix in ("", "yy")
        stock = stock._replace(flex_prefix="", counts_lines=counts_lines)
    return Handler(stock.parameters[-1] == "...", stock, "source") if stock else handler


def _stock(skeleton: Skeleton, sources: Sources, declared: Function | None) -> Stock | None:
    if declared and declared.parameters:
        written = list(declared.parameters)
    else:
        by_name = {parameter.name: parameter.declaration for parameter in _parameters(skeleton)}
        by_name["&yylloc"] = "YYLTYPE *merr_location"
        written = [by_name.get(argument, "") for argument in skeleton.error_arguments]
        written.append("const char *merr_text")
    variadic = written[-1:] == ["..."]
    parsed = [
        parse_parameter(text, f"merr_{number}")
        for number, text in enumerate(written[: len(written) - variadic])
    ]
    parameters = [parameter for parameter in parsed if parameter]
    if len(parameters) < len(parsed):
        return None

    code = "\n".join(source.code for source in sources.everything)
    words = frozenset().union(*(source.words for source in sources.everything))
    lexer = next((lexer for lexer in sources.lexers if lexer.has_globals), None)
    location = "yylloc." if "yylloc" in words and not skeleton.error_arguments else ""
    if "&yylloc" in skeleton.error_arguments and "first_line" in words:
        location = f"{parameters[0].name}->"
    file_name = re.search(r"^(?:const )?char (?:const )?\* ?yyfilename\b", code, re.MULTILINE)
    counted = re.search(r"\+\+ ?yylineno|yylineno ?\+[+=]", code + (lexer.text if lexer else ""))
    return Stock(
        declared.specifiers.replace("extern", "").strip() or "int" if declared else "void",
        (*(parameter.declaration for parameter in parameters), *(["..."] if variadic else [])),
        tuple(parameter.name for parameter in parameters),
        location if "first_line" in words else "",
        lexer.prefix if lexer else "",
        bool(counted or (lexer and lexer.has_option("yylineno"))),
        not sources.lexers and bool(re.search(r"\bgetchar ?\(|getc ?\( ?stdin", code)),
        file_name[0] if file_name else "",
    )


def _parameters(skeleton: Skeleton) -> list[Parameter]:
    parsed = (parse_parameter(text, "merr_unnamed") for text in skeleton.parameters or ())
    return [parameter for parameter in parsed if parameter]


def main_for(skeleton: Skeleton, sources: Sources, handler: Handler) -> str:
    """C to append to the parser. Each parameter gets zero, or points to a zeroed object."""
    parameters = _parameters(skeleton)
    if skeleton.parameters is None or len(parameters) < len(skeleton.parameters):
        raise InputError(
            "there is no main, and merrbuild cannot tell how to call this parser",
            "write a small main that does, and name it as a SOURCE argument",
            file=sources.grammar.path,
        )
    lexer = next((lexer for lexer in sources.lexers if lexer.has_option("reentrant")), None)
    variables, arguments, scanner = [], [], ""
    for number, parameter in enumerate(parameters):
        name = f"merr_{number}"
        points = parameter.pointee is not None and not re.search(r"\bvoid$", parameter.pointee)
        kind = parameter.pointee if points else parameter.type
        variables.append(f"__typeof__({kind}) {name}")
        arguments.append(("&" if points else "") + name)
        if lexer and not points and re.search(r"scan|void \*", parameter.declaration):
            scanner = scanner or name
    return render(
        "harness/main.c.in",
        m=f"{skeleton.prefix}merr",
        stock=handler.stock,
        parser_class=skeleton.parser_class,
        variables=variables,
        arguments=arguments,
        scanner=lexer.prefix if lexer and scanner else "",
        scanner_variable=scanner,
    )

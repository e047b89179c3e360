"""Single C parameter declarations, read with pycparser."""

import re
from typing import Any, NamedTuple

_QUALIFIERS = {"const", "volatile", "restrict", "register"}
_TYPE_WORDS = {"void", "char", "short", "int", "long", "float", "double", "signed", "unsigned"}
_TYPE_WORDS |= {"_Bool", "struct", "union", "enum"}


class Parameter(NamedTuple):
    name: str
    declaration: str
    """With the name in it."""
    type: str
    pointee: str | None
    """The type that it points to, if it is a pointer to data."""


def parse_parameter(text: str, default_name: str) -> Parameter | None:
    """A declaration such as `yyscan_t scanner` or `const char *`; None if it is not C."""
    from pycparser import c_ast, c_generator, c_parser

    # pycparser must know which words are types. Only the first unqualified word can be one.
    first = next((word for word in re.findall(r"\w+", text) if word not in _QUALIFIERS), "int")
    typedef = "" if first in _TYPE_WORDS else f"typedef int {first};"
    try:
        unit = c_parser.CParser().parse(f"{typedef} void f({text});")
        (node,) = unit.ext[-1].type.args.params
        innermost = node.type
    except (c_parser.ParseError, AttributeError, ValueError):
        return None
    while not isinstance(innermost, c_ast.TypeDecl):
        innermost = innermost.type

    def written(declarator: Any, name: str | None) -> str:
        innermost.declname = name
        typename = c_ast.Typename(None, [], None, declarator)
        return str(c_generator.CGenerator().visit(typename))

    name = innermost.declname or default_name
    points = isinstance(node.type, c_ast.PtrDecl) and not isinstance(node.type.type, c_ast.FuncDecl)
    pointee = written(node.type.type, None) if points else None
    return Parameter(name, written(node.type, name), written(node.type, None), pointee)

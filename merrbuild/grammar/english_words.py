"""The words that grammars' names are made of."""

import re
from functools import cache

EXPRESSION = "expression"
_ABBREVIATIONS = {
    **dict.fromkeys(["exp", "expr"], EXPRESSION),
    **dict.fromkeys(["stmt", "stm", "stat"], "statement"),
    **dict.fromkeys(["id", "ident", "idn"], "identifier"),
    **dict.fromkeys(["fn", "fun", "func", "fcn"], "function"),
    **dict.fromkeys(["nl", "eol"], "newline"),
    **dict.fromkeys(["relop", "cmpop", "compop"], "comparison operator"),
    **dict.fromkeys(["addop", "mulop", "binop", "unop", "matchop", "oper", "op"], "operator"),
    **dict.fromkeys(["asgnop", "assignop"], "assignment operator"),
    **{"num": "number", "str": "string", "var": "variable", "arg": "argument", "val": "value"},
    **{"param": "parameter", "decl": "declaration", "def": "definition", "lit": "literal"},
    **{"const": "constant", "int": "integer", "char": "character", "ref": "reference"},
    **{"prop": "property", "attr": "attribute", "elem": "element", "cond": "condition"},
    **{"obj": "object", "dict": "dictionary", "asgn": "assignment", "pat": "pattern"},
    **{"col": "column", "cmd": "command", "regexpr": "regular expression", "insn": "instruction"},
    **{"regex": "regular expression", "regexp": "regular expression", "bltin": "built-in function"},
    **{"iconst": "integer", "fconst": "number", "sconst": "string"},
    **{"builtin": "built-in function", "real": "real", "instr": "instruction"},
}
SURE_KINDS = {"identifier", "number", "string", "literal", "newline", "name"}
"""A token of such a name is no keyword."""
KINDS = SURE_KINDS | {"integer", "constant", "variable", "word", "character", "float", "real"}
KINDS |= {"text", "label", "operator", "symbol", "value", "reference", "comment", "digit", "field"}
KINDS |= {"atom", "byte", "function", "type", "register", "binding", "format", "path", "sign"}
CONSTRUCTS = {EXPRESSION, "statement", "declaration", "definition", "parameter", "argument"}
CONSTRUCTS |= {"pattern", "block", "member", "initializer", "property", "node", "condition"}
CONSTRUCTS |= {"command", "element", "attribute", "operand", "instruction", "assignment", "pair"}
QUALIFIERS = KINDS | {"property", "node", "dictionary", "object", "array", "column", "table"}
QUALIFIERS |= {"file", "class", "method", "comparison", "assignment", "regular", "built-in", "key"}
_FILLERS = {"opt", "optional", "maybe", "nonempty", "tok", "token", "tk", "kw", "nt", "lex"}
_WORDS = {*_ABBREVIATIONS, *QUALIFIERS, *CONSTRUCTS, "list"}

_SIGN_NAMES = {
    ";": "semi semicolon semic scolon",
    ",": "comma",
    ":": "colon",
    "(": "lparen lpar lp openparen leftparen oparen lparenthesis",
    ")": "rparen rpar rp closeparen rightparen cparen rparenthesis",
    "[": "lbracket lbrack lsquare openbracket leftbracket",
    "]": "rbracket rbrack rsquare closebracket rightbracket",
    "{": "lbrace lcurly openbrace leftbrace obrace",
    "}": "rbrace rcurly closebrace rightbrace cbrace ebrace",
    "\n": "newline nl eol",
    "+": "plus",
    "-": "minus",
    "*": "star times asterisk",
    "/": "slash",
}
_SIGNS = {name: sign for sign, names in _SIGN_NAMES.items() for name in names.split()}


def bare_name(token: str) -> str:
    """`T_WHILE` and `tWHILE` give while."""
    marks = r"^[a-z](?=[A-Z]{2})|(?i:^(t|k|tk|tok|token|kw|key|lex)_|_(p|t|kw|sym|token)$)"
    return re.sub(marks, "", token).lower()


def sign_named(token: str) -> str | None:
    """The character for which a token is named beyond doubt, as SEMICOLON is."""
    return _SIGNS.get(re.sub(r"^(t|tk|tok|token)_|_", "", token.lower()))


@cache
def words_of(name: str, prefix: str = "") -> list[str]:
    """`opt_ArgList` gives argument, list. `prefix` is the one that the grammar's tokens share."""
    name = name[len(prefix) :] if name.lower().startswith(prefix.lower()) else name
    parts = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)
    words = [word for part in map(str.lower, parts) for word in _unglued(part)]
    kept = [word for word in words if word not in _FILLERS] or words or [name]
    return " ".join(map(_spelt_out, kept[kept[0] == "t" and len(kept) > 1 :])).split()


def _spelt_out(word: str) -> str:
    if word.endswith("s") and word[:-1] in _ABBREVIATIONS:
        return _ABBREVIATIONS[word[:-1]] + "s"
    return _ABBREVIATIONS.get(word, word)


def _unglued(word: str) -> list[str]:
    """`proplist` is two words, and `propnodename` three."""
    if word not in _WORDS:
        if word[0] == "t" and word[1:] in KINDS:
            return [word[1:]]
        if re.fullmatch(r"\w\w?const", word):
            return ["literal"]
        for cut in range(3, len(word) - 2):
            if word[:cut] in _WORDS and _WORDS.issuperset(rest := _unglued(word[cut:])):
                return [word[:cut], *rest]
    return [word]


def with_article(noun: str) -> str:
    if noun.endswith("s") and not noun.endswith(("ss", "us", "is", "as")) or noun.endswith("text"):
        return noun
    vowel = re.match(r"(?!uni|una|us[ae]|one)[aeiou]", noun, re.IGNORECASE)
    return f"{'an' if vowel else 'a'} {noun}"


def either(phrases: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))

"""English words for a grammar's symbols."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache, cached_property

from merrbuild.automaton.model import END, Automaton, character_code

EXPRESSION = "expression"
_ABBREVIATIONS = {
    **dict.fromkeys(["e", "exp", "expr", "exprs"], EXPRESSION),
    **dict.fromkeys(["stmt", "stm", "stat", "st"], "statement"),
    **dict.fromkeys(["id", "ident", "idn"], "identifier"),
    **dict.fromkeys(["fn", "fun", "func", "fcn"], "function"),
    **dict.fromkeys(["nl", "eol", "newline"], "newline"),
    **dict.fromkeys(["relop", "cmpop", "compop"], "comparison operator"),
    **dict.fromkeys(["addop", "mulop", "binop", "unop", "matchop", "oper"], "operator"),
    **dict.fromkeys(["asgnop", "assignop"], "assignment operator"),
    **{"num": "number", "str": "string", "var": "variable", "arg": "argument", "op": "operator"},
    **{"args": "arguments", "param": "parameter", "params": "parameters", "decl": "declaration"},
    **{"decls": "declarations", "def": "definition", "defs": "definitions", "val": "value"},
    **{"stmts": "statements", "prog": "program", "lit": "literal", "const": "constant"},
    **{"int": "integer", "char": "character", "ref": "reference", "prop": "property"},
    **{"attr": "attribute", "elem": "element", "cond": "condition", "spec": "specifier"},
    **{"prim": "primary", "obj": "object", "dict": "dictionary", "asgn": "assignment"},
    **{"pat": "pattern", "pats": "patterns", "col": "column", "regexpr": "regular expression"},
}
_SURE_KINDS = {"identifier", "number", "string", "literal", "newline"}
_KINDS = _SURE_KINDS | {"name", "integer", "constant", "variable"}
_KINDS |= {"word", "character", "float", "real", "text", "label", "operator", "symbol", "value"}
_KINDS |= {"reference", "comment", "digit", "field", "atom", "byte", "function", "type"}
_CONSTRUCTS = {EXPRESSION, "statement", "declaration", "definition", "declarator", "parameter"}
_CONSTRUCTS |= {"argument", "pattern", "block", "member", "initializer", "qualifier", "modifier"}
_CONSTRUCTS |= {"property", "node", "condition", "command", "element", "attribute", "clause"}
_CONSTRUCTS |= {"specifier", "designator", "dimension", "subnode", "pair", "import"}
_CONSTRUCTS |= {"operand", "instruction"}
_FILLERS = {"opt", "optional", "maybe", "nonempty", "ne", "tok", "token", "tk", "kw", "nt"}
_OPERANDS = {"term", "factor", "primary", "unary", "sum", "product"}
_WORDS = {*_ABBREVIATIONS, *_KINDS, *_CONSTRUCTS, "list", "data", "file", "source", "array"}
_BLANKS = {"\n": "a newline", "\t": "a tab", " ": "a space", "\r": "a carriage return"}


def words_of(name: str) -> list[str]:
    """`opt_ArgList2` gives argument, list."""
    parts = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)
    words = [word for part in map(str.lower, parts) for word in _unglued(part)]
    kept = [word for word in words if word not in _FILLERS and (len(word) > 1 or len(words) == 1)]
    return " ".join(_ABBREVIATIONS.get(word, word) for word in kept or words).split() or [name]


def _unglued(word: str) -> list[str]:
    """`proplist` is two words, and `propnodename` three."""
    if word not in _WORDS:
        if word[0] == "t" and word[1:] in _KINDS:
            return [word[1:]]
        for cut in range(3, len(word) - 2):
            if word[:cut] in _WORDS and _WORDS.issuperset(rest := _unglued(word[cut:])):
                return [word[:cut], *rest]
    return [word]


def with_article(noun: str) -> str:
    if noun.endswith("s") and not noun.endswith(("ss", "us", "is", "as")) or noun.endswith("text"):
        return noun
    vowel = re.match(r"(?!uni|una|us[ae]|one)[aeiou]", noun, re.IGNORECASE)
    return f"{'an' if vowel else 'a'} {noun}"


class Vocabulary:
    def __init__(
        self, automaton: Automaton, spellings: Mapping[str, str], keywords: Mapping[str, str]
    ) -> None:
        """`spellings` are samples of tokens' text; `keywords` are known to be the only text."""
        self.automaton = automaton
        self.spellings, self.keywords = spellings, keywords
        self.literal = cache(self._literal)
        self.noun = cache(self._noun)
        self.token = cache(self._token)
        self.element_of = cache(self._element_of)
        named = [name for name in automaton.input_tokens if name.isidentifier()]
        prefixes = Counter(name.partition("_")[0] + "_" for name in named).most_common(1)
        shared = prefixes and prefixes[0][1] > max(2, len(named) * 0.7)
        self.prefix = prefixes[0][0] if shared else ""

    def _token(self, name: str) -> str:
        """With its article or its quotes."""
        if name == END:
            return "the end of the input"
        text = self.literal(name)
        if text is not None:
            return _BLANKS.get(text) or (f'"{text}"' if "'" in text else f"'{text}'")
        alias = self.automaton.tokens[name].alias
        if alias:
            plain = alias.replace("-", " ").strip("<>")
            return f"the {plain}" if plain.startswith("end of") else with_article(plain)
        words = words_of(name.removeprefix(self.prefix))
        # Alone and with no sample of its text, COMMENT or TYPE may as well be a keyword.
        kinds = _KINDS | {EXPRESSION} if words[1:] else _SURE_KINDS
        if name in self.spellings or kinds.intersection(words):
            return with_article(" ".join(words))
        return name.removeprefix(self.prefix)

    def _literal(self, name: str) -> str | None:
        """The token's text, if it has only one."""
        if (code := character_code(name)) is not None:
            return chr(code) if chr(code).isprintable() or chr(code) in _BLANKS else name[1:-1]
        if name in self.keywords:
            return self.keywords[name]
        alias, sample = self.automaton.tokens[name].alias, self.spellings.get(name)
        if alias and not re.search(r"[^\W\d]", alias):
            return alias
        if alias and re.fullmatch(r"'.+'|`.+`", alias):
            return alias[1:-1]
        # Where a flex file was read, a sign that is not among its keywords is one of several.
        one_sign = not self.keywords and "operator" not in words_of(name)
        if sample and (sample == alias or (one_sign and not re.search(r"[\w\"']", sample))):
            return sample
        plain = name.replace("_", "").casefold()
        if sample and len(sample) > 1 and sample.replace("_", "").casefold() in plain:
            return sample
        if alias and alias.casefold() in plain and not _KINDS.intersection(words_of(alias)):
            return None if sample else alias
        return None

    def may_be_spelt(self, token: str, text: str) -> bool:
        """For a token whose text varies or is unknown."""
        uses_characters = any(map(character_code, self.automaton.input_tokens))
        sign = not re.search(r"\w", text)
        if text in self._literals or (
            sign and len(text) == 1 and uses_characters and not self.is_operator_class(token)
        ):
            return False
        return not (sign and self.is_open_class(token))

    def is_operator_class(self, token: str) -> bool:
        return "operator" in words_of(token)

    def is_open_class(self, token: str) -> bool:
        """A name, a number or the like."""
        sample = self.spellings.get(token)
        wordy = re.search(r"[\w\"']", sample) if sample else _KINDS.intersection(words_of(token))
        return bool(wordy) and not self.is_operator_class(token)

    @cached_property
    def _literals(self) -> set[str]:
        return {(self.literal(token) or "").casefold() for token in self.automaton.input_tokens}

    def _noun(self, nonterminal: str) -> str:
        """To the reader, every level of precedence is an expression."""
        words = words_of(re.sub(f"(?i)^{self.prefix}", "", nonterminal))
        if words[-1] == EXPRESSION and words[0] != "regular":
            return EXPRESSION
        if words[-1] in _OPERANDS or self._is_built_with_operators(nonterminal):
            return EXPRESSION
        # A direct_declarator is a declarator, if the grammar has that word too.
        if words[-1] in _CONSTRUCTS and words[-1] in self._plain_names:
            return words[-1]
        return " ".join(words)

    @cached_property
    def _plain_names(self) -> set[str]:
        return {" ".join(words_of(name)) for name in self.automaton.rules_of}

    def is_familiar(self, nonterminal: str) -> bool:
        """Would the language's users know the word?"""
        *kind, head = self.noun(nonterminal).split()
        return head in _KINDS or self.is_construct(nonterminal) or (head == "list" and bool(kind))

    def one_of(self, nonterminal: str) -> str:
        """The noun for its first part: where patterns are due, a pattern is."""
        noun = self.noun(nonterminal)
        return noun.removesuffix("s") if self.is_construct(nonterminal) else noun

    def is_construct(self, nonterminal: str) -> bool:
        return self.noun(nonterminal).split()[-1].removesuffix("s") in _CONSTRUCTS

    def _is_built_with_operators(self, nonterminal: str) -> bool:
        rights = [rule.right for rule in self.automaton.rules_of[nonterminal]]
        operands = {nonterminal, *(right[0] for right in rights if len(right) == 1)}
        infixes = {
            right[1]
            for right in rights
            if right[2:] and right[0] == nonterminal and right[-1] in operands
        }
        texts = [self.literal(token) for token in infixes if token in self.automaton.tokens]
        return len(infixes) >= 2 and any(
            text and re.fullmatch(r"[-+*/%^<>=&|!~]+", text) for text in texts
        )

    def _element_of(self, nonterminal: str) -> str:
        """What a list is a list of, or what an option offers; else the symbol itself."""
        seen = {nonterminal}
        while True:
            rules = self.automaton.rules_of.get(nonterminal, [])
            rights = [tuple(part for part in rule.right if part != "error") for rule in rules]
            repeats = any(nonterminal in right for right in rights)
            starts = {right[0] for right in rights if right and right[0] != nonterminal}
            if () in rights:
                starts |= {right[1] for right in rights if right[1:] and right[0] == nonterminal}
            wraps = repeats or all(len(right) <= 1 for right in rights)
            if (
                len(starts) != 1
                or not wraps
                or self.noun(nonterminal) == EXPRESSION
                or starts <= seen
            ):
                return nonterminal
            seen.add(nonterminal := starts.pop())

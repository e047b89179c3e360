"""What to call a nonterminal: by `%name`, by a name that is plainly a word, or not at all."""

import re
from functools import cache, cached_property

from merrbuild.grammar.english_words import CONSTRUCTS, EXPRESSION, QUALIFIERS, with_article
from merrbuild.lr.automaton import ERROR, is_midrule
from merrbuild.messages.vocabulary import Vocabulary

NAME = "name"
_THINGS = CONSTRUCTS | {NAME, "identifier", "number", "string", "literal", "constant", "variable"}
_THINGS |= {"value", "type", "label", "reference", "register", "field"}
_LEVELS = {EXPRESSION, "term", "factor", "primary", "unary", "sum", "product"}
_NO_OPERATOR = re.compile(r"[,;:\n()\[\]{}]")


class Nouns:
    def __init__(self, words: Vocabulary) -> None:
        self.words, self.automaton = words, words.automaton
        self.noun = cache(self._noun)
        self.element_of = cache(self._element_of)
        self.rights = cache(self._rights)
        self._single_tokens = cache(self._tokens_of)

    def phrase(self, nonterminal: str) -> str | None:
        noun = self.noun(nonterminal)
        return self.words.names.get(nonterminal) or (noun and with_article(noun))

    def _rights(self, nonterminal: str) -> list[tuple[str, ...]]:
        """Its rules as a reader sees them: with no actions, and none for recovery."""
        rules = self.automaton.rules_of.get(nonterminal, [])
        visible = (tuple(s for s in rule.right if not is_midrule(s)) for rule in rules)
        return [right for right in visible if ERROR not in right]

    def _noun(self, nonterminal: str) -> str | None:
        if given := self.words.names.get(nonterminal):
            return re.sub(r"^(an?|the) ", "", given)
        if is_midrule(nonterminal):
            return None
        plain = self._plain(nonterminal)
        if nonterminal in self.expressions and (not plain or self._has_arithmetic(nonterminal)):
            return EXPRESSION
        # ColId is as much a table's name as a column's.
        if self.is_any_name(nonterminal) and (not plain or plain.endswith("identifier")):
            return NAME
        kind = plain in (NAME, "identifier", "number") or (plain or "").endswith("string")
        if kind and self._is_mixed(nonterminal):
            return None
        return plain

    def _is_mixed(self, nonterminal: str) -> bool:
        """It is always one token, which may be a name or may be a value."""
        words = [self.words[token] for token in self._single_tokens(nonterminal, ())]
        return len({word.is_name for word in words if word.is_open_class}) > 1

    def is_any_name(self, nonterminal: str) -> bool:
        """Many languages let some keywords be names too."""
        tokens = self._single_tokens(nonterminal, ())
        names = [token for token in tokens if self.words[token].is_name]
        others = [token for token in tokens if token not in names]
        wordy = all(self.words[t].is_keyword or not self.words[t].label for t in others)
        return bool(names) and len(tokens) > 1 and wordy

    def _plain(self, nonterminal: str) -> str | None:
        words = self.words.words_of(nonterminal)
        many = words[-1] == "list" and len(words) > 1
        *qualifiers, head = words[: len(words) - many]
        if head not in _THINGS and head.removesuffix("s") in _THINGS:
            head, many = head.removesuffix("s"), True
        if many and self.element_of(nonterminal) != nonterminal:
            return None
        if head == "operator" and not qualifiers:
            return head if self._are_signs(self._single_tokens(nonterminal, ())) else None
        known = head in _THINGS and QUALIFIERS.issuperset(qualifiers) and len(qualifiers) < 2
        # The word for a qualified expression depends on what it holds, as in table_expr.
        if not known or (head == EXPRESSION and qualifiers not in ([], ["regular"])):
            return None
        return " ".join([*qualifiers, head])

    def _tokens_of(self, symbol: str, within: tuple[str, ...]) -> frozenset[str]:
        """If the symbol is always one token, those that it can be. Newlines may follow."""
        if symbol in self.automaton.tokens:
            return frozenset([symbol])
        found: set[str] = set()
        for right in self.rights(symbol):
            if right[:1] == (symbol,) and all(map(self.is_padding, right[1:])):
                continue
            single = right and symbol not in within and all(map(self.is_padding, right[1:]))
            if not single or not (more := self._single_tokens(right[0], (*within[-8:], symbol))):
                return frozenset()
            found |= more
        return frozenset(found)

    def is_padding(self, symbol: str) -> bool:
        if symbol in self.automaton.tokens:
            return self.words[symbol].literal == "\n"
        return symbol in self._paddings

    @cached_property
    def _paddings(self) -> set[str]:
        found = {token for token in self.automaton.input_tokens if self.is_padding(token)}
        while found and (
            more := {
                left
                for left in self.automaton.rules_of.keys() - found
                if all(s in found or s == left for right in self.rights(left) for s in right)
            }
        ):
            found |= more
        return found

    def _are_signs(self, tokens: frozenset[str]) -> bool:
        texts = [self._sign(token) for token in tokens]
        return bool(texts) and all(text and not re.search(r"\w", text) for text in texts)

    def _sign(self, token: str) -> str:
        return self.words[token].literal or self.words.samples.get(token) or ""

    def _infixes(self, nonterminal: str) -> set[str]:
        """The tokens between two operands, one of which is the symbol itself."""
        return {
            token
            for right in self.rights(nonterminal)
            if len(right) == 3
            and nonterminal in (right[0], right[2])
            and right[0] in self.automaton.rules_of
            and right[2] in self.automaton.rules_of
            for token in self._single_tokens(right[1], ())
            if not _NO_OPERATOR.fullmatch(self._sign(token))
        }

    def _has_arithmetic(self, nonterminal: str) -> bool:
        signs = {self._sign(token) for token in self._infixes(nonterminal)}
        computing = {sign for sign in signs if re.fullmatch(r"[-+*/%^<>=&|!~]+", sign)}
        return len(computing) > 2 or bool(computing & {"+", "-", "==", "&&", "||"})

    @cached_property
    def expressions(self) -> frozenset[str]:
        """To the reader, every level of precedence is an expression."""
        rules_of = self.automaton.rules_of
        units = {
            left: {r[0] for r in self.rights(left) if len(r) == 1 and r[0] in rules_of}
            for left in rules_of
        }

        def is_level(name: str) -> bool:
            return self.words.words_of(name)[-1] in _LEVELS or bool(self._infixes(name))

        found = {n for n in rules_of if self._has_arithmetic(n) or self._plain(n) == EXPRESSION}
        above: dict[str, list[str]] = {}
        for left, below in units.items():
            for each in below:
                above.setdefault(each, []).append(left)
        waiting = list(found)
        for name in waiting:
            # The lowest levels hold the operands, and have no operator of their own.
            lowest = {n for n in units[name] if len(units[name]) == 1 and len(self.rights(n)) > 1}
            lowest = {n for n in lowest if not self._plain(n) and not self._single_tokens(n, ())}
            near = {n for n in (*units[name], *above.get(name, ())) if is_level(n)} | lowest
            waiting += sorted(near - found)
            found |= near
        return frozenset(found)

    @cached_property
    def operands(self) -> frozenset[str]:
        """The expressions, and all that can be one by itself, as a variable or a call can."""
        found = list(self.expressions)
        for name in found:
            units = {right[0] for right in self.rights(name) if len(right) == 1}
            found += sorted(units.intersection(self.automaton.rules_of).difference(found))
        return frozenset(found)

    @cached_property
    def continuations(self) -> frozenset[str]:
        """The tokens that carry an expression on: its operators, and the `(` of a call."""
        return frozenset(
            token
            for left in self.expressions
            for right in self.rights(left)
            if self.continues(left, right)
            for token in self._single_tokens(right[1], ())
            if not self.words[token].is_open_class or self.words[token].literal
        )

    def continues(self, left: str, right: tuple[str, ...]) -> bool:
        if len(right) < 2 or left not in self.expressions:
            return False
        return right[0] in self.expressions or (
            right[0] not in self.automaton.tokens
            and right[-1] in self.expressions
            and len(right) == 3
        )

    def _element_of(self, nonterminal: str) -> str:
        """What a list is a list of, or what an option offers; else the symbol itself."""
        seen = {nonterminal}
        while True:
            rights = self.rights(nonterminal)
            repeats = any(nonterminal in right for right in rights)
            starts = {right[0] for right in rights if right and right[0] != nonterminal}
            if () in rights:
                starts |= {right[1] for right in rights if right[1:] and right[0] == nonterminal}
            wraps = repeats or all(len(right) <= 1 for right in rights)
            if len(starts) != 1 or not wraps or starts <= seen or self._infixes(nonterminal):
                return nonterminal
            seen.add(nonterminal := starts.pop())

"""The spec's directives, with their symbols found in the grammar."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.grammar.english_words import KINDS, with_article
from merrbuild.grammar.token_spellings import Spellings
from merrbuild.lr.automaton import Automaton
from merrbuild.lr.sentences import SentenceError, resolve
from merrbuild.messages.brackets import Bracket
from merrbuild.messages.rules import token_named
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.vocabulary import Declarations, Vocabulary
from merrbuild.spec.conditions import WORD, ConditionError
from merrbuild.spec.directive_typos import directive_as_spelling
from merrbuild.spec.model import Directive, Spec
from merrbuild.spec.typos import Typo, rewrite
from merrbuild.spec.value_typos import unquoted, value_slip


class Directives:
    """One that names no symbol of the grammar is left out, and goes into `problems`."""

    def __init__(
        self, automaton: Automaton, spec: Spec, spellings: Spellings, severity: Severity
    ) -> None:
        self._spec, self._severity = spec, severity
        self.problems: list[Diagnostic] = []
        names: dict[str, str] = {}
        naming: dict[str, Directive] = {}
        for directive in spec.all_of("name"):
            with self._reporting(directive):
                symbol = WORD.findall(directive.value)[0]
                names[resolve(automaton, symbol)] = directive.value[len(symbol) :].strip()
                naming[resolve(automaton, symbol)] = directive
        words = Vocabulary(automaton, spellings, Declarations(names))
        texts = {
            token: directive.code_and_tokens[0]
            for directive in spec.all_of("text")
            for token in self._tokens(words, directive, directive.code_and_tokens[1])
        }
        ends, hidden = (
            frozenset(
                t for each in spec.all_of(name) for t in self._tokens(words, each, each.value)
            )
            for name in ("end", "hide")
        )
        declared = Declarations(names, texts, spec.general_text, ends, hidden)
        words = Vocabulary(automaton, spellings, declared)
        pairs = []
        for directive in spec.all_of("pair"):
            with self._reporting(directive):
                pairs.append(
                    Bracket(*(token_named(words, w) for w in WORD.findall(directive.value)))
                )
        self.book = Phrasebook(words, pairs)
        self.classes: dict[str, frozenset[str]] = {}
        for directive in spec.all_of("class"):
            name, *members = (word for word in WORD.findall(directive.value) if word != ",")
            self.classes.setdefault(name, frozenset())
            for member in members:
                with self._reporting(directive):
                    self.classes[name] |= self.classes.get(member) or {token_named(words, member)}
        for symbol, line in spec.spelling_lines.items():
            text = spec.spellings[symbol]
            self._warn(line, f"{symbol} = {text}", _spelling_slip(words, symbol, text))
        for symbol, (_, value, line) in naming.items():
            self._warn(line, f"%name {value}", _quoted_name(words, symbol, value))

    def _tokens(self, words: Vocabulary, directive: Directive, listed: str) -> list[str]:
        found = []
        for word in WORD.findall(listed):
            with self._reporting(directive):
                found += [token_named(words, word)] if word != "," else []
        return found

    def _warn(self, line: int, written: str, slip: Typo | None) -> None:
        """Of a slip that only the grammar shows, unless the reader has spoken of that line."""
        if slip and all(warning.line != line for warning in self._spec.warnings):
            quoted = ((line, written),)
            self.problems.append(Diagnostic(*slip, self._spec.name, line, "warning", quoted))

    @contextmanager
    def _reporting(self, directive: Directive) -> Iterator[None]:
        try:
            yield
        except (SentenceError, ConditionError) as error:
            name, value, line = directive
            quoted = ((line, f"%{name} {value}"),)
            problem, remedy = value_slip(name, value) or error.args
            found = Diagnostic(problem, remedy, self._spec.name, line, self._severity, quoted)
            if found not in self.problems:
                self.problems.append(found)


def _spelling_slip(words: Vocabulary, symbol: str, text: str) -> Typo | None:
    if symbol not in words.automaton.tokens and (
        slip := directive_as_spelling(symbol, text, unknown=True)
    ):
        return slip
    if symbol in words.automaton.rules_of:
        return Typo(
            f"{symbol} is a nonterminal, which has no spelling, so this line is unused",
            f"to say what to call it, write: %name {symbol} {text}",
        )
    if (
        (inside := unquoted(text))
        and symbol in words.automaton.tokens
        and inside == words[symbol].literal
    ):
        problem = f"this spelling takes the quotes as part of how {symbol} is typed"
        return rewrite(problem, f"{symbol} = {inside}")
    return None


def _quoted_name(words: Vocabulary, symbol: str, value: str) -> Typo | None:
    """Quotes are right round text that can be typed, and wrong round a noun."""
    inside = unquoted(words.names[symbol]) or ""
    if not re.fullmatch(r"[^\W\d_]+([ -][^\W\d_]+)*", inside):
        return None
    tokens, nouns = words.automaton.input_tokens, inside.casefold().split()
    typed = " ".join(words[token].literal or "" for token in tokens).casefold().split()
    if symbol in tokens:
        is_noun = nouns[-1] in KINDS and words[symbol].literal is None
        is_noun &= words.samples.get(symbol, "").casefold() != inside.casefold()
    else:
        is_noun = not {*typed, *map(str.casefold, tokens)}.issuperset(nouns)
    meant = f"%name {WORD.findall(value)[0]} {with_article(inside)}"
    return rewrite("%name takes the quotes as part of its value", meant) if is_noun else None

"""The spec's `%name`, `%class` and `%pair`, with their symbols found in the grammar."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from merrbuild.automaton.model import Automaton
from merrbuild.automaton.sentences import SentenceError, resolve
from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.messages.brackets import Bracket
from merrbuild.messages.phrasebook import Phrasebook
from merrbuild.messages.rules import token_named
from merrbuild.messages.spellings import Spellings
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.spec.conditions import WORD, ConditionError
from merrbuild.spec.model import Directive, Spec


class Directives:
    """One that names no symbol of the grammar is left out, and goes into `problems`."""

    def __init__(
        self, automaton: Automaton, spec: Spec, spellings: Spellings, severity: Severity
    ) -> None:
        self._spec, self._severity = spec, severity
        self.problems: list[Diagnostic] = []
        names: dict[str, str] = {}
        for directive in spec.all_of("name"):
            with self._reporting(directive):
                symbol = WORD.findall(directive.value)[0]
                names[resolve(automaton, symbol)] = directive.value[len(symbol) :].strip()
        words = Vocabulary(automaton, spellings, names)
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
            if symbol in automaton.rules_of:
                problem = (
                    f"{symbol} is a nonterminal, which has no spelling, so this line is unused"
                )
                remedy = f"to say what to call it, write: %name {symbol} {spec.spellings[symbol]}"
                self.problems.append(Diagnostic(problem, remedy, spec.name, line, "warning"))

    @contextmanager
    def _reporting(self, directive: Directive) -> Iterator[None]:
        try:
            yield
        except (SentenceError, ConditionError) as error:
            name, value, line = directive
            quoted = ((line, f"%{name} {value}"),)
            problem, remedy = error.args
            self.problems.append(
                Diagnostic(problem, remedy, self._spec.name, line, self._severity, quoted)
            )

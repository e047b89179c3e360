"""The arrays and the choice of code with which a parser works out facts at the error."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from merrbuild.automaton.model import END, UNDEFINED, StateId
from merrbuild.automaton.places import MOST_IDLE_STEPS
from merrbuild.generators.base import Skeleton
from merrbuild.grammar.positions import Reading
from merrbuild.messages import facts, phrasebook, saying
from merrbuild.messages.brackets import Effect
from merrbuild.messages.rules import Rule
from merrbuild.messages.vocabulary import NEWLINE, SOMETHING_ELSE
from merrbuild.messages.wording import OPEN_DRAFT
from merrbuild.spec.fields import AUTO, FIELDS, MESSAGE, fields_in
from merrbuild.system.files import digest, to_bytes
from merrbuild.system.templates import c_string
from merrbuild.table.answering import Answerer
from merrbuild.table.layout import Layout, Row

# The parts of the C that each field or condition needs.
_NEEDS = {
    "tokens": "found previous misspelt",
    "lists": "expected likely missing",
    "labels": "expected likely missing wants misspelt meant",
    "expected": "expected likely missing wants misspelt meant expects lacks",
    "brackets": "opener closer inside unmatched overdue",
    "opener.line": "opener.line overdue",
    "misspelt": "misspelt meant",
    "overdue": "overdue",
    "places": "here",
    "original": "original",
}
_PHRASES = {"ANOTHER_KEYWORD": saying.ANOTHER_KEYWORD, "THIS_TOKEN": saying.THIS_TOKEN}
_PHRASES |= {"COMMA": ", ", "OR": " or "}
_MOST_KEYS = 4096


class Live:
    slots, text_bytes, most_idle_steps = facts.SLOTS, facts.TEXT_BYTES, MOST_IDLE_STEPS
    shown_bytes = saying.SHOWN_BYTES
    most_likely, most_expected = saying.MOST_LIKELY, saying.MOST_EXPECTED

    def __init__(
        self,
        answerer: Answerer,
        skeleton: Skeleton,
        layout: Layout,
        readings: tuple[Reading | None, Reading | None],
        asked: str,
    ) -> None:
        """`asked` is all that the spec asks for besides the table."""
        self._book, self._layout = answerer.book, layout
        self._tokens = answerer.book.automaton.input_tokens
        self._states = [StateId(n) for n in range(answerer.book.automaton.state_count)]
        self._sets: dict[frozenset[str], int] = {frozenset(): 0}
        self.machine, (self.text, self.line) = skeleton.machine(), readings
        self.history = facts.HISTORY if skeleton.keeps_history else 0
        self.key_type = "short" if max(self._book.automaton.token_by_key) < 2**15 else "int"
        self.starts_whole = int(not self._book.automaton.start_tokens)
        self.fallback, self.by_place = answerer.fallback, answerer.by_place
        self.room, self.doubles, self.digest = answerer.room, answerer.doubles, digest(asked)[:8]
        self.format = layout.name_of(answerer.format) if answerer.format != MESSAGE else ""
        self._written = [*answerer.rules, *[Rule((), OPEN_DRAFT)] * (self.fallback == "draft")]
        self._written_count = len(answerer.rules)
        texts = [text for text, _ in layout.messages] + [rule.message for rule in self._written]
        diagnoses = self.fallback == "auto" or any(AUTO in text for text in texts)
        self._rules = [*self._written, *(answerer.automatic if diagnoses else ())]
        self._lay_out_rules()
        used = {name for text, _ in layout.messages for name in fields_in(text)}
        self.fields = [MESSAGE, *(f"${{{name}}}" for name in FIELDS if name in used)]
        wanted = {*self.kinds, *used, *(name.partition(".")[0] for name in used)}
        wanted |= {"here"} if self.by_place else set()
        self.uses = {part for part, names in _NEEDS.items() if wanted.intersection(names.split())}
        self.borrows_buffer = (
            "original" in self.uses and skeleton.reporting == "verbose" and skeleton.name == "yacc"
        )
        self.ranks = [*(rank for _, rank in layout.messages), self._written_count]
        longest = max(
            (len(to_bytes(t)) + 400 * t.count("${") for t, _ in layout.messages), default=0
        )
        self.longest = 4 * longest + 1024
        """Room for a translation, and for every `%` doubled."""
        self._lay_out_groups()

    def _set(self, tokens: frozenset[str]) -> int:
        return self._sets.setdefault(tokens, len(self._sets))

    def _lay_out_rules(self) -> None:
        self.tests: list[Row] = []
        self.rules: list[Row] = []
        self.kinds = sorted({test.kind for rule in self._rules for test in rule.tests}) or ["none"]
        for rule in self._rules:
            first = len(self.tests)
            for kind, negated, operands, place in rule.tests:
                name = f"{self._layout.prefix}_IF_{kind.upper().replace('-', '_')}"
                cells = [(self._set(o.tokens), o.text) for o in reversed(operands)] or [
                    (place or 0, "")
                ]
                for number, text in cells:
                    typed = c_string(text) if text else "MERR_NULL"
                    code = f"{{{name}, {int(negated)}, {len(cells)}, {number}, {typed}}}"
                    self.tests.append(Row(code, f"rule {len(self.rules)}"))
            flags = f"{int(rule.points_back)}, {int(AUTO in rule.message)}"
            code = f"{{{first}, {len(self.tests)}, {self._layout.name_of(rule.message)}, {flags}}}"
            self.rules.append(Row(code, str(len(self.rules))))
        self.tests.append(Row("{0, 0, 1, 0, MERR_NULL}", "the end"))
        self.rules.append(Row("{0, 0, 0, 0, 0}", "the end"))

    def _lay_out_groups(self) -> None:
        book, states = self._book, self._states if "labels" in self.uses else []
        offers = [(book.offers(state), book.minor_in(state)) for state in states]
        labels = {group.label for groups, _ in set(offers) for group in groups}
        labels |= {*map(self._book.words.token, self._tokens), phrasebook.OPERATOR, SOMETHING_ELSE}
        self._listed = sorted(labels, key=self._book.order)
        unsure = sorted({*map(book.words.as_found, self._tokens)} - labels)
        self.labels = [*self._listed, *_PHRASES.values(), *unsure]
        self._label = {label: number for number, label in enumerate(self.labels)}
        self.groups: list[Row] = []
        starts: dict[tuple[tuple[phrasebook.Group, ...], frozenset[str]], int] = {}
        for groups, minor in dict.fromkeys([((), frozenset[str]()), *offers]):
            starts[groups, minor] = len(self.groups)
            for label, tokens, least, plain in groups:
                code = f"{{{self._set(tokens)}, {self._label[label]}, {least}, {int(plain)}}}"
                self.groups.append(Row(code, label))
            self.groups.append(Row(f"{{{self._set(minor)}, 0, 0, 0}}", "no more"))
        self.offers = [starts[each] for each in offers]

    @property
    def sets(self) -> list[bytes]:
        bits = {token: 1 << number for number, token in enumerate(self._tokens)}
        size = len(self._tokens) // 8 + 1
        return [sum(map(bits.__getitem__, each)).to_bytes(size, "little") for each in self._sets]

    @property
    def landmarks(self) -> dict[str, int]:
        kinds = [self._book.order(label)[0] for label in self._listed]
        starts = {
            name: sum(kind < getattr(phrasebook, name) for kind in kinds)
            for name in ("ENDINGS", "SIGNS", "KEYWORDS", "REST")
        }
        return {
            **starts,
            "OPERATOR": self._label[phrasebook.OPERATOR],
            "SOMETHING_ELSE": self._label[SOMETHING_ELSE],
            **{name: number for number, name in enumerate(_PHRASES, len(self._listed))},
            "FEW_OPERATORS": phrasebook.FEW_OPERATORS,
            "UNKNOWN_WORD": self._tokens.index(UNDEFINED),
            "WRITTEN": self._written_count,
            "AUTOMATIC": len(self._written),
            "RULES": len(self._rules),
        }

    @cached_property
    def words(self) -> list[Row]:
        book, words = self._book, self._book.words
        lexing = words.spellings.lexing
        flags: dict[str, Iterable[str]] = {
            "ENDING": book.endings,
            **{name.upper(): book.classes[name] for name in ("keyword", "name", "stray")},
            "VARIED": lexing.varied if lexing else (),
            "PAIRED": book.brackets.sure_closers,
            "COUNTED": book.classes["newline"] if lexing and lexing.counts_newline else (),
        }
        rows = []
        for token in self._tokens:
            text = words.literal(token)
            spelling = c_string(text) if text and text != NEWLINE else "MERR_NULL"
            own = [f"{self._layout.prefix}_IS_{name}" for name in flags if token in flags[name]]
            labels = (self._label[label] for label in (words.token(token), words.as_found(token)))
            cells = spelling, book.automaton.key_of(token), *labels
            rows.append(Row(f"{{{', '.join(map(str, cells))}, {' | '.join(own) or 0}}}", token))
        return rows

    def _by_key(self, wanted: Callable[[str], object]) -> list[int]:
        by_key: dict[int, str] = dict(self._book.automaton.token_by_key.items())
        keys = range(min(max(by_key), _MOST_KEYS) + 1)
        return [int(bool(wanted(by_key.get(key, UNDEFINED)))) for key in keys]

    @property
    def quotable(self) -> list[int]:
        words = self._book.words
        at_end = words.spellings.lexing and words.spellings.lexing.ends_early
        return self._by_key(lambda token: at_end if token == END else words.is_quotable(token))

    @property
    def opening(self) -> list[int]:
        return self._by_key(self._book.brackets.openers.__contains__)

    @cached_property
    def _effects(self) -> tuple[Sequence[Effect], list[int]]:
        numbers = {Effect(): 0}
        by_state = [numbers.setdefault(self._book.effect(s), len(numbers)) for s in self._states]
        return list(numbers), by_state

    @property
    def brackets(self) -> list[int]:
        return self._effects[1]

    @property
    def effects(self) -> list[Row]:
        rows = []
        for opens, closes, sure, at_start in self._effects[0]:
            words = ", ".join(str(self._tokens.index(t)) for t in opens) if opens else "-1, -1"
            code = f"{{{words}, {int(closes)}, {int(sure)}, {int(at_start)}}}"
            rows.append(Row(code, " ".join(opens) if opens else "closes" if closes else "nothing"))
        return rows

    @property
    def closing(self) -> list[int]:
        rules = map(self._book.places.closing, self._states)
        return [0 if rule is None else rule + self.machine.first_rule for rule in rules]

    @property
    def cores(self) -> list[StateId] | None:
        cores = self._book.places.cores
        return cores if cores != self._states else None

"""The arrays and the choice of code with which a parser works out facts at the error."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from merrbuild.emit.guess_data import ON_LINE, GuessData
from merrbuild.emit.table_arrays import Layout, Row
from merrbuild.generators.base import Skeleton
from merrbuild.grammar.lexer_variables import MOST_KEYS, Candidates, Reading
from merrbuild.lr.automaton import UNDEFINED, StateId
from merrbuild.messages import entry_codes, fix_roles, symbol_phrases
from merrbuild.messages.brackets import Effect
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.drafts import OPEN_DRAFT
from merrbuild.messages.rules import MessageRule
from merrbuild.messages.token_record import NEWLINE, SOMETHING_ELSE
from merrbuild.spec.fields import AUTO, MESSAGE, fields_in
from merrbuild.system.files import digest, to_bytes
from merrbuild.system.templates import c_string

# The parts of the run-time that each field or condition needs.
_NEEDS = {
    "EXPECTED": "expected likely missing wants misspelt meant expects lacks mending needed guess",
    "BRACKETS": "opener closer inside unmatched overdue guess",
    "MISSPELT": "misspelt meant guess",
    "GUESSES": "guess",
    "PLACES": "here",
}
_PHRASES = {
    "ANOTHER_KEYWORD": symbol_phrases.ANOTHER_KEYWORD,
    "THIS_TOKEN": symbol_phrases.THIS_TOKEN,
}
_PHRASES |= {"COMMA": ", ", "OR": " or "}
_KEPT_BYTES = 8192
"""A message stays valid until so many bytes of later ones have been made."""


class GrammarArrays:
    def __init__(
        self,
        answerer: Answerer,
        skeleton: Skeleton,
        layout: Layout,
        watched: Candidates,
        sources: Mapping[str, Reading],
        asked: str,
        most_reports: int = 0,
        *,
        all_facts: bool = False,
    ) -> None:
        """`asked` is all that the spec asks for besides the table. `most_reports` is 0 unless
        the parser reads on. `all_facts` asks for those too that no message needs."""
        self._most_reports, self._repairs = most_reports, answerer.abilities.repairs
        self._book, self._layout = answerer.book, layout
        self._tokens = answerer.book.automaton.input_tokens
        self._states = [StateId(n) for n in range(answerer.book.automaton.state_count)]
        self._sets: dict[frozenset[str], int] = {frozenset(): 0}
        self.machine, self.watched = skeleton.machine(), watched
        words = answerer.book.words
        self._sources = {
            t: watched.texts.index(r) + 1 for t, r in sources.items() if r in watched.texts
        }
        self.spanning = {
            words.automaton.key_of(t): n for t, n in self._sources.items() if words[t].seen.spans
        }
        """The tokens whose lines are counted, by key, each with the number of its reading."""
        self.end_keys = [words.automaton.key_of(t) for t in self._tokens if words[t].is_end]
        self.history, self._answerer = skeleton.keeps_history, answerer
        self.starts_whole = int(not self._book.automaton.start_tokens)
        self.digest = digest(asked)[:8]
        self._format = layout.name_of(answerer.format) if answerer.format != MESSAGE else ""
        drafts = [MessageRule((), OPEN_DRAFT, code="draft")] if answerer.fallback == "draft" else []
        self._written = [*answerer.rules, *answerer.left, *drafts]
        self._texts = [text for text, *_ in layout.messages] + [r.message for r in self._written]
        diagnoses = answerer.fallback == "auto" or any(AUTO in text for text in self._texts)
        self._rules = [*self._written, *(answerer.automatic if diagnoses else ())]
        self._lay_out_rules()
        used = {name for text, *_ in layout.messages for name in fields_in(text)}
        wanted = {test.kind for rule in self._rules for test in rule.tests} | used
        wanted |= {name.partition(".")[0] for name in used}
        wanted |= {"here"} if answerer.by_place else set()
        wanted |= {"misspelt", "opener", "opener.line"} if self._repairs or layout.coded else set()
        if all_facts:
            wanted |= {"misspelt", "opener", "here", *(["guess"] if self.history else [])}
        self._reporting = skeleton.reporting
        copies_own_text = layout.coded and skeleton.reporting == "simple"
        self.quotes_original = "original" in wanted or copies_own_text
        self.notes_openers = self.history and bool(wanted & {"opener.line", "overdue"})
        verbose_yacc = skeleton.reporting == "verbose" and skeleton.name == "yacc"
        needs = {part: wanted.intersection(names.split()) for part, names in _NEEDS.items()} | {
            "FACTS": True,
            "HISTORY": self.history,
            "REPAIR": self._repairs,
            "READING_ON": most_reports,
            "DATA": layout.coded,
            "SPANS": self.spanning or all_facts,
            "FILES": watched.file,
            "COLUMNS": watched.column,
            "BYACC_TABLES": self.machine.family == "byacc",
            "HUGE_KEYS": max(self._book.automaton.token_by_key) >= 2**15,
            "ORIGINAL": self.quotes_original and verbose_yacc,
        }
        self.parts = {part for part, needed in needs.items() if needed}
        """Of the run-time, as runtime/switches.h names them."""
        self.ranks = [*(rank for _, rank, _ in layout.messages), len(answerer.rules)]
        self._lay_out_groups()

    def _set(self, tokens: frozenset[str]) -> int:
        return self._sets.setdefault(tokens, len(self._sets))

    def _lay_out_rules(self) -> None:
        self.tests: list[Row] = []
        self.rules: list[Row] = []
        for rule in self._rules:
            first = len(self.tests)
            for kind, negated, operands, place in rule.tests:
                name = f"IF_{kind.upper().replace('-', '_')}"
                cells: list[tuple[object, str]]
                if kind == "guess":
                    cells = [(f"GUESS_{operands[0].text.upper().replace('-', '_')}", "")]
                else:
                    cells = [(self._set(o.tokens), o.text) for o in reversed(operands)]
                cells = cells or [(place or 0, "")]
                for number, text in cells:
                    typed = c_string(text) if text else "MERR_NULL"
                    code = f"{{{name}, {int(negated)}, {len(cells)}, {number}, {typed}}}"
                    self.tests.append(Row(code, f"rule {len(self.rules)}"))
            flags = f"{int(rule.points_back)}, {int(AUTO in rule.message)}"
            message = self._layout.name_of(rule.message, code=rule.code)
            code = f"{{{first}, {len(self.tests)}, {message}, {flags}}}"
            self.rules.append(Row(code, str(len(self.rules))))
        self.tests.append(Row("{0, 0, 1, 0, MERR_NULL}", "the end"))
        self.rules.append(Row("{0, 0, 0, 0, 0}", "the end"))

    def _lay_out_groups(self) -> None:
        book, states = self._book, self._states if "EXPECTED" in self.parts else []
        offers = [(book.offers(s), book.minor_in(s), book.needed_in(s)) for s in states]
        labels = {group.label for groups, _, _ in set(offers) for group in groups}
        labels |= {
            *(book.words[t].called for t in self._tokens),
            symbol_phrases.OPERATOR,
            SOMETHING_ELSE,
        }
        self._listed = sorted(labels, key=self._book.order)
        unsure = sorted({book.words[t].as_found for t in self._tokens} - labels)
        self.labels = [*self._listed, *_PHRASES.values(), *unsure]
        self.guessing = GuessData(book, self.labels) if "GUESSES" in self.parts else None
        self.labels += self.guessing.more_labels if self.guessing else ()
        self._first_data_phrase = len(self.labels)
        self.labels += entry_codes.PHRASES if self._layout.coded else ()
        self.labels += fix_roles.PHRASES if self._repairs else ()
        self._label = {label: number for number, label in enumerate(self.labels)}
        self._for_guesses: dict[str, object] = {}
        if self.guessing:
            self._for_guesses = {name: self._set(each) for name, each in self.guessing.sets.items()}
            self._for_guesses["ON_LINE"] = self._label[ON_LINE]
            self._for_guesses["SINGLE_QUOTES"] = int(self.guessing.has_single_quotes)
        self.groups: list[Row] = []
        starts: dict[object, int] = {}
        for groups, minor, needed in dict.fromkeys(
            [((), frozenset[str](), frozenset[str]()), *offers]
        ):
            starts[groups, minor, needed] = len(self.groups)
            for label, tokens, least, plain in groups:
                code = f"{{{self._set(tokens)}, {self._label[label]}, {least}, {int(plain)}}}"
                self.groups.append(Row(code, label))
            self.groups.append(Row(f"{{{self._set(minor)}, {self._set(needed)}, 0, 0}}", "no more"))
        self.offers = [starts[each] for each in offers]

    @property
    def sets(self) -> list[bytes]:
        bits = {token: 1 << number for number, token in enumerate(self._tokens)}
        size = len(self._tokens) // 8 + 1
        return [sum(map(bits.__getitem__, each)).to_bytes(size, "little") for each in self._sets]

    @property
    def constants(self) -> dict[str, dict[str, object]]:
        """In groups, each under its comment."""
        answerer, machine = self._answerer, self.machine
        kinds = [self._book.order(label)[0] for label in self._listed]
        sizes = [(len(to_bytes(text)), text.count("${")) for text in self._texts] or [(0, 0)]
        # With room for a translation, and for every `%` doubled.
        longest = 4 * max(size + 400 * fields for size, fields in sizes) + 1024
        repair: dict[str, dict[str, object]] = {
            "%repair; whether the parser has LAC; where the labels that word a fix start.": {
                "MOST_REPORTS": self._most_reports,
                "CHECKS_LOOKAHEAD": int(self._book.automaton.checks_lookahead),
                "FIX_PHRASES": len(self.labels) - len(fix_roles.PHRASES),
            }
        }
        data: dict[str, dict[str, object]] = {
            "%data: where the labels of places start; how the parser words its own errors.": {
                "DATA_PHRASES": self._first_data_phrase,
                "OWN_TEXT_IS_KNOWN": int(self._reporting == "simple"),
                "REPORTS_ITSELF": int(self._reporting == "custom"),
            }
        }
        return {
            **(repair if self._repairs else {}),
            **({"What guesses need.": self._for_guesses} if self.guessing else {}),
            **(data if self._layout.coded else {}),
            "Where each kind of label starts, and the labels that the code needs.": {
                **{
                    name: sum(kind < getattr(symbol_phrases, name) for kind in kinds)
                    for name in ("ENDINGS", "SIGNS", "KEYWORDS", "REST")
                },
                "OPERATOR": self._label[symbol_phrases.OPERATOR],
                "SOMETHING_ELSE": self._label[SOMETHING_ELSE],
                **{name: number for number, name in enumerate(_PHRASES, len(self._listed))},
                "LABELS": len(self.labels),
            },
            "The words; whether a long one's line is its last; the one for all unknown codes.": {
                "WORDS": len(self._tokens),
                "LINE_IS_LAST": int(self._book.words.line_is_last),
                "UNKNOWN_WORD": self._tokens.index(UNDEFINED),
            },
            "Where the spec's own rules end, where the automatic ones start, and where they end.": {
                "WRITTEN": len(answerer.rules),
                "AUTOMATIC": len(self._written),
                "RULES": len(self._rules),
            },
            "%reach token; %fallback auto; %format; a printf-like yyerror; no %text none.": {
                "BY_PLACE": int(answerer.by_place),
                "DIAGNOSES": int(answerer.fallback == "auto"),
                "FORMAT": self._format or "NO_MESSAGE",
                "DOUBLES": int(answerer.doubles),
                "QUOTES": int(answerer.abilities.quotes),
            },
            "Bytes for an automatic message, for any message, and for those that are kept.": {
                "ROOM": answerer.room,
                "LONGEST": longest,
                "POOL": max(_KEPT_BYTES + max(256, *(size for size, _ in sizes)), longest),
            },
            "The shape of the parser's own tables.": {
                "SIGNED_ARRAYS": machine.signed,
                "LAST_CELL": machine.last,
                "NO_ROW": machine.no_row,
                "NO_ACTION": machine.no_action,
                "TOKEN_COUNT": machine.token_count,
                "FINAL_STATE": machine.final,
            },
        }

    @cached_property
    def words(self) -> list[Row]:
        book, words = self._book, self._book.words
        flags: dict[str, Iterable[str]] = {
            "ENDING": book.endings,
            **{name.upper(): book.classes[name] for name in ("keyword", "name", "stray")},
            "VARIED": {
                token
                for token in self._tokens
                if words[token].seen.varied or words[token].seen.made_up_at
            },
            "END": {token for token in self._tokens if words[token].is_end},
            "HIDDEN": {token for token in self._tokens if words[token].is_hidden},
            "PRIVATE": {token for token in self._tokens if words[token].is_private},
            "SPANNING": {token for token in self._tokens if words[token].seen.spans is False},
            "VALUE": {token for token in self._tokens if words[token].is_open_class},
            "NEWLINE": book.classes["newline"],
            "HERALDED": book.heralded,
            "UNHEARD": {token for token in self._tokens if words[token].seen.unheard},
            "PAIRED": book.brackets.sure_closers,
            "COUNTED": {token for token in self._tokens if words[token].seen.counted},
            **(self.guessing.flags if self.guessing else {}),
        }
        rows = []
        for token in self._tokens:
            text = words[token].literal
            spelling = c_string(text) if text and text != NEWLINE else "MERR_NULL"
            own = [f"IS_{name}" for name in flags if token in flags[name]]
            labels = (self._label[label] for label in (words[token].called, words[token].as_found))
            cells = spelling, book.automaton.key_of(token), *labels
            rows.append(Row(f"{{{', '.join(map(str, cells))}, {' | '.join(own) or 0}}}", token))
        return rows

    @property
    def entry_codes(self) -> list[str]:
        codes = [code or entry_codes.default_code(text) for text, _, code in self._layout.messages]
        return [*codes, entry_codes.OWN_TEXT]

    @property
    def roles(self) -> list[Row]:
        rows = []
        for token in self._tokens:
            typed, closer, plays, is_a_name = fix_roles.role_of(self._book, token)
            cells = (
                c_string(typed) if typed else "MERR_NULL",
                self._tokens.index(closer) if closer else -1,
                plays,
                int(is_a_name),
            )
            rows.append(Row(f"{{{', '.join(map(str, cells))}}}", token))
        return rows

    def _by_key(self, wanted: Callable[[str], int]) -> list[int]:
        by_key: dict[int, str] = dict(self._book.automaton.token_by_key.items())
        keys = range(min(max(by_key), MOST_KEYS) + 1)
        return [int(wanted(by_key.get(key, UNDEFINED))) for key in keys]

    @property
    def quotable(self) -> list[int]:
        return self._by_key(
            lambda t: self._sources.get(t, 0) if self._book.words[t].is_quotable else 0
        )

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

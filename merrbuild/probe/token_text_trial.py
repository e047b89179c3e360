"""Proving on the instrumented program where a token's text and line are to be found.

Source cannot tell: flex has a line counter even when nothing counts, and its text may hold only a
string's closing quote. So each candidate is watched on texts whose answers are known.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.lexer_variables import (
    ADVISED,
    FLEX,
    GIVEN,
    MOST_KEYS,
    VALUE,
    Candidates,
    Reading,
)
from merrbuild.grammar.token_spellings import AT_THE_END, QUOTED, WORD, Lexing
from merrbuild.lr.automaton import END, START, UNDEFINED, Automaton
from merrbuild.lr.simulation import Ending, advance
from merrbuild.messages.parse_error import Lexeme
from merrbuild.messages.token_record import NEWLINE
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.probe.instrumented_program import Probe
from merrbuild.probe.lexicon import shared_length
from merrbuild.probe.record import Record
from merrbuild.probe.token_contexts import ValidPrefix
from merrbuild.probe.trial_words import BARE, PHRASES, Lexicon
from merrbuild.system.files import digest, to_bytes

COUNTED = 40
"""Added to a reading's number, it asks for the text's newlines alone."""


class Trial(NamedTuple):
    text: str
    seen: Sequence[Lexeme]
    """What the parser should read after the prefix."""


def watch_for(
    automaton: Automaton, texts: Mapping[str, int], line: int, ends: Collection[str]
) -> str:
    """The recorder's choice of readings, by their numbers. See harness/recorder.h.in."""
    by_key: dict[int, str] = dict(automaton.token_by_key.items())
    tokens = (by_key.get(key, UNDEFINED) for key in range(min(max(by_key), MOST_KEYS) + 1))
    choices = [-1 if token in ends else texts.get(token, 0) for token in tokens]
    return "".join(chr(ord("0") + number) for number in (line, *choices, 0))


class TokenTextRuns(NamedTuple):
    probe: Probe
    prefix: str
    lead: tuple[str, ...]

    def run(self, trials: Sequence[Trial], watch: str) -> list[list[tuple[Lexeme, Lexeme]]]:
        """Each token as it should be seen and as it was, as far as the tokens agree."""
        probe, lead = self.probe, self.lead
        texts = [self.prefix + trial.text for trial in trials]

        def seen(record: Record) -> Iterator[list[Lexeme]]:
            for number, tokens in enumerate(record.parses):
                if tokens[: len(lead)] == lead:
                    notes = zip(tokens, *record.texts_and_lines(number), strict=False)
                    yield [Lexeme(*each) for each in notes][len(lead) :]

        def run() -> list[list[tuple[Lexeme, Lexeme]]]:
            runs = probe.ready_runner(texts[0])._replace(watch=watch).run_all(texts)
            return [
                _agreeing(trial.seen, list(seen(probe.read(ran))))
                for trial, ran in zip(trials, runs, strict=True)
            ]

        found = (
            probe.remembered(f"watch {digest(watch, *texts)[:8]}", [watch, *texts], run)
            if texts
            else []
        )
        return [[(Lexeme(*due), Lexeme(*got)) for due, got in pairs] for pairs in found]


def _agreeing(due: Sequence[Lexeme], parses: list[list[Lexeme]]) -> list[tuple[Lexeme, Lexeme]]:
    """Some programs call the parser once for each line."""
    tokens = [seen.token for seen in due]
    parses = [*parses, [seen for parse in parses for seen in parse if seen.token != END]]
    lengths = [shared_length(tokens, [seen.token for seen in parse]) for parse in parses]
    best = max(zip(lengths, parses, strict=True), key=lambda pair: pair[0], default=(0, []))
    return list(zip(due[: best[0]], best[1], strict=False))


class TokenTextTrial:
    def __init__(
        self, watcher: TokenTextRuns, lexicon: Lexicon, words: Vocabulary, watched: Candidates
    ) -> None:
        self.watcher, self.lexicon, self.words, self.watched = watcher, lexicon, words, watched
        self.prefix = watcher.prefix
        self.texts = {t: text for t, text in lexicon.samples().items() if t not in lexicon.contexts}
        self.doubts: list[str] = []
        """The spec's own readings that the trials speak against."""

    def prove(self, lexing: Lexing, general: str) -> Lexing:
        """`general` is the spec's `%text` for all tokens."""
        lexing = self._with_spans(self._with_line(self._with_text(lexing, general)))
        early = self.watched.taps_lexer and self._ends_early()
        unsafe = tuple(self.watched.unsafe)
        withheld = self.watched.withheld or bool(unsafe and lexing.advice)
        return lexing._replace(ends_early=early, withheld=withheld, unsafe=unsafe)

    def _watch(
        self, trials: Sequence[Trial], texts: Mapping[str, int] = {}, line: int = 0
    ) -> list[list[tuple[Lexeme, Lexeme]]]:
        ends = [token for token in self.words.automaton.input_tokens if self.words[token].is_end]
        return self.watcher.run(trials, watch_for(self.words.automaton, texts, line, ends))

    def _placed(self, token: str, text: str, rest: str = "\n") -> Trial:
        context = self.lexicon.contexts.get(token, ValidPrefix())
        line = (self.prefix + context.text).count("\n") + 1
        return Trial(
            context.text + text + rest, [*map(Lexeme, context.tokens), Lexeme(token, text, line)]
        )

    def _read_as(self, reading: Reading, typed: Sequence[tuple[str, str]]) -> list[str]:
        """The text that the reading gives for each token, typed so."""
        number = self.watched.texts.index(reading) + 1
        trials = [self._placed(token, text) for token, text in typed]
        found = self._watch(trials, {token: number for token, _ in typed})
        return [
            pairs[-1][1].text if len(pairs) == len(trial.seen) else ""
            for trial, pairs in zip(trials, found, strict=True)
        ]

    def _spellings_to_try(self, token: str) -> list[str]:
        seen, matches = self.words[token].seen, self.lexicon.matches.get(token, ())
        if WORD in seen.shapes:
            return [word for word in (BARE, "Zq") if word in matches]
        own = [*seen.variants] or (self.lexicon.texts[token][:1] if matches else [])
        return [*own, *seen.made_up_at.replace(AT_THE_END, "")]

    def _right_for(self, reading: Reading, tokens: Sequence[str]) -> dict[str, bool]:
        """The tokens whose text it gives, and whether it does so to the letter."""
        typed = [(token, text) for token in tokens for text in self._spellings_to_try(token)]
        right = dict.fromkeys((token for token, _ in typed), True)
        for (token, text), got in zip(typed, self._read_as(reading, typed), strict=True):
            # The sample for a call's name is `f(`.
            if not got or got.lower() not in (text.lower(), text.lower().removesuffix("(")):
                right.pop(token, None)
            elif token in right and not text.startswith(got):
                right[token] = False
        both = [(t, p) for t in right for p in PHRASES if p in self.lexicon.matches[t]]
        for (token, _), got in zip(both, self._read_as(reading, both), strict=True):
            right[token] &= got[:1] in ('"', "'") or " " not in got and BARE not in got
        return right

    def _with_text(self, lexing: Lexing, general: str) -> Lexing:
        words = self.words
        tokens = [t for t in words.automaton.input_tokens if words[t].is_quotable]
        left = [t for t in tokens if t in (*lexing.samples, *lexing.varied, *lexing.implied)]
        for code in dict.fromkeys(filter(None, (words[token].declared.text for token in left))):
            own = [t for t in left if words[t].declared.text == code and self._spellings_to_try(t)]
            if {*own} - {*self._right_for(Reading(GIVEN, code), own)}:
                self.doubts.append(code)
        left = [token for token in left if not words[token].declared.text]
        text, values, private, advice, advised = None, dict[str, str](), [], list[str](), set[str]()
        for reading in self.watched.texts:
            if reading.kind == GIVEN and reading.code != general:
                continue
            own = reading.argument.split() if reading.kind in (VALUE, ADVISED) else []
            fitting = [t for t in left if t not in advised and (t in own or not own)]
            right = self._right_for(reading, fitting)
            if reading.kind in (FLEX, VALUE) and (held := right.keys() & self.watched.unsafe):
                code = (
                    f"{reading.code}({reading.argument})" if reading.kind == FLEX else reading.code
                )
                if any(words[token].is_open_class for token in held):
                    advice.append(f"%text {code} for {' '.join(sorted(held))}")
                right = {token: exact for token, exact in right.items() if token not in held}
            unsure = [token for token in right if not right[token]]
            if reading.kind == ADVISED:
                if any(words[token].is_name for token in right):
                    which = f" for {' '.join(right)}" if own or general or advice else ""
                    advice.append(f"%text {reading.code}{which}")
                    advised.update(right)
                continue
            if reading.kind == VALUE:
                values |= dict.fromkeys(right, reading.code)
                if unsure and not general:
                    advice.append(f"%text {reading.code} for {' '.join(unsure)}")
            elif right or reading.kind == GIVEN:
                text = reading
                if fitting and not right:
                    self.doubts.append(reading.code)
            private += unsure
            left = [token for token in left if token not in right]
        misread = tuple(left) if text or values else ()
        return lexing._replace(
            text=text, values=values, private=tuple(private), misread=misread, advice=tuple(advice)
        )

    def _with_spans(self, lexing: Lexing) -> Lexing:
        """Strings that may hold a newline, and signs that take in the newlines after them."""
        if not lexing.line:
            return lexing
        line = self.watched.lines.index(lexing.line) + 1
        strings = [
            t for t, shapes in lexing.shapes.items() if QUOTED in shapes and WORD not in shapes
        ]
        typed = [(t, self.lexicon.texts[t][0][0]) for t in strings]
        trials = [self._placed(t, f"{quote}zq\nzq{quote}") for t, quote in typed]
        signs = [t for t in self.lexicon.confirmed if not self.lexicon.texts[t][0][-1].isalnum()]
        signs = sorted(t for t in signs if t not in strings and self.words[t].literal != NEWLINE)
        trials += [self._placed(t, self.lexicon.texts[t][0] + "\n\n", "") for t in signs]
        flex = (
            self.watched.texts.index(lexing.text) + 1
            if lexing.text and lexing.text.kind == FLEX
            else 0
        )
        spanning, last = {}, False
        counted = {t: 0 if t in self.watched.unsafe else flex for t in (*strings, *signs)}
        for trial, pairs in zip(trials, self._watch(trials, counted, line), strict=True):
            due, got = pairs[-1] if len(pairs) == len(trial.seen) else (None, None)
            if due and got and (got.text == due.text or got.line > due.line):
                spanning[due.token], last = got.text == due.text, last or got.line > due.line
        return lexing._replace(spanning=spanning, line_is_last=last)

    def _ends_early(self) -> bool:
        """A sign may put the lexer in a mode in which it does so, as a shell's `$` does."""
        signs = [[t] for t in self._usable() if not self.texts[t][-1].isalnum()]
        starts = [self._typed(tokens, "") for tokens in (self._path(None)[:1], *signs)]
        trials = [Trial(f"{start.text[:-1]} é x\n", [*start.seen, Lexeme(END)]) for start in starts]
        ends = (got for pairs in self._watch(trials) for due, got in pairs if due.token == END)
        return any(to_bytes(got.text) == "é".encode()[:1] for got in ends)

    def _with_line(self, lexing: Lexing) -> Lexing:
        trials = self._line_trials()
        first = self.prefix.count("\n") + 1
        for number, reading in enumerate(self.watched.lines, 1):
            pairs = [pair for each in self._watch(trials, line=number) for pair in each]
            # A sign may take in the two newlines after it. A later trial looks at that.
            pairs = [
                (due, got) for due, got in pairs if due.text.isalnum() or got.line != due.line + 2
            ]
            offsets = [(due.text == NEWLINE, got.line - due.line) for due, got in pairs]
            early = {offset for newline, offset in offsets if newline}
            counts = any(due.line > first for due, _ in pairs)
            right = all(newline or not offset for newline, offset in offsets) and early in (
                set(),
                {0},
                {1},
            )
            if right and counts and reading.kind == ADVISED:
                return lexing._replace(advice=(*lexing.advice, f"%line {reading.code}"))
            if (right and counts) or reading.kind == GIVEN:
                if not right:
                    self.doubts.append(reading.code)
                return lexing._replace(line=reading, counts_newline=early == {1})
        return lexing

    def _line_trials(self) -> list[Trial]:
        newline = next((token for token, text in self.texts.items() if text == NEWLINE), None)
        path = self._path(newline)
        # Whatever comes last is an error or unfinished, so no interpreter has much to run.
        plain = next((t for t in path if t != newline), next(iter(self._usable()), None))
        if plain is None:
            return []
        if newline:
            return [self._typed([*path, plain], ""), self._typed([newline, newline, plain], "")]
        return [self._typed([*path, plain], "\n\n"), self._typed([plain], "", start="\n\n")]

    def _typed(self, tokens: Sequence[str], gap: str, start: str = "") -> Trial:
        """A line ends right after a token, which shows a lexer that counts as it looks ahead."""
        text, seen = start, []
        for token in tokens:
            if text[-1:] not in ("", NEWLINE) and self.texts[token] != NEWLINE:
                text += " "
            seen.append(Lexeme(token, self.texts[token], (self.prefix + text).count("\n") + 1))
            text += self.texts[token] + gap
        return Trial(text + "\n", seen)

    def _usable(self) -> list[str]:
        """Names and numbers first, since a keyword may have an action that does something."""
        tokens = [
            t
            for t in self.texts
            if t in self.words.automaton.tokens
            and not (self.words[t].seen.stray or self.words[t].is_end)
        ]
        return sorted(
            tokens, key=lambda t: (self.words[t].is_keyword, not self.texts[t].isalnum(), t)
        )

    def _path(self, goal: str | None) -> list[str]:
        """A shortest start of a program that ends in the goal; with none, one of three tokens."""
        automaton, stacks = self.words.automaton, self.words.automaton.stacks
        _, _, live = advance(automaton, self.lexicon.lead, stacks.node_of([START]))
        waiting: list[tuple[int, list[str]]] = [(node, []) for node in live[:1]]
        usable, reached = self._usable(), set()
        for node, path in waiting:
            for token in usable:
                ending, _, live = advance(automaton, [token], node)
                if ending is Ending.WANTS_MORE and stacks.top[live[0]] not in reached:
                    if token == goal or (goal is None and len(path) == 2):
                        return [*path, token]
                    reached.add(stacks.top[live[0]])
                    waiting.append((live[0], [*path, token]))
                    if goal is None:
                        break
        return waiting[-1][1] if waiting and goal is None else []

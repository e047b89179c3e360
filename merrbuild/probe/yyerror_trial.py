"""What does yyerror do with its text? The program fails on a few inputs twice: with the parser's
own text, and with a marker in its place.

Only words are compared, so times, process numbers and paths make no difference. What the program
does to the parser's text at most errors is mere rewording, and a message is worth more than that.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from os.path import commonprefix
from typing import NamedTuple

from merrbuild.grammar.token_spellings import text_to_type
from merrbuild.grammar.yyerror import YyerrorTraits
from merrbuild.lr.automaton import END, START, UNDEFINED, Automaton, Stack
from merrbuild.lr.simulation import Failure, simulate, step
from merrbuild.messages.tokens_as_text import likely_offenders
from merrbuild.probe.format_string_trial import KEPT_MARKER, MARKER
from merrbuild.probe.instrumented_program import Probe
from merrbuild.probe.outcomes import crash_of
from merrbuild.probe.runner import GO_ON, MARK, Ran

_MOST_STARTS, _MOST_OFFENDERS, _FEW = 150, 30, 3
_STRAYS = "`", "@", "\x01"
_SECONDS = 2
_OWN_TEXT = "syntax error"
_VERBOSE_WORDS = "unexpected expecting or end of file invalid token undefined"


class _WrongInput(NamedTuple):
    before: str
    offending: str = ""
    """Empty for an error at the end of the line or of the input."""
    goes_on: bool = False
    """The offending token is typed twice, so that it is not the last."""

    @property
    def text(self) -> str:
        words = self.before, self.offending, self.offending if self.goes_on else ""
        return " ".join(filter(None, words)) + "\n"


class _TwoRuns(NamedTuple):
    """The two runs on one mistake."""

    mistake: _WrongInput
    token: str
    alone: bool
    """No further error followed, to which some of the output could be due."""
    own: str
    marked: str
    crashed: bool
    """With the marker only."""


def observed_habits(probe: Probe, prefix: str, texts: Mapping[str, str]) -> YyerrorTraits | None:
    """`texts` has a text for some of the tokens. None if no input was found to fail."""
    seed = [prefix, *(f"{token} {text}" for token, text in sorted(texts.items()))]

    def try_them() -> YyerrorTraits | None:
        mistakes = list(dict.fromkeys(_mistakes(probe, prefix, texts)))
        if not (pairs := _pairs(probe, prefix, mistakes)):
            return None
        habits = _habits(probe.automaton, pairs)
        return _confirmed(probe, prefix, habits, pairs) if habits.own_words else habits

    kept = probe.remembered("habits", seed, try_them)
    return YyerrorTraits(*kept)._replace(unshown=tuple(kept[2])) if kept else None


def _mistakes(probe: Probe, prefix: str, texts: Mapping[str, str]) -> Iterator[_WrongInput]:
    automaton = probe.automaton
    spelt = {t: text_to_type(texts, t) or "" for t in likely_offenders(automaton, texts)}
    newlines = [token for token, text in spelt.items() if text == "\n"]
    spelt = {token: text for token, text in spelt.items() if text.strip() and token != UNDEFINED}
    starts = list(islice(_starts(automaton, _lead(probe, prefix, spelt), spelt), _MOST_STARTS))
    # One with some text comes first, since a lexer may treat the start of its input apart.
    starts = starts[1:] + starts[:1]

    def failing_on(*tokens: str) -> Iterator[str]:
        for stack, text in starts:
            ending, shifted, _ = simulate(automaton, tokens, stack)
            if isinstance(ending, Failure) and shifted == len(tokens) - 1:
                yield text

    for ending in ([END], *([n] for n in newlines), *([n, END] for n in newlines)):
        yield from map(_WrongInput, islice(failing_on(*ending), _FEW))
    # The lexer may end lines and the input with tokens that have no known text.
    yield from (_WrongInput(text) for _, text in starts[:: len(starts) // _FEW + 1])
    for token, text in islice(spelt.items(), _MOST_OFFENDERS):
        yield from (_WrongInput(before, text) for before in islice(failing_on(token), 1))
    yield from (_WrongInput(before, stray) for _, before in starts[:1] for stray in _STRAYS)


def _lead(probe: Probe, prefix: str, spelt: Mapping[str, str]) -> Stack:
    """The stack after the tokens that come before every fragment's own."""
    texts = [f"{prefix}{text}\n" for text in ("", *islice(spelt.values(), 2))]
    tokens = commonprefix([record.tokens for record in probe.records(texts)])
    run = simulate(probe.automaton, [token for token in tokens if token != END])
    return run.stacks[0] if run.stacks else (START,)


def _starts(
    automaton: Automaton, lead: Stack, spelt: Mapping[str, str]
) -> Iterator[tuple[Stack, str]]:
    """Short beginnings of programs, each to another state."""
    found, states = [(lead, "")], {lead[-1]}
    yield found[0]
    for stack, before in found:
        for token, text in spelt.items():
            for after in step(automaton, stack, token)[0][:1]:
                if after[-1] not in states:
                    states.add(after[-1])
                    found.append((after, f"{before} {text}".lstrip()))
                    yield found[-1]


def _pairs(probe: Probe, prefix: str, mistakes: Sequence[_WrongInput]) -> list[_TwoRuns]:
    # This run ends at the error, so only input that is known to fail goes any further.
    records = probe.records([prefix + mistake.text for mistake in mistakes])
    failing = [
        (mistake, record.failure.token)
        for mistake, record in zip(mistakes, records, strict=True)
        if record.failure and record.failure.token
    ]
    texts = [prefix + mistake.text for mistake, _ in failing]
    runner = probe.runner._replace(timeout=min(probe.runner.timeout, _SECONDS))

    runs = (runner._replace(mode=mode).run_with_logs(texts) for mode in (GO_ON, MARK))

    def said(ran: Ran) -> str:
        return re.sub(r"/[^\s/]+/\S*/", "", ran.ended.output + ran.logged.decode("latin-1"))

    return [
        _TwoRuns(
            mistake,
            token,
            own.record.count(b"\nerror ") == 1,
            said(own),
            said(marked),
            bool(crash_of(marked.ended)) and not crash_of(own.ended),
        )
        for (mistake, token), own, marked in zip(failing, *runs, strict=True)
        if own.ended.status is not None and marked.ended.status is not None
    ]


def _confirmed(
    probe: Probe, prefix: str, habits: YyerrorTraits, pairs: Sequence[_TwoRuns]
) -> YyerrorTraits:
    """Less the words that are due to a stale buffer, or to a lexer that read on to the end."""
    again = {pair.mistake: pair.own for pair in _pairs(probe, prefix, [p.mistake for p in pairs])}
    steady = [pair for pair in pairs if _words(pair.own) == _words(again.get(pair.mistake, ""))]
    longer = _pairs(probe, prefix, [pair.mistake._replace(goes_on=True) for pair in steady])
    first = _habits(probe.automaton, steady).own_words
    second = _habits(probe.automaton, [pair._replace(alone=True) for pair in longer]).own_words
    return habits._replace(own_words={t: text for t, text in first.items() if t in second})


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{2,}", text.lower()))


def _habits(automaton: Automaton, pairs: Sequence[_TwoRuns]) -> YyerrorTraits:
    names = " ".join(f"{token.name} {token.alias or ''}" for token in automaton.tokens.values())
    verbose = _words(f"{_VERBOSE_WORDS} {names}")

    def differences(pair: _TwoRuns) -> set[str]:
        """The words that only the parser's own text brings out, and what else it changes."""
        own = re.sub(
            rf"{_OWN_TEXT}(, unexpected.*)?",
            lambda found: " ".join(_words(found[1] or "") - verbose),
            pair.own,
        )
        withheld = MARKER.search(pair.marked) and _OWN_TEXT not in pair.own
        found = _words(own) - _words(pair.marked)
        return found | {" withheld"} if withheld or pair.crashed else found

    def is_mid_line(pair: _TwoRuns) -> bool:
        return bool(pair.mistake.offending) and pair.token != END

    telling = [pair for pair in pairs if pair.alone or not is_mid_line(pair)]
    plain = [pair for pair in telling if is_mid_line(pair)]
    counts = Counter(word for pair in plain for word in differences(pair))
    usual = {word for word, count in counts.items() if 2 * count > len(plain)}
    own_words: dict[str, str] = {}
    for pair in telling:
        if differences(pair) - usual:
            own_words.setdefault(pair.token, pair.mistake.text.strip())
    shown = {pair.token for pair in pairs if MARKER.search(pair.marked)}
    unshown = {pair.token for pair in telling if pair.marked.strip()} - shown - own_words.keys()
    return YyerrorTraits(
        _tail([pair for pair in pairs if is_mid_line(pair)]),
        dict(sorted(own_words.items())),
        tuple(sorted(unshown)) if shown else (),
        bool(usual),
        bool(shown),
        any(pair.marked.strip() for pair in pairs),
        any(KEPT_MARKER in pair.marked for pair in pairs),
    )


def _tail(pairs: Sequence[_TwoRuns]) -> str:
    """What follows the text on its line, if at most errors that names the offending token."""
    tails: list[str | None] = []
    for (before, offending, _), _, _, _, marked, _ in pairs:
        if found := MARKER.search(marked):
            tail = marked[found.end() :].partition("\n")[0].rstrip()
            start, token, end = tail.rpartition(offending)
            # One that shows the whole line does not say which token is at fault.
            named = token and not (before and f"{before} {offending}" in tail)
            tails.append(f"{start}X{end}" if named else None)
    shapes = Counter(re.sub(r"\d+", "N", tail) for tail in tails if tail)
    # A constant tail may hold a token's text by chance, but not that of most.
    return shapes.most_common(1)[0][0].strip() if shapes.total() > max(1, len(tails) / 2) else ""

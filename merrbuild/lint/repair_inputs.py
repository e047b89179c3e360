"""The texts on which `%repair` is tried. The recording program says which are valid."""

from collections.abc import Sequence
from functools import cached_property
from itertools import cycle

from merrbuild.analysis import Analysis
from merrbuild.corpus.programs import valid_programs
from merrbuild.corpus.text_mistakes import PIECE, mistakes_in
from merrbuild.lr.automaton import END
from merrbuild.progress import Progress
from merrbuild.system.files import to_bytes, to_text

_MOST_PROGRAMS, _MISTAKES, _WRONG_TEXTS, _BROKEN_LINES, _TWINS = 150, 40, 14, 60, 3
_BLANK_LINES = f"{' ' * 70}\n" * 1000
_ODD_LINES = ('# 70 "other"', '#line 70 "other"', "`", '"zq', "/* zq")
"""A lexer may take another file's name from these, or give up on them."""


class TrialTexts:
    def __init__(self, analysis: Analysis, progress: Progress) -> None:
        assert analysis.instrumented
        self._probe, self._prefix = analysis.instrumented.probe, analysis.spec.prefix
        found = valid_programs(analysis, progress, required=False)
        texts = [*map(to_text, found.texts[:_MOST_PROGRAMS])]
        # An action may have skipped an error, by starting a recovery or by ending the program.
        pairs = zip(texts, self._probe.records(texts), strict=True)
        calm = {text: record for text, record in pairs if not record.recovered}
        whole = [text for text, record in calm.items() if record.tokens[-1:] == (END,)]
        self.programs = [*calm] if analysis.settings.corpus else whole or [*calm]

    def valid(self) -> list[str]:
        # An action may end the parse at the first line's end, which only a second line shows.
        doubled = [text + "\n" + text.removeprefix(self._prefix) for text in self.programs[:4]]
        texts = [*doubled, *self._broken_lines()]
        pairs = zip(texts, self._probe.records(texts), strict=True)
        sound = {text: record for text, record in pairs if record.parses and not record.failure}
        return self.programs + [
            text
            for text, record in sound.items()
            if text in doubled or (not record.recovered and record.tokens[-1:] == (END,))
        ]

    def _broken_lines(self) -> list[str]:
        """An action may tell the lexer to skip newlines, as inside brackets."""
        texts: dict[tuple[bytes, bytes], str] = {}
        for program in map(to_bytes, sorted(self.programs, key=len)):
            pieces = [*PIECE.finditer(program, len(to_bytes(self._prefix)))]
            for piece, following in zip(pieces, pieces[1:], strict=False):
                if not piece[0][:1].isalnum():
                    broken = program[: piece.end()] + b"\n" + program[piece.end() :]
                    texts.setdefault((piece[0], following[0][:1]), to_text(broken))
        inside_first = sorted(texts, key=lambda pair: pair[0] not in b"([{")
        return [texts[pair] for pair in inside_first[:_BROKEN_LINES]]

    def wrong(self) -> list[str]:
        """Most go on for many lines, so that any place would move, and some to a second mistake."""
        rest = "\n\n  " + max(self.programs[:8], key=len).removeprefix(self._prefix)
        texts = []
        for number, (text, odd) in enumerate(zip(self._mistakes, cycle(_ODD_LINES))):
            again = rest * 2 + "\n" + text.removeprefix(self._prefix) + rest
            texts += [text + ("", rest, again)[number % 3]]
            if number < len(_ODD_LINES):
                texts.append(f"{text}{rest}\n{odd}\n{rest}")
        return texts

    def twins(self) -> list[str]:
        """Pairs that differ only in the lines after the mistake, some beyond a lexer's buffer."""
        rest = "\n" + max(self.programs[:8], key=len).removeprefix(self._prefix)
        starts = [text + gap for text in self._mistakes[:_TWINS] for gap in ("", _BLANK_LINES)]
        return [start + rest * times for start in starts for times in (1, 2)]

    @cached_property
    def _mistakes(self) -> Sequence[str]:
        programs = [*map(to_bytes, self.programs)]
        texts = [to_text(m.text) for m in mistakes_in(programs, to_bytes(self._prefix), _MISTAKES)]
        pairs = zip(texts, self._probe.records(texts), strict=True)
        return [text for text, record in pairs if record.failure][:_WRONG_TEXTS]

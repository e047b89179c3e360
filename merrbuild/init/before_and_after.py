"""What a project's users will read, before and after."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from merrbuild.corpus.mistake_maker import DROPPED_END, MISSPELT
from merrbuild.corpus.text_mistakes import mistakes_in
from merrbuild.init.input_trials import shows_its_text
from merrbuild.lint.error_states import Survey
from merrbuild.messages.fix_roles import SURE_FIX
from merrbuild.probe.runner import GO_ON, Ran, Runner
from merrbuild.system.files import to_bytes, to_text

_TRIED, _KEPT, _SHOWN = 60, 12, 3
_LONGEST_LINE, _ENOUGH_TO_TELL = 70, 20
# One of each kind shows the most.
_KINDS = (r"^expected [^,]* after ", r"still open|has no|^unmatched", r"did you mean|before", "")
_SLIPS = {DROPPED_END: 3, MISSPELT: 1}


class BeforeAndAfter(NamedTuple):
    mistake: str
    before: str
    after: str


class _Mistake(NamedTuple):
    shown: str
    fragment: str
    message: str = ""
    """What the table answers."""


class Preview:
    """Made while the recording program is in place, which prints the parser's own text."""

    def __init__(self, survey: Survey) -> None:
        self.analysis = analysis = survey.analysis
        self.mistakes = [*islice(_varied(_answered(survey, _in_corpus(survey))), _KEPT)]
        if len(self.mistakes) < _SHOWN:
            self.mistakes += islice(_varied(_answered(survey, _made_up(survey))), _KEPT)
        self._texts = [analysis.spec.prefix + each.fragment for each in self.mistakes]
        runner = analysis.program.probe.ready_runner(max(self._texts, key=len, default=""))
        self.runner = runner._replace(timeout=min(runner.timeout, 2))
        self._before = self._outputs(self.runner._replace(mode=GO_ON))
        self.can_show = shows_its_text(self.runner, self._texts)

    def comparisons(self, runner: Runner) -> list[BeforeAndAfter]:
        """From runs of the finished program: those in which it printed the table's message."""
        found = []
        for mistake, old, new in zip(
            self.mistakes, self._before, self._outputs(runner), strict=True
        ):
            signs = (mistake.message[:_ENOUGH_TO_TELL], mistake.message.partition("\n")[0])
            sign = next((sign for sign in signs if sign not in old), None)
            # Only the program knows a fix, and a sure one takes the place of the table's message.
            fix = SURE_FIX.search(new) if self.analysis.answerer.abilities.repairs else None
            if fix and not SURE_FIX.search(old) and not (sign and sign in new[: fix.start()]):
                sign = fix[0]
            pairs = zip_longest(old.splitlines(), new.splitlines(), fillvalue="")
            for before, after in islice((p for p in pairs if sign and sign in p[1]), 1):
                found.append(BeforeAndAfter(mistake.shown, before.strip(), after.strip()))
        return found[:_SHOWN]

    def _outputs(self, runner: Runner) -> list[str]:
        def output(ran: Ran) -> str:
            text = ran.ended.output + to_text(ran.logged)
            text = re.sub(rf"/\S*/(?={re.escape(runner.file_name)})", "", text)
            return re.sub(
                r"/\S*/(?:instrumented|finished|(\S+))(?=:)", lambda f: f[1] or "program", text
            )

        # Something that is never printed is awaited, so that the program's log files are read.
        return [*map(output, runner.run_all(self._texts, awaited=[[b"\0\1"]] * len(self._texts)))]


def _in_corpus(survey: Survey) -> list[_Mistake]:
    """The slips that people make: a mark left out, or a word misspelt."""
    analysis, found = survey.analysis, []
    texts = [
        text.removeprefix(analysis.spec.prefix)
        for text in analysis.settings.corpus_texts()[:_TRIED]
    ]
    errors = survey.errors_in(texts)
    valid = [to_bytes(text) for text, error in zip(texts, errors, strict=True) if not error]
    for text, at, _ in mistakes_in(valid, b"", _TRIED, _SLIPS):
        line = to_text(text[text.rfind(b"\n", 0, at) + 1 :]).partition("\n")[0].strip()
        if 3 < len(line) <= _LONGEST_LINE:
            found.append(_Mistake(line, to_text(text)))
    return found


def _made_up(survey: Survey) -> list[_Mistake]:
    witnesses = survey.witnesses
    states = sorted(witnesses, key=lambda state: abs(len(witnesses[state].prefix) - 4))[:_TRIED]
    written = [each.fragment for each in survey.analysis.spec.examples if not each.symbolic]
    texts = [*written[:_KEPT], *survey.fragments_for(states).values()]
    return [_Mistake(t.strip(), t) for t in texts if t.strip() and "\n" not in t.strip()]


def _answered(survey: Survey, mistakes: Sequence[_Mistake]) -> list[_Mistake]:
    errors = survey.errors_in([each.fragment for each in mistakes])
    tried = zip(mistakes, survey.previews(errors), strict=True)
    return [mistake._replace(message=said.text) for mistake, said in tried if said and said.text]


def _varied(mistakes: Sequence[_Mistake]) -> Iterator[_Mistake]:
    left = sorted(mistakes, key=lambda each: bool(re.search("else|stray", each.message)))
    for kind in (*_KINDS, *[""] * _KEPT):
        if chosen := next((each for each in left if re.search(kind, each.message)), None):
            left = [each for each in left if each.message != chosen.message]
            yield chosen

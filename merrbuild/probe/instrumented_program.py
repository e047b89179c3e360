"""Running texts on the instrumented program, and proving that it is the one that ran."""

import json
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from merrbuild.diagnostics import ToolError, count_of, last_lines
from merrbuild.lr.automaton import END, Automaton
from merrbuild.probe.outcomes import SHOWN_LINES, judge, result_of_symbols
from merrbuild.probe.record import Record, read_record
from merrbuild.probe.runner import Ran, Runner
from merrbuild.progress import Progress
from merrbuild.results import Outcome, Result
from merrbuild.spec.model import Example, Spec
from merrbuild.system.files import digest, remove, write_text
from merrbuild.system.processes import Ended

REPEATED_RUNS = 12
"""So many fragments are run twice, to notice a program that is not repeatable."""
_LONG_RECORD = 1 << 20
"""A run that records so much is neither repeated nor remembered."""
_GLANCE_SECONDS, _GLANCE = 0.25, 2000
MEMORY_NAME = "observations"


def forget_observations(work: Path) -> None:
    remove(work / MEMORY_NAME)


@dataclass
class Probe:
    runner: Runner
    automaton: Automaton
    stamp: str
    progress: Progress
    why_no_hook: str
    """The likely causes, should the program turn out not to hold this run's hook."""
    adapts: bool = False
    """The runner's command is the default, and may yet need a file name."""
    memory: tuple[Path, str] | None = None
    """Where its answers are remembered, and a key that covers all that could change them."""
    _glanced: dict[str, Ran] = field(default_factory=dict)
    """One command may learn the spellings several times, each with a few more words."""

    def ready_runner(self, sample: str) -> Runner:
        if self.adapts:
            self.runner, self.adapts = self.runner.adapted_to(sample), False
        return self.runner

    def run(self, texts: Sequence[str], title: str = "") -> list[Ran]:
        if not texts:
            return []
        runner = self.ready_runner(max(texts[:20], key=len))
        if not title:
            return runner.run_all(texts)
        with self.progress.stage(title, len(texts)) as done:
            return runner.run_all(texts, done)

    def glance(self, texts: Sequence[str], title: str) -> list[Ran]:
        """For the start of each record. A prompt that loops at the end of input is cut short."""
        fresh = [text for text in dict.fromkeys(texts) if text not in self._glanced]
        runs = dict(zip(fresh, self._glance(fresh, title) if fresh else (), strict=True))
        self._glanced |= {text: ran for text, ran in runs.items() if len(ran.record) < _LONG_RECORD}
        return [runs.get(text) or self._glanced[text] for text in texts]

    def _glance(self, texts: Sequence[str], title: str) -> list[Ran]:
        runner = self.ready_runner(max(texts[:20], key=len))
        with self.progress.stage(title, len(texts)) as done:
            runs = runner._replace(timeout=min(runner.timeout, _GLANCE_SECONDS)).run_all(
                texts, done
            )
        slow = [
            n
            for n, ran in enumerate(runs)
            if ran.ended.status is None and len(ran.record) < _GLANCE
        ]
        for number, ran in zip(slow, self.run([texts[n] for n in slow]), strict=True):
            runs[number] = ran
        return runs

    def read(self, ran: Ran) -> Record:
        record = read_record(ran.record, self.automaton)
        if record.stamps - {self.stamp}:
            raise self._no_hook("holds the hook of an earlier run, not this one's", ran.ended)
        return record

    def records(self, texts: Sequence[str], title: str = "") -> list[Record]:
        return [self.read(ran) for ran in self.run(texts, title)]

    def prove(self, runs: Sequence[Ran]) -> None:
        """Some run must have reached the parser. A crash or a hang is the example's own outcome."""
        ordinary = [
            ran.ended for ran in runs if ran.ended.status is not None and ran.ended.status >= 0
        ]
        if ordinary and not any(ran.record for ran in runs):
            raise self._no_hook("never reached this run's hook", ordinary[0])

    def _no_hook(self, problem: str, ended: Ended) -> ToolError:
        return ToolError(
            f"the program that ran {problem}: {shlex.join(self.runner.command)}",
            self.why_no_hook,
            output=last_lines(ended.output, SHOWN_LINES),
        )

    def observe(self, spec: Spec) -> list[Result]:
        texts = list(dict.fromkeys(spec.program(e) for e in spec.examples if not e.symbolic))
        remembered = self._recall()
        fresh = [text for text in texts if text not in remembered]
        title = f"running {count_of(len(fresh), 'fragment')}"
        runs = dict(zip(fresh, self.run(fresh, title), strict=True))
        runs |= {text: Ran(Ended(0, ""), remembered[text]) for text in texts if text in remembered}
        self.prove(list(runs.values()))
        records = {text: self.read(ran) for text, ran in runs.items()}
        seen = {tokens for record in records.values() for tokens in record.parses}
        if len(texts) > 1 and seen == {(END,)}:
            raise ToolError(
                f"the parser saw only empty input: {shlex.join(self.runner.command)}",
                "the program does not read the fragment from where --run puts it:\n"
                "{} gives it as a file, {text} as an argument, and neither as standard input",
            )
        unstable = self._unstable([text for text in fresh if _is_quick(runs[text])], records)
        if fresh and not unstable:
            self._remember({text: runs[text].record for text in texts if records[text].failure})

        def result(example: Example) -> Result:
            text = spec.program(example)
            if example.symbolic:
                return result_of_symbols(self.automaton, spec, example)
            if text in unstable:
                problem = "the program gave two different results for this example"
                remedy = "remove what varies from run to run, such as the time or random numbers"
                diagnostic = spec.diagnose(example, problem, remedy)
                return Result(example, Outcome.UNSTABLE, diagnostic=diagnostic)
            return judge(self.automaton, spec, example, records[text], runs[text].ended)

        return [result(example) for example in spec.examples]

    def _unstable(self, texts: list[str], records: dict[str, Record]) -> set[str]:
        def differing(again: list[str]) -> set[str]:
            pairs = zip(again, self.records(again), strict=True)
            return {
                text
                for text, record in pairs
                if record.failure != records[text].failure
                or (record.failure and record.tokens != records[text].tokens)
            }

        spread = texts[:: max(1, len(texts) // REPEATED_RUNS)]
        found = differing((spread * 3)[:REPEATED_RUNS])
        return found and found | differing(texts)

    def remembered(self, name: str, texts: Sequence[str], find_out: Callable[[], Any]) -> Any:
        """What a trial on these texts showed, as JSON holds it."""
        key = digest(*texts)
        kept = self._load(name)
        if key not in kept:
            kept = json.loads(json.dumps({key: find_out()}))
            self._store(name, kept)
        return kept[key]

    def _recall(self) -> dict[str, bytes]:
        return {
            text: record.encode("latin-1")
            for text, record in self._load(f"records {digest(self.runner.watch)}").items()
        }

    def _remember(self, records: dict[str, bytes]) -> None:
        kept = {t: r.decode("latin-1") for t, r in records.items() if len(r) < _LONG_RECORD}
        self._store(f"records {digest(self.runner.watch)}", kept)

    def _load(self, name: str) -> dict[str, Any]:
        if self.memory:
            with suppress(OSError, ValueError):
                stored = json.loads((self.memory[0] / name).read_bytes())
                return dict(stored.get(self.memory[1], {}))
        return {}

    def _store(self, name: str, values: dict[str, Any]) -> None:
        if self.memory:
            write_text(self.memory[0] / name, json.dumps({self.memory[1]: values}))


def _is_quick(ran: Ran) -> bool:
    return ran.ended.status is not None and len(ran.record) < _LONG_RECORD

"""The valid programs in which mistakes are made. Only a run says that one is valid."""

import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from random import Random
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.grammar.token_spellings import AT_THE_END
from merrbuild.lr.automaton import ACCEPT, END, Automaton, Rule
from merrbuild.probe.record import ParserRun
from merrbuild.progress import Progress
from merrbuild.system.files import to_bytes

DRAWN, _MOST_TOKENS, _MOST_STEPS = 150, 30, 300
_LINE_BREAK_ODDS = 0.2
_GENERATED_SECONDS = 1.0
_LEAST_TIMEOUT, _PATIENCE = 1.0, 10
"""A mistake may make a program loop. Its run is cut short at so many times a valid one's."""


class Programs(NamedTuple):
    texts: list[bytes]
    timeout: float
    """For a run on a text that is made from them."""


def valid_programs(
    analysis: Analysis, progress: Progress, drawn: int = DRAWN, *, required: bool = True
) -> Programs:
    """Those of the corpus, or else some of `drawn` random ones."""
    probe, paths = analysis.program.probe, analysis.settings.corpus
    texts = analysis.settings.corpus_texts() or _generated(analysis, drawn)
    runner = probe.ready_runner(max(texts, key=len, default=""))._replace(watch="")
    if not paths:  # A random program may well loop.
        runner = runner._replace(timeout=min(runner.timeout, _GENERATED_SECONDS))
    start = time.monotonic()
    with progress.stage("running the valid programs", len(texts)) as done:
        runs = runner.run_all(texts, done)
    seconds = (time.monotonic() - start) * min(runner.jobs, len(texts)) / max(len(texts), 1)
    probe.prove(runs)
    readings = [*map(ParserRun.of, runs)]
    for path, reading in zip(paths, readings, strict=False):
        if not reading.valid:
            cause = "has a syntax error" if reading.failed else "was not parsed to its end"
            problem = f"this corpus file {cause}, and is left out"
            progress.diagnose(
                Diagnostic(problem, "give valid programs", str(path), None, "warning")
            )
    valid = [to_bytes(text) for text, each in zip(texts, readings, strict=True) if each.valid]
    if required and not valid:
        raise InputError(
            "no corpus file is a valid program"
            if paths
            else "the program accepts none of the texts that were generated from its grammar",
            "give files that it accepts, with --corpus FILE...",
        )
    return Programs(valid, min(analysis.settings.timeout, max(_LEAST_TIMEOUT, _PATIENCE * seconds)))


def _generated(analysis: Analysis, drawn: int) -> list[str]:
    """The grammar and the learnt spellings only propose these."""
    if not drawn:
        return []
    assert analysis.lexer_probe
    lexicon = analysis.lexer_probe.lexicon
    lead, automaton, random = lexicon.lead, analysis.automaton, Random(1)
    spellings = {token: texts[:2] for token, texts in lexicon.texts.items() if texts}
    spellings |= {token: [""] for token in (END, *automaton.start_tokens)}
    words = analysis.answerer.book.words
    made_up = [
        t
        for t in automaton.input_tokens
        if AT_THE_END in words[t].seen.made_up_at or words[t].is_end
    ]
    spellings |= {token: [""] for token in (*lead, *made_up) if token not in spellings}
    texts = []
    for sentence in islice(random_sentences(automaton, spellings, random), drawn):
        own = lexicon.without_lead(sentence)
        typed = [word for token in own if (word := random.choice(spellings[token]))]
        odds = random.choice([0, _LINE_BREAK_ODDS])
        text = "".join(word + ("\n" if random.random() < odds else " ") for word in typed)
        texts.append(analysis.spec.prefix + text.replace("\n ", "\n").rstrip() + "\n")
    return [*dict.fromkeys(texts)]


def random_sentences(
    automaton: Automaton, spellings: Mapping[str, Sequence[str]], random: Random
) -> Iterator[list[str]]:
    """Random rules up to a size, and from there the quickest way to an end."""
    writable = {*spellings}
    quickest: dict[str, Rule] = {}
    longest_first = sorted(automaton.rules.values(), key=lambda rule: -len(rule.right))
    while fresh := {
        rule.left: rule
        for rule in longest_first
        if rule.left not in writable and writable.issuperset(rule.right)
    }:
        quickest |= fresh
        writable.update(fresh)
    choices = {
        left: [rule for rule in automaton.rules_of[left] if writable.issuperset(rule.right)]
        for left in quickest
    }
    while ACCEPT in choices:
        sentence: list[str] = []
        waiting, steps, size = [ACCEPT], 0, random.randint(3, _MOST_TOKENS)
        while waiting:
            symbol, steps = waiting.pop(), steps + 1
            if symbol not in choices:
                sentence.append(symbol)
                continue
            rules = choices[symbol]
            grows = len(sentence) + len(waiting) < size and steps < _MOST_STEPS
            weights = [4 if rule.right and not sentence else 1 for rule in rules]
            rule = random.choices(rules, weights)[0] if grows else quickest[symbol]
            waiting += reversed(rule.right)
        yield sentence

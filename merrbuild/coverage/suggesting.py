"""New spec entries for the states that have none."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from merrbuild.automaton.model import END, Automaton, StateId, character_code
from merrbuild.automaton.reachability import Witness
from merrbuild.automaton.sentences import write_sentence
from merrbuild.coverage.corpus import read_corpus
from merrbuild.coverage.fragments import FragmentSearch, Landing, likely_offenders
from merrbuild.coverage.lexicon import Lexicon, learn_spellings
from merrbuild.coverage.measuring import measure
from merrbuild.diagnostics import InputError, count_of
from merrbuild.flow import Analysis
from merrbuild.messages.wording import Wording
from merrbuild.observe.observing import Probe
from merrbuild.observe.record import Record, contradiction
from merrbuild.progress import Progress
from merrbuild.spec.model import DRAFT_MARK
from merrbuild.spec.reader import escape
from merrbuild.system.files import read_bytes, write_all
from merrbuild.table.tabulating import known_spellings

_SHOWN_ITEMS = 6


@dataclass(frozen=True)
class Suggestion:
    state: StateId
    fragment: str
    symbolic: bool
    message: str
    comments: tuple[str, ...]

    @property
    def entry(self) -> str:
        comments = "".join(f":::# {comment}\n" for comment in self.comments)
        fragment = f":::% {escape(self.fragment)}\n" if self.symbolic else escape(self.fragment)
        return f"{DRAFT_MARK}\n{comments}{fragment}::: {escape(self.message)}\n"


def suggest(analysis: Analysis, progress: Progress, limit: int | None = None) -> list[Suggestion]:
    """Likeliest first."""
    automaton, spec, lock = analysis.automaton, analysis.spec, analysis.lock
    corpus = read_corpus(analysis, progress)
    spellings = dict(known_spellings(spec, lock))
    lexicon = None
    if analysis.instrumented:
        known = [lock.keywords, corpus.spellings, lock.spellings()]
        lexicon = learn_spellings(analysis.instrumented, spec.prefix, spec.spellings, known)
        spellings = {**spellings, **lexicon.samples()}
    with progress.stage("finding the reachable error states"):
        coverage = measure(analysis, corpus, lexicon.costs() if lexicon else None)
    taken = {
        r.failure.stack[-1] for r in analysis.results if r.failure and not r.example.placeholder
    }
    witnesses = {s.state: s.witness for s in coverage.states if s.state not in taken}
    witnesses = dict(list(witnesses.items())[:limit])
    texts: dict[StateId, str] = {}
    if analysis.instrumented and lexicon:
        run = partial(_landings, analysis.instrumented.probe)
        with progress.stage(f"finding text for {count_of(len(witnesses), 'state')}"):
            texts = FragmentSearch(automaton, run, spec.prefix, lexicon, corpus).find(witnesses)

    varied = lexicon.varied_signs() if lexicon else set()
    wording = Wording(
        automaton, {t: s for t, s in spellings.items() if t not in varied}, lock.keywords
    )
    offenders = symbolic_offenders(automaton, spellings)
    suggestions = []
    for state, witness in witnesses.items():
        comments = _items(automaton, state)
        if state not in texts and lexicon:
            comments.append(_why_no_text(witness, lexicon))
        fragment = texts[state] if state in texts else symbols_for(witness, offenders)
        suggestions.append(
            Suggestion(state, fragment, state not in texts, wording.draft(state), tuple(comments))
        )
    return suggestions


def _landings(probe: Probe, texts: list[str]) -> list[Landing]:
    def landing(record: Record) -> Landing:
        failure = record.failure
        genuine = failure and not contradiction(probe.automaton, failure)
        return Landing(failure.stack[-1] if failure and genuine else None, record.tokens)

    return [landing(record) for record in probe.records(texts)]


def symbolic_offenders(automaton: Automaton, spellings: dict[str, str]) -> list[str]:
    characters = {t: chr(code) for t in automaton.input_tokens if (code := character_code(t))}
    aliases = {token.name: token.alias for token in automaton.tokens.values() if token.alias}
    return likely_offenders(automaton, aliases | spellings | characters)


def symbols_for(witness: Witness, offenders: list[str]) -> str:
    return write_sentence([*witness.prefix, next(filter(witness.fails_on, offenders))])


def _items(automaton: Automaton, state: StateId) -> list[str]:
    """Those furthest on first: they are the ones that set this state apart."""
    kernel = sorted(automaton.states[state].kernel, key=lambda item: -item.dot)
    shown = [automaton.show_item(item) for item in kernel[:_SHOWN_ITEMS]]
    return shown + [f"and {len(kernel) - _SHOWN_ITEMS} more"] * (len(kernel) > _SHOWN_ITEMS)


def _why_no_text(witness: Witness, lexicon: Lexicon) -> str:
    missing = [
        token
        for token in dict.fromkeys(witness.prefix)
        if token in lexicon.texts and token not in lexicon.confirmed | {END, *lexicon.lead}
    ]
    if not missing:
        return "no text: the lexer or an action did not let any fragment reach this state"
    return (
        f"no text: no spelling was found for {', '.join(missing)}; give one in the header, "
        f"as `{missing[0]} = TEXT`, with a %prefix line if it must be declared first"
    )


def append_to_spec(path: Path, encoding: str, entries: str) -> None:
    """In the file's own encoding and line ending. Its old bytes stay as they are."""
    old = read_bytes(path, "spec") if os.path.lexists(path) else b""
    text = old.decode(encoding, "replace").lstrip("\ufeff")
    newline = "\r\n" if "\r\n" in text else "\r" if "\r" in text and "\n" not in text else "\n"
    gap = "" if not text else "\n" if text.endswith(("\n", "\r")) else "\n\n"
    try:
        added = (gap + entries).replace("\n", newline).encode(encoding)
    except UnicodeEncodeError as error:
        raise InputError(
            f"the new entries hold {error.object[error.start]!r}, which {encoding} cannot express",
            "save the spec as UTF-8",
            file=path,
        ) from error
    write_all({path: old + added})

"""New spec entries for the states that have none."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from merrbuild.automaton.model import END, Automaton, StateId
from merrbuild.automaton.reachability import Witness
from merrbuild.automaton.sentences import write_sentence
from merrbuild.coverage.measuring import examples_by_key, key_of, measure
from merrbuild.coverage.survey import Survey
from merrbuild.diagnostics import InputError
from merrbuild.messages.facts import Facts
from merrbuild.messages.saying import ANOTHER_KEYWORD, THIS_TOKEN
from merrbuild.messages.vocabulary import SOMETHING_ELSE
from merrbuild.messages.wording import OPEN_DRAFT, Wording
from merrbuild.observe.lexicon import Lexicon
from merrbuild.spec.fields import AUTO
from merrbuild.spec.model import DRAFT_MARK
from merrbuild.spec.reader import escape
from merrbuild.system.files import read_bytes, write_all

_SHOWN_ITEMS = 6
_WEAKEST = 20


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


def suggest(survey: Survey, limit: int | None = None) -> list[Suggestion]:
    """Likeliest first; or with `%fallback auto`, first those where its text is weakest."""
    taken: set[StateId | None] = {*examples_by_key(survey), None}
    states = []
    for found in measure(survey).states:
        if (key := key_of(survey, found.state)) not in taken:
            taken.add(key)
            states.append(found.state)
    if survey.answerer.fallback == "auto":
        states.sort(key=lambda state: -_weakness(survey, state))
    texts, wording = survey.fragments_for(states[:limit]), Wording(survey.book)
    suggestions = []
    for state in states[:limit]:
        comments, tokens = _items(survey.automaton, state), survey.tokens_for(state)
        if state not in texts and survey.lexicon:
            comments.append(_why_no_text(survey.witnesses[state], survey.lexicon))
        if survey.answerer.fallback == "auto":
            facts = (state in texts and survey.facts_of_text(texts[state])) or survey.facts_for(
                tokens
            )
            comments += [today(survey, facts)] if facts else []
        fragment = texts[state] if state in texts else write_sentence(list(tokens))
        message = message_for(survey, wording, state)
        suggestions.append(
            Suggestion(state, fragment, state not in texts, message, tuple(comments))
        )
    return suggestions


def message_for(survey: Survey, wording: Wording, state: StateId) -> str:
    """Where the spec has fields anyway, a message made of them, which cannot go stale."""
    if survey.answerer.fallback == "auto":
        return AUTO
    return OPEN_DRAFT if survey.answerer.by_place else wording.best_draft(state)


def today(survey: Survey, facts: Facts) -> str:
    return "today: " + " ".join(survey.words_of(survey.answerer.answer(facts), facts).split())


def _weakness(survey: Survey, state: StateId) -> int:
    """A message is weak if it cannot name what would fit, or has to name many things."""
    facts = survey.facts_for(survey.tokens_for(state))
    text = facts and survey.answerer.speaker(facts).diagnosis()
    if not facts or not text or not text.startswith(("expected", "unmatched", "the ")):
        return _WEAKEST
    vague = any(words in text for words in (SOMETHING_ELSE, ANOTHER_KEYWORD, THIS_TOKEN))
    return _WEAKEST // 2 * vague + min(len(facts.ranks), _WEAKEST // 2 - 1)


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

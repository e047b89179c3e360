"""New spec entries for the states that have none."""

from collections.abc import Sequence
from typing import NamedTuple

from merrbuild.lint.coverage import examples_by_key, key_of, measure
from merrbuild.lint.error_states import Survey
from merrbuild.lr.automaton import END, Automaton, StateId
from merrbuild.lr.reachability import Witness
from merrbuild.lr.sentences import write_sentence
from merrbuild.messages.drafts import OPEN_DRAFT, Drafts
from merrbuild.messages.parse_error import ParseError
from merrbuild.messages.symbol_phrases import ANOTHER_KEYWORD, THIS_TOKEN
from merrbuild.messages.token_record import SOMETHING_ELSE
from merrbuild.probe.trial_words import Lexicon
from merrbuild.spec.fields import AUTO
from merrbuild.spec.model import DRAFT_MARK, NO_TEXT, Example
from merrbuild.spec.reader import escape

_SHOWN_ITEMS = 6
_VAGUE, _WEAKEST = 10, 20


class Suggestion(NamedTuple):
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
        states = _weakest_first(survey, states)
    states = states[:limit]
    texts, drafts = survey.fragments_for(states), Drafts(survey.book)
    today: dict[StateId, str] = {}
    if survey.answerer.fallback == "auto":
        inputs = [
            texts[s] if s in texts else survey.error_for(survey.tokens_for(s)) for s in states
        ]
        today = dict(zip(states, said_today(survey, inputs), strict=True))
    suggestions = []
    for state in states:
        comments, tokens = _items(survey.automaton, state), survey.tokens_for(state)
        if state not in texts and survey.lexicon:
            comments.append(_why_no_text(survey.witnesses[state], survey.lexicon))
        if today.get(state):
            comments.append(today[state])
        fragment = texts[state] if state in texts else write_sentence(list(tokens))
        message = message_for(survey, drafts, state)
        suggestions.append(
            Suggestion(state, fragment, state not in texts, message, tuple(comments))
        )
    return suggestions


def message_for(survey: Survey, drafts: Drafts, state: StateId) -> str:
    """Where the spec has fields anyway, a message made of them, which cannot go stale."""
    if survey.answerer.fallback == "auto":
        return AUTO
    return OPEN_DRAFT if survey.answerer.by_place else drafts.best_draft(state)


def said_today(survey: Survey, inputs: Sequence[str | ParseError | None]) -> list[str]:
    """A comment for each. Empty where the message is not known."""
    comments = []
    for each, said in zip(inputs, survey.previews(inputs), strict=True):
        error = survey.errors_in([each])[0] if isinstance(each, str) else each
        text = said and error and (said.text or survey.own_text(error))
        comments.append(f"today: {' '.join(text.split())}" if text else "")
    return comments


def _weakest_first(survey: Survey, states: Sequence[StateId]) -> list[StateId]:
    """A message is weak if it cannot name what would fit, or has to name many things."""
    errors = {s: error for s in states if (error := survey.error_for(survey.tokens_for(s)))}
    weakness = {}
    for state, facts in zip(errors, survey.interpreter.facts(errors.values(), AUTO), strict=True):
        text = facts.messages[0] if facts else None
        if facts and text and text.startswith(("expected", "unmatched", "the ")):
            vague = any(words in text for words in (SOMETHING_ELSE, ANOTHER_KEYWORD, THIS_TOKEN))
            weakness[state] = min(facts.label_count, _VAGUE - 1) + (_VAGUE if vague else 0)
    return sorted(states, key=lambda state: -weakness.get(state, _WEAKEST))


def _items(automaton: Automaton, state: StateId) -> list[str]:
    """Those furthest on first: they are the ones that set this state apart."""
    kernel = sorted(automaton.states[state].kernel, key=lambda item: -item.dot)
    shown = [automaton.show_item(item) for item in kernel[:_SHOWN_ITEMS]]
    more = len(kernel) - _SHOWN_ITEMS
    return [*shown, f"and {more} more"] if more > 0 else shown


def _why_no_text(witness: Witness, lexicon: Lexicon) -> str:
    missing = [
        token
        for token in dict.fromkeys(witness.prefix)
        if token in lexicon.texts and token not in lexicon.confirmed | {END, *lexicon.lead}
    ]
    if not missing:
        return f"{NO_TEXT} the lexer or an action did not let any fragment reach this state"
    return (
        f"{NO_TEXT} no spelling was found for {', '.join(missing)}; give one in the header, "
        f"as `{missing[0]} = TEXT`, with a %prefix line if it must be declared first"
    )


def texts_for_drafts(survey: Survey) -> dict[Example, str]:
    """Real text for the drafts that an earlier run could write only as symbols."""
    alone = {each[0] for each in examples_by_key(survey).values() if len(each) == 1}
    states = {
        result.example: result.failure.stack[-1]
        for result in survey.analysis.results
        if result.failure
        and result.example.draft
        and result.example.symbolic
        and result.example in alone
        and not result.example.conditions
        and result.failure.stack[-1] in survey.witnesses
    }
    texts = survey.fragments_for(states.values()) if states else {}
    return {example: texts[state] for example, state in states.items() if state in texts}

"""`suggest --from`: from a user's bug report to an entry with the shortest such fragment."""

import shlex
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

from merrbuild.corpus.text_mistakes import shorter_texts
from merrbuild.diagnostics import InputError
from merrbuild.lint.error_states import Survey
from merrbuild.lint.suggestions import Suggestion, message_for, said_today
from merrbuild.messages.compiled_spec import Said
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.parse_error import ParseError
from merrbuild.messages.table import Step
from merrbuild.messages.tokens_as_text import typed
from merrbuild.system.files import read_text, to_bytes, to_text

_MOST_STARTS, _MOST_TRIES = 30, 2000
Finder = Callable[[Sequence[str]], str | None]


def suggest_from(survey: Survey, path: Path, *, to_write: bool) -> Suggestion:
    if not survey.analysis.instrumented:
        raise InputError("--from needs the program's lexer", "leave out --no-build")
    text = read_text(path, "input").removeprefix("\ufeff").replace("\r\n", "\n")
    text = text.removeprefix(survey.analysis.spec.prefix)
    (error,) = survey.errors_in([text])
    if not error:
        raise InputError(
            "the parser finds no syntax error in this file",
            f"`merrbuild explain --input {shlex.quote(str(path))}` shows what becomes of it",
            file=path,
        )
    said = survey.previews([text])[0] or Said(Step.FALLBACK)
    if to_write and said.example and said.step not in (Step.STATE_DEFAULT, Step.CONTEXT_DEFAULT):
        raise InputError(
            "this entry already answers that very error, so a new one would be in conflict with it",
            "reword or narrow it; without --write, suggest prints an entry to put above it",
            file=survey.analysis.spec.name,
            line=said.example.line,
        )
    (goal,) = _identities(survey, [error])

    def first_alike(fragments: Sequence[str]) -> str | None:
        tidy = [_as_in_a_spec(fragment) for fragment in fragments]
        tried = zip(tidy, _identities(survey, survey.errors_in(tidy)), strict=True)
        return next((each for each, identity in tried if identity == goal), None)

    fragment = first_alike(_from_the_automaton(survey, error)) or _shrunk(text, first_alike)
    state = error.failure.stack[-1]
    comments = [f"from {' '.join(path.name.split())}", *filter(None, said_today(survey, [text]))]
    if example := said.example:
        comments.append(f"that is the message of line {example.line}")
    message = message_for(survey, Drafts(survey.book), state)
    return Suggestion(state, fragment, False, message, tuple(comments))


def _site(survey: Survey, error: ParseError) -> tuple[object, ...]:
    """The place and the token; and under Merr's reach, the state."""
    answerer = survey.answerer
    closed, found = answerer.place_of(error), answerer.offending(error)
    state = None if answerer.by_place else error.failure.stack[-1]
    return closed and closed[-1], state, found and found.token


def _identities(survey: Survey, errors: Sequence[ParseError | None]) -> list[object]:
    """Two errors are the same mistake if these are equal."""
    words, failing, identities = survey.answerer.book.words, [e for e in errors if e], {}
    for error, facts in zip(failing, survey.interpreter.facts(failing), strict=True):
        found = survey.answerer.offending(error)
        stray = found and words[found.token].seen.stray and found.text
        identities[error] = _site(survey, error), stray, facts and (facts.said.example, facts.meant)
    return [error and identities[error] for error in errors]


def _from_the_automaton(survey: Survey, error: ParseError) -> list[str]:
    if not (offending := survey.answerer.offending(error)) or not survey.lexicon:
        return []
    token, text, _ = offending
    own, texts = survey.lexicon.without_lead, survey.texts | ({token: text} if text else {})
    fragments = []
    for witness in sorted(survey.witnesses.values(), key=lambda witness: len(witness.prefix)):
        tokens = (*witness.prefix, token)
        if (found := survey.error_for(tokens)) and _site(survey, found) == _site(survey, error):
            written = typed(survey.automaton, texts, [*own(witness.prefix), token])
            if not written.symbolic and written.text.replace("\n", "").isprintable():
                fragments.append(written.text)
    return fragments[:_MOST_STARTS]


def _shrunk(text: str, first_alike: Finder) -> str:
    if not (found := first_alike([text])):
        raise InputError(
            "this input fails elsewhere once it is written as an example",
            "it may depend on blanks at the ends of lines; write the entry by hand",
        )
    kept = [found]
    for shorter in islice(shorter_texts(lambda: to_bytes(kept[-1]), 0), _MOST_TRIES):
        if (alike := first_alike([to_text(shorter)])) and len(alike) < len(kept[-1]):
            kept.append(alike)
    return kept[-1]


def _as_in_a_spec(text: str) -> str:
    lines = [line.rstrip() for line in text.removesuffix("\n").lstrip("\n").split("\n")]
    return "".join(f"{line}\n" for line in lines if line != "%%") if any(lines) else ""

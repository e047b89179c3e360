"""What `suggest`, `report` and `explain` all need: spellings, error states, and inputs for them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from merrbuild.analysis import Analysis
from merrbuild.corpus.token_mistakes import Corpus, read_corpus
from merrbuild.diagnostics import count_of
from merrbuild.lint.fragment_search import FragmentSearch, Landing
from merrbuild.lr.automaton import START, StateId
from merrbuild.lr.reachability import Witness, error_states
from merrbuild.lr.simulation import Failure, simulate
from merrbuild.messages.compiled_spec import Said
from merrbuild.messages.directives import Directives
from merrbuild.messages.parse_error import ParseError, lexemes_of, original_text
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.tokens_as_text import Input, as_symbols, likely_offenders, typed
from merrbuild.probe.record import Record, contradiction, replayed
from merrbuild.probe.trial_words import Lexicon
from merrbuild.progress import Progress
from merrbuild.spec.fields import ORIGINAL


class Survey:
    def __init__(self, analysis: Analysis, progress: Progress) -> None:
        self.analysis, self.progress = analysis, progress
        self.automaton, self.answerer = analysis.automaton, analysis.answerer
        self.interpreter = analysis.interpreter
        self._records: dict[str, Record] = {}

    @cached_property
    def lexicon(self) -> Lexicon | None:
        return self.analysis.lexer_probe.lexicon if self.analysis.lexer_probe else None

    @cached_property
    def book(self) -> Phrasebook:
        """With the lexer's spellings, even where the spec itself has no need of them."""
        spec, lock = self.analysis.spec, self.analysis.lock
        if lock.lexing or not self.analysis.lexer_probe:
            return self.answerer.book
        keywords, lexing = self.analysis.lexer_probe.studied
        spellings = lock._replace(keywords=keywords, lexing=lexing).spellings(spec.spellings)
        return Directives(self.automaton, spec, spellings, "warning").book

    @cached_property
    def corpus(self) -> Corpus:
        return read_corpus(self.analysis, self.book, self.progress)

    @cached_property
    def texts(self) -> dict[str, str]:
        """A text for each token that has a known one."""
        return self.lexicon.samples() if self.lexicon else dict(self.answerer.book.words.samples)

    @cached_property
    def offenders(self) -> list[str]:
        return likely_offenders(self.automaton, self.texts)

    @cached_property
    def witnesses(self) -> dict[StateId, Witness]:
        costs = self.lexicon.costs() if self.lexicon else None
        with self.progress.stage("finding the reachable error states"):
            return error_states(self.automaton, costs)

    def tokens_for(self, state: StateId) -> tuple[str, ...]:
        """A shortest input that fails there, on a likely token."""
        witness = self.witnesses[state]
        usual = self.corpus.offenders.get(state, ())
        return *witness.prefix, next(filter(witness.fails_on, (*usual, *self.offenders)))

    def error_for(self, tokens: Sequence[str]) -> ParseError | None:
        """If they fail on their last, typed on one line."""
        failure, shifted, _ = simulate(self.automaton, tokens)
        if not isinstance(failure, Failure) or shifted < len(tokens) - 1:
            return None
        return ParseError(failure, self.answerer.on_one_line(tokens, self.texts))

    def errors_in(self, fragments: Sequence[str]) -> list[ParseError | None]:
        """The first of each, as the program meets it."""
        texts, errors = [self.analysis.spec.prefix + each for each in fragments], []
        self._landings(texts)
        for record in map(self._records.__getitem__, texts):
            start = (START,) if replayed(self.automaton, record) else None
            lexemes = record.failure and lexemes_of(record.tokens, *record.texts_and_lines())
            errors.append(record.failure and ParseError(record.failure, lexemes or (), start))
        return errors

    def previews(self, inputs: Sequence[str | ParseError | None]) -> list[Said | None]:
        """For fragments, or errors: the message as it is printed. None if that is not known.

        Only the program itself can say what a parser that reads on makes of a fragment.
        """
        fragments = [each for each in inputs if isinstance(each, str)]
        errors = dict(zip(fragments, self.errors_in(fragments) if fragments else (), strict=True))
        failing = {text: error for text, error in errors.items() if error}
        said: dict[str | ParseError | None, Said | None] = {}
        if failing and self.analysis.reads_on:
            texts = [self.analysis.spec.prefix + each for each in failing]
            for text, told in zip(failing, self.analysis.told(texts, self.progress), strict=True):
                for first in told[:1]:
                    said[text] = self.answerer.said_by(first.entry, first.message, failing[text])
        left = {e: errors[e] if isinstance(e, str) else e for e in inputs if e not in said}
        asked = {each: error for each, error in left.items() if error}
        for (each, error), answer in zip(
            asked.items(), self.interpreter.said([*asked.values()]), strict=True
        ):
            said[each] = answer and self._with_own_text(answer, error)
        return [said.get(each) for each in inputs]

    def _with_own_text(self, said: Said, error: ParseError) -> Said:
        if not said.text or ORIGINAL not in said.text:
            return said
        return said._replace(text=said.text.replace(ORIGINAL, self.own_text(error, in_ours=True)))

    def own_text(self, error: ParseError, *, in_ours: bool = False) -> str:
        skeleton = self.analysis.parser.skeleton
        # A GLR parser in C words its text out of the hook's reach.
        verbose = skeleton.reporting == "verbose" and not (in_ours and skeleton.name == "glr")
        return original_text(self.automaton, error.failure, verbose=verbose)

    def fragments_for(self, states: Iterable[StateId]) -> dict[StateId, str]:
        """Texts on which the real program fails in these states."""
        if not self.lexicon:
            return {}
        wanted = list(states)
        prefix = self.analysis.spec.prefix
        search = FragmentSearch(self.automaton, self._landings, prefix, self.lexicon, self.corpus)
        with self.progress.stage(f"finding text for {count_of(len(wanted), 'state')}"):
            return search.find(self.witnesses, wanted)

    def _landings(self, texts: list[str]) -> list[Landing]:
        def landing(record: Record) -> Landing:
            failure = record.failure
            genuine = failure and not contradiction(self.automaton, failure)
            return Landing(failure.stack[-1] if failure and genuine else None, record.tokens)

        fresh = [text for text in dict.fromkeys(texts) if text not in self._records]
        self._records.update(zip(fresh, self.analysis.program.probe.records(fresh), strict=True))
        return [landing(self._records[text]) for text in texts]

    def inputs_for(self, sentences: Sequence[Sequence[str]]) -> list[Input]:
        """As text where the program reads that text as these very tokens, and else as symbols."""
        if not self.lexicon:
            return [as_symbols(tokens) for tokens in sentences]
        own = [[*self.lexicon.without_lead(tokens[:-1]), tokens[-1]] for tokens in sentences]
        inputs = [typed(self.automaton, self.texts, tokens) for tokens in own]
        texts = [
            f"{self.analysis.spec.prefix}{each.text}\n" for each in inputs if not each.symbolic
        ]
        landings = iter(self._landings(texts))

        def is_read_as(tokens: Sequence[str]) -> bool:
            state, read = next(landings)
            return state is not None and [*map(self.automaton.token_for, read)] == [
                *map(self.automaton.token_for, tokens)
            ]

        return [
            each if not each.symbolic and is_read_as(tokens) else as_symbols(tokens)
            for each, tokens in zip(inputs, sentences, strict=True)
        ]

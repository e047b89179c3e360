"""The one place where merrbuild learns how tokens are written.

Guesses come from the source (`lexicon`) and from examples (`token_alignment`). The real lexer
confirms them (`token_classes`), and all that words a message reads the result from `Spellings`.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

from merrbuild.diagnostics import Diagnostic
from merrbuild.grammar.flex import keywords_of
from merrbuild.grammar.lexer_variables import Candidates
from merrbuild.grammar.token_spellings import ELSEWHERE, Lexing, Spellings, text_to_type
from merrbuild.lr.automaton import END, UNDEFINED
from merrbuild.messages.directives import Directives
from merrbuild.messages.program_abilities import text_sources
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.probe.lexicon import Lexer, learn_spellings
from merrbuild.probe.token_alignment import align
from merrbuild.probe.token_classes import study
from merrbuild.probe.token_text_trial import COUNTED, TokenTextRuns, TokenTextTrial, watch_for
from merrbuild.probe.trial_words import Lexicon
from merrbuild.spec.model import Directive, Spec
from merrbuild.system.files import read_text

_CORPUS_WORD = re.compile(r"[%#@.$]?[A-Za-z_][\w-]{1,23}|[-+*/%^=<>!~&|?:;.@$]{2,3}")
_MOST_CORPUS_WORDS, _MOST_INVENTED = 150, 1


class LexerProbe:
    """Each trial is made when its result is first asked for."""

    def __init__(
        self, lexer: Lexer, spec: Spec, *seen: Mapping[str, str], corpus: Sequence[Path] = ()
    ) -> None:
        """`seen` are further texts of tokens, as from examples."""
        self._lexer, self._spec, self._seen, self._corpus = lexer, spec, seen, corpus
        self._automaton = lexer.probe.automaton

    @cached_property
    def flex_keywords(self) -> dict[str, str]:
        """Those that the source shows, with no trial."""
        return keywords_of(list(self._lexer.files), set(self._automaton.input_tokens))

    @cached_property
    def _programs(self) -> dict[str, Sequence[str]]:
        """The corpus, with the tokens of each text."""
        probe, texts = (
            self._lexer.probe,
            [read_text(path, "corpus file") for path in self._corpus if path.is_file()],
        )

        def read() -> list[Sequence[str]]:
            empty, *records = probe.records(["", *texts], "reading the corpus")
            own = ([p for p in record.parses if p not in empty.parses] for record in records)
            return [max(parses, key=len, default=()) for parses in own]

        return (
            dict(zip(texts, probe.remembered("corpus", texts, read), strict=True)) if texts else {}
        )

    @cached_property
    def lexicon(self) -> Lexicon:
        aligned = [align(self._automaton, *each, partly=True) for each in self._programs.items()]
        known = [self.flex_keywords, *self._seen, *aligned[:2]]
        counts = Counter(word for text in self._programs for word in {*_CORPUS_WORD.findall(text)})
        more = sorted(counts, key=lambda word: (-counts[word], word))[:_MOST_CORPUS_WORDS]
        return learn_spellings(self._lexer, self._spec.prefix, self._spec.spellings, known, more)

    @cached_property
    def studied(self) -> tuple[dict[str, str], Lexing]:
        """The tokens that have one usual text, and what else is known of their texts."""
        fixed, lexing = study(self._lexer, self.lexicon, self._spec.prefix)
        counts = Counter(token for tokens in self._programs.values() for token in tokens)
        tokens = counts.keys() & self._automaton.tokens.keys() - {END, UNDEFINED}
        lexing = lexing._replace(implied={**self._invented(fixed, lexing), **lexing.implied})
        return fixed, lexing._replace(usual=tuple(sorted(tokens, key=lambda t: (-counts[t], t))))

    def _invented(self, fixed: Mapping[str, str], lexing: Lexing) -> dict[str, str]:
        """Tokens that a corpus file gives more often than it holds their text."""
        found = set()
        for text, tokens in self._programs.items():
            counts, lowered = Counter(tokens), text.lower() + "\n"
            spelt = {t: text_to_type(fixed, t) for t in counts if t not in lexing.varied}
            more = {t for t, own in spelt.items() if own and counts[t] > lowered.count(own.lower())}
            # Many at once come from an include or a macro, and were typed all the same.
            found |= more if len(more) <= _MOST_INVENTED else set()
        return dict.fromkeys(sorted(found), ELSEWHERE)

    def with_readings(self, watched: Candidates) -> tuple[Lexing, str, list[Diagnostic]]:
        """Also where a token's text and line are; how to ask the recorder for them; and doubts
        about the spec's own readings."""
        watcher = TokenTextRuns(self._lexer.probe, self._spec.prefix, self.lexicon.lead)
        prover = TokenTextTrial(watcher, self.lexicon, self._words(self.studied[1]), watched)
        proved = prover.prove(self.studied[1], self._spec.general_text)
        given = (*self._spec.all_of("text"), *self._spec.all_of("line"))
        doubted = [each for each in given if each.code_and_tokens[0] in prover.doubts]
        return proved, self._watch(proved, watched), [*map(self._warning, doubted)]

    def _words(self, lexing: Lexing) -> Vocabulary:
        spellings = Spellings(self.studied[0], stated=self._spec.spellings, lexing=lexing)
        return Directives(self._automaton, self._spec, spellings, "warning").book.words

    def _watch(self, lexing: Lexing, watched: Candidates) -> str:
        """The recorder reads just what the finished parser would."""
        words, codes = self._words(lexing), [reading.code for reading in watched.texts]
        texts = {
            token: codes.index(reading.code) + 1 + (COUNTED if words[token].seen.spans else 0)
            for token, reading in text_sources(self._spec, lexing, words).items()
        }
        line = watched.lines.index(lexing.line) + 1 if lexing.line else 0
        ends = [token for token in self._automaton.input_tokens if words[token].is_end]
        reads = texts or line or lexing.ends_early
        return watch_for(self._automaton, texts, line, ends) if reads else ""

    def _warning(self, directive: Directive) -> Diagnostic:
        name, _, line = directive
        problem = (
            f"on trial, {directive.code_and_tokens[0]} was not the {name} of the token just read"
        )
        remedy = f"correct this %{name}, or messages will show a wrong one"
        return Diagnostic(problem, remedy, self._spec.name, line, "warning")

"""Second trials: which first sightings of a word hold, and which words need their place."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.token_spellings import AT_THE_END
from merrbuild.lr.automaton import END, UNDEFINED, Automaton, character_code
from merrbuild.probe.token_contexts import Placer, ValidPrefix
from merrbuild.probe.trial_words import BARE, ODD_WORDS, PHRASES, UNFINISHED, Lexicon

_ROUNDS, _MOST_TRIALS, _MANY_SIGNS = 3, 600, 12
_MARKERS = 2
_LETTERS = (BARE, "Zq")
"""Some lexers read each letter as a token."""
_GLUED = ("(", "[", ".")
"""These may be other tokens right after a word."""
_IN_PLACE = ("x", "1", BARE, "73", '"zq"')


class _Retrial(NamedTuple):
    token: str
    word: str
    marker: str
    """The token of a known word."""
    marked: tuple[str, ...]
    """What was read with that word after this one."""
    alone: tuple[str, ...]


class WordRetrials:
    def __init__(self, automaton: Automaton, placer: Placer, lexicon: Lexicon) -> None:
        self._automaton, self._placer, self._lexicon = automaton, placer, lexicon
        self._matches = lexicon.matches

    def sift(self, at_the_end: Sequence[str]) -> None:
        """`at_the_end` are the tokens of an empty input."""
        lexicon, matches = self._lexicon, self._matches
        idle = {END, *at_the_end, *(token for token in matches if "\n" in matches[token])}
        lexicon.swallows = any(
            word in matches.get(token, ()) for token in (END, *at_the_end) for word in UNFINISHED
        ) and not self._skips_words(idle)
        for token in matches:
            matches[token] = [word for word in matches[token] if word not in UNFINISHED]
        self._check(idle)
        lexicon.ends = [
            t for t in at_the_end if t not in (END, UNDEFINED) and not self._is_typed(t)
        ]
        self._find_line_ends()
        self._find_last_words()
        for round_ in range(_ROUNDS):
            if not self._try_in_place(round_):
                break

    def _skips_words(self, idle: set[str]) -> bool:
        return any(BARE in self._matches.get(token, ()) for token in idle)

    def _is_typed(self, token: str) -> bool:
        return bool(self._matches.get(token) or character_code(token))

    def _texts(self, doubted: Mapping[str, Sequence[str]] = {}) -> dict[str, str]:
        texts = {}
        for token, words in self._matches.items():
            sure = [word for word in words if word not in doubted.get(token, ()) or word == "\n"]
            if sure and token not in (END, UNDEFINED):
                texts[token] = self._lexicon.best(token, sure)[0]
        return texts

    def _doubted(self, token: str, idle: set[str]) -> list[str]:
        words, code = self._matches[token], character_code(token)
        if token in idle:
            return words
        if BARE in words:
            return [word for word in words if word in (*PHRASES, *_LETTERS)]
        own = {*self._lexicon.guessed.get(token, ()), chr(code or 0)}
        signs = [word for word in words if not re.search(r"\w", word) and word not in own]
        odd = [w for w in words if w in _LETTERS or (w in ODD_WORDS and _extends(w, words))]
        longer = [word for word in words if _extends(word, words)][:_MANY_SIGNS]
        return [*dict.fromkeys([*odd, *longer, *(signs if len(signs) <= _MANY_SIGNS else [])])]

    def _check(self, idle: set[str]) -> None:
        """A word that is skipped shows the token of the newline after it, which is an idle one."""
        matches = self._matches
        doubted = {t: self._doubted(t, idle) for t in matches if t not in (END, UNDEFINED)}
        verdicts, skipped = {}, {*matches.get(END, ())}
        for token, word, marker, marked, alone in self._retried(doubted, idle):
            second = marked[1] if marked[:1] == (token,) and marked[1:] else None
            goes_on = second not in (None, *idle) and alone[:2] == (token, second)
            if marked[:1] == (marker,):
                verdicts[token, word] = False
                skipped.add(word)
            elif second == marker and not goes_on:
                verdicts[token, word] = True
            elif second and goes_on and word in (*PHRASES, *_LETTERS):
                verdicts[token, word] = False
                if word in _LETTERS:
                    matches[token].append(word[0])
            elif second and goes_on and word.strip()[:1] == word and marked[2:] in ((), (marker,)):
                verdicts[token, word] = False
                self._lexicon.made_up[token] = self._lexicon.made_up.get(token, "") + word
                matches.setdefault(second, []).extend([word] if second != UNDEFINED else [])
        for token in doubted:
            words = matches[token]
            sure = {word for word in _whole(words) if word == "\n" or token not in idle}
            sure -= set(PHRASES) if BARE in words else set()
            kept = [word for word in words if verdicts.get((token, word), word in sure)]
            bare = {word: "".join(c for c in word if c not in skipped - {"\n"}) for word in kept}
            matches[token] = [word for word in kept if bare[word] == word or bare[word] not in kept]

    def _retried(self, doubted: Mapping[str, Sequence[str]], idle: set[str]) -> Iterator[_Retrial]:
        texts = self._texts(doubted)
        contexts = self._placer.contexts([token for token in doubted if doubted[token]], texts)
        plain = sorted(texts.keys() - idle, key=lambda t: (texts[t] != "1", texts[t] != "x", t))
        plain = self._steady_first(plain, texts)
        markers = {token: next((t for t in plain if t != token), "") for token in doubted}
        pairs = [(t, word, contexts.get(t, ValidPrefix())) for t in doubted for word in doubted[t]]
        trials = [(place, f"{word} {texts.get(markers[t], '')}\n") for t, word, place in pairs]
        marked = self._placer.read("marked", trials)
        again = [pair for pair, read in zip(pairs, marked, strict=True) if read[:1] == pair[:1]]
        read_alone = self._placer.read("alone", [(place, f"{word}\n") for _, word, place in again])
        alone = dict(zip(again, read_alone, strict=True))
        for (token, word, place), read in zip(pairs, marked, strict=True):
            yield _Retrial(token, word, markers[token], read, alone.get((token, word, place), ()))

    def _steady_first(self, tokens: list[str], texts: Mapping[str, str]) -> list[str]:
        """A word that is another token at the start of a line, as in BASIC, makes a bad marker."""
        contexts = self._placer.contexts(tokens[:_MARKERS], texts)
        trials = [(context, f"{texts[t]} {texts[t]}\n") for t, context in contexts.items()]
        reads = zip(contexts, self._placer.read("markers", trials), strict=True)
        twice = {token for token, read in reads if read[:2] == (token, token)}
        return sorted(tokens, key=lambda token: token not in twice)

    def _after_words(self, title: str, pattern: str) -> list[str]:
        """The token that follows each of a few short words, when that is typed in the pattern."""
        texts = {t: text for t, text in self._texts().items() if text.isalnum()}
        words = sorted(texts, key=lambda t: len(texts[t]))[:3]
        contexts = self._placer.contexts(words, texts) or self._placer.contexts(
            words, self._texts()
        )
        trials = [(context, pattern.format(texts[token])) for token, context in contexts.items()]
        reads = zip(contexts, self._placer.read(title, trials), strict=True)
        return [read[1] for token, read in reads if read[:1] == (token,) and read[1:]]

    def _find_line_ends(self) -> None:
        """A lexer may skip blank lines, and make a newline up at the end. That one is no end."""
        ends = self._lexicon.ends
        following = {*self._after_words("line ends", "{0}\n{0}\n")} if ends else set()
        if len(following) == 1 and (token := following.pop()) in ends:
            ends.remove(token)
            self._matches[token] = ["\n"]

    def _find_last_words(self) -> None:
        """What the lexer makes up where the input stops in the middle of a line."""
        for last in self._after_words("last", "{0}"):
            made_up = self._lexicon.made_up
            if last in (END, UNDEFINED, *self._lexicon.ends) or AT_THE_END in made_up.get(last, ""):
                continue
            made_up[last] = made_up.get(last, "") + AT_THE_END

    def _try_in_place(self, round_: int) -> bool:
        lexicon, matches = self._lexicon, self._matches
        used = {symbol for rule in self._automaton.rules.values() for symbol in rule.right}
        known = {END, UNDEFINED, *lexicon.ends, *lexicon.made_up, *lexicon.contexts}
        unseen = [t for t in lexicon.guessed if t in used and t not in known and not matches.get(t)]
        contexts = self._placer.contexts(unseen, self._texts())
        lexicon.contexts |= contexts
        guesses = [(c, word) for t, c in contexts.items() for word in lexicon.guessed[t][:4]]
        guesses += [(c, word) for t, c in contexts.items() if t[0] != "'" for word in _IN_PLACE]
        glued = [c._replace(text=c.text[:-1]) for c in contexts.values() if c.text[-2:-1].isalnum()]
        guesses += [(context, sign) for context in glued for sign in _GLUED]
        trials = [*dict.fromkeys(guesses)][:_MOST_TRIALS]
        texts = [(context, word.rstrip("\n") + "\n") for context, word in trials]
        learnt = False
        for (context, word), read in zip(
            trials, self._placer.read(f"placed {round_}", texts), strict=True
        ):
            if (
                read
                and read[0] in unseen
                and (not matches.get(read[0]) or lexicon.contexts[read[0]] == context)
            ):
                matches.setdefault(read[0], []).append(word)
                lexicon.contexts[read[0]], learnt = context, True
        matches |= {token: _whole(matches[token]) for token in unseen if token in matches}
        return learnt


def _whole(words: Sequence[str]) -> list[str]:
    return [word for word in words if not _extends(word, words)]


def _extends(word: str, words: Sequence[str]) -> bool:
    """Is it one of the others, and then perhaps another token?"""
    return any(word != start and word.startswith(start) for start in words)

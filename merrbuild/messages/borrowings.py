"""Words that people bring from other languages, and what this grammar has in their stead.

The table only proposes. A word is suggested, as a question, where it gets the parser past an error.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from merrbuild.tokens.vocabulary import Vocabulary
from merrbuild.tokens.word import quoted

_ALIKE = """
    elif, elsif, elseif, else if
    fi, endif, end if
    done, od, wend, endwhile, end while
    done, od, next, endfor, end for
    esac, endcase, endswitch, end case, end switch
    endsub, endfunction, end sub, end function
    function, def, define, func, fn, fun, sub, proc, procedure
    for, foreach
    switch, case, match
    struct, class
    include, import, require
    namespace, package
    var, let, local, my
    print, echo, puts, println, writeln
    catch, except, rescue
    throw, raise
    goto, go to
    and, &&
    or, ||
    not, !
    mod, %
    yes, true, on
    no, false, off
    null, nil, none
    bool, boolean
    int, integer
    string, str
    accept, allow, permit, pass
    drop, deny, block
"""


class Borrowing(NamedTuple):
    typed: tuple[str, ...]
    """One or two texts, in small letters."""
    meant: tuple[str, ...]
    """One or two tokens."""
    label: str
    """Of those tokens."""

    @property
    def shown(self) -> str:
        return quoted(" ".join(self.typed))


def borrowings_for(words: Vocabulary) -> list[Borrowing]:
    return list(dict.fromkeys(_borrowings(words)))


def _borrowings(words: Vocabulary) -> Iterator[Borrowing]:
    tokens = [t for t in words.automaton.input_tokens if not words[t].is_hidden]
    own = {(words[token].literal or "").lower(): token for token in tokens}
    for line in _ALIKE.strip().splitlines():
        phrases = [tuple(phrase.split()) for phrase in line.split(",")]
        for native in (phrase for phrase in phrases if own.keys() >= {*phrase}):
            meant = tuple(own[text] for text in native)
            label = quoted(" ".join(words[token].literal or "" for token in meant))
            for typed in phrases:
                # A sign of another language is never read as one word.
                if typed != native and typed[0].isalpha():
                    yield Borrowing(typed, meant, label)

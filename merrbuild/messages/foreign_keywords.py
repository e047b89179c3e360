"""Words that people bring from other languages, and what this grammar has in their stead.

The table only proposes. A word is suggested, as a question, where it gets the parser past an error.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from merrbuild.messages.token_record import quoted
from merrbuild.messages.vocabulary import Vocabulary

_CLOSING = """
    fi, endif, end if, end
    done, od, wend, endwhile, end while, end
    done, od, next, endfor, end for
    esac, endcase, endswitch, end case, end switch, end
    endsub, endfunction, end sub, end function, end
"""
"""A word of these is suggested only if it closes a bracket: BASIC's `end` does not."""
_ALIKE = """
    elif, elsif, elseif, else if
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
    and, &&, & &
    or, ||, | |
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
"""A line's phrases mean the same. A doubled sign stands as the two tokens that it is read as."""


class ForeignKeyword(NamedTuple):
    typed: tuple[str, ...]
    """One or two texts, in small letters."""
    meant: tuple[str, ...]
    """One or two tokens."""
    label: str
    """Of those tokens."""

    @property
    def shown(self) -> str:
        """Empty for one token, and for two signs, of which nobody knows whether they touch."""
        return quoted(" ".join(self.typed)) if self.typed[1:] and self.typed[0].isalpha() else ""


def borrowings_for(words: Vocabulary, closers: Collection[str]) -> list[ForeignKeyword]:
    closing = (each for each in _borrowings(words, _CLOSING) if each.meant[0] in closers)
    return list(dict.fromkeys([*closing, *_borrowings(words, _ALIKE)]))


def _borrowings(words: Vocabulary, table: str) -> Iterator[ForeignKeyword]:
    tokens = [t for t in words.automaton.input_tokens if not words[t].is_hidden]
    own = {(words[token].literal or "").lower(): token for token in tokens}
    for line in table.strip().splitlines():
        phrases = [tuple(phrase.split()) for phrase in line.split(",")]
        natives = [p for p in phrases if own.keys() >= {*p} and (p[0].isalpha() or not p[1:])]
        for native in natives:
            meant = tuple(own[text] for text in native)
            label = quoted(" ".join(words[token].literal or "" for token in meant))
            for typed in phrases:
                doubled_sign = typed[1:] and typed[0] in own and "".join(typed) not in own
                if typed != native and (typed[0].isalpha() or doubled_sign):
                    yield ForeignKeyword(typed, meant, label)

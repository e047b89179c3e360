"""What a written message claims: that a token is expected, or that one is at fault."""

import re
from collections.abc import Collection

from merrbuild.lr.automaton import END, UNDEFINED, character_code
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.spec.fields import AUTO, ORIGINAL
from merrbuild.spec.model import Example

_QUOTED = r"""(?<!\w)'[^' ]+'(?!\w)|"[^" ]+"|`[^`' ]+[`']"""
_PHRASE = r"\b(?:an?|the|another)(?: (?!(?:or|after|before|in)\b)[a-z-]+)+"
_LIST = rf"(?:{_QUOTED}|{_PHRASE}|[A-Z][A-Z_\d]+\b)"
_CLAIM = re.compile(
    rf"(?<![Nn]ot )\b[Ee]xpect(?:ed|ing):? ({_LIST}(?:(?:,? or |, ){_LIST})*)"
    rf"|^((?:{_QUOTED})(?:(?:,? or |, )(?:{_QUOTED}))*) (?:is |was )?expected"
)
_BLAMES = re.compile(
    r"(?i)\b(trailing|extra|extraneous|stray|remove|unmatched|reserved|doubled?|duplicated?"
    r"|instead of|did you mean|in a row|quotes)\b"
)


def reads_as_hint(words: Vocabulary, message: str, token: str) -> bool:
    """Does it speak of the offending token?"""
    if "${found" in message or AUTO in message or message == ORIGINAL:
        return False
    rest = re.sub(rf"\bafter (?:the |a )?(?:{_QUOTED})", "", _CLAIM.sub("", message))
    named = {each[1:-1] for each in re.findall(_QUOTED, rest)}
    return words[token].literal in named or bool(_BLAMES.search(rest))


def tokens_named(words: Vocabulary, message: str, among: Collection[str]) -> set[str]:
    """Those whose spelling it has in quotes or in capitals, other than as expected."""
    message = _CLAIM.sub("", message)
    named = {each[1:-1].casefold() for each in re.findall(_QUOTED, message)}
    named |= {each.casefold() for each in re.findall(r"\b[A-Z][A-Z_]+\b", message)}
    tokens = (token for token in among if token in words.automaton.tokens)
    return {token for token in tokens if (words[token].literal or "").casefold() in named}


def may_claim(message: str) -> bool:
    return "xpect" in message


def false_claims(words: Vocabulary, example: Example, can_come: Collection[str]) -> list[str]:
    """The tokens that it names as expected and that surely cannot come, as it writes them."""
    claimed = " ".join("".join(found) for found in _CLAIM.findall(example.message))
    named = re.findall(rf"{_QUOTED}|\b[A-Z][A-Z_\d]+\b", claimed)
    named = [each for each in named if each not in can_come]
    if example.draft:
        # A draft quotes only fixed spellings, where an author may quote a name.
        can_come = [t for t in can_come if words[t].literal or not words[t].is_open_class]
    return [each for each in dict.fromkeys(named) if _cannot_come(words, each, can_come)]


def _cannot_come(words: Vocabulary, written: str, can_come: Collection[str]) -> bool:
    if written[0].isalpha():
        spelt = {(words[token].literal or "").upper() for token in can_come}
        return written in words.automaton.tokens and written not in {*can_come, *spelt}
    text = written[1:-1].replace("\\n", "\n").casefold()
    for token in can_come:
        literal = words[token].literal
        if literal is not None:
            # A message may quote more than one token, as in '()' or 'x=1'.
            if text.startswith(literal.casefold()) and not text[len(literal) :][:1].isalpha():
                return False
        elif token not in (END, UNDEFINED) and _may_be_spelt(words, token, text):
            return False
    return True


def _may_be_spelt(words: Vocabulary, token: str, text: str) -> bool:
    """For a token whose text varies or is unknown."""
    tokens, sign = words.automaton.input_tokens, not re.search(r"\w", text)
    own_token = sign and len(text) == 1 and any(map(character_code, tokens))
    taken = any(text == (words[other].literal or "").casefold() for other in tokens)
    if taken or (own_token and not words[token].is_operator_class):
        return False
    return not (sign and words[token].is_open_class)

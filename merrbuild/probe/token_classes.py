"""From what the real lexer read to how each token is spelt: one way, a few ways, or many."""

import re
from collections.abc import Mapping, Sequence

from merrbuild.grammar.english_words import bare_name, sign_named
from merrbuild.grammar.token_spellings import NUMBER, QUOTED, SIGN, WORD, Lexing, text_to_type
from merrbuild.lr.automaton import END, UNDEFINED, character_code
from merrbuild.probe.lexicon import Lexer
from merrbuild.probe.token_contexts import Placer, unheard_after
from merrbuild.probe.trial_words import BARE, ODD_WORDS, PHRASES, Lexicon

_MOST_VARIANTS = 4


def study(lexer: Lexer, lexicon: Lexicon, prefix: str) -> tuple[dict[str, str], Lexing]:
    """The tokens that have one usual text; and the rest."""
    automaton = lexer.probe.automaton
    names = set(automaton.input_tokens)
    # A pattern that matches many texts cannot say which; it only keeps one from counting as all.
    loose = {token for file in lexer.files for token, _, sure in file.samples(names) if not sure}
    used = {symbol for rule in automaton.rules.values() for symbol in rule.right}
    fixed: dict[str, str] = {}
    samples, shapes, variants, strays, withdrawn = {}, {}, {}, [], []
    for token in automaton.input_tokens:
        matches, code = lexicon.matches.get(token, []), character_code(token)
        alias = automaton.tokens[token].alias
        if alias and not matches and (token in lexicon.contexts or token in lexicon.made_up):
            withdrawn.append(token)
        if token in (END, UNDEFINED) or not matches:
            continue
        texts = _distinct(matches)
        if "\n" in texts:  # A blank line is no other spelling of it.
            texts = sorted(
                (t for t in texts if t.strip() or t == "\n"), key=lambda t: t not in ";\n"
            )
        proposed = [chr(code)] if code else [t for t in texts if _is_proposed(token, alias, t)]
        odd = [word for word in matches if word in (*ODD_WORDS, "z", "Z") and word != "\x01"]
        if token not in used and "\x01" in matches:
            strays.append(token)
        elif odd and not (proposed and "\x01" in matches and BARE not in odd) and not code:
            samples[token], shapes[token] = lexicon.texts[token][0], _shapes(matches)
        elif proposed or texts[0] == "\n" or {*texts} <= {";", "\n"}:
            usual = (proposed or texts)[0]
            fixed |= {} if code else {token: usual}
            if others := [text for text in texts if text.lower() != usual.lower()]:
                variants[token] = (usual, *others)[:_MOST_VARIANTS]
        elif token in loose and re.search(r"[^\W_]", texts[0]) and not texts[0].isidentifier():
            samples[token] = texts[0]
        elif (
            texts[1:]
            or (token in loose and re.search(r"\w", texts[0]))
            or (texts[0].isalnum() and texts[0] not in lexicon.guessed[token])
        ):
            samples[token], variants[token] = texts[0], tuple(texts[:_MOST_VARIANTS])
        else:
            fixed[token] = texts[0]
    return fixed, Lexing(
        samples,
        tuple(variants),
        tuple(strays),
        caseless=_is_caseless(lexer, lexicon, prefix, fixed),
        implied=dict(sorted(lexicon.made_up.items())),
        shapes=shapes,
        variants=variants,
        ends=tuple(lexicon.ends),
        withdrawn=tuple(withdrawn),
        swallows=lexicon.swallows,
        unheard=_unheard(lexer, lexicon, prefix, fixed),
    )


def _unheard(
    lexer: Lexer, lexicon: Lexicon, prefix: str, fixed: Mapping[str, str]
) -> tuple[str, ...]:
    texts = {t: text for t, text in lexicon.samples().items() if t not in (END, UNDEFINED)}
    literals = {t: text for t in texts if (text := text_to_type(fixed, t))}
    name = next((token for token in sorted(texts) if BARE in lexicon.matches[token]), None)
    placer = Placer(lexer.probe, prefix, lexicon.lead)
    return unheard_after(name, placer, dict(sorted(texts.items())), literals) if name else ()


def _shapes(matches: Sequence[str]) -> tuple[str, ...]:
    bare = BARE in matches or "Zq" in matches
    found = {
        WORD: bare,
        NUMBER: "73" in matches or "7.5" in matches,
        QUOTED: any(word in matches for word in (PHRASES if bare else (*PHRASES, '"zq"', "'z'"))),
    }
    return tuple(shape for shape in found if found[shape]) or (SIGN,)


def _distinct(texts: Sequence[str]) -> list[str]:
    """Less those that differ only in case."""
    return list({text.lower(): text for text in reversed(texts)}.values())[::-1]


def _is_proposed(token: str, alias: str | None, text: str) -> bool:
    """Of several texts that were all seen, the token's name may pick the usual one."""
    letters = re.sub(r"[\W_]", "", text).lower()
    named = len(letters) > 1 and letters in (
        token.replace("_", "").lower(),
        *token.lower().split("_"),
        bare_name(token),
    )
    unquoted = alias[1:-1] if alias and alias[0] == "'" else alias
    return named or text in (sign_named(token), alias, unquoted)


def _is_caseless(lexer: Lexer, lexicon: Lexicon, prefix: str, fixed: Mapping[str, str]) -> bool:
    token, word = next(
        ((t, w) for t, w in sorted(fixed.items()) if w.isalpha() and w[1:]), ("", "")
    )
    texts = [f"{prefix}{word.swapcase()}\n"]

    def try_it() -> bool:
        parses = lexer.probe.records(texts)[0].parses
        return any(parse[: len(lexicon.lead) + 1] == (*lexicon.lead, token) for parse in parses)

    return bool(word and lexer.probe.remembered("case", texts, try_it))

"""Fitting the automatic diagnosis to what the project's yyerror does, and saying so."""

from collections.abc import Iterable, Sequence

from merrbuild.diagnostics import Diagnostic
from merrbuild.grammar.c_source import CSource, Function
from merrbuild.grammar.english_words import either
from merrbuild.grammar.yyerror import YyerrorTraits, copying_line, ignores_text, words_sought
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.rules import MessageRule, Operand, Test, as_operand
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.spec.fields import AUTO, ORIGINAL, fields_in
from merrbuild.spec.model import Spec

_MOST_NAMED = 4


def before_a_tail(rules: Sequence[MessageRule], habits: YyerrorTraits | None) -> list[MessageRule]:
    """Where yyerror adds "near X", no rule names X, and a second clause becomes an aside."""
    if not (habits and habits.tail):
        return list(rules)

    def with_aside(message: str) -> str:
        main, _, aside = message.partition("; ")
        return f"{main} ({aside})" if aside else main

    kept = (rule for rule in rules if fields_in(rule.message).isdisjoint(["found", "found.text"]))
    return [rule._replace(message=with_aside(rule.message)) for rule in kept]


def left_to_the_parser(book: Phrasebook, habits: YyerrorTraits | None) -> list[MessageRule]:
    """The rule that keeps the fallback away from errors for which yyerror has words."""
    tokens = frozenset(habits.own_words if habits else ()).intersection(book.automaton.input_tokens)
    return [MessageRule((Test("found", operands=(Operand(tokens),)),), ORIGINAL)] if tokens else []


def habit_notes(answerer: Answerer, habits: YyerrorTraits | None) -> list[str]:
    notes = []
    if habits and habits.tail and answerer.fallback == "auto":
        notes.append(
            f'yyerror adds "{habits.tail}" to its text, so automatic messages leave that token out'
        )
    if habits and habits.unshown and answerer.fallback != "original":
        where = _places(answerer.book, habits.unshown)
        notes.append(f"yyerror does not print its text {where}, so no message is seen there")
    return notes


def kept_pointer_warning(
    answerer: Answerer, habits: YyerrorTraits | None, handler: Sequence[Function], file: str
) -> list[Diagnostic]:
    """Messages that are constants may be kept, as the parser's own text may."""
    if not (answerer.live and habits and habits.keeps_pointer):
        return []
    problem = "yyerror keeps the pointer to its text, which later errors overwrite"
    remedy = "a message also ends with its thread; make yyerror keep a copy, and free that later:\n"
    return [Diagnostic(problem, remedy + copying_line(handler), file, severity="warning")]


def habit_warnings(
    answerer: Answerer,
    habits: YyerrorTraits | None,
    handler: Sequence[Function],
    sources: Sequence[CSource],
    spec: Spec,
    file: str,
) -> list[Diagnostic]:
    """The source of yyerror adds detail to what a trial showed, and stands in where none did."""
    if habits and not habits.shows and habits.prints:
        unseen = habits.rewords or not habits.own_words
    else:
        unseen = not (habits and habits.shows) and ignores_text(handler)
    if unseen:
        fault = "never uses" if ignores_text(handler) else "does not print"
        problem = f"yyerror {fault} the text that it is given, so no message will be seen"
        remedy = 'print it, as in: void yyerror(const char *s) { fprintf(stderr, "%s\\n", s); }'
        return [Diagnostic(problem, remedy, file, severity="warning")]
    searched = words_sought(handler, sources)
    sought = [text for text in searched if text not in answerer.format]
    messages = [example.message for example in spec.examples if not example.placeholder]
    replaces = answerer.fallback != "original" or any(ORIGINAL not in text for text in messages)
    if not replaces or (searched and not sought and not answerer.left):
        return []
    doer = f'yyerror searches its text for "{sought[0]}", and' if sought else "yyerror"
    if habits and habits.own_words:
        return _own_words_warning(answerer, habits, doer, file)
    remedy = "keep the words in every message with a header line: %format syntax error, ${message}"
    if habits and habits.rewords and "syntax error" not in answerer.format:
        problem = f"{doer} rewords the parser's own text, which it will not do to our messages"
        return [Diagnostic(problem, remedy, file, severity="warning")]
    opts_out = any(e.message == ORIGINAL and e.conditions for e in spec.examples)
    if (habits and habits.shows) or not sought or opts_out:
        return []
    problem = f'yyerror searches its text for "{sought[0]}", which messages of ours will not hold'
    remedy += "\nor leave those errors to the parser with a rule, as in\n"
    remedy += "(1 + ::: ${original}\n:::? found YYEOF"
    return [Diagnostic(problem, remedy, file, severity="warning")]


def _own_words_warning(
    answerer: Answerer, habits: YyerrorTraits, doer: str, file: str
) -> list[Diagnostic]:
    """Until a rule says who answers there."""
    ruled = {
        token
        for rule in answerer.rules
        if rule.message in (ORIGINAL, AUTO) or len(rule.tests) == 1
        for test in rule.tests
        if test.kind == "found" and not test.negated
        for token in test.operands[0].tokens
    }
    tokens = [t for t in habits.own_words if t in answerer.book.automaton.tokens and t not in ruled]
    defaults = answerer.table.has_defaults and answerer.table.states
    if not tokens or not (answerer.left or defaults):
        return []

    def rules(message: str) -> str:
        return "\n".join(
            f"{habits.own_words[token]} ::: {message}\n:::? found {as_operand(token)}"
            for token in tokens[:_MOST_NAMED]
        )

    problem = f"{doer} has words of its own {_places(answerer.book, tokens)}"
    if answerer.left:
        problem += ", so the fallback leaves those errors to it"
        remedy = f"to have messages there too, add to the spec:\n{rules(AUTO)}\n"
        remedy += f"the same with {ORIGINAL} for {AUTO} keeps its words, and ends this warning"
    else:
        problem += ", which a message from the spec would hide"
        remedy = f"leave those errors to it, with this above the entries:\n{rules(ORIGINAL)}"
    return [Diagnostic(problem, remedy, file, severity="warning")]


def _places(book: Phrasebook, tokens: Iterable[str]) -> str:
    def name(token: str) -> str:
        word = book.words[token]
        return "a stray character" if word.seen.stray else word.label or token

    known = [token for token in tokens if token in book.automaton.tokens]
    names = list(dict.fromkeys(map(name, known)))
    shown = [*names[:_MOST_NAMED], "another token"] if names[_MOST_NAMED:] else names
    return f"at {either(shown)}"

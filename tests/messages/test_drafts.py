import random
import re

import pytest
from models import parser_of, random_precedence, random_rules, rules_text

from merrbuild.grammar.token_spellings import Spellings
from merrbuild.lr.reachability import error_states
from merrbuild.lr.sentences import run_sentence
from merrbuild.lr.simulation import accepts_next, simulate
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.vocabulary import Vocabulary

LANGUAGE = """
%token IF ID NUM NL
%nonassoc '<'
%left '+'
%left '*'
%%
prog : | prog stmt ;
stmt : IF { } '(' expr ')' stmt | ID '=' expr ';' | lbrace prog '}' | '@' props '.' ;
lbrace : '{' | lbrace NL ;
props : | prop props ;
prop : ID ':' | NUM ':' | '!' ;
expr : NUM | ID | '(' expr ')' | expr '+' expr | expr '*' expr | expr '<' expr ;
"""


def drafts_of(automaton, **stated):
    return Drafts(Phrasebook(Vocabulary(automaton, Spellings(stated=stated))))


@pytest.mark.parametrize(
    ("symbols", "draft"),
    [
        ("ID '=' NUM '+' ';'", "expected an expression after '+'"),
        ("IF '(' NUM ';'", "expected ')' or an operator"),
        ("IF ';'", "expected '(' after 'if'"),
        ("ID ';'", "expected '=' after an identifier"),
        ("';'", "expected a statement or the end of the input"),
        ("'@' ';'", "expected a property or '.'"),
        ("ID '=' NUM '<' NUM '<'", "this operator cannot be chained with '<'"),
    ],
)
def test_drafts_read_as_sentences(tmp_path, symbols, draft):
    automaton = parser_of(LANGUAGE, "bison", tmp_path).automaton
    state = run_sentence(automaton, symbols).result.stack[-1]
    assert drafts_of(automaton, IF="if", ID="x").draft(state) == draft


def test_drafts_hide_invented_symbols_and_name_only_tokens_that_can_come(tmp_path, generator):
    texts = [LANGUAGE]
    for chance in map(random.Random, range(30)):
        texts.append(f"{random_precedence(chance)}%%\n{rules_text(random_rules(chance))}")
    named = 0
    for text in texts:
        automaton = parser_of(text, generator, tmp_path).automaton
        drafts = drafts_of(automaton)
        for state, witness in error_states(automaton).items():
            assert not re.search(r"[$@]\w|\$\$|error", drafts.draft(state))
            bad = next(filter(witness.fails_on, automaton.input_tokens))
            stack = simulate(automaton, [*witness.prefix, bad]).result.stack
            for token in re.findall("'.'", drafts.expected(state)):
                assert accepts_next(automaton, stack, token), text
                named += 1
    assert named > 100


def test_a_written_message_is_the_default_even_below_a_draft(sums):
    sums.write({"spec.err": ":::# draft\np ; ::: drafted\np ) ::: written\n"}).build()
    assert [sums.says(text) for text in ("p ;", "p )", "p =")] == ["drafted", "written", "written"]

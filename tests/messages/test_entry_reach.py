"""An example under %reach token that also answers a construct which its message does not fit."""

import re

import pytest
from support import grammar

WARNING = "also answers another construct"
LEXER = r"""
#include <string.h>
int yylex(void)
{
  static const struct { const char *text; int token; } words[] = {
    {"show", SHOW}, {"only", ONLY}, {"order", ORDER}, {"first", FIRST}, {"drop", DROP}, {0, NUM}};
  char word[32];
  int i = 0;
  if (scanf(" %31[a-z0-9]", word) != 1)
    return (i = getchar()) < 0 ? 0 : i;
  while (words[i].text && strcmp(words[i].text, word))
    i++;
  return words[i].token;
}
void yyerror(const char *text) { fprintf(stderr, "%s\n", text); }
int main(void) { return yyparse(); }
"""
RULES = """
script : | script command ';' ;
command : SHOW value only order first | DROP value ;
only : | ONLY NUM ;
order : | ORDER NUM ;
first : | FIRST NUM ;
value : NUM | '(' values ')' | '[' values ']' ;
values : value | values ',' value ;
"""
HEADER = "%fallback auto\n%reach token\n%%\n"


@pytest.fixture
def commands(project):
    return project.write({"parse.y": grammar(RULES, "%token SHOW ONLY ORDER FIRST DROP", LEXER)})


@pytest.mark.parametrize(
    ("example", "message", "like", "unlike"),
    [
        (
            "show 1 order 2 only",
            "'only' goes before 'order'",
            "show (1) order 2 only",
            "drop 1 only",
        ),
        ("show 1 order 2 only", "filter, then sort", "show (1) order 2 only", "drop 1 only"),
        ("show (1, ;", "a '(' list ends in a comma", "drop (1, 2, ;", "show [1, ;"),
    ],
    ids=["names a token", "clause out of order", "another bracket"],
)
def test_the_build_shows_an_input_and_a_line_that_narrows(commands, example, message, like, unlike):
    spec = f"{HEADER}{example} ::: {message}\n"
    told = commands.write({"spec.err": spec}).build().stderr
    assert WARNING in told
    other = re.sub(">>|<<", "", re.search("gets it too: (.*)", told)[1])
    assert commands.says(other) == commands.says(unlike) == message
    assert WARNING in commands.merrbuild("check", "parse.y", "spec.err").stderr

    commands.write({"spec.err": spec + re.search(r":::\? .*\n", told)[0]})
    assert "warning" not in commands.build().stderr
    assert commands.says(example) == commands.says(like) == message
    assert message not in (commands.says(other), commands.says(unlike))


def test_a_message_that_fits_every_construct_there_is_no_warning(commands, generator):
    entries = "show 1 order 2 drop ::: missing ';'\nshow (1, ; ::: expected a value after ','\n"
    entries += "show 1 order 2 only ::: expected ${likely}\nshow (1 ; ::: '(' is still open\n"
    commands.write({"spec.err": HEADER + entries})
    assert "warning" not in commands.build(f"--{generator}").stderr

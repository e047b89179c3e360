"""The diagnosis keeps to its bounds of time and memory, and says nothing that it cannot know."""

import re
from pathlib import Path

import pytest
from support import CHARACTER_LEXER, MAIN, SUMS, YYERROR, grammar

AUTO = "%fallback auto\n%%\n"
BLOCKS = """
list : | list statement | list error ';' ;
statement : 'x' '=' NUM ';' | 'w' 'x' '{' list '}' ;
"""
DEEP = r"""%skeleton "lalr1.cc"
%code {
#include <cstdio>
static int yylex(int *) { int c = getchar(); return c < 0 || c == '\n' ? 0 : c; }
}
%%
list : %empty | statement list ;
statement : 'x' ';' | '{' list '}' | '(' 'x' ')' | error ';' { yyerrok; } ;
%%
void yy::parser::error(const std::string &text) { fprintf(stderr, "%s\n", text.c_str()); }
int main() { return yy::parser().parse(); }
"""
TAKING_TURNS = """int main(int count, char **arguments)
{
  yypstate *a = yypstate_new(), *b = yypstate_new();
  int turn = 0, status;
  do {
    status = yypush_parse(a, yylex(), NULL);
    if (count > 1) yypush_parse(b, turn % 4 == 2 ? NUM : "x=1;"[turn % 4], NULL);
    turn++;
  } while (status == YYPUSH_MORE);
  return status;
}
"""
LOST_OPENER = "w x x { x = 1; x = 1; }"


@pytest.mark.parametrize("piece", ["{x;xx;", "{x;);", "x;xx;"])
def test_the_work_is_linear_with_many_errors_on_a_deep_stack(project, piece):
    """It counts the parser's basic blocks, which no busy machine can change."""
    counter = """#include <stdio.h>
static long blocks;
void __sanitizer_cov_trace_pc(void) { blocks++; }
__attribute__((destructor)) static void tell(void) { printf("%ld", blocks); }
"""
    project.write({"parse.yy": DEEP, "spec.err": AUTO}).merrbuild("parse.yy", "spec.err")
    project.write({"counter.c": counter}).sh("merrbuild-bison -o p.cc parse.yy; gcc -c counter.c")
    project.sh("g++ -O1 -fsanitize-coverage=trace-pc -o program p.cc counter.o")
    runs = [project.run("./program", input=piece * n, status=None) for n in (10_000, 40_000)]
    assert int(runs[1].stdout) < 5 * int(runs[0].stdout)
    assert re.match("expected|unmatched", runs[1].stderr)


@pytest.mark.parametrize("declarations", ["%define api.pure", "%pure-parser"])
def test_thread_local_data_is_little_more_than_the_messages(project, declarations):
    generator = "bison" if "api" in declarations else "byacc"
    source = grammar(SUMS, declarations).replace("yylex(void)", "yylex(void *value)")
    project.write({"parse.y": source, "spec.err": AUTO}).build(f"--{generator}")
    sizes = re.findall(r"\.t(?:bss|data) +(\d+)", project.sh("size -A program").stdout)
    assert 8192 < sum(map(int, sizes)) < 9000
    assert project.says("p 1 + ;") == "expected an expression after '+', found ';'"


def test_push_parsers_that_take_turns_say_what_each_would_alone(project):
    declarations = "%define api.pure full\n%define api.push-pull push"
    code = CHARACTER_LEXER + YYERROR + TAKING_TURNS
    project.write({"parse.y": grammar(BLOCKS, declarations, code), "spec.err": AUTO})
    project.build("--run", "{exe}")
    alone = project.says(LOST_OPENER)
    assert "found '}'" in alone
    assert project.says(LOST_OPENER, "./program", "two") == alone


@pytest.mark.parametrize("declarations", ["%glr-parser", ""])
def test_no_closer_is_called_unmatched_after_any_kind_of_recovery(project, declarations):
    rules = BLOCKS + "statement : 'w' 'e' '{' { YYERROR; } list '}' ;"
    code = CHARACTER_LEXER + YYERROR + MAIN
    project.write({"parse.y": grammar(rules, declarations, code), "spec.err": AUTO}).build()
    assert "unmatched '}'" in project.says("x = 1; }")
    for text in [LOST_OPENER, *["w e { x = 1; x = 1; }"] * (not declarations)]:
        said = project.says(text)
        assert "found '}'" in said
        assert "unmatched" not in said


def test_a_skeleton_without_a_trace_point_is_named(project):
    skeleton = Path("/usr/share/bison/skeletons/yacc.c").read_text()
    project.write({"own.c.m4": skeleton.replace("Reading a token", "Fetching")})
    project.write({"parse.y": grammar(SUMS, '%skeleton "./own.c.m4"'), "spec.err": AUTO})
    said = project.build().stderr
    assert "lacks a trace point" in said
    assert "Reading a token" in said
    assert project.says("p 1 + ;") == "expected an expression, found ';'"


def test_an_automatic_message_fits_a_buffer_of_200_bytes(project):
    names = "".join(f"%name '{letter}' {'a very long name ' * 4}{letter}\n" for letter in "abc")
    rules = "s : 'x' 'a' | 'x' 'b' | 'x' 'c' ;"
    project.write({"parse.y": grammar(rules), "spec.err": names + AUTO}).build()
    said = project.says("x x")
    assert "'x'" in said
    assert len(said) < 200


def test_a_list_names_at_most_four_things(project):
    rules = "s : 'x' five NUM | 'y' four NUM ; four : '!' | '#' | '&' | '~' ; five : four | '^' ;"
    project.write({"parse.y": grammar(rules), "spec.err": AUTO}).build()
    assert project.says("y y").startswith("expected '!', '#', '&' or '~' after 'y'")
    assert project.says("x x").startswith("expected '!', '#', '&' or something else after 'x'")

import random

import pytest
from models import parser_of
from support import BISON_EXAMPLES, STRICT, SUMS, SUMS_SPEC, grammar

from merrbuild.diagnostics import ToolError
from merrbuild.generators import GENERATORS
from merrbuild.generators.base import Generated
from merrbuild.generators.outputs import generate
from merrbuild.grammar.sections import scan
from merrbuild.lr.automaton import StateId
from merrbuild.progress import Progress

ODD = r"""%token DOTTED.NAME
%%
s : '.' | ' ' { } '\'' | '"' '\\' | '\351' '\n' | DOTTED.NAME '|' ':' | ;
"""


def test_odd_names_read_alike_under_both_generators(tmp_path, generator):
    automaton = parser_of(ODD, generator, tmp_path).automaton
    assert set(automaton.input_tokens) == {
        *("$end", "$undefined", "DOTTED.NAME", "'.'", "' '", r"'\''", "'\"'", r"'\\'"),
        *(r"'\351'", r"'\n'", "'|'", "':'"),
    }
    items = {text for n in range(automaton.state_count) for text in automaton.show_items(n)}
    assert {"s: '.' .", r"s: ' ' . '\''", "s: DOTTED.NAME '|' . ':'"} <= items


def test_aliases_give_way_to_names(tmp_path):
    text = '%token A "a  b" B "*/ é \\"" END 0 "the end"\n%%\ns : "a  b" B ;'
    automaton = parser_of(text, "bison", tmp_path).automaton
    assert automaton.rules[0].right == ("s", "$end")
    assert automaton.rules[1].right == ("A", "B")
    assert (automaton.tokens["B"].alias, set(automaton.states[0].shifts)) == ('*/ é "', {"A"})


def test_a_damaged_report_is_an_error_and_never_a_traceback(tmp_path, generator):
    source, reader = scan(grammar(), "g.y"), GENERATORS[generator]
    whole = generate(reader, source, [], tmp_path, Progress()).generated
    chance, refused = random.Random(1), 0
    for _ in range(300):
        start = chance.randrange(len(whole.report))
        cut = whole.report[:start] + whole.report[start + chance.choice([1, 9, 300, 9999]) :]
        try:
            damaged = Generated(generator, whole.code, whole.declarations, cut)
            automaton = reader.read(damaged, source).automaton
            for state in range(automaton.state_count):
                automaton.states[StateId(state)]
        except ToolError:
            refused += 1
    assert refused


def test_raw_tokens(sums):
    names = {
        "'p'": "P",
        "'v'": "V",
        "';'": "SEMI",
        "'='": "IS",
        "'+'": "PLUS",
        "'('": "L",
        "')'": "R",
    }
    rules = SUMS
    for literal, name in names.items():
        rules = rules.replace(literal, name)
    sums.write(
        {"parse.y": grammar(rules, f"%define api.token.raw\n%token {' '.join(names.values())}")}
    )
    lookup = " ".join(f"c == {literal} ? {name} :" for literal, name in names.items())
    sums.edit("parse.y", "NUM : c;", f"NUM : {lookup} YYUNDEF;")
    sums.write({"spec.err": SUMS_SPEC + "p (1 1 ::: missing operator\n"})
    sums.build()
    assert (sums.says("p ((1;"), sums.says("p ((1 1")) == (
        "missing parenthesis",
        "missing operator",
    )


@pytest.mark.parametrize("declaration", ['%language "Java"', '%skeleton "lalr1.d"'])
def test_java_and_d_are_refused(sums, declaration):
    sums.write({"parse.y": f"{declaration}\n%%\ns: ;"})
    assert "not C or C++" in sums.build(status=2).stderr
    assert "not C or C++" in sums.merrbuild("patch", "parse.y", status=2).stderr


EXAMPLES = {
    "c/calc/calc.y": ("1 +", "(1", "2 * (3 + (4"),
    "c/lexcalc/parse.y": ("1 +", "(1", "2 * (3 + (4"),
    "c/mfcalc/mfcalc.y": ("1 +", "(1", "x = 2 * (3 + (4"),
    "c/rpcalc/rpcalc.y": ("+", "1 2", "1 2 + 3"),
    "c/reccalc/parse.y": ("1 +", "(1 2)", "3 * (4 + (5 6))"),
    "c/pushcalc/calc.y": ("1 +", "(1", "2 * (3 + (4"),
    "c/bistromathic/parse.y": ("1 +", "sin 1", "2 * (cos 4"),
    "c/glr/c++-types.y": ("T (x) + ;", "x + y z", "a = b + c d"),
    "c++/calc++/parser.yy": ("a := +", "1 + * 2", "b := 1 (2 * (b + )"),
}


@pytest.mark.parametrize("path", EXAMPLES)
def test_bisons_own_examples_work_unchanged(project, path):
    folder, name = path.rsplit("/", 1)
    first, second, similar = EXAMPLES[path]
    before = project.copy(BISON_EXAMPLES / folder).snapshot()
    project.write({"spec.err": f"{first} ::: first\n{second} ::: 100% second\n"})
    project.merrbuild(name, "spec.err", "--exe", "program")
    arguments = ["-"] * ("calc++" in path)
    assert "first" in project.says(first, "./program", *arguments)
    assert "100% second" in project.says(similar, "./program", *arguments)
    assert project.snapshot().items() >= before.items()


@pytest.mark.parametrize("skeleton", ["yacc.c", "glr.c", "lalr1.cc", "glr2.cc"])
def test_a_custom_reporter_can_ask_for_the_message_and_keep_its_layout(project, skeleton):
    say = 'const char *m = MERR_MESSAGE(at); fprintf(stderr, "[%s]", m ? m : "none");'
    if skeleton.endswith(".c"):
        text = (
            grammar()
            + f"static int yyreport_syntax_error(const yypcontext_t *at) {{ {say} return 0; }}"
        )
    else:
        text = f"""%require "3.8"\n%code {{\n#include <stdio.h>\nint yylex(int *);\n}}\n%token NUM
        %%\n{SUMS}\n%%
        int yylex(int *) {{ int c; while ((c = getchar()) == ' ') {{}}
          return c < 11 ? 0 : c >= '0' && c <= '9' ? yy::parser::token::NUM : c; }}
        void yy::parser::error(const std::string &) {{}}
        void yy::parser::report_syntax_error(const context &at) const {{ {say} }}"""
    project.write({"parse.y": text, "spec.err": "p (1; ::: 100% wrong\n"})
    project.build("--yacc-flags", f"-S {skeleton} -Dparse.error=custom")
    assert (project.says("p ((1;"), project.says("?")) == ("[100% wrong]", "[none]")


FORKING = """
s : a 'x' 'y' 'a' ';' | b 'x' 'y' 'b' ';' | 'z' 'z' ;
a : 'n' ;
b : 'n' ;
"""


@pytest.mark.parametrize("real", ["bison", "byacc", "btyacc"])
def test_a_split_parse_gets_its_message_and_is_replayed_only_if_certain(project, real):
    kind = "bison" if real == "bison" else "byacc"
    flags, env = ["-B"] * (real == "byacc"), {kind.upper(): real}
    spec = "n x y b b ::: one reading left\nn x y ; ::: both die\n"
    project.write(
        {"parse.y": grammar(FORKING, "%glr-parser" * (real == "bison")), "spec.err": spec}
    )
    project.build(f"--{kind}", "--yacc-flags", "".join(flags), env=env)
    assert (project.says("n x y b b"), project.says("n x y ;")) == ("one reading left", "both die")
    replayed = project.run(f"merrbuild-{kind}", *flags, "-b", "p", "parse.y", env=env)
    assert "spec.err:2: warning: this example is dropped" in replayed.stderr
    project.run("g++", "-o", "program", "p.tab.c")
    assert (project.says("n x y b b"), project.says("n x y ;")) == (
        "one reading left",
        "syntax error",
    )


def test_an_error_that_the_report_does_not_have_never_enters_the_table(project):
    rules = "s : %?{ 0 } 'a' 'b' | %?{ 0 } 'a' 'c' ;"
    project.write({"parse.y": grammar(rules, "%glr-parser"), "spec.err": "a b ::: misleading\n"})
    assert "the grammar does not have: 'a' is no error in state 0" in project.build(status=1).stderr


THREADS = r"""%define api.pure full
%param {const char **input}
%code {
#include <pthread.h>
#include <string.h>
static int yylex(YYSTYPE *, const char **input)
{ int c = **input; *input += c != 0; return c == '1' ? NUM : c; }
static void yyerror(const char **input, const char *text) { *input = text; }
}
%token NUM
%%
s : 'p' term ;
term : NUM | '[' list ']' | '(' list ')' ;
list : term | list ',' term ;
%%
static void *work(void *wrong)
{
  for (int i = 0; i < 500; i++) {
    const char *input = i % 2 ? "p([1,;" : "p[(1,1,;";
    yyparse(&input);
    if (strcmp(input, i % 2 ? "in brackets" : "in parentheses"))
      return wrong;
  }
  return 0;
}
int main(int count, char **words)
{
  pthread_t threads[8];
  void *result, *failed = 0;
  if (count > 1) { const char *input = words[1]; return yyparse(&input); }
  for (int i = 0; i < 8; i++) pthread_create(&threads[i], 0, work, words);
  for (int i = 0; i < 8; i++) { pthread_join(threads[i], &result); if (result) failed = result; }
  return failed != 0;
}
""".replace("YYSTYPE *,", "YYSTYPE *value,").replace("{ int c =", "{ int c = *value =")


@pytest.mark.parametrize("sanitizers", ["thread", "address,undefined"])
def test_pure_parsers_in_eight_threads_are_clean(project, sanitizers):
    project.write(
        {"parse.y": THREADS, "spec.err": "p[1,; ::: in brackets\np(1,; ::: in parentheses\n"}
    )
    project.merrbuild("parse.y", "spec.err", "--run", "{exe} {text}")
    project.run("merrbuild-bison", "-o", "p.c", "parse.y")
    project.run(
        "gcc", *STRICT, "-O1", f"-fsanitize={sanitizers}", "-pthread", "-o", "threads", "p.c"
    )
    assert project.run("./threads").stderr == ""

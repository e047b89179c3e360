"""A message never makes the project's own report worse. Runs of the program decide, not its source."""

import json

import pytest
from support import CHARACTER_LEXER, MAIN, SUMS, grammar

AUTO = "%fallback auto\n%%\n"
# Each character is a token, a newline too, and `last` is the latest.
LINES = "program : | program line ;\nline : '\\n' | 'p' sum '\\n' ;\n" + SUMS[SUMS.index("sum :") :]
LINE_LEXER = r"""
#include <string.h>
static int last;
int yylex(void)
{
  while ((last = getchar()) == ' ')
    continue;
  return last < 0 ? 0 : last >= '0' && last <= '9' ? NUM : last;
}
static int is_plain(const char *text) { static char plain[] = "syntax"; return *text == *plain; }
"""


def with_yyerror(project, body, rules=LINES, spec=AUTO, declarations=""):
    code = f"{LINE_LEXER}void yyerror(const char *s) {{ (void) is_plain; {body} }}\n{MAIN}"
    return project.write({"parse.y": grammar(rules, declarations, code), "spec.err": spec})


def test_a_message_is_fitted_to_a_tail_that_names_the_token(project, generator):
    spec = AUTO + "p + ::: nothing before ${found}\n:::? found '+'\n"
    with_yyerror(project, """fprintf(stderr, "%s near <%c>\\n", s, last);""", spec=spec)
    assert project.build(f"--{generator}").stderr.count('yyerror adds "near <X>"') == 1
    assert project.says("p 1 + ;") == "expected an expression after '+' near <;>"
    assert project.says("p 1 + )") == "unmatched closing bracket (expected an expression) near <)>"
    assert project.says("p +") == "nothing before '+' near <+>"

    header = project.read("parse.merr.h")
    project.merrbuild("parse.y", "spec.err", f"--{generator}", "--no-build")
    assert project.read("parse.merr.h") == header
    project.sh(f"merrbuild-{generator} -o p.c parse.y && gcc -o stand-in p.c")
    assert project.says("p 1 + )", "./stand-in") == project.says("p 1 + )")


def test_init_tells_of_the_tail_and_a_second_clause_becomes_an_aside(project):
    with_yyerror(project, """fprintf(stderr, "%s near %c\\n", s, last);""", SUMS)
    project.edit("parse.y", "int yylex(void);", "int yylex(void);\nstatic int line = 1;")
    project.write({"spec.err": "%line line\n" + AUTO})
    assert project.merrbuild("init").stderr.count('yyerror adds "near X"') == 1
    project.merrbuild("--exe", "program")
    assert project.says("p (1;") == "expected ')' or '+' (the '(' on line 1 is still open) near ;"


@pytest.mark.parametrize(
    "body",
    [
        """fprintf(stderr, "near %c: %s\\n", last, s);""",
        """fprintf(stderr, "%s (see p. 1)\\n", s);""",
        """fprintf(stderr, "%s\\nnear %c\\n", s, last);""",
        """char noise[9] = ""; FILE *f = fopen("/dev/urandom", "r"); int i;
           for (i = 0; last == ')' && i < 8; i++) noise[i] = 'a' + getc(f) % 26;
           fprintf(stderr, "%s %s\\n", s, noise);""",
    ],
    ids=["token first", "constant tail", "next line", "noise"],
)
def test_other_output_changes_nothing(project, body):
    assert "yyerror" not in with_yyerror(project, body).build().stderr
    assert "unmatched ')'" in project.says("p 1 + )")


@pytest.mark.parametrize(
    ("condition", "mistake", "place"),
    [
        ("last < 0", "p (1", "at the end of the input"),
        ("last == '\\n'", "p (1\n", "at a newline"),
        ("last == '+'", "p +", "at '+'"),
    ],
)
def test_errors_with_words_of_their_own_are_left_to_yyerror(project, condition, mistake, place):
    def says(text):
        return project.run("./program", input=text, status=1).stderr.strip()

    body = f"""fprintf(stderr, "%s\\n", is_plain(s) && {condition} ? "own words" : s);"""
    with_yyerror(project, body, SUMS if "end" in place else LINES)
    if "end" in place:
        project.edit("parse.y", "== ' ')", "== ' ' || last == '\\n')")
    told = project.build().stderr
    assert told.count(f"warning: yyerror has words of its own {place}, so") == 1
    assert says(mistake) == "own words"
    assert says("p )").startswith("unmatched ')'")
    explained = project.merrbuild("explain", "parse.y", "spec.err", input=mistake).stdout
    assert "yyerror's own words" in explained

    advised = [line[8:] for line in told.splitlines() if ":::" in line]
    project.write({"spec.err": AUTO + "\n".join(advised) + "\n"})
    assert "warning" not in project.build().stderr
    assert says(mistake).startswith(("expected", "the input ends"))


def test_a_lexer_that_reads_on_to_the_end_does_not_get_its_token_left_out(project):
    with_yyerror(project, """fputs(is_plain(s) && feof(stdin) ? "cut short" : s, stderr);""", SUMS)
    project.edit("parse.y", "== ' ')", "== ' ' || last == '\\n')")
    project.edit(
        "parse.y", "  return last <", """  if (last == '+') scanf(" ");\n  return last <"""
    )
    assert "has words of its own at the end of the input, so" in project.build().stderr
    assert project.says("p + 1;").startswith("expected")


def test_a_yyerror_that_rewords_every_error_still_gets_messages(project):
    with_yyerror(project, """fprintf(stderr, "%s\\n", is_plain(s) ? "bad input" : s);""")
    assert "yyerror rewords the parser's own text" in project.build().stderr
    assert project.says("p )").startswith("unmatched ')'")


def test_a_search_that_changes_nothing_is_no_warning(project):
    body = """fprintf(stderr, "%s\\n", strstr(s, "ambiguous") ? "unclear" : s);"""
    with_yyerror(project, body, declarations="%define parse.error detailed")
    assert "warning" not in project.build().stderr


def test_a_text_that_is_used_but_never_printed_is_a_warning(project):
    with_yyerror(project, """if (s) fprintf(stderr, "bad token %c\\n", last);""")
    assert "yyerror does not print the text that it is given" in project.build().stderr


def test_a_text_that_is_not_printed_at_one_token_is_a_note(project):
    with_yyerror(project, """fprintf(stderr, "%s\\n", last == '\\n' ? "short line" : s);""")
    told = project.build().stderr
    assert "yyerror does not print its text at a newline" in told
    assert "warning" not in told


def test_a_lock_without_habits_opens_and_check_notices_a_new_tail(project):
    yyerror = """void yyerror(const char *s) { fprintf(stderr, "%s\\n", s); }\n"""
    project.write({"parse.y": grammar(code=CHARACTER_LEXER + yyerror + MAIN), "spec.err": AUTO})
    project.build()
    lock = json.loads(project.read("parse.merr.lock"))
    del lock["habits"]
    project.write({"parse.merr.lock": json.dumps(lock, indent=1)})
    project.merrbuild("check", "parse.y", "spec.err")
    project.edit("parse.y", '"%s\\n", s', '"%s at %c\\n", s, yychar')
    said = project.merrbuild("check", "parse.y", "spec.err", status=1).stderr
    assert "what yyerror does with its text changed" in said


@pytest.mark.parametrize("skeleton", ["bison", "byacc", "glr"])
def test_a_yyerror_that_keeps_our_pointer_is_told_how_to_copy(project, skeleton):
    keeper = "static const char *first;\nstatic void tell(void) { if (first) puts(first); }\n"
    declarations = (
        "%{\n#include <stdlib.h>\n" + keeper + "%}\n" + "%glr-parser" * (skeleton == "glr")
    )
    with_yyerror(project, "first = s; atexit(tell);", declarations=declarations)
    generator = "--byacc" if skeleton == "byacc" else "--bison"
    said = project.build(generator).stderr
    assert "warning: yyerror keeps the pointer" in said and "= first = strdup(s);" in said
    assert "keeps the pointer" in project.merrbuild("init", generator).stderr
    project.edit("parse.y", "first = s;", "first = strdup(s);")
    assert "warning" not in project.build(generator).stderr
    project.edit("parse.y", "strdup(s)", "s")
    project.write({"spec.err": "p + ::: a constant\n"})
    assert "warning" not in project.build(generator).stderr

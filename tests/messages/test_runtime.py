"""The generated diagnosis as a piece of C in somebody else's program."""

import random
import re

import pytest
from support import CHARACTER_LEXER, MAIN, SAMPLES, STRICT, SUMS, YYERROR, grammar

AUTO = "%fallback auto\n%%\n"
SANITIZED = "-g -fsanitize=address,undefined -fno-sanitize-recover=all"
# It takes a format, copies to a fixed buffer, and reads the pointer again later.
CARELESS = r"""static const char *kept;
static char copy[200];
void yyerror(const char *message)
{
  char before[200];
  if (kept) {
    sprintf(before, kept, 0);
    if (strcmp(before, copy)) abort();
  }
  sprintf(copy, kept = message, 0);
  fprintf(stderr, "%s\n", copy);
"""


def compile_patched(project, flags, generator="bison", sources=""):
    project.merrbuild("patch", "parse.y")
    project.sh(f"{generator} -d -o parse.tab.c parse.y")
    project.sh(f"gcc {flags} -o patched parse.tab.c {sources}")


@pytest.fixture
def blocks(project):
    return project.copy(SAMPLES / "blocks").write({"spec.err": AUTO})


def hostile_inputs(chance):
    words = b'procedure begin end if then fi whiel do := ( ) [ ] , ; x 1 "%s" % %n %s \n'.split(
        b" "
    )
    words += [b"a" * 300, b"9" * 300, b"\x1b[2J", b"\xff\xfe", "é\u202e".encode(), b"\x7f", b"\xc3"]
    for _ in range(30):
        yield b"procedure p() begin " + b" ".join(chance.choices(words, k=400))
    yield b"procedure p() begin x := 1 " + b"b" * 100_000


def test_hostile_input_under_the_sanitizers(blocks, generator):
    old = re.search(r"(?s)void yyerror\(const char \*message\)\n\{.*?;\n", blocks.read("parse.y"))
    blocks.edit("parse.y", old[0], CARELESS)
    blocks.edit(
        "parse.y",
        "#include <stdio.h>",
        "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>",
    )
    blocks.build(f"--{generator}", "--cflags", SANITIZED)
    said = []
    for text in hostile_inputs(random.Random(0)):
        blocks.write({"input": text})
        done = blocks.sh(
            "ASAN_OPTIONS=detect_leaks=0:exitcode=9 ./program < input 2> out", status=1
        )
        said += (blocks / "out").read_bytes().decode("utf-8").split("\n")[:-1]
        assert not done.stderr
    assert len(said) > 300
    for line in said:
        assert line.isprintable()
        assert re.match("expected|unmatched|the |found|unexpected|syntax error$", line), line
        assert "%s" not in line  # The contents of a string.
    for saying in ("'%'", "\\xff", "\\x1b", "a" * 32 + "...'", "did you mean 'while'"):
        assert any(saying in line for line in said), saying


def test_a_stack_ten_thousand_deep(blocks, generator):
    blocks.build(f"--{generator}", "--cflags", SANITIZED + " -DYYMAXDEPTH=50000")
    env = {"ASAN_OPTIONS": "detect_leaks=0"}

    def says(text):
        start = "procedure p() begin x := "
        return blocks.run("./program", input=start + text, status=1, env=env).stderr.splitlines()[0]

    assert says("(\n" * 10_000 + "1 +\n]") == "line 10002: unmatched ']'; expected an expression"
    assert says("(\n" * 10_000 + "1")[12:] == "the input ends, but the '(' on line 10000 has no ')'"
    # The outer bracket's line has been forgotten by then, and no other is named in its place.
    assert "on line" not in says("(\n" + "(\n" * 10_000 + "1" + ")" * 10_000 + ";")
    assert "unmatched ']'" in says("-" * 10_000 + "1]")


def test_errors_after_a_recovery_are_as_good_as_the_first(blocks, generator):
    blocks.build(f"--{generator}")
    wrong = ["x := 1 + ;", "f(1,, 2);", "whiel (x) do ;", "x := f(a[1);"]
    alone = [
        blocks.says("procedure p() begin" + "\n" * line + text).splitlines()[0]
        for line, text in enumerate(wrong, 1)
    ]
    assert blocks.says("\n".join(["procedure p() begin", *wrong, "end;"])).splitlines() == alone


PURE = r"""%define api.pure
%param {struct input *in}
%code requires { struct input { const char *at, *said; }; }
%code {
#include <pthread.h>
#include <stdio.h>
#include <string.h>
static int yylex(YYSTYPE *value, struct input *in);
static void yyerror(struct input *in, const char *text) { in->said = text; }
static const char *parse(const char *text);
}
%token NUM
%%
program : | program statement ;
statement : 'p' sum ';' ;
sum : term | sum '+' term ;
term : NUM | '(' sum ')' | '[' sum ']' | 'i' { parse("p [1];"); } | 'e' { puts(parse("p [1;")); } ;
%%
static int yylex(YYSTYPE *value, struct input *in)
{
  (void) value;
  while (*in->at == ' ' || *in->at == '\n') in->at++;
  return !*in->at ? 0 : *in->at++ == '1' ? NUM : in->at[-1];
}
static const char *parse(const char *text)
{
  struct input in = {text, "fine"};
  yyparse(&in);
  return in.said;
}
static void *again_and_again(void *text)
{
  char first[200];
  strcpy(first, parse(text));
  for (int i = 0; i < 3000; i++)
    if (strcmp(first, parse(text))) return text;
  puts(first);
  return NULL;
}
int main(int argc, char **argv)
{
  pthread_t threads[8];
  char line[999];
  for (int i = 1; i < argc; i++) pthread_create(&threads[i], NULL, again_and_again, argv[i]);
  for (int i = 1; i < argc; i++) pthread_join(threads[i], NULL);
  while (argc == 1 && fgets(line, sizeof line, stdin)) puts(parse(line));
  return 0;
}
"""


@pytest.fixture
def pure(project):
    project.write({"parse.y": PURE, "spec.err": AUTO}).build()
    return project


def test_threads_do_not_share_their_notes(pure):
    texts = ["p (1;", "p [1 + ;", "p 1);", "p 1; 1"]
    compile_patched(pure, "-g -fsanitize=thread -pthread")
    done = pure.run("setarch", "-R", "./patched", *texts)
    alone = pure.run("./program", input="\n".join(texts)).stdout
    assert sorted(done.stdout.splitlines()) == sorted(alone.splitlines())
    assert len(set(alone.splitlines())) == len(texts)
    assert not done.stderr


def test_a_nested_parse_lends_nothing_to_the_outer_one(pure):
    said = pure.run("./program", input="p (i;\np (e + 1 + ;\n").stdout.splitlines()
    assert "')'" in said[0]
    assert "]" not in said[0]
    assert "']'" in said[1]
    assert said[2] == "expected an expression after '+', found ';'"


def test_a_spec_that_asks_for_nothing_new_has_no_state(sums, generator):
    def variables():
        sums.build(f"--{generator}")
        symbols = sums.run("nm", "program").stdout
        return re.findall(r" [bB] \w*merr\w*", symbols)

    assert not variables()
    sums.write({"spec.err": AUTO})
    assert variables()


@pytest.mark.parametrize("compiler", ["gcc -std=c89", "clang -std=c89", "g++ -x c++"])
def test_it_is_quiet_c89_and_cplusplus(blocks, generator, compiler):
    blocks.merrbuild(f"--{generator}", "parse.y", "spec.err")
    blocks.merrbuild("patch", "parse.y")
    blocks.sh(f"{generator} -o parse.c parse.y; {compiler} -O2 {' '.join(STRICT)} -c parse.c")


def test_a_stale_table_leaves_the_parsers_own_text(sums, generator):
    sums.write({"spec.err": AUTO}).merrbuild(f"--{generator}", "parse.y", "spec.err")
    compile_patched(sums, "", generator)
    assert sums.says("p ;", "./patched") == "expected an expression after 'p', found ';'"
    sums.edit("parse.y", "term : NUM", "term : '-' term | NUM")
    compile_patched(sums, "", generator)
    assert sums.says("p ;", "./patched") == "syntax error"


def test_the_parsers_own_trace_is_unchanged(project, generator):
    code = CHARACTER_LEXER + YYERROR + "int main(void) { yydebug = 1; return yyparse(); }\n"
    project.write(
        {"parse.y": grammar(SUMS + "statement : error ';' ;", code=code), "spec.err": AUTO}
    )
    project.sh(f"{generator} -t -o plain.c parse.y; gcc -o plain plain.c")
    project.build(f"--{generator}", "--yacc-flags=-t")

    def trace(program):
        done = project.run(program, input="p 1 + ; v 1 = (1;", status=None)
        return re.sub(r"(?m)^(syntax error|expected).*", "ERROR", done.stdout + done.stderr)

    assert trace("./program") == trace("./plain")
    assert trace("./plain").count("ERROR") == 2


def test_the_text_with_its_fields_is_what_gets_translated(project):
    translate = """%{
#include <string.h>
#define MERR_TRANSLATE(text) (strcmp(text, "${found} after ${previous}") ? text : "nach ${previous}: ${found}")
%}"""
    project.write({"parse.y": grammar(declarations=translate)})
    project.write({"spec.err": AUTO + "p 1 + ; ::: ${found} after ${previous}\n"}).build()
    assert project.says("p 1 + )") == "nach '+': ')'"
    catalogue = project.run("xgettext", "--no-wrap", "-o", "-", "parse.merr.h").stdout
    assert 'msgid "${found} after ${previous}"' in catalogue
    assert 'msgid "expected ${likely} after ${previous}, found ${found}"' in catalogue
    assert 'msgid "an expression"' in catalogue


def test_a_custom_reporter_can_ask_for_it(project):
    reporter = """static int yyreport_syntax_error(const yypcontext_t *context)
{
  const char *message = "none";
#ifdef MERR_MESSAGE
  message = MERR_MESSAGE(context);
#endif
  return fprintf(stderr, "[%s]\\n", message) < 0;
}
"""
    code = CHARACTER_LEXER + YYERROR + MAIN + reporter
    project.write({"parse.y": grammar(SUMS, "%define parse.error custom", code), "spec.err": AUTO})
    project.build()
    assert (
        project.says("p 1 + %")
        == "[expected an expression after '+', found the stray character '%']"
    )


def test_the_stock_yyerror_points_at_the_end_of_the_token_before(blocks, generator):
    own = re.search(r"(?s)void yyerror\(const char \*message\)\n\{.*?\}\n", blocks.read("parse.y"))
    blocks.edit("parse.y", own[0], "")
    blocks.build(f"--{generator}")

    def says(text):
        blocks.write({"input": "procedure p() begin\n" + text})
        return blocks.sh("./program < input", status=None).stderr.splitlines()[:3]

    first, source, caret = says("  x := 12   # note\n\n  y := 2;\nend;\n")
    assert "2: expected ';' at the end of line 2, before 'y'" in first
    assert source.index("12") + 2 == caret.index("^")
    _, source, caret = says("  x := 1 + ;\n")
    assert source.index(";") == caret.index("^")


def test_a_closer_whose_opener_recovery_threw_away_is_not_called_unmatched(blocks, generator):
    blocks.build(f"--{generator}")
    text = "procedure p() begin if x y := 1; fi; end;"
    later = blocks.says(text).splitlines()[1].partition(": ")[2]
    assert later == "expected a statement or 'end' after ';', found 'fi'"
    job = ["explain", f"--{generator}", "parse.y", "spec.err", "--trace"]
    assert later in blocks.merrbuild(*job, input=text).stdout

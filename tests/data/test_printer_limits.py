"""%data beside the user's own names, and on input with very many errors."""

import pytest
from settings_language import AUTO, PARSE, REPORT, settings

DATA = AUTO + "%data\n"
PRINTS = 'yymerr_print(stderr, yymerr_error(text), getenv("NAME"), MERR_PLAIN);'
# The linker sends each of the printer's reads through this.
COUNTS_READS = """#include <stdio.h>
static long reads;
size_t __real_fread(void *, size_t, size_t, FILE *);
size_t __wrap_fread(void *to, size_t size, size_t count, FILE *from) {
  reads++;
  return __real_fread(to, size, count, from);
}
__attribute__((destructor)) static void tell(void) { printf("%ld\\n", reads); }
"""


@pytest.mark.parametrize("between", [" ", "\n"], ids=["one line", "many lines"])
def test_the_printers_work_is_linear_in_the_number_of_errors(project, between):
    grammar = {"file : |": "file : | file error ';' { yyerrok; } |", REPORT: PRINTS}
    settings(project, DATA, grammar).build()
    project.write({"count/reads.c": COUNTS_READS})
    project.sh("merrbuild-bison -d parse.y; flex scan.l; gcc *.c count/*.c -Wl,--wrap=fread")

    def reads(errors):
        project.write({"in": "".join(f"set k{'a' * (n % 7)} {n};{between}" for n in range(errors))})
        done = project.sh("./a.out <in", env={"NAME": "in"})
        assert done.stderr.count(": error: ") == errors
        last = f"{errors - 1};" if between == "\n" else "set k 0;"
        assert last in done.stderr
        return int(done.stdout)

    assert reads(4000) < 5 * reads(1000)


def test_a_second_parse_of_another_text_in_the_same_buffer_shows_its_own_lines(project):
    both = 'strcpy(held, "show 1;\\nshow 2 2;"); yy_scan_string(held); yyparse(); yylineno = 1;'
    both += 'strcpy(held, "show 123;\\nshow 4 4"); yy_scan_string(held); '
    grammar = {
        "/* globals */": "char held[99]; void *yy_scan_string(const char *);",
        REPORT: 'yymerr_print_text(stderr, yymerr_error(text), "in", held, 99, MERR_PLAIN);',
        PARSE: f'if (getenv("BOTH")) {{ {both} }} {PARSE}',
    }
    settings(project, DATA, grammar).build()
    said = project.run("./program", env={"BOTH": "1"}, status=1).stderr
    assert "2 | show 2 2;" in said and "2 | show 4 4" in said


@pytest.mark.parametrize("route", ["stand-in", "patch"])
def test_macros_and_tokens_may_have_any_names(project, generator, route):
    grammar = """%{
int yylex(void), getchar(void), puts(const char *);
void yyerror(const char *);
static int rows = 1;
#define line rows
#define message 7
%}
%token FILE BUFSIZ text
%%
all : FILE BUFSIZ text ';' ;
%%
int yylex(void) { int c = getchar(); return c == 'f' ? FILE : c == 'b' ? BUFSIZ : c == 't' ? text : c < 33 ? 0 : c; }
void yyerror(const char *said) { if (yymerr_error(said) && line + message == 8) puts(said); }
int main(void) { return yyparse(); }
"""
    project.write({"parse.y": grammar, "spec.err": DATA + "%%\n"}).build(f"--{generator}")
    if route == "patch":
        project.merrbuild("patch", "parse.y", f"--{generator}")
    project.sh(
        f"{'merrbuild-' * (route != 'patch')}{generator} -o p.c parse.y; gcc -Wall -Werror p.c"
    )
    assert project.run("./a.out", input="fbt;").stdout == ""
    assert "';'" in project.run("./a.out", input="fbtt", status=1).stdout

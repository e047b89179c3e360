"""The shapes that small projects have, built with no SOURCE arguments."""

import pytest
from support import CHARACTER_LEXER, MAIN, SUMS, SUMS_SPEC, YYERROR, grammar

RULES = "%%\n[0-9] return NUM;\n[ \\n] ;\n. return *yytext;\n"


def lexer(head='#include "parse.tab.h"', tail=""):
    return f"%{{\n{head}\n%}}\n{RULES}%%\n{tail}"


def parser(head="", action="", code=YYERROR + MAIN):
    return grammar(
        SUMS.replace("'p' sum ';'", f"'p' sum ';' {{ {action} }}"), f"%{{\n{head}\n%}}", code
    )


METHOD = '#include "ast.hpp"\nint {0}::eval() {{ return 1; }}\n'
LAYOUTS = {
    "a lexer that includes the parser": (
        {"parse.y": parser(), "scan.l": lexer('#include "y.tab.c"')},
        "scan.l",
    ),
    "a main that includes both": (
        {
            "parse.y": parser(code=YYERROR),
            "scan.l": lexer(""),
            "main.c": f'#include "parse.tab.c"\n#include "lex.yy.c"\n{MAIN}',
            "parse.tab.c": "/* A Bison parser, made by GNU Bison 1.0 */\n#error stale\n",
        },
        "scan.l, main.c",
    ),
    "a lexer with the grammar's stem": (
        {
            "parse.y": parser(),
            "parse.l": lexer('#include "y.tab.h"'),
            "other.l": lexer('#include "y.tab.h"'),
        },
        "parse.l",
    ),
    "a stale second lexer": (
        {"parse.y": parser(), "scan.l": lexer(), "old.l": lexer().replace("NUM", "NUM + GONE")},
        "scan.l",
    ),
    "a lexer under another name": (
        {
            "parse.y": parser(
                code="int raw(void);\nint yylex(void) { return raw(); }\n" + YYERROR + MAIN
            ),
            "scan.l": lexer('#include "y.tab.h"\n#define YY_DECL int raw(void)'),
        },
        "scan.l",
    ),
    "a C lexer with a C++ parser": (
        {
            "parse.y": parser("#include <string>").replace(
                "int yylex(void);", 'extern "C" int yylex(void);'
            ),
            "scan.l": lexer(),
        },
        "scan.l",
    ),
    "C files that the project compiles as C++": (
        {
            "parse.y": parser("#include <string>\nvoid show();", "show();"),
            "scan.l": lexer(),
            "show.c": "void show() {}",
        },
        "scan.l, show.c",
    ),
    "methods of one name": (
        {
            "parse.y": parser('#include "ast.hpp"', "A().eval(); B().eval();"),
            "scan.l": lexer(),
            "ast.hpp": "struct A { int eval(); };\nstruct B { int eval(); };\n",
            "a.cpp": METHOD.format("A"),
            "b.cpp": METHOD.format("B"),
        },
        "scan.l, a.cpp, b.cpp",
    ),
    "a local that shares a global's name": (
        {
            "parse.y": parser("", "int count = 0; (void) count;"),
            "scan.l": lexer(),
            "one.c": "int count = 1;",
            "two.c": "int count = 2;",
        },
        "scan.l",
    ),
    "a global that two files define": (
        {"parse.y": parser("int depth;"), "scan.l": lexer('#include "y.tab.h"\nint depth;')},
        "scan.l",
    ),
    "an error.h of its own, and a quoted system header": (
        {
            "parse.y": parser('#include "error.h"\n#include "stdbool.h"\nbool seen = OWN;'),
            "scan.l": lexer(),
            "error.h": "#define OWN 1",
        },
        "scan.l",
    ),
}


@pytest.mark.parametrize(
    ("name", "compiler"), [(name, "gcc") for name in LAYOUTS] + [(list(LAYOUTS)[-1], "clang")]
)
def test_layout(project, name, compiler):
    files, taken = LAYOUTS[name]
    project.write(files | {"spec.err": "%fallback auto\n%reach state\n%%\n" + SUMS_SPEC})
    env = {"CC": compiler, "CXX": {"gcc": "g++", "clang": "clang++"}[compiler]}
    assert f"beside the grammar: {taken}\n" in project.build(env=env).stderr
    assert project.says("p (1;") == "missing parenthesis"
    assert project.says("v 1 = 1; 7").endswith("found '7'")
    again = project.build("-v", env=env).stderr
    assert again.count("ninja: no work to do") == 2


def test_a_named_source_is_added_to_those_found(project):
    files = {"parse.y": parser("void show(void);", "show();"), "scan.l": lexer()}
    project.write(
        files | {"lib/show.c": "void show(void) {}", "spec.err": SUMS_SPEC, "Makefile": ""}
    )
    advice = project.build(status=3).stderr
    assert "SOURCE" in advice
    assert "a build of its own, in Makefile" in advice
    assert "beside the grammar: scan.l\n" in project.build("lib/show.c").stderr


def test_a_main_that_does_not_compile_is_not_replaced_in_silence(project):
    files = {"parse.y": parser(code=CHARACTER_LEXER + YYERROR), "spec.err": SUMS_SPEC}
    project.write(files | {"main.c": "int yyparse(void);\nint main(void) { return yyparse() }"})
    assert "main.c:2" in project.build(status=3).stderr


@pytest.mark.parametrize("switch", ["header", "environment"])
def test_the_files_are_chosen_again_when_a_macro_changes_what_they_define(project, switch):
    own = 'void yyerror(const char *text) { fprintf(stderr, "own: %s\\n", text); }'
    report = f'#include <stdio.h>\n#include "switch.h"\n#ifdef OWN\n{own}\n#endif\n'
    files = {"parse.y": parser(code=CHARACTER_LEXER + MAIN), "report.c": report, "switch.h": ""}
    project.write(files | {"spec.err": SUMS_SPEC}).build()
    assert "own:" not in project.says("p ;")
    project.write({"switch.h": "#define OWN\n" * (switch == "header")})
    project.build(env={"CFLAGS": "-DOWN" * (switch == "environment")})
    assert project.says("p ;") == "own: nothing to print"


def test_a_program_that_opens_a_fixed_name(project):
    main = (
        'int main(void) { return freopen("in/put.txt", "r", stdin) ? yyparse() : puts("no file"); }'
    )
    project.write({"parse.y": parser(code=CHARACTER_LEXER + YYERROR + main), "spec.err": SUMS_SPEC})
    for command in ("build", "suggest"):
        said = project.merrbuild(command, "parse.y", "spec.err", status=3).stderr
        assert "> no file" in said
        assert "try --file-name in/put.txt" in said
    project.merrbuild("parse.y", "spec.err", "--file-name", "in/put.txt")
    project.merrbuild("check", "parse.y", "spec.err", "--file-name", "in/put.txt")
    for name in ("../x", "/x", "x/"):
        project.merrbuild("parse.y", "spec.err", "--file-name", name, status=2)

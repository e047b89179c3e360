"""A small language of settings, whose C a test edits to give it one awkward habit."""

import shutil

AUTO = "%fallback auto\n"
SANITIZED = {"ASAN_OPTIONS": "detect_leaks=0:exitcode=9"}
WITH_VALGRIND = {"VALGRIND": shutil.which("valgrind") or "valgrind is missing"}
REPORT = 'fprintf(stderr, "%d: %s\\n", yylineno, text);'
PARSE = "return yyparse();"
GRAMMAR = f"""%{{
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int yylex(void);
void yyerror(const char *);
extern int yylineno;
extern char *yytext;
extern FILE *yyin;
/* globals */
%}}
%token SET SHOW KEY NUMBER
%%
file : | file setting ;
setting : SET KEY '=' value ';' | SHOW value ';' {{ puts("shown"); }} ;
value : KEY | NUMBER | '(' values ')' ;
values : value | values ',' value ;
%%
void yyerror(const char *text) {{ {REPORT} }}
int main(int count, char **words) {{ (void) count, (void) words; {PARSE} }}
"""
LEXER = r"""%option noyywrap yylineno nounput noinput
%{
#include "parse.tab.h"
/* globals */
%}
%%
set return SET;
show return SHOW;
[a-z]+ return KEY;
[0-9]+ return NUMBER;
[ \n] ;
. return (unsigned char) yytext[0];
"""
OPENS_A_FILE = f'if (count < 2 || !(yyin = fopen(words[1], "r"))) return 2; {PARSE}'


def settings(project, spec=AUTO, grammar=(), lexer=()):
    """`grammar` and `lexer` map old texts to new ones."""
    project.write({"parse.y": GRAMMAR, "scan.l": LEXER, "spec.err": spec + "%%\n"})
    for name, edits in (("parse.y", grammar), ("scan.l", lexer)):
        for old, new in dict(edits).items():
            project.edit(name, old, new)
    return project


def sanitized(project, flags=""):
    """Builds ./program from the patched grammar, with the address sanitizer."""
    project.merrbuild("patch", "parse.y")
    lexer = "flex scan.l; " * (project / "scan.l").exists()
    project.sh(f"bison -d parse.y; {lexer}gcc -g -fsanitize=address {flags} -o program *.c")
    return project

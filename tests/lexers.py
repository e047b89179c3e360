"""Small projects with a flex lexer or a hand-written one."""

from support import MAIN, YYERROR

AUTO = "%fallback auto\n%%\n"
HEAD = "%{\n#include <ctype.h>\n#include <stdio.h>\n#include <string.h>\n"
HEAD += "int yylex(void);\nvoid yyerror(const char *);\n%}\n"
USUAL = "[a-z]+ return NAME;\n[0-9]+ return NUM;\n[ \\n] ;\n. return (unsigned char) *yytext;\n"
# Words and strings are one token, whose text is only in its value.
VALUES = r"""int yylex(void)
{
  char word[99];
  int c, n = 0;
  while ((c = getchar()) == ' ') continue;
  if (c == '"' && QUOTES)
    while ((c = getchar()) > 0 && c != '"' && n < 98) word[n++] = c;
  else if (isalnum(c)) {
    for (; isalnum(c) && n < 98; c = getchar()) word[n++] = c;
    ungetc(c, stdin);
  } else
    return c < 0 ? 0 : c;
  word[n] = 0;
  if (!strcmp(word, "width")) return WIDTH;
  if (!strcmp(word, "title")) return TITLE;
  if (isdigit(*word)) return yylval.n = 1, NUM;
  yylval.s = strdup(word);
  return STRING;
}
"""
SETTINGS = """%union { char *s; long n; }
%token WIDTH TITLE
%token <s> STRING
%token <n> NUM
%%
top : | top '\\n' | top WIDTH NUM NUM '\\n' | top TITLE STRING '\\n' { puts($3); } ;
"""


def with_flex(project, rules, patterns, header="", options="yylineno", code=YYERROR):
    lexer = f'%option noyywrap {options}\n%{{\n#include "parse.tab.h"\n%}}\n%%\n{patterns}'
    parser = f"{HEAD}%token NAME NUM\n{rules}\n%%\n{code}{MAIN}"
    return project.write({"parse.y": parser, "scan.l": lexer, "spec.err": header + AUTO})


def by_hand(project, rules, lexer, header=""):
    parser = f"{HEAD}{rules}\n%%\n{lexer}{YYERROR}{MAIN}"
    return project.write({"parse.y": parser, "spec.err": header + AUTO})

/* Prints sums.  Try:  print 1 + (2 - 3);  */
%{
#include <ctype.h>
#include <stdio.h>

int yylex(void);
void yyerror(const char *message) { fprintf(stderr, "%s\n", message); }
%}

%token NUMBER PRINT

%%

program : /* empty */ | program statement ;

statement : PRINT sum ';'  { printf("%d\n", $2); } ;

sum
  : term
  | sum '+' term  { $$ = $1 + $3; }
  | sum '-' term  { $$ = $1 - $3; }
  ;

term : NUMBER | '(' sum ')'  { $$ = $2; } ;

%%

int yylex(void)
{
  int c, length = 0;

  while (isspace(c = getchar()))
    continue;
  if (c == 'p')
    return scanf("rint%n", &length) != EOF && length ? PRINT : c;
  if (isdigit(c))
    return ungetc(c, stdin) == c && scanf("%9d", &yylval) == 1 ? NUMBER : c;
  return c == EOF ? 0 : c;
}

int main(void) { return yyparse(); }

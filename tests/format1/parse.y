%{
#include <stdio.h>
int yylex(void);
void yyerror(const char *);
%}
%token NUM

/* merrbuild: begin */
%code {
#include "parse.merr.h"
}
%initial-action {
#define MERR_HOOK
#include "parse.merr.h"
}
/* merrbuild: end */
%%

program : | program statement ;
statement : 'p' sum ';' | 'v' NUM '=' sum ';' ;
sum : term | sum '+' term ;
term : NUM | '(' sum ')' ;

%%
/* merrbuild: begin */
#define MERR_UNHOOK
#include "parse.merr.h"
/* merrbuild: end */

int yylex(void)
{
  int c;
  while ((c = getchar()) == ' ' || c == '\n')
    continue;
  return c < 0 ? 0 : c >= '0' && c <= '9' ? NUM : c;
}
void yyerror(const char *text) { fprintf(stderr, "%s\n", text); }
int main(void) { return yyparse(); }

/* A calculator with variables.  Try:  let r = 2; print 3.14 * r ^ 2;  */
%{
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

int yylex(void);
void yyerror(const char *message);

static double *variable(const char *name);
static int line = 1, errors;
%}

%union {
  double number;
  double *variable;
}

%token <number> NUMBER
%token <variable> NAME
%token LET PRINT MAX EQUALS
%type <number> expression arguments

%nonassoc EQUALS '<'
%left '+' '-'
%left '*' '/'
%right NEGATION
%right '^'

%%

program
  : /* empty */
  | program statement
  ;

statement
  : LET NAME '=' expression ';'  { *$2 = $4; }
  | PRINT expression ';'         { printf("%g\n", $2); }
  | error ';'                    { yyerrok; }
  ;

expression
  : NUMBER
  | NAME                           { $$ = *$1; }
  | expression EQUALS expression   { $$ = $1 == $3; }
  | expression '<' expression      { $$ = $1 < $3; }
  | expression '+' expression      { $$ = $1 + $3; }
  | expression '-' expression      { $$ = $1 - $3; }
  | expression '*' expression      { $$ = $1 * $3; }
  | expression '/' expression      { $$ = $1 / $3; }
  | expression '^' expression      { $$ = pow($1, $3); }
  | '-' expression %prec NEGATION  { $$ = -$2; }
  | '(' expression ')'             { $$ = $2; }
  | MAX '(' arguments ')'          { $$ = $3; }
  ;

arguments
  : expression
  | arguments ',' expression  { $$ = $1 > $3 ? $1 : $3; }
  ;

%%

/* Names beyond the table's size share its last slot.  */
static double *variable(const char *name)
{
  static struct { char name[32]; double value; } table[100];
  size_t i = 0;
  while (i < 99 && table[i].name[0] && strcmp(table[i].name, name) != 0)
    i++;
  strcpy(table[i].name, name);
  return &table[i].value;
}

int yylex(void)
{
  char word[32];
  int c;

  while (isspace(c = getchar()))
    line += c == '\n';
  if (c == EOF)
    return 0;
  if (isdigit(c)) {
    ungetc(c, stdin);
    return scanf("%lf", &yylval.number) == 1 ? NUMBER : c;
  }
  if (isalpha(c)) {
    ungetc(c, stdin);
    if (scanf("%31[a-zA-Z0-9_]", word) != 1)
      return c;
    if (strcmp(word, "let") == 0) return LET;
    if (strcmp(word, "print") == 0) return PRINT;
    if (strcmp(word, "max") == 0) return MAX;
    yylval.variable = variable(word);
    return NAME;
  }
  if (c == '=') {
    if ((c = getchar()) == '=')
      return EQUALS;
    ungetc(c, stdin);
    return '=';
  }
  return c;
}

void yyerror(const char *message)
{
  fprintf(stderr, "line %d: %s\n", line, message);
  errors++;
}

int main(void)
{
  return yyparse() != 0 || errors != 0;
}

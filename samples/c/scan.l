/* Tokens of preprocessed C99. The GNU spellings found in system headers are dropped
 * or mapped to their nearest standard token here, so the grammar stays plain C99. */

%option noyywrap noinput nounput nodefault never-interactive

%{
#include "source.h"
#include "typedefs.h"
#include "parse.tab.h"

void yyerror(const char *message);

static int line = 1, column = 1; /* of the next character */
static int depth;                /* open parentheses in a GNU operand */
static int stand_in;             /* the token that replaces it, or 0 */

static void locate(const char *text, int length)
{
    source.line = line;
    source.column = column;
    for (int i = 0; i < length; i++) {
        line += text[i] == '\n';
        column = text[i] == '\n' ? 1 : column + 1;
    }
}

static int name_token(const char *text)
{
    yylval.name = intern(text);
    return is_type_name(yylval.name) ? TYPE_NAME : IDENTIFIER;
}

/* Every token but a name carries the scope it was read in. */
#define YY_USER_ACTION locate(yytext, (int)yyleng); yylval.scope = current_scope();

#define SKIP_OPERAND(token) (stand_in = (token), depth = 1, BEGIN(OPERAND))
%}

%x OPERAND

HEX             [0-9A-Fa-f]
UNIVERSAL       \\u{HEX}{4}|\\U{HEX}{8}
NAME            ([A-Za-z_]|{UNIVERSAL})([A-Za-z_0-9]|{UNIVERSAL})*

WIDTH           l|L|ll|LL
WHOLE           (0[0-7]*|[1-9][0-9]*|0[xX]{HEX}+)([uU]{WIDTH}?|{WIDTH}[uU]?)?
EXPONENT        [eE][-+]?[0-9]+
DECIMAL_REAL    ([0-9]+\.[0-9]*|\.[0-9]+){EXPONENT}?|[0-9]+{EXPONENT}
HEX_REAL        0[xX]({HEX}+\.?{HEX}*|\.{HEX}+)[pP][-+]?[0-9]+
/* The i is GNU's, for the imaginary unit in <complex.h>. */
REAL_SUFFIX     i?[fFlL]?

QUOTED_CHAR     L?'([^'\\\n]|\\(.|\n))+'
QUOTED_TEXT     L?\"([^"\\\n]|\\(.|\n))*\"
COMMENT         "/*"([^*]|"*"+[^*/])*"*"+"/"
OPEN_COMMENT    "/*"([^*]|"*"+[^*/])*"*"*
OPEN            [ \t\r\n]*"("

%%

<*>^[ \t]*"#"[ \t]*([0-9]|"line"|"pragma"|"ident").*    { /* left by the preprocessor */ }
[ \t\r\f\v]+            { }
\\?\r?\n                { }
"//"(.|\\\n)*           { }
{COMMENT}               { }
{OPEN_COMMENT}          { yyerror("unterminated comment"); }

"auto"                  { return AUTO; }
"break"                 { return BREAK; }
"case"                  { return CASE; }
"char"                  { return CHAR; }
"const"                 { return CONST; }
"continue"              { return CONTINUE; }
"default"               { return DEFAULT; }
"do"                    { return DO; }
"double"                { return DOUBLE; }
"else"                  { return ELSE; }
"enum"                  { return ENUM; }
"extern"                { return EXTERN; }
"float"                 { return FLOAT; }
"for"                   { return FOR; }
"goto"                  { return GOTO; }
"if"                    { return IF; }
"inline"                { return INLINE; }
"int"                   { return INT; }
"long"                  { return LONG; }
"register"              { return REGISTER; }
"restrict"              { return RESTRICT; }
"return"                { return RETURN; }
"short"                 { return SHORT; }
"signed"                { return SIGNED; }
"sizeof"                { return SIZEOF; }
"static"                { return STATIC; }
"struct"                { return STRUCT; }
"switch"                { return SWITCH; }
"typedef"               { return TYPEDEF; }
"union"                 { return UNION; }
"unsigned"              { return UNSIGNED; }
"void"                  { return VOID; }
"volatile"              { return VOLATILE; }
"while"                 { return WHILE; }
"_Bool"                 { return BOOL; }
"_Complex"              { return COMPLEX; }
"_Imaginary"            { return IMAGINARY; }

"->"                    { return ARROW; }
"++"                    { return INCREMENT; }
"--"                    { return DECREMENT; }
"..."                   { return ELLIPSIS; }
"<<"                    { return SHIFT_LEFT; }
">>"                    { return SHIFT_RIGHT; }
"<="                    { return LESS_EQUAL; }
">="                    { return GREATER_EQUAL; }
"=="                    { return EQUAL; }
"!="                    { return NOT_EQUAL; }
"&&"                    { return AND; }
"||"                    { return OR; }
"+="                    { return ADD_ASSIGN; }
"-="                    { return SUBTRACT_ASSIGN; }
"*="                    { return MULTIPLY_ASSIGN; }
"/="                    { return DIVIDE_ASSIGN; }
"%="                    { return REMAINDER_ASSIGN; }
"<<="                   { return SHIFT_LEFT_ASSIGN; }
">>="                   { return SHIFT_RIGHT_ASSIGN; }
"&="                    { return AND_ASSIGN; }
"^="                    { return XOR_ASSIGN; }
"|="                    { return OR_ASSIGN; }

"<:"                    { return '['; }
":>"                    { return ']'; }
"<%"                    { return '{'; }
"%>"                    { return '}'; }

"__alignof__"           { return SIZEOF; }
"__complex__"           { return COMPLEX; }
"__const"               { return CONST; }
"__inline"              { return INLINE; }
"__inline__"            { return INLINE; }
"__int128"              { return INT; }
"__restrict"            { return RESTRICT; }
"__restrict__"          { return RESTRICT; }
"__signed"              { return SIGNED; }
"__signed__"            { return SIGNED; }
"__volatile"            { return VOLATILE; }
"__volatile__"          { return VOLATILE; }

"_Float"(16|32|64|128)x?|"__float128"   { return DOUBLE; }
"__builtin_va_list"|"__"u?"int128_t"    { yylval.name = intern(yytext); return TYPE_NAME; }
"__extension__"                         { }

"__attribute""__"?{OPEN}                { SKIP_OPERAND(0); }
"__asm""__"?[ \t]*("volatile"|"__volatile__")?{OPEN}    { SKIP_OPERAND(0); }
"__typeof""__"?{OPEN}                   { SKIP_OPERAND(INT); }
"__builtin_"("va_arg"|"offsetof"){OPEN} { SKIP_OPERAND(INTEGER); }

<OPERAND>"("            { depth++; }
<OPERAND>")"            { if (--depth == 0) { BEGIN(INITIAL); if (stand_in) return stand_in; } }
<OPERAND>{QUOTED_TEXT}|{QUOTED_CHAR}|{COMMENT}|.|\n     { }
<OPERAND><<EOF>>        { locate("", 0); yyerror("missing ')' in a GNU extension"); return 0; }

{NAME}                  { return name_token(yytext); }
{WHOLE}                 { return INTEGER; }
({DECIMAL_REAL}|{HEX_REAL}){REAL_SUFFIX}    { return REAL; }
{QUOTED_CHAR}           { return CHARACTER; }
{QUOTED_TEXT}           { return STRING; }

\0                      { return 0xFF; /* as itself, it would end the input */ }
.                       { return (unsigned char)yytext[0]; }
<<EOF>>                 { locate("", 0); return 0; }

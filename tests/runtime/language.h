/* A small language, with all that merrbuild and a generator would make for it written by hand.

    1, 2      program   : | program statement
    3, 4, 5   statement : PRINT sum ';' | error ';' | '{' program '}'
    6, 7      sum       : term | sum '+' term
    8 to 11   term      : NAME | '(' sum ')' | '-' term | NAME '(' ')'

   It takes the place of the run-time's table.h and grammar.h, and so needs every name in them.  */
#define TABLE_H
#define GRAMMAR_H
#include "diagnosis_types.h"

/* clang-format off */
/* A token's key is also its word, but for `error`, which is no word.  */
enum { END, STRAY, PRINT, NAME, SEMICOLON, PLUS, MINUS, OPEN, CLOSE, BEGIN_BLOCK, END_BLOCK, ERROR,
       TOKEN_COUNT };
enum { PROGRAM = TOKEN_COUNT, STATEMENT, SUM, TERM, SYMBOLS };
enum { STATES = 23, ACCEPTING = 2, IN_BLOCK = 5, IN_PARENTHESES = 9, AFTER_PLUS = 17, IN_CALL = 21 };

#define BIT(word) (1 << (word))
#define OPERANDS (BIT(NAME) | BIT(OPEN) | BIT(MINUS))
#define TO_STATEMENT [ERROR] = 3, [PRINT] = 4, [BEGIN_BLOCK] = 5, [STATEMENT] = 6
#define TO_OPERAND [NAME] = 8, [OPEN] = 9, [MINUS] = 10

/* Shifts and gotos.  */
static const int next_state[STATES][SYMBOLS] = {
    [0] = {[PROGRAM] = 1},
    [1] = {TO_STATEMENT, [END] = 2},
    [3] = {[SEMICOLON] = 7},
    [4] = {TO_OPERAND, [SUM] = 11, [TERM] = 12},
    [5] = {[PROGRAM] = 13},
    [8] = {[OPEN] = 21},
    [9] = {TO_OPERAND, [SUM] = 14, [TERM] = 12},
    [10] = {TO_OPERAND, [TERM] = 15},
    [11] = {[SEMICOLON] = 16, [PLUS] = 17},
    [13] = {TO_STATEMENT, [END_BLOCK] = 18},
    [14] = {[CLOSE] = 19, [PLUS] = 17},
    [17] = {TO_OPERAND, [TERM] = 20},
    [21] = {[CLOSE] = 22},
};
/* State 8 reduces on a bad token, which the run-time must undo.  */
static const unsigned char reductions[STATES] = {
    [0] = 1, [5] = 1, [6] = 2, [7] = 4, [8] = 8, [12] = 6, [15] = 10, [16] = 3, [18] = 5, [19] = 9,
    [20] = 7, [22] = 11};
static const unsigned char lefts[] = {
    0, PROGRAM, PROGRAM, STATEMENT, STATEMENT, STATEMENT, SUM, SUM, TERM, TERM, TERM, TERM};
static const signed char lengths[] = {0, 0, 2, 3, 2, 3, 1, 3, 1, 3, 2, 3};

/* The messages are in fields, for the driver to check.  */
enum { FORMAT, M_CALL, M_SUM, M_EXACT, M_MEANT, M_UNMATCHED, M_OVERDUE, M_LINE, M_OPEN, M_AFTER,
       M_FIRST, NO_MESSAGE };
static const char *const messages[] = {
    "${expected}\t${found}\t${message}", "example: call", "example: sum", "exact ${auto}",
    "meant ${meant} for ${misspelt}", "unmatched", "overdue ${opener} ${opener.line}",
    "open ${opener} ${opener.line}", "open ${opener}", "after ${previous}", "first", 0};
static const unsigned short ranks[NO_MESSAGE + 1] = {[NO_MESSAGE] = 1};
static const struct by_token tokens[] = {{NAME, M_CALL}};
static const struct context contexts[] = {
    {AFTER_PLUS, NO_MESSAGE, 0, 0, 1, 1, 0}, {IN_PARENTHESES, M_SUM, 0, 0, 0, 0, 0}};
static const unsigned char spans[STATES] = {[1] = 1, [4] = 1, [5] = 1, [9] = 1, [10] = 1, [13] = 2, [17] = 2};
static const struct entry states[IN_CALL + 1] = {
    [AFTER_PLUS] = {CONTEXTS, {{0, 0, 0}}}, [IN_CALL] = {TOKENS, {{NO_MESSAGE, 0, 1}}}};

enum { WORDS = ERROR, LINE_IS_LAST = 1, UNKNOWN_WORD = STRAY, WRITTEN = 1, AUTOMATIC = 1, RULES = 8 };
enum { ENDINGS = 2, SIGNS = 6, KEYWORDS = 10, REST = 11, OPERATOR = 11, SOMETHING_ELSE = 12 };
enum { ANOTHER_KEYWORD = 13, THIS_TOKEN, COMMA, OR, LABELS, OPERAND = 0 };
enum { BY_PLACE = 0, DIAGNOSES = 1, DOUBLES = 1, QUOTES = 1, ROOM = 199, LONGEST = 1024, POOL = 8448 };
enum { SIGNED_ARRAYS = ~(3 << (HAS_BYACC_TABLES ? 6 : 5)) };
enum { LAST_CELL = 199, NO_ROW = -99, NO_ACTION = -98, FINAL_STATE = 1 };

static const char *const labels[LABELS] = {
    "an operand", "a name", "';'", "')'", "'}'", "the end", "'+'", "'-'", "'('", "'{'", "'print'",
    "an operator", "something else", "another keyword", "this token", ", ", " or "};
static const struct word words[WORDS] = {
    {0, END, 5, 5, IS_END},
    {0, STRAY, SOMETHING_ELSE, SOMETHING_ELSE, IS_STRAY},
    {"print", PRINT, 10, 10, IS_KEYWORD},
    {0, NAME, 1, 1, IS_NAME},
    {";", SEMICOLON, 2, 2, IS_ENDING},
    {"+", PLUS, 6, 6, 0},
    {"-", MINUS, 7, 7, 0},
    {"(", OPEN, 8, 8, 0},
    {")", CLOSE, 3, 3, IS_ENDING | IS_PAIRED},
    {"{", BEGIN_BLOCK, 9, 9, 0},
    {"}", END_BLOCK, 4, 4, IS_ENDING | IS_PAIRED},
};
static const unsigned char sets[][WORDS / 8 + 1] = {{0}, {OPERANDS}};
static const struct group groups[] = {{1, OPERAND, 3, 0}, {0, 0, 0, 0}};
static const unsigned char offers[STATES] = {[8] = 1};
static const struct effect effects[] = {
    {-1, -1, 0, 1, 0}, {OPEN, CLOSE, 0, 1, 1}, {BEGIN_BLOCK, END_BLOCK, 0, 1, 1}, {-1, -1, 1, 1, 0}};
static const unsigned char brackets[STATES] = {[9] = 1, [21] = 1, [5] = 2, [18] = 3, [19] = 3, [22] = 3};
static const unsigned char closing[STATES] = {[8] = 8, [12] = 6, [15] = 10, [19] = 9, [20] = 7, [22] = 11};
#define CORE_OF(state) (state)

/* That nothing in the empty set is expected is known only if the stack was recalled exactly.  */
static const struct test tests[] = {
    {IF_EXPECTS, 1, 1, 0, 0}, {IF_MISSPELT, 0, 1, 0, 0}, {IF_UNMATCHED, 0, 1, 0, 0}, {IF_OVERDUE, 0, 1, 0, 0}};
static const struct rule rules[RULES] = {
    {0, 1, M_EXACT, 0, 1}, {1, 2, M_MEANT, 0, 0}, {2, 3, M_UNMATCHED, 0, 0}, {3, 4, M_OVERDUE, 0, 0},
    {0, 0, M_LINE, 0, 0}, {0, 0, M_OPEN, 0, 0}, {0, 0, M_AFTER, 0, 0}, {0, 0, M_FIRST, 0, 0}};
/* clang-format on */

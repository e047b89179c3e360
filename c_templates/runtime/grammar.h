/* Stands for what is known of one grammar and spec.  Emitting puts data/grammar.h.in in its place,
   which says what each name means.  */
#ifndef GRAMMAR_H
#define GRAMMAR_H

#include "table.h"
#include "diagnosis_types.h"

enum { WORDS = 20, LINE_IS_LAST = 1, UNKNOWN_WORD = 1, WRITTEN = 1, AUTOMATIC = 2, RULES = 3 };
enum { ENDINGS = 2, SIGNS = 4, KEYWORDS = 6, REST = 8, OPERATOR = 8 };
enum {
  SOMETHING_ELSE = 9,
  ANOTHER_KEYWORD = 10,
  THIS_TOKEN = 11,
  COMMA = 12,
  OR = 13,
  LABELS = 14
};
enum { BY_PLACE = 0, DIAGNOSES = 1, DOUBLES = 1, QUOTES = 1, FORMAT = 0, ROOM = 199 };
enum { LONGEST = 1024, POOL = 8448 };
enum { SIGNED_ARRAYS = 27, LAST_CELL = 99, NO_ROW = -9, NO_ACTION = -1, TOKEN_COUNT = 21 };
enum { FINAL_STATE = 1 };

extern const char *const labels[];
extern const struct word words[];
extern const unsigned char sets[][WORDS / 8 + 1];
extern const struct test tests[];
extern const struct rule rules[];
extern const unsigned short ranks[];
extern const unsigned char opening[];
extern const unsigned char quotable[];
#if HAS_EXPECTED
extern const struct group groups[];
extern const unsigned char offers[];
#endif
#if HAS_BRACKETS
extern const struct effect effects[];
extern const unsigned char brackets[];
#endif
#if HAS_GUESSES
enum { LOOSE_WORDS = 1, STRING_WORDS = 2, NUMBER_WORDS = 3, ASSIGNING_WORDS = 4 };
enum { CONTINUING_WORDS = 5, ON_LINE = 13, SINGLE_QUOTES = 0 };
extern const struct borrowing borrowings[];
extern const struct passing passings[];
#endif
#if HAS_REPAIR
enum { MOST_REPORTS = 20, CHECKS_LOOKAHEAD = 0, FIX_PHRASES = 14 };
extern const struct role roles[];
#endif
#if HAS_DATA
enum { DATA_PHRASES = 14, OWN_TEXT_IS_KNOWN = 1, REPORTS_ITSELF = 0 };
extern const char *const entry_codes[];
#endif
#if HAS_PLACES
extern const unsigned char closing[];
extern const unsigned char cores[];
#define CORE_OF(state) cores[state]
#endif

#endif

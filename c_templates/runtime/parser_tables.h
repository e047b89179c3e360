/* Reading the parser's own packed tables.  */
#ifndef PARSER_TABLES_H
#define PARSER_TABLES_H

#include "token_history.h"

#if HAS_BYACC_TABLES
enum {
  T_TABLE,
  T_CHECK,
  T_DEFAULT_GOTO,
  T_GOTOS,
  T_SHIFTS,
  T_REDUCTIONS,
  T_DEFAULT,
  T_LEFT,
  T_LENGTH
};
#else
enum { T_TABLE, T_CHECK, T_DEFAULT_GOTO, T_GOTOS, T_ACTIONS, T_DEFAULT, T_LEFT, T_LENGTH };
#endif

static int cell(const struct notes *log, int array, long at) {
  const void *cells = log->arrays[array].cells;
  int has_sign = SIGNED_ARRAYS >> array & 1;
  switch (log->arrays[array].size) {
  case 1:
    return has_sign ? MERR_CAST(const signed char *, cells)[at]
                    : MERR_CAST(const unsigned char *, cells)[at];
  case sizeof(short):
    return has_sign ? MERR_CAST(const short *, cells)[at]
                    : MERR_CAST(const unsigned short *, cells)[at];
  default:
    return MERR_CAST(const int *, cells)[at];
  }
}

/* Fills in the entry for a key, if the row that starts at `base` has one.  */
static int packed(const struct notes *log, long base, int key, int *value) {
  long at = base + key;
#if HAS_BYACC_TABLES
  if (!base)
    return 0;
#endif
  if (at < 0 || at > LAST_CELL || cell(log, T_CHECK, at) != key)
    return 0;
  *value = cell(log, T_TABLE, at);
  return 1;
}

/* A state to shift to, a production to reduce by as a negative number, or 0 for an error.  */
static int action(const struct notes *log, int state, int key) {
  int value, otherwise = cell(log, T_DEFAULT, state);
#if HAS_BYACC_TABLES
  if (state == FINAL_STATE && !key)
    return state;
  if (otherwise)
    return -otherwise;
  if (packed(log, cell(log, T_SHIFTS, state), key, &value))
    return value;
  return packed(log, cell(log, T_REDUCTIONS, state), key, &value) ? -value : 0;
#else
  int row = cell(log, T_ACTIONS, state);
  if (row != NO_ROW && packed(log, row, key, &value))
    return value == NO_ACTION ? 0 : value;
  return -otherwise;
#endif
}

static int go_to(const struct notes *log, int state, int production) {
  int value, left = cell(log, T_LEFT, production) - TOKEN_COUNT;
#if HAS_BYACC_TABLES
  if (!state && !left)
    return FINAL_STATE;
#endif
  if (packed(log, cell(log, T_GOTOS, left), state, &value))
    return value;
  return cell(log, T_DEFAULT_GOTO, left);
}

#endif

/* Whether a rule's conditions hold.  Each gives 1 or 0, or -1 if it cannot be known.  */
#ifndef CONDITIONS_H
#define CONDITIONS_H

#include "message_fields.h"
#include "simulation.h"
#if HAS_EXPECTED
#include "expected_set.h"
#endif
#if HAS_BRACKETS
#include "brackets.h"
#endif
#if HAS_PLACES
#include "error_place.h"
#endif
#if HAS_MISSPELT
#include "misspelt_keywords.h"
#endif
#if HAS_GUESSES
#include "guesses.h"
#endif

static int tokens_match(const struct facts *error, const struct test *row, int nearest) {
  struct seen token;
  int i;
  for (i = 0; i < row->rows; i++) {
    int which = look_back(error, nearest + i, &token);
    if (which < 0)
      return error->whole ? 0 : -1;
    if (!in_set(row[i].set, which) && !(row[i].text && same(row[i].text, token.text)))
      return 0;
  }
  return 1;
}

/* Does the offending token start more than so many lines below the end of the one before?  */
static int lies_below(const struct facts *error, int lines) {
  struct seen token, previous;
  if (look_back(error, 1, &previous) < 0)
    return error->whole && !lines ? 0 : -1;
  look_back(error, 0, &token);
  return token.line && previous.line ? token.line > previous.line + MERR_SPAN(previous) + lines
                                     : -1;
}

static int is_doubled(const struct facts *error) {
  struct seen previous;
  int which = look_back(error, 1, &previous);
  if (which < 0)
    return error->whole ? 0 : -1;
  return which == error->found && same(previous.text, error->token.text);
}

static int follows_several_lines(const struct facts *error) {
  struct seen previous;
  return look_back(error, 1, &previous) < 0 ? -1 : MERR_SPAN(previous) > 0;
}

/* Of one that is not ASCII, from a lexer that returns a byte at a time.  */
static int is_part_of_a_character(const char *text) {
  int first = *text & 255;
  return first >= 0x80 && first <= 0xf4 && code_of(text, &first) < 0;
}

/* With no history, the words that are known to fit may be only some.  */
MERR_UNUSED static int as_far_as_known(const struct facts *error, int holds) {
  return holds ? 1 : error->exact ? 0 : -1;
}

/* Would the offending token fit, were it not for the newlines before it?  */
static int is_cut_off(struct facts *error) {
  struct seen token;
  int back = 0, which;
  while ((which = look_back(error, back + 1, &token)) >= 0 && words[which].flags & IS_NEWLINE)
    back++;
  return back && passes(error, back, error->found, back + 1);
}

static int truth(struct facts *error, const struct test *row) {
  switch (row->kind) {
  case IF_FOUND:
    return tokens_match(error, row, 0);
  case IF_AFTER:
    return tokens_match(error, row, 1);
  case IF_NEW_LINE:
    return lies_below(error, 0);
  case IF_TRAILING:
    return lies_below(error, 1);
  case IF_CUT_OFF:
    return as_far_as_known(error, is_cut_off(error));
  case IF_DOUBLED:
    return is_doubled(error);
  case IF_MULTILINE:
    return follows_several_lines(error);
  case IF_NON_ASCII:
    return error->found < 0 ? -1 : is_part_of_a_character(error->token.text);
#if HAS_EXPECTED
  case IF_EXPECTS:
    return as_far_as_known(error, one_fits(error, row->set, EXPECTED));
  case IF_WANTS:
    return as_far_as_known(error, one_fits(error, row->set, WANTED));
  case IF_LACKS:
    return as_far_as_known(error, one_fits(error, row->set, MENDS));
#endif
#if HAS_BRACKETS
  case IF_INSIDE:
    if (error->opener)
      return in_set(row->set, error->opener->opener);
    return error->all_brackets ? 0 : -1;
  case IF_UNMATCHED:
    return is_unmatched(error);
  case IF_OVERDUE:
    return as_far_as_known(error, is_overdue(error));
#endif
#if HAS_MISSPELT
  case IF_MISSPELT:
    return as_far_as_known(error, error->meant >= 0);
#endif
#if HAS_GUESSES
  case IF_GUESS:
    return as_far_as_known(error, error->guess.kind == row->set);
#endif
#if HAS_REPAIR
  case IF_SURE:
    return error->mend->exists && error->mend->sure;
#endif
#if HAS_PLACES
  case IF_HERE:
    return error->closed.height < 0 ? -1 : peek_closed(error, 0) == row->set;
#endif
  default:
    return -1;
  }
}

#endif

/* The brackets that are open at the error.  */
#ifndef BRACKETS_H
#define BRACKETS_H

#include "simulation.h"

static long line_of_opener(const struct facts *error, long slot) {
#if HAS_HISTORY
  unsigned at = MERR_CAST(unsigned, slot);
  long line;
  struct seen found;
  if (!error->exact || error->log->openers[at % SLOTS].height != at)
    return 0;
#if HAS_FILES
  if (error->log->openers[at % SLOTS].file != error->token.file)
    return 0;
#endif
  /* A line further on than the error's is another file's.  */
  line = MERR_CAST(int, error->log->openers[at % SLOTS].line);
  look_back(error, 0, &found);
  if (!found.line || line <= found.line)
    return line;
#else
  (void) error, (void) slot;
#endif
  return 0;
}

/* Goes down the stack, and lets each closer cancel the next opener.  */
static void find_brackets(struct facts *error) {
  long slot, closed = 0, kept = error->budget / 2;
  int is_closer = error->found >= 0 && words[error->found].flags & IS_PAIRED;
  error->opener = MERR_NULL;
  error->opener_line = error->opener_slot = error->matched = 0;
  for (slot = error->before.height; slot > 0 && error->budget > kept; slot--, error->budget--) {
    const struct effect *here = &effects[brackets[state_at(error, &error->before, slot)]];
    if (here->opener >= 0 && closed)
      closed--;
    else if (!here->sure)
      break;
    else if (here->opener >= 0) {
      error->matched |= here->closer == error->found;
      if (!error->opener) {
        error->opener = here;
        error->opener_slot = slot;
        error->opener_line = here->has_line ? line_of_opener(error, slot) : 0;
      } else
        closed -= here->closes;
      if (error->matched || !is_closer)
        break;
    }
    closed += here->closes;
  }
  error->all_brackets = !slot;
}

/* Recovery from an earlier error may have thrown its closer away.  */
static int may_be_closed(const struct facts *error) {
  long line = error->log->error_line;
  return line < 0 || (line && error->opener_line <= line);
}

/* The offending token is its closing sign, so "still open" would puzzle.  */
static int is_being_closed(const struct facts *error) {
  return error->opener && error->opener->closer == error->found
         && !(words[error->found].flags & IS_KEYWORD);
}

/* Would the closer, at the start of a recent line, get the parser past the error?  */
static int is_overdue(struct facts *error) {
  struct seen token, earlier;
  int back;
  for (back = 1; error->opener_line && back < error->known; back++) {
    look_back(error, back, &token);
    look_back(error, back + 1, &earlier);
    if (error->opener_line <= earlier.line + MERR_SPAN(earlier)
        && earlier.line + MERR_SPAN(earlier) < token.line
        && passes(error, back, error->opener->closer, 0))
      return 1;
  }
  return 0;
}

/* 1 or 0, or -1 if it cannot be known.  */
static int is_unmatched(const struct facts *error) {
  if (error->found < 0)
    return -1;
  if (!(words[error->found].flags & IS_PAIRED) || error->matched)
    return 0;
  /* Recovery from an earlier error may have thrown its opener away.  */
  return error->all_brackets && error->log->first_error == error->log->count ? 1 : -1;
}

#endif

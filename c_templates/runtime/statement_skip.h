/* Where no single edit mends a statement, it is better dropped than guessed at again and again.  */
#ifndef STATEMENT_SKIP_H
#define STATEMENT_SKIP_H

#include "edit_cost.h"
#include "typedef_names.h"

static int is_balanced(const struct window *view, long at, long end) {
  int depth = 0;
  for (; at < end && depth >= 0; at++)
    depth += (role_at(view, at) == AN_OPENER) - (role_at(view, at) == A_CLOSER);
  return !depth;
}

/* Takes out all between the terminators around the error, if the window then parses.  The later
   one stays, since it may be the last token.  If that `is_stuck` well after it, it is another
   error.  */
static int find_drop(struct window *view, int is_stuck, struct edit *drop) {
  long start = view->offending, end = view->offending;
  struct trial stack;
  int fits;
  while (start > view->first && role_at(view, start - 1) != A_TERMINATOR)
    start--;
  while (end < view->end && role_at(view, end) != A_TERMINATOR)
    end++;
  drop->at = start - (start > view->first);
  drop->removed = MERR_CAST(int, end - drop->at);
  drop->added = drop->cost = 0;
  if (end >= view->end || start == end || !is_balanced(view, start, end)
      || is_unknown_stray(view, view->offending))
    return 0;
  is_stuck = is_stuck && view->end - 1 > end + CLOSE_TOKENS;
  view->end -= is_stuck;
  fits = parses_with(view, drop, &stack);
  view->end += is_stuck;
  return fits;
}

#endif

/* Usage: oracle SEED STREAMS
   Reads on through seeded streams as a hook would, and holds the search to brute force: every
   edit is made on a copy of the tokens, which a parser of our own then reads from the start.  */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PARTS_ARE_GIVEN /* By the command line.  */
#include "language.h"

enum { MOST_REPORTS = 20, CHECKS_LOOKAHEAD = 0, FIX_PHRASES = 0 };
/* clang-format off */
static const struct role roles[WORDS] = {
    {0, -1, ANYTHING, 0}, {0, -1, A_STRAY, 0}, {"print", -1, ANYTHING, 0}, {"x", -1, AN_OPERAND, 1},
    {";", -1, A_TERMINATOR, 0}, {"+", -1, AN_OPERATOR, 0}, {"-", -1, AN_OPERATOR, 0},
    {"(", CLOSE, AN_OPENER, 0}, {")", -1, A_CLOSER, 0},
    {"{", END_BLOCK, AN_OPENER, 0}, {"}", -1, A_CLOSER, 0}};
/* clang-format on */

#include "read_ahead.h"

#include "packing.h"
#include "streams.h"

static struct notes notes;
static struct reader reader;
static int stack[MOST_TOKENS];
static long height;

static int shifts(int *onto, long *top, int key) {
  while (!next_state[onto[*top]][key]) {
    int production = reductions[onto[*top]];
    if (!production)
      return 0;
    *top -= lengths[production];
    onto[*top + 1] = next_state[onto[*top]][lefts[production]];
    ++*top;
  }
  onto[*top + 1] = next_state[onto[*top]][key];
  return (int) ++*top;
}

static int parses(const struct window *view, const struct edit *change) {
  static int own[MOST_TOKENS];
  long top = view->runner.real_height;
  int fits = 1;
  for (long slot = 0; slot <= top; slot++)
    own[slot] = peek_window(view, top - slot);
  for (long at = view->first; at < view->end && fits; at++) {
    for (int i = 0; at == change->at && i < change->added; i++)
      fits = fits && shifts(own, &top, change->put_in[i]);
    if (at < change->at || at >= change->at + change->removed)
      fits = fits && shifts(own, &top, word_at(view, at));
  }
  return fits;
}

static int is_allowed(const struct window *view, const struct edit *change) {
  long at = change->at;
  int which = change->added ? change->put_in[0] : word_at(view, at);
  if (at + change->removed > view->end
      || (change->removed && word_at(view, at + change->removed - 1) == END))
    return 0;
  if (change->added == 1
      && (!roles[which].typed || (change->removed && which == word_at(view, at))))
    return 0;
  if (view->offending - at > NEARBY)
    return change->added + change->removed == 1 && is_bracket(which)
           && (starts_a_line(view, at) || (change->removed && starts_a_line(view, at + 1)));
  return change->added < 2
         || (typed_at(view, at) && typed_at(view, at + 1) && !starts_a_line(view, at + 1));
}

/* No word of this language is two others joined.  */
static void compare_with_brute_force(const struct window *real) {
  static struct window view;
  struct ranking found;
  int least = PROHIBITIVE, finds;
  view = *real;
  view.runner.real = &view;
  view.runner.budget = SEARCH_MOVES;
  finds = find_edit(&view, &found);
  if (view.runner.budget <= 0)
    return;
  for (long at = view.first > view.fence ? view.first : view.fence; at <= view.offending; at++)
    for (int way = 0; way < 2 * WORDS + 2; way++) {
      struct edit change = {at, way >= WORDS, way < 2 * WORDS, {way % WORDS, 0}, 0};
      if (way > 2 * WORDS)
        change = (struct edit){at, 2, 2, {word_at(&view, at + 1), word_at(&view, at)}, 0};
      if (is_allowed(&view, &change) && parses(&view, &change)) {
        int cost = price_of(&view, &found.usual, &change);
        least = cost < least ? cost : least;
      }
    }
  assert(finds == (least < PROHIBITIVE));
  assert(!finds || (found.best.cost == least && parses(&view, &found.best)));
  puts(!finds                                  ? "none"
       : found.best.added > found.best.removed ? "insert"
       : !found.best.added                     ? "delete"
       : found.best.added == 2                 ? "swap"
                                               : "replace");
}

static struct seen *read_token(int at) {
  struct seen *token = note(&notes, stream[at].key, stream[at].line);
  keep_text(token, stream[at].text);
  return token;
}

static void run_stream(void) {
  int at = 0, step, holds = 0, reports = 0;
  begin(&notes, stack, 1);
  for (height = 0; at < stream_length; at++) {
    if (notes.count >= notes.due)
      take_snapshot(&notes, stack + height, peek_ints, height);
    if (!shifts(stack, &height, read_token(at)->key))
      break;
  }
  if (at == stream_length
      || take_over(&reader, &notes, stack, height, 0, "", stream[at].key, stack + height, peek_ints)
             != IT_FAILS)
    return;
  reader.is_late = 1;
  while ((step = next_step(&reader)) != STEP_STOP)
    if (step == STEP_READ) {
      assert(++at < stream_length);
      take_token(&reader, read_token(at), 0, 0);
      if (reader.is_open && !below(8))
        compare_with_brute_force(&reader.view);
    } else if (step == STEP_HOLD)
      assert(holds++ == reports);
    else
      assert(++reports == holds && strlen(outcome.mend.text) < sizeof outcome.mend.text);
  assert(reports == holds && reports > 0);
  puts(reports > 1 ? "several" : "one");
}

int main(int count, char **arguments) {
  assert(count == 3);
  seed = strtoull(arguments[1], 0, 10);
  use_packed_tables(&notes);
  for (int left = atoi(arguments[2]); left > 0; left--) {
    make_stream(1 + below(3));
    run_stream();
  }
  return 0;
}

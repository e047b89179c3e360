/* After the first syntax error the hook takes over from the parser, and does as next_step says.
   An error is open from when it is noticed until its fix is settled.  */
#ifndef READ_AHEAD_H
#define READ_AHEAD_H

#include "statement_skip.h"
#include "local_fix.h"
#include "later_errors.h"
#include "typedef_names.h"

/* Under names of our own, since the library's headers could clash with tokens.  */
#if MERR_GNU
extern void *system_malloc(__SIZE_TYPE__) MERR_LINKED_AS("malloc");
extern void system_free(void *) MERR_LINKED_AS("free");
#else
#include <stdlib.h>
static void *system_malloc(size_t size) {
  return malloc(size);
}
static void system_free(void *block) {
  free(block);
}
#endif

enum {
  STEP_STOP,
  STEP_READ,  /* Call the lexer, and then take_token.  */
  STEP_HOLD,  /* The last token is an error: keep its place.  */
  STEP_REPORT /* Call yyerror at that place, with `message`.  */
};
enum { IT_FAILS = 1, IT_FITS };
enum { AT_AN_ERROR, HOLDING, SEARCHING, READING, CHECKING, SETTLING, MENDING_IT, STOPPED };

struct reader {
  struct window view;
  struct notes log; /* A copy, since the parser's go on taking tokens.  */
  struct names_met met;
  struct trial front; /* The stack after the last token, with this edit made.  */
  struct edit change;
  const char *own_text, *message;
  void *parse;
  int phase;
  int is_late; /* An error is reported once its fix is known.  */
  int is_open, is_owed, has_edit;
  int is_echo;    /* The open error is mended in silence; or, once settled, the next will be.  */
  int is_stuck;   /* No edit gets past the last token.  */
  int is_excused; /* The lexer has reported that token itself.  */
  int brackets_hold, has_stopped;
  int reports, mends;
  long moves_left;
  long quiet_until, quiet_line; /* An error before this token, or on this line, is an echo.  */
};

/* It is on the heap, so that a parse without errors needs no room for it.  */
MERR_UNUSED static struct reader *new_reader(void) {
  return MERR_CAST(struct reader *, system_malloc(sizeof(struct reader)));
}

MERR_UNUSED static void free_reader(struct reader **on) {
  system_free(*on);
  *on = MERR_NULL;
}

MERR_UNUSED static void take_token(struct reader *on, const struct seen *token, int code,
                                   int is_excused) {
  meet_name(&on->met, add_token(&on->view, token, code));
  on->is_excused = is_excused;
}

/* The lexer has failed.  An error that is open is still reported.  */
MERR_UNUSED static void stop_reading(struct reader *on) {
  on->has_stopped = 1;
  on->phase = READING;
}

/* The end of the input has no place until it is known to be an error.  */
MERR_UNUSED static void place_again(struct reader *on, const struct seen *token) {
  struct lexeme *last = slot_at(&on->view, on->view.end - 1);
  if (words[last->which].flags & IS_END)
    last->as = *token;
}

/* With no error open: keeps the window short, and runs it afresh but for so many last tokens.  */
static int catch_up(struct reader *on, int left_out) {
  struct window *view = &on->view;
  view->runner.budget = SEARCH_MOVES;
  on->change.at = view->end;
  on->change.removed = on->change.added = 0;
  if (!slide(view, view->end - BEHIND))
    return 0;
  rewind_trial(view, &on->front);
  return takes_all(view, &on->front, view->first, view->end - left_out);
}

/* Takes the stack and the tokens from the notes, and says how the last token fares; or gives 0.  */
MERR_UNUSED MERR_NOINLINE static int take_over(struct reader *on, const struct notes *log,
                                               void *parse, long height, int code,
                                               const char *own_text, int key, const void *stack,
                                               peek *at) {
  struct window *view = &on->view;
  struct trial last;
  long next;
  if (!has_noted(log, parse, key))
    return 0;
  on->log = *log;
  fill_window(view, &on->log, height, code, stack, at);
  clear_bytes(&on->met, sizeof on->met);
  for (next = 0; next < view->end; next++) {
    meet_name(&on->met, slot_at(view, next));
    slot_at(view, next)->renamable = 0; /* Actions have run for these.  */
  }
  on->has_stopped = 0;
  on->own_text = own_text;
  on->parse = parse;
  on->phase = CHECKING;
  on->is_late = on->is_open = on->is_owed = on->is_excused = on->reports = on->mends = 0;
  on->brackets_hold = log->first_error == 0;
  on->moves_left = REPAIR_MOVES;
  on->quiet_until = on->quiet_line = -1;
  if (!catch_up(on, 1))
    return 0;
  branch(&last, &on->front);
  return takes(view, &last, word_at(view, view->end - 1)) ? IT_FITS : IT_FAILS;
}

static int word_the_error(struct reader *on) {
  struct window *view = &on->view;
  const struct lexeme *token = lexeme_at(view, view->offending);
  long budget = view->runner.budget;
  view->runner.budget = SEARCH_MOVES;
  outcome.is_late = on->is_late;
  outcome.has_ended = words[word_at(view, view->end - 1)].flags & IS_END;
  on->message = on->mends > 1
                    ? diagnose_again(view, on->own_text, on->brackets_hold)
                    : diagnose(&on->log, on->parse, view->parsers_height, token->code, on->own_text,
                               token->as.key, view->parsers, view->parsers_at);
  forget_openers(view);
  view->runner.budget = budget;
  on->is_owed = 0;
  on->reports++;
  return STEP_REPORT;
}

static void open_error(struct reader *on) {
  struct window *view = &on->view;
  long line = line_at(view, view->offending = view->end - 1);
  on->is_echo = view->offending < on->quiet_until || (line && line == on->quiet_line)
                || (on->mends && is_unknown_stray(view, view->offending));
  on->is_owed = !on->is_excused && !on->is_echo;
  on->is_open = 1;
  on->has_edit = on->is_stuck = 0;
  view->runner.budget =
      on->moves_left < SEARCH_MOVES ? on->moves_left : MERR_CAST(long, SEARCH_MOVES);
  on->moves_left -= view->runner.budget;
  on->mends++;
}

/* The last token does not fit.  Is there an edit with which it does?  */
static int search_again(struct reader *on) {
  struct ranking found;
  if (!find_edit(&on->view, &found))
    return 0;
  on->change = found.best;
  on->has_edit = 1;
  return parses_with(&on->view, &on->change, &on->front);
}

/* The less a fix is trusted, the longer the next error is taken for its echo.  */
static int echo_tokens(const struct reader *on, long line) {
  if (on->is_echo && on->change.cost > CHEAP)
    return LOST_TOKENS;
  return line && on->change.cost <= MOST_IF_RIVALLED ? CLOSE_TOKENS : ECHO_TOKENS;
}

/* Chooses among the edits that got furthest, now that more is known of the text.  */
static void settle(struct reader *on) {
  struct window *view = &on->view;
  struct ranking found;
  long line = line_at(view, view->offending);
  view->end -= on->is_stuck;
  on->has_edit = on->has_edit && find_edit(view, &found);
  if (on->has_edit) {
    struct fix *made = &outcome.mend;
    int is_cheap = found.best.cost <= CHEAP, is_apart, is_echoed;
    on->change = found.best;
    offer_fix(view, &found, made);
    /* A slip at the end of one line is no reason to pass over the next.  */
    is_apart = is_cheap && made->kind == PUT_AT_LINE_END && made->named_line < line;
    on->quiet_line = is_apart ? made->named_line : line;
    on->quiet_until = view->offending + 1 + (is_apart ? 0 : echo_tokens(on, line));
    is_echoed = on->is_stuck && view->end < on->quiet_until;
    made->sure &= !(on->is_stuck
                    && (view->end <= view->offending + ECHO_TOKENS
                        || (line && line_at(view, view->end) == line)));
    made->exists &= on->is_owed && !is_echoed;
    on->is_echo |= is_echoed;
  }
  view->end += on->is_stuck;
}

/* A poor guess about brackets may come to light anywhere later on.  */
static int loses_the_nesting(const struct reader *on) {
  const struct edit *change = &on->change;
  if (is_unknown_stray(&on->view, on->view.offending))
    return 1;
  return on->is_echo && change->added < 2 && change->cost > CHEAP
         && edits_a_bracket(&on->view, change);
}

static int close_error(struct reader *on) {
  struct window *view = &on->view;
  const struct edit *change = &on->change;
  long growth;
  struct edit drop;
  if (on->has_edit && on->is_echo && find_drop(view, on->is_stuck, &drop)) {
    on->change = drop;
    view->offending = drop.at + drop.removed;
    on->quiet_until = view->offending + 1;
  }
  growth = change->added - change->removed;
  if (!on->has_edit || view->runner.budget <= 0 || on->reports >= MOST_REPORTS
      || on->mends >= MOST_MENDS || loses_the_nesting(on))
    return 0;
  on->brackets_hold &= !(change->removed && role_at(view, change->at) == AN_OPENER)
                       && !(change->added && roles[change->put_in[0]].plays == A_CLOSER);
  make_edit(view, change);
  view->fence = view->offending + 1 + growth;
  on->quiet_until += growth;
  on->moves_left += view->runner.budget;
  on->is_open = 0;
  return 1;
}

static int phase_after_token(struct reader *on) {
  struct window *view = &on->view;
  if (takes(view, &on->front, word_at(view, view->end - 1))
      || rename_one(view, &on->change, &on->front))
    return READING;
  if (on->is_open)
    return SEARCHING;
  return view->runner.budget > 0 && slide(view, view->end - BEHIND) ? AT_AN_ERROR : STOPPED;
}

MERR_UNUSED MERR_NOINLINE static int next_step(struct reader *on) {
  struct window *view = &on->view;
  outcome.mend.exists = outcome.is_late = 0;
  for (;;) {
    int has_ended = on->has_stopped || words[word_at(view, view->end - 1)].flags & IS_END;
    switch (on->phase) {
    case AT_AN_ERROR:
      open_error(on);
      on->phase = HOLDING;
      if (on->is_owed)
        return STEP_HOLD;
      break;
    case HOLDING:
      on->phase = on->is_late || on->reports + on->is_owed < MOST_REPORTS ? SEARCHING : STOPPED;
      if (on->is_owed && !on->is_late) {
        fix_last_token(view, on->mends > 1);
        return word_the_error(on);
      }
      break;
    case SEARCHING:
      on->is_stuck = !search_again(on);
      on->phase = on->is_stuck ? SETTLING : READING;
      break;
    case READING:
      if (on->is_open && (has_ended || view->end - view->offending > AHEAD))
        on->phase = SETTLING;
      else if (has_ended
               || (!on->is_open && view->end - view->first > BEHIND + AHEAD && !catch_up(on, 0)))
        on->phase = STOPPED;
      else {
        on->phase = CHECKING;
        return STEP_READ;
      }
      break;
    case CHECKING:
      on->phase = phase_after_token(on);
      break;
    case SETTLING:
      settle(on);
      on->phase = MENDING_IT;
      if (on->is_owed)
        return word_the_error(on);
      break;
    case MENDING_IT:
      if (!close_error(on) || !catch_up(on, on->is_stuck))
        on->phase = STOPPED;
      else
        on->phase = on->is_stuck ? CHECKING : READING;
      break;
    default:
      return STEP_STOP;
    }
  }
}

/* Gives the size of the copy.  */
MERR_UNUSED static unsigned long hold_text(const char *text) {
  unsigned long size = 1;
  outcome.held_text[0] = 0;
  append(outcome.held_text, sizeof outcome.held_text, text ? text : "");
  while (outcome.held_text[size - 1])
    size++;
  return size;
}

/* The hook keeps a variable's bytes, whatever its type.  Unless `both_ways`, it only copies.  */
MERR_UNUSED static void exchange(void *kept, void *variable, unsigned long size, int both_ways) {
  char *ours = MERR_CAST(char *, kept), *theirs = MERR_CAST(char *, variable);
  for (; size > 0; size--, ours++, theirs++) {
    char byte = *theirs;
    if (both_ways)
      *theirs = *ours;
    *ours = byte;
  }
}

#endif

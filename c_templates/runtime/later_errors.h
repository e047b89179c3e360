/* Giving the diagnosis of a later error what a parser would have given it: a stack, and notes.  */
#ifndef LATER_ERRORS_H
#define LATER_ERRORS_H

#include "diagnosis.h"
#include "token_window.h"

struct rerun {
  const struct facts *runner;
  struct trial stack;
};

static int peek_rerun(const void *stack, long depth) {
  const struct rerun *run = MERR_CAST(const struct rerun *, stack);
  return state_at(run->runner, &run->stack, run->stack.height - depth);
}

static void note_again(struct notes *log, const struct lexeme *token) {
  *note(log, 0, 0) = token->as;
  if (token->made_up)
    MERR_LAST(log)->line = 0;
}

static void note_shift(struct notes *log, const struct lexeme *token, long height) {
  if (roles[token->which].closer >= 0)
    opened(log, height);
}

/* Moves the window's start up to this token.  */
static int slide(struct window *view, long first) {
  for (; view->first < first; view->first++) {
    const struct lexeme *token = lexeme_at(view, view->first);
    struct trial stack;
    rewind_trial(view, &stack);
    if (!takes(view, &stack, token->which) || !adopt(view, &stack))
      return 0;
    note_again(view->runner.log, token);
    note_shift(view->runner.log, token, stack.height);
  }
  return 1;
}

/* The notes are of the window's end.  An edit may keep open a bracket that they no longer hold.  */
static void forget_openers(struct window *view) {
  struct trial stack;
  int i;
  rewind_trial(view, &stack);
  takes_all(view, &stack, view->first, view->offending);
  for (i = 0; i < SLOTS; i++)
    if (MERR_CAST(long, view->runner.log->openers[i].height) >= stack.floor)
      view->runner.log->openers[i].height = 0;
}

/* A parser that checks its lookahead reduces only where it has no need to read one.  */
static int would_reduce(const struct facts *runner, const struct trial *stack) {
#if HAS_BYACC_TABLES
  (void) runner, (void) stack;
  return 1;
#else
  return CHECKS_LOOKAHEAD == 0
         || cell(runner->log, T_ACTIONS, state_at(runner, stack, stack->height)) == NO_ROW;
#endif
}

/* `brackets_hold` says that no edit so far can have cost a closer its opener.  */
static const char *diagnose_again(struct window *view, const char *own_text, int brackets_hold) {
  struct notes *log = view->runner.log;
  const struct lexeme *token = lexeme_at(view, view->offending);
  struct rerun run;
  long at;
  run.runner = &view->runner;
  rewind_trial(view, &run.stack);
  log->owner = view;
  log->whole = 0;
  log->error_line = 0;
  log->count = log->due = 0;
  log->first_error = brackets_hold ? 0 : ~0UL;
  log->snapshots[0].height = log->snapshots[1].height = -1;
#if HAS_DATA
  for (at = 0; at < SLOTS; at++)
    log->openers[at].count = 0;
#endif
  for (at = view->first; at <= view->offending; at++) {
    if (log->count >= log->due)
      take_snapshot(log, &run, peek_rerun, run.stack.height);
    note_again(log, lexeme_at(view, at));
    if (at < view->offending && !takes(view, &run.stack, word_at(view, at)))
      return MERR_NULL;
    if (at < view->offending)
      note_shift(log, lexeme_at(view, at), run.stack.height);
  }
  while (would_reduce(&view->runner, &run.stack))
    if (move(&view->runner, &run.stack, words[token->which].key))
      break;
  return diagnose(log, view, run.stack.height, token->code, own_text, token->as.key, &run,
                  peek_rerun);
}

#endif

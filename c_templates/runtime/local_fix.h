/* A fix from the tokens that the parser has read.  The lexer is not called.  */
#ifndef LOCAL_FIX_H
#define LOCAL_FIX_H

#include "diagnosis.h"
#include "text_edit.h"
#include "edit_search.h"

static struct lexeme *add_token(struct window *view, const struct seen *token, int code) {
  struct facts *runner = &view->runner;
  struct lexeme *added = slot_at(view, view->end++);
  runner->token = *token;
  runner->found =
      !token->key && *token->text & 0x80 ? MERR_CAST(int, UNKNOWN_WORD) : word_for(token->key);
  if (words[runner->found].flags & IS_STRAY)
    cut_stray(runner, code);
  added->as = runner->token;
  added->which = runner->found;
  added->code = code;
  added->made_up = added->renamable = 0;
  return added;
}

static int has_noted(const struct notes *log, const void *parse, int key) {
  return key != -2 && log->owner == parse && log->count && MERR_LAST(log)->key == key;
}

/* With the noted tokens, up to the offending one, and the stack before them.  */
static void fill_window(struct window *view, struct notes *log, long height, int code,
                        const void *stack, peek *at) {
  struct facts *runner = &view->runner;
  struct trial first;
  int back = 0;
  runner->log = log;
  runner->real = view->parsers = stack;
  runner->at = view->parsers_at = at;
  runner->real_height = view->parsers_height = height;
  runner->budget = SEARCH_MOVES;
  view->floor = height + 1;
  view->first = view->end = view->fence = 0;
  if (recall(runner)) {
    back = MERR_CAST(int, log->count - 1 - runner->from->count);
    replay(runner, &first, back);
    adopt(view, &first);
  }
  runner->real = view;
  runner->at = peek_window;
  for (; back >= 0; back--)
    add_token(view, noted(runner, back), back ? 0 : code);
  view->offending = view->end - 1;
}

/* Describes the ranking's winner, and says how far it is to be trusted.  */
static void offer_fix(const struct window *view, const struct ranking *found, struct fix *made) {
  int cost = found->best.cost, leads = found->rival >= cost + CLEAR_LEAD;
  describe_fix(view, &found->best, made);
  made->sure = cost <= CHEAP && leads && !is_unknown_stray(view, view->offending);
  made->is_likely = cost <= (leads ? MOST_IF_ALONE : MOST_IF_RIVALLED);
  made->is_local = 0;
  /* A lone quote more likely lacks its partner, which no edit of tokens can give it.  */
  made->exists = !(made->removed && role_at(view, found->best.at) == A_STRAY
                   && is_quote_or_blank(*lexeme_at(view, found->best.at)->as.text));
}

static int edits_a_bracket(const struct window *view, const struct edit *change) {
  return (change->removed && is_bracket(word_at(view, change->at)))
         || (change->added && is_bracket(change->put_in[0]));
}

/* The token that the edit takes out is a stray, a double or a misspelt keyword.  */
static int is_plainly_wrong(const struct window *view, const struct edit *change) {
  if (change->added)
    return respells(view, change->at, change->put_in[0]);
  return role_at(view, change->at) == A_STRAY || is_repeated(view, change->at);
}

/* The window ends at the offending token.  */
static void fix_last_token(struct window *view, int follows_a_recovery) {
  struct fix *made = &outcome.mend;
  struct ranking found;
  struct trial stack;
  rewind_trial(view, &stack);
  if (takes_all(view, &stack, view->first, view->end) || !find_edit(view, &found))
    return;
  offer_fix(view, &found, made);
  made->is_local = 1;
  /* Only later tokens can show where a bracket belongs, or that the last token is not needed.  */
  made->sure &= !edits_a_bracket(view, &found.best)
                && (made->back || !made->removed || is_plainly_wrong(view, &found.best));
  made->is_likely &= made->sure || (found.rival >= found.best.cost + CLEAR_LEAD && !made->removed);
  if (follows_a_recovery) { /* That may have caused this error, by throwing away an opener.  */
    made->sure = 0;
    made->exists &= !edits_a_bracket(view, &found.best);
  }
}

/* Leaves the fix, if there is one, for the diagnosis that follows.  */
MERR_UNUSED MERR_NOINLINE static void fix_locally(struct notes *log, void *parse, long height,
                                                  int code, int key, const void *stack, peek *at) {
  struct window view;
  outcome.mend.exists = 0;
  if (!has_noted(log, parse, key) || log->searched > REPAIR_MOVES + MOVES_PER_TOKEN * log->count)
    return;
  fill_window(&view, log, height, code, stack, at);
  fix_last_token(&view, log->first_error && log->first_error != log->count);
  log->searched += MERR_CAST(unsigned long, SEARCH_MOVES - view.runner.budget);
}

#endif

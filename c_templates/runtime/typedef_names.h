/* Actions may tell the lexer which names are types.  With no action run, a name that has been
   seen before may be of any kind.  */
#ifndef TYPEDEF_NAMES_H
#define TYPEDEF_NAMES_H

#include "token_window.h"

enum { NAME_BITS = 16381 };

struct names_met {
  unsigned char bits[NAME_BITS / 8 + 1];
};

static void meet_name(struct names_met *met, struct lexeme *token) {
  const char *text = token->as.text;
  unsigned long bit = 0;
  token->renamable = 0;
  if (!roles[token->which].is_a_name)
    return;
  for (; *text; text++)
    bit = (bit * 131 + MERR_CAST(unsigned char, *text)) % NAME_BITS;
  token->renamable = !*token->as.text || met->bits[bit / 8] >> bit % 8 & 1;
  met->bits[bit / 8] |= MERR_CAST(unsigned char, 1 << bit % 8);
}

/* Runs the window as edited, from its start.  */
static int parses_with(struct window *view, const struct edit *change, struct trial *stack) {
  int i;
  rewind_trial(view, stack);
  if (!takes_all(view, stack, view->first, change->at))
    return 0;
  for (i = 0; i < change->added; i++)
    if (!takes(view, stack, change->put_in[i]))
      return 0;
  return takes_all(view, stack, change->at + change->removed, view->end);
}

/* Takes a recent name for another kind, if the window then parses.  */
static int rename_one(struct window *view, const struct edit *change, struct trial *stack) {
  long at;
  int i;
  for (at = view->end - 1; at >= view->end - RENAMED_TOKENS && at >= view->fence; at--) {
    struct lexeme *token = slot_at(view, at);
    int was = token->which;
    for (i = 0; token->renamable && at >= view->first && i < WORDS; i++) {
      token->which = i;
      if (i != was && roles[i].is_a_name && parses_with(view, change, stack)) {
        token->as.key = words[i].key;
        return 1;
      }
    }
    token->which = was;
  }
  return 0;
}

#endif

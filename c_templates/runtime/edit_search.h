/* Finding the cheapest single edit under which all the tokens in the window parse.  */
#ifndef EDIT_SEARCH_H
#define EDIT_SEARCH_H

#include "edit_cost.h"

struct ranking {
  struct text_style usual;
  struct edit best; /* Of equals, the last that is tried.  */
  int rival;        /* The cost of the next best, if that is within CLEAR_LEAD.  */
  int ceiling;      /* Dearer edits are not tried.  */
};

/* As when either of two commas is taken out.  */
static int give_the_same(const struct window *view, const struct edit *a, const struct edit *b) {
  long at = a->at < b->at ? a->at : b->at, end = a->at + b->at - at + 2;
  if (a->added - a->removed != b->added - b->removed)
    return 0;
  if (end > view->end + a->added - a->removed)
    end = view->end + a->added - a->removed;
  while (at < end && edited_word(view, a, at) == edited_word(view, b, at))
    at++;
  return at >= end;
}

/* `before` is the stack where the edit starts.  */
static void try_edit(struct window *view, struct ranking *so_far, const struct trial *before,
                     struct edit *change) {
  struct trial stack;
  long next = change->at + change->removed, soon = next + 2 < view->end ? next + 2 : view->end;
  int i, relief = moves_brackets(view, change) ? PER_MISFIT * MOST_MISFITS : 0;
  if (base_cost_of(view, change) - relief > so_far->ceiling)
    return;
  branch(&stack, before);
  for (i = 0; i < change->added; i++)
    if (!takes(view, &stack, change->put_in[i]))
      return;
  if (!takes_all(view, &stack, next, soon))
    return;
  change->cost = price_of(view, &so_far->usual, change);
  if (change->cost > so_far->ceiling || !takes_all(view, &stack, soon, view->end))
    return;
  if (so_far->best.cost < PROHIBITIVE && !give_the_same(view, change, &so_far->best)) {
    int loser = change->cost > so_far->best.cost ? change->cost : so_far->best.cost;
    so_far->rival = loser < so_far->rival ? loser : so_far->rival;
  }
  if (change->cost <= so_far->best.cost)
    so_far->best = *change;
  if (so_far->best.cost + CLEAR_LEAD < so_far->ceiling)
    so_far->ceiling = so_far->best.cost + CLEAR_LEAD;
}

/* Swapping and joining.  */
static void try_pair(struct window *view, struct ranking *so_far, const struct trial *before,
                     long at) {
  const char *left = typed_at(view, at), *right = typed_at(view, at + 1);
  struct edit change = {0, 2, 2, {0, 0}, 0};
  int i;
  if (!left || !right || starts_a_line(view, at + 1))
    return;
  change.at = at;
  change.put_in[0] = word_at(view, at + 1);
  change.put_in[1] = word_at(view, at);
  try_edit(view, so_far, before, &change);
  change.added = 1;
  for (i = 0; i < WORDS; i++)
    if (roles[i].typed && words[i].spelling
        && (spells(words[i].spelling, left, right) || spells(words[i].spelling, right, left))) {
      change.put_in[0] = i;
      try_edit(view, so_far, before, &change);
    }
}

static void try_place(struct window *view, struct ranking *so_far, const struct trial *before,
                      long at) {
  int here = word_at(view, at), is_near = view->offending - at <= NEARBY, i;
  int is_end = words[here].flags & IS_END;
  int is_open = is_near || starts_a_line(view, at);
  struct edit change = {0, 1, 0, {0, 0}, 0};
  change.at = at;
  if (!is_end && (is_near || (is_bracket(here) && (is_open || starts_a_line(view, at + 1)))))
    try_edit(view, so_far, before, &change);
  if (is_near && !is_end && at + 1 < view->end)
    try_pair(view, so_far, before, at);
  change.added = 1;
  for (i = WORDS - 1; is_open && i >= 0; i--)
    if (roles[i].typed && (is_near || is_bracket(i))) {
      change.put_in[0] = i;
      change.removed = 0;
      try_edit(view, so_far, before, &change);
      change.removed = 1;
      if (is_near && !is_end && i != here)
        try_edit(view, so_far, before, &change);
    }
}

/* A line that is further on than the error's is another file's.  */
static int is_in_this_file(const struct window *view, long at) {
#if HAS_FILES
  if (lexeme_at(view, at)->as.file != lexeme_at(view, view->offending)->as.file)
    return 0;
#endif
  return !line_at(view, view->offending) || line_at(view, at) <= line_at(view, view->offending);
}

static int find_sole_word(struct window *view) {
  struct trial before, stack;
  int i, sole = -1;
  rewind_trial(view, &before);
  if (!takes_all(view, &before, view->first, view->offending))
    return -1;
  for (i = 0; i < WORDS; i++) {
    branch(&stack, &before);
    if (!takes(view, &stack, i))
      continue;
    if (sole >= 0)
      return -1;
    sole = i;
  }
  return sole;
}

/* Most fixes are cheap, so the cheap edits have a round to themselves.  */
static int find_edit(struct window *view, struct ranking *found) {
  int round;
  learn_style(view, &found->usual);
  view->sole = find_sole_word(view);
  found->best.cost = found->rival = PROHIBITIVE;
  for (round = 0; round < 2 && found->best.cost == PROHIBITIVE; round++) {
    struct trial before;
    long at;
    found->ceiling = round ? PROHIBITIVE - 1 : CHEAP + CLEAR_LEAD;
    rewind_trial(view, &before);
    for (at = view->first; at <= view->offending; at++) {
      if (at >= view->fence && is_in_this_file(view, at))
        try_place(view, found, &before, at);
      if (at == view->offending || !takes(view, &before, word_at(view, at)))
        break;
    }
  }
  return found->best.cost < PROHIBITIVE && view->runner.budget > 0;
}

#endif

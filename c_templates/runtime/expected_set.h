/* What could have come in place of the offending token, and what to call it.  */
#ifndef EXPECTED_SET_H
#define EXPECTED_SET_H

#include "simulation.h"

/* A word "mends" if the offending token could come after it.  */
enum { EXPECTED = 1, MENDS = 2, WANTED = 4, MOVES_ON = 8 };
/* A label's standing: how well it explains the error.  */
enum { ABSENT, MENDING_END, MENDING, NEEDED, POSSIBLE, MINOR };

/* The first group with this word that can start in the state, or the end of that list.  */
static const struct group *group_for(int state, int member) {
  const struct group *row = &groups[offers[state]];
  while (row->least && !in_set(row->set, member))
    row++;
  return row;
}

/* The word fits, but typing it here would not help.  The lexer would take it for a name, or it
   would come without the separator that the lexer has made up for the offending token.  */
static int is_out_of_reach(struct facts *error, int which) {
  struct trial stack;
  struct seen token;
  int previous = look_back(error, 1, &token), flags = previous < 0 ? 0 : words[previous].flags;
  if (flags & IS_NAME)
    return words[which].flags & IS_UNHEARD;
  return flags & IS_VARIED && flags & IS_ENDING && words[error->found].flags & IS_HERALDED
         && go_back(error, &stack, 1) && !feed(error, &stack, words[which].key);
}

static void rank_label(struct facts *error, int which, const struct group *row, const int *members,
                       long height) {
  const struct group *last = row;
  int label = words[which].label;
  int grouped = row->least && (members[row->label] >= row->least || label == SOMETHING_ELSE);
  int rank;
  while (last->least)
    last++;
  rank = error->fits[which] & MENDS ? MENDING : in_set(last->label, which) ? NEEDED : POSSIBLE;
  if (grouped)
    label = row->label;
  if (members[OPERATOR] >= FEW_OPERATORS && in_set(last->set, which))
    rank = MINOR;
  else if (!grouped && words[which].flags & IS_ENDING && rank == MENDING)
    rank = MENDING_END;
  if (is_out_of_reach(error, which))
    label = SOMETHING_ELSE, rank = POSSIBLE, height = -1;
  if (!error->standing[label] || rank < error->standing[label])
    error->standing[label] = MERR_CAST(unsigned char, rank);
  if (in_set(last->label, which)) {
    error->fits[which] |= MOVES_ON;
    if (height > error->onward_height || (height == error->onward_height && label < error->onward))
      error->onward = label, error->onward_height = height;
  }
  if (!grouped || row->plain)
    error->fits[which] |= WANTED;
}

static void find_expected(struct facts *error) {
  struct trial stack;
  int shifters[WORDS], members[LABELS], i;
  long heights[WORDS];
  error->fitting = 0;
  error->onward = -1;
  error->onward_height = 0;
  for (i = 0; i < LABELS; i++)
    members[i] = error->standing[i] = 0;
  for (i = 0; i < WORDS; i++) {
    const struct group *row;
    branch(&stack, &error->before);
    heights[i] = shifters[i] = -1;
    error->fits[i] = 0;
    if (!feed(error, &stack, words[i].key))
      continue;
    error->fits[i] = EXPECTED;
    if (words[i].flags & IS_HIDDEN)
      continue;
    error->fitting++;
    shifters[i] = state_at(error, &stack, stack.height - 1);
    heights[i] = stack.height;
    row = group_for(shifters[i], i);
    if (row->least)
      members[row->label]++;
    if (error->found >= 0 && !(words[i].flags & IS_END)
        && feed(error, &stack, words[error->found].key))
      error->fits[i] |= MENDS;
  }
  for (i = 0; i < WORDS; i++)
    if (shifters[i] >= 0)
      rank_label(error, i, group_for(shifters[i], i), members, heights[i]);
}

static int one_fits(const struct facts *error, int set, int how) {
  int i = 0;
  while (i < WORDS && !(error->fits[i] & how && in_set(set, i)))
    i++;
  return i < WORDS;
}

#endif

/* What the guesses share: trying an edit of the recent tokens, and keeping the result.  */
#ifndef GUESS_TRIALS_H
#define GUESS_TRIALS_H

#include "misspelt_keywords.h"

static int word_back(const struct facts *error, int back) {
  struct seen token;
  return look_back(error, back, &token);
}

/* 0 where the notes do not reach.  */
static int flags_back(const struct facts *error, int back) {
  int which = word_back(error, back);
  return which < 0 ? 0 : words[which].flags;
}

static int begins_a_line(const struct facts *error, int back) {
  struct seen token, earlier;
  int which = look_back(error, back + 1, &earlier);
  look_back(error, back, &token);
  return which >= 0
         && (words[which].flags & IS_NEWLINE
             || (earlier.line && earlier.line + MERR_SPAN(earlier) < token.line));
}

/* The nearest token from there on back that is no newline, or -1.  */
static int before_newlines(const struct facts *error, int back) {
  while (flags_back(error, back) & IS_NEWLINE)
    back++;
  return back > error->known ? -1 : back;
}

static int could_come(struct facts *error, const struct trial *stack, int key) {
  struct trial further;
  branch(&further, stack);
  return feed(error, &further, key);
}

/* Does the offending token fit, with up to two words, or -1, `instead` of so many tokens?  */
static int gets_past(struct facts *error, int back, int first, int second, int instead) {
  struct trial stack;
  int rest = back - instead, last = -1;
  if (!go_back(error, &stack, back))
    return 0;
  while (first >= 0 || rest >= 0) {
    int is_typed = first < 0, next = is_typed ? word_back(error, rest--) : first;
    first = second, second = -1;
    /* Some parsers are called anew for each line.  */
    if (last >= 0 && words[last].flags & IS_NEWLINE && !could_come(error, &stack, words[next].key))
      return !could_come(error, &stack, words[last].key) && could_come(error, &stack, 0);
    if (!feed(error, &stack, words[next].key))
      return 0;
    last = is_typed ? next : -1;
  }
  return 1;
}

/* In place of the token so far back; or of two, in front of `second`.  */
static int a_name_gets_past(struct facts *error, int back, int second) {
  int i;
  for (i = 0; i < WORDS; i++)
    if (words[i].flags & IS_NAME && gets_past(error, back, i, second, second < 0 ? 1 : 2))
      return 1;
  return 0;
}

static int a_word_fits(const struct facts *error, int flag) {
  int i = 0;
  while (i < WORDS && !(error->fits[i] && words[i].flags & flag))
    i++;
  return i < WORDS;
}

static int is_at_an_unwanted_name(const struct facts *error) {
  return flags_back(error, 0) & IS_NAME && !a_word_fits(error, IS_NAME) && !lacks_an_end(error);
}

static int can_be_offered(int which) {
  return words[which].label != SOMETHING_ELSE && !(words[which].flags & IS_HIDDEN);
}

static void add_cure(struct facts *error, int which) {
  if (can_be_offered(which))
    error->guess.cures[words[which].label] = 1, error->guess.has_cures = 1;
}

static int conclude(struct facts *error, int kind, int back) {
  error->guess.kind = kind;
  error->guess.back = back;
  return 1;
}

/* Takes as the cure the first word in a list's order that has this flag and gets the parser past the
   error, in front of `second`.  Gives 0 if there is none.  */
static int find_cure(struct facts *error, int flag, int back, int second) {
  int i, best = -1;
  for (i = 0; i < WORDS; i++)
    if (words[i].flags & flag && can_be_offered(i)
        && (best < 0 || words[i].label < words[best].label)
        && gets_past(error, back, i, second, second >= 0))
      best = i;
  if (best >= 0)
    add_cure(error, best);
  return best >= 0;
}

/* How many words would let the offending token pass.  */
static int count_mending(const struct facts *error) {
  int i, count = 0;
  for (i = 0; i < WORDS; i++)
    count += (error->fits[i] & MENDS) != 0;
  return count;
}

#endif

/* A guess at the mistake behind an error.  merrbuild/messages/guesses.py makes the same one.  */
#ifndef GUESSING_H
#define GUESSING_H

#include "guessing_quotes.h"

/* As the "do" in a shell's "for i in a b do".  */
static int guess_plain_word(struct facts *error) {
  struct seen token;
  int back, which, i;
  for (back = 0; (which = look_back(error, back, &token)) >= 0; back++)
    for (i = 0; words[which].flags & IS_NAME && i < WORDS; i++)
      if (words[i].spelling && same(words[i].spelling, token.text)
          && find_cure(error, IS_ENDING, back, i))
        return conclude(error, GUESS_PLAIN_WORD, back);
  return 0;
}

static int reads(const struct facts *error, int back, const char *wanted) {
  struct seen token;
  int which = look_back(error, back, &token);
  const char *text = *token.text ? token.text : words[which].spelling;
  return text && !distance(text, wanted, 0);
}

static int guess_borrowed_word(struct facts *error) {
  const struct borrowing *row;
  /* After a line with no end, any name may be the start of the next statement.  */
  int back = lacks_an_end(error) && begins_a_line(error, 0);
  for (; back <= error->known; back++)
    for (row = borrowings; row->typed[0]; row++)
      if (reads(error, back, row->typed[0])
          && (row->typed[1]
                  ? back && reads(error, back - 1, row->typed[1]) && !begins_a_line(error, back - 1)
                  : flags_back(error, back) & IS_NAME)
          && gets_past(error, back, row->meant[0], row->meant[1], row->typed[1] ? 2 : 1)) {
        error->guess.cures[row->label] = 1;
        error->guess.shown = row->shown;
        return conclude(error, GUESS_OTHER_WORD, row->typed[1] && row->shown < 0 ? -1 : back);
      }
  return 0;
}

static int guess_similar_keyword(struct facts *error) {
  const struct word *found = &words[error->found];
  int i;
  if (!(found->flags & IS_KEYWORD) || length_of(found->spelling) <= 3 || lacks_an_end(error))
    return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] && words[i].flags & IS_KEYWORD && words[i].spelling
        && slips_from(found->spelling, words[i].spelling, 0) < 2)
      add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_OTHER_WORD, 0);
}

/* As "certificate" for "cert".  */
static int guess_longer_keyword(struct facts *error) {
  int i;
  if (!is_at_an_unwanted_name(error) || error->meant >= 0)
    return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] && words[i].flags & IS_KEYWORD && length_of(words[i].spelling) > 3
        && is_short_for(words[i].spelling, error->token.text))
      add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_OTHER_WORD, 0);
}

/* As the comma in "f(a, )".  */
static int guess_extra(struct facts *error) {
  int back = before_newlines(error, 1);
  return back > 0 && flags_back(error, back) & IS_PARTING && word_back(error, back) != error->found
         && flags_back(error, 0) & (IS_ENDING | IS_KEYWORD) && gets_past(error, back, -1, -1, 1)
         && conclude(error, GUESS_EXTRA, back);
}

/* As in "length = 5".  */
static int guess_reserved(struct facts *error) {
  int found = flags_back(error, 0), previous = flags_back(error, 1);
  return previous & IS_KEYWORD
         && !(found & (IS_KEYWORD | IS_VALUE | IS_END | IS_STRAY | IS_NEWLINE))
         && !(found & previous & IS_ENDING) && !count_mending(error)
         && a_name_gets_past(error, 1, -1) && conclude(error, GUESS_RESERVED, 1);
}

/* The line before has run on into this one.  */
static int guess_unended(struct facts *error) {
  struct seen token;
  int back = 0, last;
  while (back < error->known && !begins_a_line(error, back))
    back++;
  last = before_newlines(error, back + 1);
  return back && last > 0 && look_back(error, last, &token) >= 0 && token.line
         && !lacks_an_end(error) && find_cure(error, IS_PARTING, back, -1)
         && conclude(error, GUESS_UNENDED, last);
}

/* As "=" for "==".  */
static int guess_half_a_sign(struct facts *error) {
  static const char *const signs[] = {"==", "&&", "||"};
  int i, sign;
  for (sign = 0; sign < 3 && !lacks_an_end(error); sign++)
    for (i = 0; reads(error, 0, signs[sign] + 1) && i < WORDS; i++)
      if (error->fits[i] && words[i].spelling && same(words[i].spelling, signs[sign]))
        add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_OTHER_WORD, 0);
}

static int can_close(struct facts *error, const struct trial *stack) {
  int i;
  for (i = 0; i < WORDS; i++)
    if ((error->opener ? i == error->opener->closer : words[i].flags & IS_END)
        && could_come(error, stack, words[i].key))
      return 1;
  return 0;
}

/* At most a separator is needed before the open bracket or the input can end.  */
static int is_complete(struct facts *error) {
  struct trial stack;
  int i;
  for (i = 0; i < WORDS; i++) {
    branch(&stack, &error->before);
    if (words[i].flags & (IS_PARTING | IS_NEWLINE) && feed(error, &stack, words[i].key)
        && can_close(error, &stack))
      return 1;
  }
  return can_close(error, &error->before);
}

static int is_passed_in(int state, int which) {
  const struct passing *row = passings;
  while (row->passed >= 0 && (row->state != state || row->passed != which))
    row++;
  return row->passed >= 0;
}

/* How high the stack would be after the offending keyword, had it come in its part of an open
   construct; or -1.  */
static long height_in_time(struct facts *error) {
  struct trial stack;
  long top = error->before.height, slot = top, below;
  for (; slot > error->opener_slot && slot > top - KEPT; slot--)
    if (is_passed_in(state_at(error, &error->before, slot), error->found)) {
      for (below = 0; below < 2; below++) {
        branch(&stack, &error->before);
        stack.floor = (stack.height = slot - below) + 1;
        if (feed(error, &stack, words[error->found].key))
          return stack.height;
      }
      break;
    }
  return -1;
}

/* All is complete, and the keyword's part of the construct is over.  */
static int guess_late(struct facts *error) {
  struct trial stack;
  long height = flags_back(error, 0) & IS_KEYWORD ? height_in_time(error) : -1;
  int back = 1;
  if (height < 0 || count_mending(error) || !is_complete(error))
    return 0;
  while (back <= error->known
         && !(go_back(error, &stack, back) && feed(error, &stack, words[error->found].key)
              && stack.height == height))
    back++;
  if (word_back(error, back) == error->found)
    return 0;
  add_cure(error, error->found);
  return conclude(error, GUESS_LATE, back > error->known ? -1 : back);
}

/* A keyword that may be a name was taken for one, since it comes a word too late.  */
static int guess_swapped(struct facts *error) {
  int back;
  for (back = 2; back <= error->known && !begins_a_line(error, back - 1) && !lacks_an_end(error);
       back++) {
    int late = word_back(error, back - 1), early = word_back(error, back);
    if (words[late].flags & IS_KEYWORD && words[late].spelling
        && words[early].flags & (IS_KEYWORD | IS_NAME)
        && !((words[late].flags | words[early].flags) & IS_ENDING)
        && gets_past(error, back, late, early, 2) && !a_name_gets_past(error, back, early)) {
      add_cure(error, late);
      return conclude(error, GUESS_LATE, back);
    }
  }
  return 0;
}

static int is_plain_keyword(int which) {
  return (words[which].flags & (IS_KEYWORD | IS_ENDING)) == IS_KEYWORD;
}

static int is_listed(const struct facts *error, int which) {
  return can_be_offered(which) && error->standing[words[which].label];
}

/* Only a few keywords would mend it, and the list has "a statement" for them.  */
static int guess_unled(struct facts *error) {
  int i;
  if (!is_plain_keyword(error->found) || count_mending(error) > MOST_LEADS)
    return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] & MENDS && (!is_plain_keyword(i) || is_listed(error, i)))
      return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] & MENDS)
      add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_UNLED, 0);
}

static int guess_misplaced(struct facts *error) {
  const struct leading *row = leadings;
  int i;
  while (row->led >= 0 && row->led != error->found)
    row++;
  if (row->led < 0 || lacks_an_end(error))
    return 0;
  for (i = 0; i < 2; i++)
    if (row->leaders[i] == word_back(error, 1) || is_listed(error, row->leaders[i]))
      return 0;
  add_cure(error, row->leaders[0]);
  add_cure(error, row->leaders[1]);
  return conclude(error, GUESS_MISPLACED, 0);
}

/* The surest first.  Half of the moves are kept for the message itself.  */
static void find_guess(struct facts *error) {
  long kept = error->budget / 2;
  int exists;
  clear_bytes(&error->guess, sizeof error->guess);
  error->guess.shown = -1;
  error->budget -= kept;
  exists = error->exact && error->found >= 0
           && (guess_plain_word(error) || guess_borrowed_word(error) || guess_similar_keyword(error)
               || guess_longer_keyword(error) || guess_extra(error) || guess_reserved(error)
               || guess_unended(error) || guess_half_a_sign(error) || guess_late(error)
               || guess_swapped(error) || guess_unled(error) || guess_misplaced(error)
               || guess_unquoted(error) || guess_no_string(error) || guess_quoted(error));
  if (!exists || error->budget <= 0)
    error->guess.kind = NO_GUESS;
  error->budget += kept;
}

#endif

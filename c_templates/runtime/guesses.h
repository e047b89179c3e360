/* A guess at the mistake behind an error.  */
#ifndef GUESSES_H
#define GUESSES_H

#include "quote_guesses.h"
#include "message_fields.h"

/* As the "do" in a shell's "for i in a b do".  A closing word below its opener's line is more
   likely meant as it was read, as in "echo done".  */
static int guess_plain_word(struct facts *error) {
  struct seen token;
  int back, which, i;
  for (back = 0; (which = look_back(error, back, &token)) >= 0; back++)
    for (i = 0; words[which].flags & IS_NAME && i < WORDS; i++)
      if (words[i].spelling && same(words[i].spelling, token.text)
          && flags_back(error, back + 1) & IS_NAME
          && !(words[i].flags & IS_KEYWORD && words[i].flags & IS_ENDING
               && error->opener_line < token.line)
          && find_cure(error, IS_PARTING | IS_NEWLINE, back, i))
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
  int back;
  /* A line with no end explains the next one's first word, but not a "{" on a line by itself.  */
  if (lacks_an_end(error) && begins_a_line(error, 0)
      && flags_back(error, 0) & (IS_KEYWORD | IS_VALUE | IS_ENDING))
    return 0;
  for (back = 0; back <= error->known; back++)
    for (row = borrowings; row->typed[0]; row++)
      if (reads(error, back, row->typed[0])
          && (row->typed[1]
                  ? back && reads(error, back - 1, row->typed[1]) && !begins_a_line(error, back - 1)
                  : flags_back(error, back) & IS_NAME)
          && !(words[row->meant[0]].flags & IS_UNHEARD && flags_back(error, back + 1) & IS_NAME)
          && gets_past(error, back, row->meant[0], row->meant[1], row->typed[1] ? 2 : 1)) {
        error->guess.cures[row->label] = 1;
        error->guess.shown = row->shown;
        return conclude(error, GUESS_OTHER_WORD, row->typed[1] && row->shown < 0 ? -1 : back);
      }
  return 0;
}

/* With a letter more or less, as "dport" for "port".  One that is changed makes another word.  */
static int guess_similar_keyword(struct facts *error) {
  const struct word *found = &words[error->found];
  int i;
  if (!(found->flags & IS_KEYWORD) || length_of(found->spelling) <= 3 || lacks_an_end(error))
    return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] && words[i].flags & IS_KEYWORD && words[i].spelling
        && slips_from(found->spelling, words[i].spelling, 0)
               < 1 + (length_of(found->spelling) != length_of(words[i].spelling)))
      add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_OTHER_WORD, 0);
}

/* As "certificate" for "cert".  */
static int guess_longer_keyword(struct facts *error) {
  int i;
  if (!is_at_an_unwanted_name(error) || error->meant >= 0 || flags_back(error, 0) & IS_PRIVATE
      || !may_show(&words[error->found], error->token.text))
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

/* As in "length = 5".  Where a value could come, the "=" may be what is too much.  */
static int guess_reserved(struct facts *error) {
  return flags_back(error, 1) & IS_KEYWORD && in_set(ASSIGNING_WORDS, error->found)
         && !a_word_fits(error, IS_VALUE | IS_KEYWORD) && !count_mending(error)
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
  int i;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] && words[i].spelling && same(words[i].spelling, "==") && reads(error, 0, "=")
        && !lacks_an_end(error))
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

static int a_name_could_follow(struct facts *error, int which) {
  int i;
  for (i = 0; i < WORDS; i++)
    if (words[i].flags & IS_NAME && gets_past(error, 0, which, i, 1))
      return 1;
  return 0;
}

/* Only a few keywords would mend it, and the list has "a statement" for them.  One that a name could
   follow too says nothing: the token may be meant as a name.  */
static int guess_unled(struct facts *error) {
  int i;
  if (!is_plain_keyword(error->found) || count_mending(error) > MOST_LEADS)
    return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] & MENDS
        && (!is_plain_keyword(i) || is_listed(error, i) || a_name_could_follow(error, i)))
      return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] & MENDS)
      add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_UNLED, 0);
}

/* The open bracket could close here, but a keyword that its construct takes would mend it too.  */
static int guess_unled_inside(struct facts *error) {
  int i;
  if (!(flags_back(error, 0) & IS_VALUE) || begins_a_line(error, 0) || !error->opener
      || !(error->fits[error->opener->closer] & MENDS))
    return 0;
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] & MENDS && error->fits[i] & MOVES_ON && is_plain_keyword(i)
        && is_listed(error, i))
      add_cure(error, i);
  return error->guess.has_cures && conclude(error, GUESS_UNLED, 0);
}

/* It has uses with no opener, so it cannot be called unmatched.  Those are inside constructs of
   keywords, as in a shell's "case".  */
static int guess_unopened(struct facts *error) {
  return (reads(error, 0, ")") || reads(error, 0, "]") || reads(error, 0, "}"))
         && (flags_back(error, 0) & (IS_ENDING | IS_PAIRED)) == IS_ENDING && !lacks_an_end(error)
         && (error->opener ? error->opener->closer != error->found
                                 && !(words[error->opener->closer].flags & IS_KEYWORD)
                           : error->all_brackets)
         && error->log->first_error == error->log->count && conclude(error, GUESS_EXTRA, 0);
}

/* It is the first token of a call of the parser, and the call before has read a whole line.  */
static int guess_stranded(struct facts *error) {
  return error->whole && !error->known && error->token.line > 1
         && in_set(CONTINUING_WORDS, error->found) && conclude(error, GUESS_STRANDED, 0);
}

/* One more name would mend it, and nobody can tell which of the names is the missing one.  */
static int guess_miscounted(struct facts *error) {
  int previous = word_back(error, 1);
  return flags_back(error, 1) & IS_NAME && error->fits[previous] & MENDS && !lacks_an_end(error)
         && conclude(error,
                     flags_back(error, 2) & (IS_NAME | IS_KEYWORD) && gets_past(error, 1, -1, -1, 1)
                         ? GUESS_TOO_MANY
                         : GUESS_TOO_FEW,
                     1);
}

/* The surest first.  Half of the moves are kept for the message itself.  */
static void find_guess(struct facts *error) {
  long kept = error->budget / 2;
  int exists;
  clear_bytes(&error->guess, sizeof error->guess);
  error->guess.shown = -1;
  error->budget -= kept;
  exists = error->exact && error->found >= 0
           && (guess_plain_word(error) || guess_quoted(error) || guess_borrowed_word(error)
               || guess_similar_keyword(error) || guess_longer_keyword(error) || guess_extra(error)
               || guess_reserved(error) || guess_unended(error) || guess_half_a_sign(error)
               || guess_late(error) || guess_swapped(error) || guess_unled(error)
               || guess_unled_inside(error) || guess_unopened(error) || guess_stranded(error)
               || guess_miscounted(error) || guess_unquoted(error) || guess_no_string(error));
  if (!exists || error->budget <= 0)
    error->guess.kind = NO_GUESS;
  error->budget += kept;
}

#endif

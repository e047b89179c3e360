/* Guesses that quotes are missing, of the wrong kind, or too many.  */
#ifndef QUOTE_GUESSES_H
#define QUOTE_GUESSES_H

#include "guess_trials.h"

/* A bare value breaks off at a blank or a sign, and only its end could come.  */
static int guess_unquoted(struct facts *error) {
  int i, previous = word_back(error, 1);
  for (i = 0; i < WORDS; i++)
    if (error->fits[i] && !(words[i].flags & (IS_ENDING | IS_END)) && !in_set(LOOSE_WORDS, i))
      return 0;
  return previous >= 0 && in_set(LOOSE_WORDS, previous)
         && (in_set(LOOSE_WORDS, error->found) || flags_back(error, 0) & IS_STRAY)
         && !same(error->token.text, ";") && !begins_a_line(error, 0)
         && conclude(error, GUESS_UNQUOTED, 1);
}

/* A string could come, and this starts with another quote; or only a string, and this is a word.  */
static int guess_no_string(struct facts *error) {
  const char *text = error->token.text;
  int is_misquoted = flags_back(error, 0) & IS_STRAY
                     && ((SINGLE_QUOTES == 0 && same(text, "'")) || same(text, "\342\200\230")
                         || same(text, "\342\200\234"));
  int is_bare =
          is_at_an_unwanted_name(error) && !begins_a_line(error, 0) && (*text < '0' || *text > '9'),
      i;
  for (i = 0; i < WORDS; i++)
    is_bare &= !error->fits[i] || in_set(STRING_WORDS, i);
  return one_fits(error, STRING_WORDS, EXPECTED) && (is_misquoted || is_bare)
         && conclude(error, GUESS_NO_STRING, 0);
}

/* It reads just like something that could come, so it may have lost its quotes.  */
static int guess_quoted(struct facts *error) {
  const char *text = error->token.text, *rest = text;
  int i, is_alike;
  while (*rest >= '0' && *rest <= '9')
    rest++;
  is_alike = *text && !*rest && one_fits(error, NUMBER_WORDS, EXPECTED);
  for (i = 0; i < WORDS; i++)
    is_alike |= error->fits[i] && words[i].spelling && same(words[i].spelling, text);
  return is_alike && in_set(LOOSE_WORDS, error->found) && conclude(error, GUESS_QUOTED, 0);
}

#endif

/* The places of recent tokens, each with its clue.  */
#ifndef LOCATIONS_H
#define LOCATIONS_H

#include "token_clues.h"
#include "facts.h"
#include "interface.h"

/* Room for the texts of one error.  */
struct shelf {
  int filled;
  char room[8 * CLUE_BYTES];
};

/* Gives a new text, to which shelve adds.  */
static const char *start_text(struct shelf *texts) {
  texts->filled += texts->filled < MERR_CAST(int, sizeof texts->room) - 1;
  texts->room[texts->filled] = 0;
  return texts->room + texts->filled;
}

static void shelve_byte(struct shelf *texts, int byte) {
  if (texts->filled < MERR_CAST(int, sizeof texts->room) - 1)
    texts->room[texts->filled++] = MERR_CAST(char, byte);
  texts->room[texts->filled] = 0;
}

static void shelve(struct shelf *texts, const char *text) {
  while (*text)
    shelve_byte(texts, *text++);
}

/* As it was typed, but for its case; or null.  */
static const char *known_text(int which, const struct seen *token) {
  const struct word *its = &words[which];
  const char *text = *token->text ? token->text : its->flags & IS_VARIED ? "" : its->spelling;
  long length = 0;
  while (text && (text[length] & 255) >= ' ')
    length++;
  return length && length < TEXT_BYTES && !text[length] ? text : MERR_NULL;
}

static int mark_for(const struct word *its) {
  return its->flags & IS_SPANNING ? SOME_STRING : its->flags & IS_VALUE ? SOME_VALUE : SOME_SIGN;
}

static void shelve_token(struct shelf *texts, const struct facts *error, int back) {
  struct seen token;
  int which = look_back(error, back, &token);
  const char *text = known_text(which, &token);
  int is_private = text && words[which].flags & IS_PRIVATE;
  if (!text || is_private)
    shelve_byte(texts, text ? MERR_CAST(int, MAYBE_QUOTE) : mark_for(&words[which]));
  shelve(texts, text ? text : "");
  if (is_private)
    shelve_byte(texts, MAYBE_QUOTE);
}

/* Gives a clue that has all before this token.  */
static const char *start_clue(struct shelf *texts, const struct facts *error, int back, long line) {
  const char *clue = start_text(texts);
  struct seen token;
  long left = CLUE_BYTES - 2 * TEXT_BYTES;
  int first = back, which;
  while ((which = look_back(error, first + 1, &token)) >= 0 && token.line == line
         && !(words[which].flags & IS_NEWLINE) && first - back < CLUE_TOKENS
         && (left -= length_of(known_text(which, &token)) + 3) > 0)
    first++;
  if (which < 0 ? error->whole : token.line && token.line + MERR_SPAN(token) < line)
    shelve_byte(texts, LINE_STARTS);
  for (; first > back; first--) {
    shelve_token(texts, error, first);
    shelve_byte(texts, ' ');
  }
  return clue;
}

/* Fills in the token's own line, column and length, and gives its word; or -1.  */
static int measure(const struct facts *error, int back, struct seen *token,
                   struct merr_place_ *spot) {
  int which = look_back(error, back, token);
  spot->line_ = spot->column_ = spot->length_ = 0;
  spot->label_ = spot->clue_ = MERR_NULL;
  if (which < 0 || !token->line)
    return -1;
  spot->line_ = token->line;
#if HAS_COLUMNS
  if (token->column > 0 && !(words[which].flags & IS_END))
    spot->column_ = token->column;
#endif
  if (!(words[which].flags & IS_PRIVATE))
    spot->length_ = length_of(known_text(which, token));
  return which;
}

/* The place just after a token.  */
static void place_after(struct shelf *texts, const struct facts *error, int back,
                        struct merr_place_ *spot) {
  struct seen token;
  int which = measure(error, back, &token, spot);
  spot->column_ = spot->column_ && spot->length_ ? spot->column_ + spot->length_ : 0;
  spot->length_ = 0;
  if (which >= 0 && MERR_SPAN(token))
    spot->line_ += MERR_SPAN(token);
  else if (which >= 0) {
    spot->clue_ = start_clue(texts, error, back, token.line);
    shelve_token(texts, error, back);
    shelve_byte(texts, PLACE_STARTS);
    shelve_byte(texts, PLACE_ENDS);
  }
}

/* The place of so many tokens from this one on: none, one, or it and then `next`.  The end of
   the input has nothing to point at, so its place is after the last token that can be seen.  */
static void place_at(struct shelf *texts, const struct facts *error, int back, int count,
                     const char *next, struct merr_place_ *spot) {
  struct seen token, before;
  int which = look_back(error, back, &token), earlier = look_back(error, back + 1, &before);
  if (which >= 0 && words[which].flags & IS_END)
    while (earlier >= 0 && words[earlier].flags & IS_NEWLINE)
      earlier = look_back(error, ++back + 1, &before);
  if (which >= 0 && earlier >= 0 && before.line && words[which].flags & IS_END) {
    place_after(texts, error, back + 1, spot);
    return;
  }
  if (which >= 0 && words[which].flags & IS_END) {
    measure(error, 0, &token, spot);
    spot->length_ = 0;
    return;
  }
  if (measure(error, back, &token, spot) < 0)
    return;
  spot->clue_ = start_clue(texts, error, back, token.line);
  shelve_byte(texts, PLACE_STARTS);
  if (!count)
    shelve_byte(texts, PLACE_ENDS);
  shelve_token(texts, error, back);
  if (count == 2) {
    shelve_byte(texts, ' ');
    shelve(texts, next);
  }
  if (count)
    shelve_byte(texts, PLACE_ENDS);
  if (count != 1)
    spot->length_ = 0;
}

#endif

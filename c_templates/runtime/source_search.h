/* Finding a place in the input by its clue.  Where the input belies it, nothing is shown.  */
#ifndef SOURCE_SEARCH_H
#define SOURCE_SEARCH_H

#include "token_clues.h"
#include "interface.h"
#include "source.h"

enum {
  CLUE_REACH = 4096, /* Bytes before its column at which a clue may start.  */
  MOST_LONG_SEARCHES =
      50 /* In one parse, for a place with no column in a line longer than that.  */
};

static long after_blanks(struct source *input, long at) {
  int byte;
  while ((byte = byte_at(input, at)) == ' ' || byte == '\t' || byte == '\r')
    at++;
  return at;
}

static int is_quote(int byte) {
  return byte == '"' || byte == '\'';
}

/* The end of the string that starts here, or -1.  A second quote there may or may not go on with it.  */
static long after_string(struct source *input, long start) {
  int quote = byte_at(input, start), byte;
  long at = start + 1;
  while ((byte = byte_at(input, at++)) >= 0 && byte != '\n') {
    if (byte == quote)
      return byte_at(input, at) == quote ? -1 : at;
    at += byte == '\\';
  }
  return -1;
}

static int may_start_a_comment(struct source *input, long at) {
  int first = byte_at(input, at), second = byte_at(input, at + 1);
  return first == '#' || (second == '*' && (first == '/' || first == '('))
         || (second == first && (first == '/' || first == '-'));
}

/* Such a byte is a token by itself, or parts tokens.  */
static int stands_alone(int byte) {
  const char *lone = "()[]{};,\"' ";
  while (*lone && *lone != byte)
    lone++;
  return *lone || byte < ' ';
}

/* The end of the token for which the clue has only this mark, or -1.  "1.5" may be one token or
   three, so it must be seen to end, and only a string is underlined.  */
static long after_unknown(struct source *input, long start, const char *mark) {
  const char *rest = mark + 1;
  long at = start;
  int first = byte_at(input, start), is_last = *rest == PLACE_ENDS || !*rest, byte;
  if (*mark != SOME_SIGN && is_quote(first))
    return (at = after_string(input, start)) < 0 && is_last ? start : at;
  if (*mark == SOME_SIGN ? may_start_a_comment(input, start)
                         : *mark == SOME_STRING || !in_word(first))
    return -1;
  if (is_last)
    return start;
  if (first < ' ' || is_quote(first))
    return -1;
  if (stands_alone(first))
    return start + 1;
  while (!stands_alone(byte = byte_at(input, at)) && in_word(byte) == in_word(first))
    at++;
  while (*rest == ' ' || *rest == PLACE_STARTS || *rest == PLACE_ENDS)
    rest++;
  return stands_alone(byte) || (*rest & 255) > ' ' ? at : -1;
}

static int is_digit(int byte) {
  return byte >= '0' && byte <= '9';
}

/* A word may start right after a number, as in "2x".  */
static int splits_a_word(struct source *input, long at) {
  int before = byte_at(input, at - 1), after = byte_at(input, at);
  return before < 128 && after < 128 && in_word(before) && in_word(after)
         && (!is_digit(before) || is_digit(after));
}

static int is_unknown(int mark) {
  return mark >= SOME_VALUE && mark <= SOME_SIGN;
}

static int fold(int byte) {
  return byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
}

static int matches(struct source *input, long at, const char *clue, struct extent *found) {
  found->start = found->end = at;
  if (splits_a_word(input, at) || after_blanks(input, at) > at)
    return 0;
  for (; *clue && at >= 0; clue++)
    if (*clue == PLACE_STARTS)
      found->start = at;
    else if (*clue == PLACE_ENDS)
      found->end = at;
    else if (is_unknown(*clue))
      at = after_unknown(input, at, clue);
    else if (*clue == MAYBE_QUOTE)
      at = is_quote(byte_at(input, at)) ? at + 1 : is_quote(byte_at(input, at - 1)) ? -1 : at;
    else if (*clue == ' ')
      at = after_blanks(input, at);
    else if (fold(byte_at(input, at++)) != fold(*clue & 255))
      return 0;
  return at >= 0 && !splits_a_word(input, at);
}

/* Without its first token; or null if it would say nothing.  */
static const char *shortened(const char *clue) {
  const char *rest;
  while (*clue != ' ' && *clue != PLACE_STARTS)
    clue++;
  if (*clue++ != ' ')
    return MERR_NULL;
  for (rest = clue; *rest; rest++)
    if ((*rest & 255) > ' ')
      return clue;
  return MERR_NULL;
}

/* Gives how many places fit, up to 2, or with a column only whether that one does.  */
static int count_matches(struct source *input, const struct extent *row, const char *clue,
                         long column, struct extent *only) {
  struct extent found;
  long at, first = after_blanks(input, row->start);
  int count = 0, starts_line = *clue == LINE_STARTS;
  long last = starts_line ? first : column ? row->start + column : row->end;
  for (at = column && last - first > CLUE_REACH ? last - CLUE_REACH : first;
       at <= last && count < 2; at++)
    if (matches(input, at, clue + starts_line, &found) && (!count || found.start != only->start)
        && (!column || found.start - row->start + 1 == column)) {
      *only = found;
      if (column)
        return 1;
      count++;
    }
  return count;
}

/* If the whole clue fits nowhere, a comment may follow any of its tokens.  So the least must do.  */
static int count_places(struct source *input, const struct extent *row, const char *clue,
                        long column, struct extent *only) {
  int count = clue ? count_matches(input, row, clue, column, only) : 0;
  if (!clue || count)
    return count;
  clue += *clue == LINE_STARTS;
  while (shortened(clue))
    clue = shortened(clue);
  return count_matches(input, row, clue, column, only);
}

static int is_of_unknown_token(const struct merr_place_ *spot) {
  const char *clue = spot->clue_;
  while (clue && *clue != PLACE_STARTS)
    clue++;
  return clue && is_unknown(clue[1]);
}

/* With no position that fits, the line is still the right one if it has the clue's texts in order.  */
static int has_texts(struct source *input, const struct extent *row, const char *clue) {
  long at = row->start, length;
  int count = 0;
  while (*clue && at <= row->end) {
    for (length = 0; (clue[length] & 255) > ' '; length++)
      if (fold(byte_at(input, at + length)) != fold(clue[length] & 255))
        break;
    if ((clue[length] & 255) > ' ')
      at++;
    else {
      count += length > 0;
      at += length;
      clue += length ? length : 1;
    }
  }
  return count && !*clue;
}

/* Fills in its column and length, as far as the input shows them.  A column that the lexer gave
   stays, unless its token is not there.  Is its line in the input?  */
static int find_in(struct source *input, struct merr_place_ *spot, struct extent *row) {
  struct extent found = {0, 0};
  int count;
  if (spot->line_ < 1 || go_to_line(input, spot->line_, row) != spot->line_
      || byte_at(input, row->start) < 0)
    return 0;
  if (spot->column_ < 0 || spot->column_ > row->end - row->start + 1)
    spot->column_ = 0;
  count = spot->column_ ? count_places(input, row, spot->clue_, spot->column_, &found) : 0;
  if (!count && spot->column_ && (!spot->clue_ || is_of_unknown_token(spot)))
    return 1;
  if (!count && input->last && row->end - row->start > CLUE_REACH) {
    if (input->last->long_searches == MOST_LONG_SEARCHES)
      return 0;
    input->last->long_searches++;
  }
  if (!count)
    count = count_places(input, row, spot->clue_, 0, &found);
  if (count == 1) {
    spot->column_ = found.start - row->start + 1;
    spot->length_ = found.end - found.start;
    return 1;
  }
  if (spot->clue_ && !count && !has_texts(input, row, spot->clue_))
    return 0;
  spot->column_ = 0;
  return 1;
}

#endif

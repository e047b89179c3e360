/* For a grammar with no yyerror.  Define MERR_MAX_ERRORS to say when it gives up.  */
#ifndef DEFAULT_YYERROR_H
#define DEFAULT_YYERROR_H

#include "excerpt.h"
#include "switches.h"
#if HAS_FACTS
#include "diagnosis.h"
#endif

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#ifndef MERR_MAX_ERRORS
#define MERR_MAX_ERRORS 20
#endif

static int errors;

/* The offending token, and where it is.  Whatever cannot be known stays 0 or empty.  */
struct place {
  long line, column, offset;
  char token[64];
  struct excerpt around;
};

/* Fills in the line that holds the byte at this offset, by reading the input again.  */
MERR_UNUSED static void find_line(struct place *where, FILE *stream, long offset) {
  struct source input;
  struct extent row;
  read_from(&input, stream, MERR_NULL, 0);
  where->line = seek_line(&input, offset, &row);
  where->column = byte_at(&input, offset) < 0 ? 0 : offset - row.start + 1;
  take_excerpt(&where->around, &input, &row, where->column, WHOLE_LINE);
  where->around.is_verbatim = 1;
}
#if HAS_FLEX_INPUT

/* `text` is flex's own, or null at the end of the input.  */
MERR_UNUSED static void locate(struct place *where, FILE *input, const char *text) {
  long length = text ? MERR_CAST(long, strlen(text)) : 0;
  long read_to = input ? ftell(input) : -1, offset = read_to - 1;
  int tries;
  sprintf(where->token, "%.63s", text ? text : "");
  if (read_to <= 0)
    return;
  /* Flex has read ahead.  In its buffer the token is followed by one byte that it holds
     aside, unless the buffer ends there, and then by the text that is still to come.  */
  if (length)
    offset -= length + MERR_CAST(long, strlen(text + length + 1));
  for (tries = 0; tries < 2; tries++, offset++) {
    char there[sizeof where->token];
    size_t size = strlen(where->token);
    if (fseek(input, offset, SEEK_SET) == 0 && fread(there, 1, size, input) == size
        && memcmp(there, where->token, size) == 0) {
      find_line(where, input, offset);
      where->offset = length ? offset : read_to;
      break;
    }
  }
  fseek(input, read_to, SEEK_SET);
}
#endif
#if HAS_BYTE_INPUT

/* The lexer takes one byte at a time, so the token ends where the input stands.  */
MERR_UNUSED static void locate(struct place *where, FILE *input) {
  long read_to = ftell(input), start, end;
  int ended = feof(input);
  const char *text = where->around.bytes;
  if (read_to <= 0)
    return;
  find_line(where, input, read_to - 1);
  fseek(input, read_to, SEEK_SET);
  where->offset = read_to;
  if (!where->column || ended)
    return;
  start = end = where->column - where->around.first;
  while (start > 0 && in_word(text[end] & 255) && in_word(text[start - 1] & 255))
    start--;
  where->column -= end - start;
  where->offset -= end - start + 1;
  sprintf(where->token, "%.*s", MERR_CAST(int, end - start + 1) % 64, text + start);
}
#endif
#if HAS_FACTS

/* Something is missing after the previous token, so the caret goes to that token's end.  */
MERR_UNUSED static void point_back(struct place *where, FILE *input) {
  const struct seen *previous = &outcome.previous;
  struct place there;
  char before[4096];
  size_t length = strlen(previous->text), end = MERR_CAST(size_t, where->offset);
  long resume = ftell(input), start;
  int tries = 8;
  end = end < sizeof before ? end : sizeof before;
  start = where->offset - MERR_CAST(long, end);
  if (fseek(input, start, SEEK_SET) != 0 || fread(before, 1, end, input) != end)
    end = 0;
  for (; end > 0 && end >= length && tries; end--) {
    if (length ? memcmp(before + end - length, previous->text, length) != 0
               : strchr(" \t\r\n", before[end - 1]) != MERR_NULL)
      continue;
    memset(&there, 0, sizeof there);
    find_line(&there, input, start + MERR_CAST(long, end) - 1);
    if (there.column++ && (!previous->line || previous->line == there.line)) {
      *where = there;
      break;
    }
    tries--;
  }
  fseek(input, resume, SEEK_SET);
}

/* Fits the place to a message that has just been worked out.  */
MERR_UNUSED static void fit_to_message(struct place *where, FILE *input, const char *message) {
  if (message != outcome.said)
    return;
  if (outcome.names_found)
    where->token[0] = 0;
  if (input && outcome.points_back && where->offset > 0)
    point_back(where, input);
}
#endif

MERR_UNUSED static void begin_report(const struct place *where, const char *file) {
  fputs(file ? file : "<input>", stderr);
  if (where->line)
    fprintf(stderr, ":%ld", where->line);
  fputs(": ", stderr);
}

MERR_UNUSED static void end_report(struct place *where) {
#if HAS_SECRETS
  where->column = where->token[0] = 0;
#endif
  where->token[strcspn(where->token, "\r\n")] = 0;
  if (where->token[0]) {
    fputs(" (at '", stderr);
    draw_text(stderr, where->token);
    fputs("')", stderr);
  }
  fputs("\n", stderr);
  if (where->column) {
    fputs("  ", stderr);
    draw_line(stderr, &where->around);
    fputs("  ", stderr);
    draw(stderr, &where->around, where->column, AS_BLANKS);
    fputs("^\n", stderr);
  }
  if (++errors >= MERR_MAX_ERRORS) {
    fputs("too many errors\n", stderr);
    exit(1);
  }
}

#endif

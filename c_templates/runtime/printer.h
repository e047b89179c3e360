/* Printing an error in the style that the program asks for.  */
#ifndef PRINTER_H
#define PRINTER_H

#include "source_search.h"
#include "tool_formats.h"
#include "switches.h"
#include "carets.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>
#if defined __unix__ || defined __APPLE__
#include <sys/stat.h>
#endif

enum { MOST_RELATED = MOST_MARKS - 2 };

static int wants_colour(FILE *to, int style) {
  const char *refusal = getenv("NO_COLOR"), *kind = getenv("TERM");
  if (refusal && *refusal)
    return 0;
  if (style == MERR_COLOUR)
    return MERR_GNU && is_terminal(to) && !(kind && same(kind, "dumb"));
  return style == MERR_ALWAYS_COLOUR;
}

/* A label with no column would point at nothing.  */
static int find_mark(struct picture *page, struct source *input, struct merr_place_ *spot,
                     int colour) {
  struct extent row;
  if (!find_in(input, spot, &row))
    return 0;
  if (colour == RED || (spot->column_ && spot->label_))
    add_mark(page, spot, &row, colour);
  return 1;
}

/* Where columns were not known, a fix has blanks at its ends that the input may show to be needless.  */
static const char *trimmed(struct source *input, const struct merr_fix_ *remedy, char *room,
                           size_t size) {
  struct extent row;
  const char *text = remedy->text_;
  size_t length;
  long start;
  go_to_line(input, remedy->place_.line_, &row);
  start = row.start + remedy->place_.column_ - 1;
  text += *text == ' ' && byte_at(input, start - 1) <= ' ';
  length = strlen(text);
  if (!length || length > size || text[length - 1] != ' '
      || byte_at(input, start + remedy->place_.length_) > ' ')
    return text;
  memcpy(room, text, length);
  room[length - 1] = 0;
  return room;
}

static void print_from(FILE *to, const struct merr_error_ *given, const char *name,
                       struct source *input, int style) {
  struct merr_error_ error = *given;
  struct merr_place_ others[MOST_RELATED];
  struct merr_fix_ remedy;
  struct picture page;
  char tidied[CLUE_BYTES];
  int i, is_this_input;
  memset(&page, 0, sizeof page);
  page.to = to;
  page.in_colour = wants_colour(to, style & ~MERR_FIX_IT);
#if HAS_SECRETS
  read_from(input, MERR_NULL, "", 0);
#endif
  is_this_input = find_mark(&page, input, &error.place_, RED);
  for (i = 0; i < given->related_count_ && i < MOST_RELATED; i++) {
    others[i] = given->related_[i];
    if (is_this_input)
      find_mark(&page, input, &others[i], BLUE);
  }
  error.related_ = others;
  error.related_count_ = i;
  if (given->fix_) {
    remedy = *given->fix_;
    error.fix_ = &remedy;
    if (is_this_input && find_mark(&page, input, &remedy.place_, GREEN) && remedy.place_.column_)
      remedy.text_ = trimmed(input, &remedy, tidied, sizeof tidied);
    /* A fix that takes out a token of unknown length cannot be made.  */
    if (!remedy.place_.length_ && is_of_unknown_token(&remedy.place_))
      remedy.place_.column_ = 0;
  }
  if ((style & ~MERR_FIX_IT) == MERR_JSON) {
    write_json(to, name, &error);
    return;
  }
  draw_heading(&page, name ? name : "<input>", &error);
  draw_lines(&page, input);
  if (style & MERR_FIX_IT && error.fix_ && name)
    write_fix_it(to, name, error.fix_);
}

/* A bookmark that is another input's starts afresh.  */
static void use_bookmark(struct source *input, struct bookmark *last, const char *name,
                         const char *text) {
  unsigned long sum = 0;
  while (name && *name)
    sum = sum * 31 + MERR_CAST(unsigned char, *name++);
  if (last && (last->name != sum || last->text != text || last->size != input->end)) {
    last->name = sum, last->text = text, last->size = input->end;
    last->reached = 0;
  }
  input->last = last;
}

MERR_UNUSED static void print_with_text(FILE *to, const struct merr_error_ *error, const char *name,
                                        const char *text, long size, int style,
                                        struct bookmark *last) {
  struct source input;
  read_from(&input, MERR_NULL, text, !text ? 0 : size < 0 ? MERR_CAST(long, strlen(text)) : size);
  use_bookmark(&input, last, name, text);
  print_from(to, error, name, &input, style);
}

/* To open a pipe or a terminal would wait, or take input from the lexer.  */
static FILE *open_again(const char *name) {
#if defined __unix__ || defined __APPLE__
  struct stat about;
  if (stat(name, &about) != 0 || !S_ISREG(about.st_mode))
    return MERR_NULL;
#endif
  return fopen(name, "rb");
}

MERR_UNUSED static void print_with_file(FILE *to, const struct merr_error_ *error, const char *name,
                                        int style, struct bookmark *last) {
  FILE *stream = name ? open_again(name) : MERR_NULL;
  long shared = stream ? ftell(stream) : 0; /* Some systems' /dev/stdin shares its offset.  */
  struct source input;
  read_from(&input, stream, "", 0);
  use_bookmark(&input, last, name, MERR_NULL);
  print_from(to, error, name, &input, style);
  if (stream) {
    fseek(stream, shared, SEEK_SET);
    fclose(stream);
  }
}

#endif

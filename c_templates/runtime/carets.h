/* An error as people read it: its lines, with a mark and a label under each place.  */
#ifndef CARETS_H
#define CARETS_H

#include "excerpt.h"
#include "interface.h"

enum { MOST_MARKS = 6, SHOWN_LINE = 110 };
enum { UNPAINTED, BOLD, RED, BLUE, GREEN };

struct marking {
  struct merr_place_ spot;
  struct extent row;
  int colour;
  long left; /* In cells, once it is drawn.  */
};

struct picture {
  FILE *to;
  int in_colour, gutter, count;
  struct marking marks[MOST_MARKS]; /* In the order of the input.  */
};

static void paint(const struct picture *page, int colour) {
  static const char *const escapes[] = {"0", "1", "1;31", "1;34", "1;32"};
  if (page->in_colour)
    fprintf(page->to, "\033[%sm", escapes[colour]);
}

/* Of two marks in one place, the first keeps its colour and its label.  */
static void add_mark(struct picture *page, const struct merr_place_ *spot, const struct extent *row,
                     int colour) {
  struct marking *slot = page->marks, *last = page->marks + page->count;
  while (slot < last
         && (slot->spot.line_ < spot->line_
             || (slot->spot.line_ == spot->line_ && slot->spot.column_ < spot->column_)))
    slot++;
  if (slot < last && slot->spot.line_ == spot->line_ && slot->spot.column_ == spot->column_) {
    if (!slot->spot.label_)
      slot->spot.label_ = spot->label_;
  } else if (page->count < MOST_MARKS) {
    for (page->count++; last > slot; last--)
      last[0] = last[-1];
    slot->spot = *spot;
    slot->row = *row;
    slot->colour = colour;
  }
}

static void draw_gutter(const struct picture *page, long line) {
  paint(page, BLUE);
  if (line)
    fprintf(page->to, "%*ld |", page->gutter, line);
  else
    fprintf(page->to, "%*s |", page->gutter, "");
  paint(page, UNPAINTED);
  putc(' ', page->to);
}

static void draw_marks(const struct picture *page, const struct excerpt *part,
                       struct marking *first, const struct marking *end) {
  struct marking *each;
  long cells = 0;
  draw_gutter(page, 0);
  for (each = first; each < end; each++) {
    long until = each->spot.column_ + each->spot.length_, width;
    if (each + 1 < end && until > each[1].spot.column_)
      until = each[1].spot.column_;
    each->left = draw(page->to, part, each->spot.column_, AS_NOTHING);
    each->left = each->left > cells ? each->left : cells;
    width = draw(page->to, part, until, AS_NOTHING) - each->left;
    width = width > 0 ? width : 1;
    repeat(page->to, ' ', each->left - cells);
    paint(page, each->colour);
    repeat(page->to, each->colour == RED ? '^' : each->colour == BLUE ? '-' : '~', width);
    paint(page, UNPAINTED);
    cells = each->left + width;
  }
  putc('\n', page->to);
}

/* The last label comes first, so that no stem crosses one.  */
static void draw_labels(const struct picture *page, const struct marking *first,
                        const struct marking *end) {
  for (; end > first; end--) {
    const struct marking *each;
    long cells = 0;
    if (!end[-1].spot.label_)
      continue;
    draw_gutter(page, 0);
    for (each = first; each < end; each++)
      if (each->spot.label_) {
        repeat(page->to, ' ', each->left - cells);
        paint(page, each->colour);
        draw_text(page->to, each + 1 < end ? "|" : each->spot.label_);
        paint(page, UNPAINTED);
        cells = each->left + 1;
      }
    putc('\n', page->to);
  }
}

static void draw_heading(const struct picture *page, const char *name,
                         const struct merr_error_ *error) {
  paint(page, BOLD);
  draw_text(page->to, name);
  if (error->place_.line_ > 0)
    fprintf(page->to, ":%ld", error->place_.line_);
  if (error->place_.line_ > 0 && error->place_.column_ > 0)
    fprintf(page->to, ":%ld", error->place_.column_);
  fputs(": ", page->to);
  paint(page, RED);
  fputs("error: ", page->to);
  paint(page, UNPAINTED);
  paint(page, BOLD);
  draw_text(page->to, error->message_ ? error->message_ : "");
  paint(page, UNPAINTED);
  putc('\n', page->to);
}

static void draw_lines(struct picture *page, struct source *input) {
  struct marking *first = page->marks, *next, *end = first + page->count;
  long highest = page->count ? end[-1].spot.line_ : 0;
  for (page->gutter = 4; highest > 999; highest /= 10)
    page->gutter++;
  for (; first < end; first = next) {
    struct marking *placed = first + !first->spot.column_;
    struct excerpt part;
    int has_marks = placed < end && placed->spot.line_ == first->spot.line_;
    take_excerpt(&part, input, &first->row, has_marks ? placed->spot.column_ : 0, SHOWN_LINE);
    for (next = placed; next < end && next->spot.line_ == first->spot.line_; next++)
      if (next > placed && part.goes_on && next->spot.column_ >= part.end)
        break;
    if (first > page->marks && first->spot.line_ > first[-1].spot.line_ + 1)
      fprintf(page->to, "%*s\n", page->gutter + 1, "...");
    draw_gutter(page, first->spot.line_);
    draw_line(page->to, &part);
    if (has_marks) {
      draw_marks(page, &part, placed, next);
      draw_labels(page, placed, next);
    }
  }
}

#endif

/* The user's input, read again to be shown.  It is a file or text in memory, of any size.  */
#ifndef SOURCE_H
#define SOURCE_H

#include "line_cache.h"
#include "portable.h"

#include <stdio.h>

enum { BLOCK_BYTES = 1024 };

struct source {
  struct bookmark *last; /* Or null.  */
  FILE *stream;          /* Or null.  */
  const char *bytes;     /* Those from `start` up to `end`.  */
  long start, end;
  char block[BLOCK_BYTES];
};

static void read_from(struct source *input, FILE *stream, const char *bytes, long size) {
  input->last = MERR_NULL;
  input->stream = stream;
  input->bytes = stream ? input->block : bytes;
  input->start = 0;
  input->end = size;
}

/* -1 beyond either end.  */
static int byte_at(struct source *input, long offset) {
  if (input->stream && offset >= 0 && (offset < input->start || offset >= input->end)) {
    input->start = input->end = offset - offset % BLOCK_BYTES;
    if (fseek(input->stream, input->start, SEEK_SET) == 0)
      input->end += MERR_CAST(long, fread(input->block, 1, BLOCK_BYTES, input->stream));
  }
  if (offset < input->start || offset >= input->end)
    return -1;
  return input->bytes[offset - input->start] & 255;
}

/* Finds the line that holds this offset, and gives its number.  */
static long seek_line(struct source *input, long offset, struct extent *row) {
  long reached = 1;
  int byte;
  for (row->start = row->end = 0; (byte = byte_at(input, row->end)) >= 0; row->end++)
    if (byte == '\n') {
      if (row->end >= offset)
        break;
      row->start = row->end + 1;
      reached++;
    }
  return reached;
}

/* From the bookmark, if that is nearer than the start.  Gives the number of the line at which it stops.  */
MERR_UNUSED static long go_to_line(struct source *input, long wanted, struct extent *row) {
  struct bookmark *last = input->last;
  long reached = last && last->reached && 2 * wanted > last->reached ? last->reached : 0;
  if (reached)
    *row = last->row;
  else
    reached = seek_line(input, 0, row);
  for (; reached > wanted; reached--)
    for (row->end = --row->start; row->start > 0 && byte_at(input, row->start - 1) != '\n';)
      row->start--;
  for (; reached < wanted && byte_at(input, row->end) >= 0; reached++) {
    int byte;
    for (row->start = ++row->end; (byte = byte_at(input, row->end)) >= 0 && byte != '\n';)
      row->end++;
  }
  if (last && reached > last->reached)
    last->reached = reached, last->row = *row;
  return reached;
}

MERR_UNUSED static int in_word(int byte) {
  return byte == '_' || (byte >= '0' && byte <= '9') || ((byte | 32) >= 'a' && (byte | 32) <= 'z')
         || byte >= 128;
}

#endif

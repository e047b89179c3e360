/* What every hook needs to put a message in place of the parser's own.  */
#ifndef MESSAGE_SWAP_H
#define MESSAGE_SWAP_H

#include "portable.h"

/* FNV-1a over the low byte of each element, whatever its type.  */
MERR_UNUSED static unsigned long hash(const void *array, unsigned long size, long length) {
  static const int unit = 1;
  const void *order = &unit;
  const unsigned char *bytes = MERR_CAST(const unsigned char *, array);
  unsigned long sum = 2166136261UL, at = *MERR_CAST(const char *, order) ? 0 : size - 1;
  for (; length > 0; length--, at += size)
    sum = (sum ^ bytes[at]) * 16777619UL & 0xffffffffUL;
  return sum;
}

MERR_UNUSED static int is_generic(const char *text) {
  return same(text, "syntax error");
}

/* The table's text if there is one.  An old yyerror takes a plain char *.  */
MERR_UNUSED static char *or_else(const char *found, const char *otherwise) {
  union {
    const char *in;
    char *out;
  } text;
  text.in = found ? found : otherwise;
  return text.out;
}

#endif

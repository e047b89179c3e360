/* The fix for an error, as data.  */
#ifndef FIX_H
#define FIX_H

#include "token_history.h"

/* In the order of PHRASES in merrbuild/messages/fix_roles.py.  */
enum {
  NO_FIX = -1,
  PUT_AT_LINE_END,
  PUT_AT_INPUT_END,
  PUT_BEFORE,
  TAKE_OUT,
  TAKE_OUT_BEFORE,
  TAKE_OUT_STRAY,
  PUT_INSTEAD,
  PUT_IN_ORDER,
  PUT_TOGETHER,
  KINDS_OF_FIX
};

struct mention {
  int which; /* A word, or -1.  */
  char text[TEXT_BYTES + 1];
};

struct fix {
  /* So many bytes, from this place on, give way to the text.  Lines and columns count from 1, and
     are 0 if unknown.  Without a column the length is unknown too.  */
  long line, column, length;
  char text[2 * TEXT_BYTES + 4];
  int sure;

  /* For its wording.  */
  int exists, kind;
  int is_likely;      /* It is worth asking about.  */
  int is_local;       /* No token after the offending one has been seen to parse with it.  */
  long named_line;    /* What it mends may end on the line before.  */
  int put_in, opener; /* Words, or -1.  */
  long opener_line;
  int opener_back;
  struct mention here, next;
  int back;           /* Tokens from it to the offending one.  */
  int removed, added; /* Tokens.  */
};

#endif

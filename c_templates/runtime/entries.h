/* The types of the table of messages.  */
#ifndef ENTRIES_H
#define ENTRIES_H

#include "switches.h"
#include "portable.h"

#if HAS_HUGE_TABLE
typedef long number;
#else
typedef unsigned short number;
#endif

/* To translate the messages, define MERR_TRANSLATE(text) as gettext(text).  */
#ifndef MERR_TRANSLATE
#define MERR_TRANSLATE(text) (text)
#endif
#if HAS_TOKENS

/* A message for one lookahead token.  */
struct by_token {
  int token;
  number message;
};
#endif
#if HAS_CONTEXTS

/* Where one state and token have several messages, the stack chooses.  */
struct context {
  int state;
  number message;
  number first_token, token_count;
  number first_inner, inner_count;
  unsigned char restarts;
};
#endif

enum { NONE, ONE, TOKENS, CONTEXTS };

/* One state's messages.  C89 can initialize only a union's first member; the others begin like it.  */
struct entry {
  unsigned char kind;
  union {
    /* clang-format off */
    struct { number otherwise, first, count; } sparse;
    struct { number message; } one;
    struct { number root; } tree;
    /* clang-format on */
  } as;
};

#endif

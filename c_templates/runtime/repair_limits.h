/* The limits of reading on after an error.  */
#ifndef REPAIR_LIMITS_H
#define REPAIR_LIMITS_H

#include "grammar.h"

enum {
  NEARBY = 30,             /* Tokens before an error among which any edit is tried...  */
  BEHIND = 256,            /* ...and among which a bracket is put in or taken out.  */
  AHEAD = 250,             /* Tokens after it that are read before its fix is settled.  */
  MOST_GROWTH = 1000,      /* States that the stack may grow by, once the parser has stopped.  */
  ECHO_TOKENS = 4,         /* An error so soon after another is mended in silence...  */
  CLOSE_TOKENS = 2,        /* ...or so soon, if that had a likely fix and is on another line...  */
  LOST_TOKENS = 20,        /* ...or so soon, if that was an echo with no cheap fix.  */
  RENAMED_TOKENS = 12,     /* How far back one kind of name may be taken for another.  */
  MOST_MENDS = 100,        /* Errors in one parse, reported or not.  */
  SEARCH_MOVES = 2000000,  /* Reductions for one error...  */
  REPAIR_MOVES = 10000000, /* ...and for all of them...  */
  MOVES_PER_TOKEN = 1000   /* ...and so many more for each token that the parser itself reads.  */
};

#endif

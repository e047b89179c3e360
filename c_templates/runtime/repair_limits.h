/* The limits of reading on after an error, and what each edit costs.  */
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

/* In hundredths.  The cheapest edit is the fix.  */
enum {
  TO_RESPELL = 200,  /* A name that is one slip from a keyword.  */
  TO_LENGTHEN = 250, /* "=" to "==".  */
  TO_JOIN = 150,     /* "= <" to "<=".  */
  TO_SUPPLY = 300,   /* An operator or a keyword, where nothing else could come.  */
  TO_SWAP = 550,
  TO_REPLACE = 750, /* With a token of another role.  */
  IF_TWICE = -100,  /* The token that is taken out stands next to its like.  */
  IF_NO_NAME = 100, /* Of the operands that could be put in, a name is the plainest.  */
  PER_TOKEN_BACK = 8,
  MOST_FOR_DISTANCE = 150,
  IF_MID_LINE = 150,  /* A terminator would not end its line, or another separator would.  */
  IF_CONTINUED = 450, /* A terminator would cut off a line that goes on from this one.  */
  IF_TOUCHING = 250,  /* A separator would part what is written as one: "2n", "f(".  */
  IF_NEEDLESS = 150,  /* It would come before a closer, where the text has no such thing.  */
  IF_UNSEEN = 150,    /* No run of three tokens that the edit makes is found nearby...  */
  AMPLE_TOKENS = 60,  /* ...which says less of a text that is shorter than this.  */
  PER_MISFIT = 150,   /* For each line more, or less, whose indentation belies its brackets...  */
  MOST_MISFITS = 2,   /* ...up to so many.  */
  CHEAP = 420,        /* A fix is sure if it costs no more...  */
  CLEAR_LEAD = 150,   /* ...and every rival costs so much more than it.  */
  MOST_IF_RIVALLED = 600, /* The diagnosis asks about no dearer fix...  */
  MOST_IF_ALONE = 820,    /* ...unless it has that lead.  */
  PROHIBITIVE = 10000
};

/* By role: to put a token in, to take it out, and to replace it with another of that role.  */
static const struct tariff {
  short to_insert, to_delete, to_vary;
} tariffs[] = {
    {200, 300, 200}, /* A terminator: ';' or a newline.  */
    {260, 300, 350}, /* Another separator.  */
    {250, 300, 400}, /* A closer.  */
    {400, 330, 400}, /* An opener.  */
    {480, 500, 700}, /* An operand.  */
    {520, 430, 450}, /* An operator.  */
    {500, 600, 650}, /* Anything else.  */
    {600, 100, 600}, /* A stray character.  */
};

#endif

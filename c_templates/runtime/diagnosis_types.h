/* The limits of a diagnosis, and the types of what it knows about a grammar and a spec.  */
#ifndef DIAGNOSIS_TYPES_H
#define DIAGNOSIS_TYPES_H

#include "entries.h"

enum {
  KEPT = 96,             /* States in a snapshot.  */
  HISTORY = 24,          /* Tokens before the offending one that are looked at.  */
  SLOTS = 256,           /* Heights of the stack for which an opener's line is kept.  */
  TEXT_BYTES = 35,       /* Of a token's text that are kept...  */
  SHOWN_BYTES = 32,      /* ...and shown.  */
  MOST_LIKELY = 4,       /* Things in a short list...  */
  MOST_EXPECTED = 12,    /* ...and in a long one.  */
  MOST_KEYWORDS = 6,     /* In a short list that holds nothing else.  */
  MOST_LEADS = 8,        /* Keywords of which a guess says that one is missing.  */
  FEW_OPERATORS = 3,     /* From so many on, "an operator" stands for them.  */
  MOST_IDLE_STEPS = 150, /* Reductions that close nothing.  */
  MOST_MOVES = 5000000,  /* Reductions in one diagnosis, and in all of one parse...  */
  MOVES_PER_WORD = 50,   /* ...but for so many more with each token read, for each word.  */
  TALLEST_FORKED = 500   /* A GLR parser's stack is a list, and slow to index.  */
};

enum {
  IS_ENDING = 1, /* A separator or a closer.  */
  IS_END = 2,    /* Of the input.  */
  IS_KEYWORD = 4,
  IS_NAME = 8,
  IS_STRAY = 16,
  IS_VARIED = 32,   /* It has other spellings.  */
  IS_PAIRED = 64,   /* It never stands without its opener.  */
  IS_COUNTED = 128, /* The lexer is on the next line when it returns it.  */
  IS_HIDDEN = 256,  /* It is never offered.  */
  IS_PRIVATE = 512, /* Its text may be a string's contents.  */
  IS_VALUE = 2048,  /* A name, a number or the like.  */
  IS_NEWLINE = 4096,
  IS_SPANNING = 1024, /* It may run over lines that cannot be counted.  */
  IS_PARTING = 8192,  /* A sign that parts or ends the items of a list.  */
  IS_UNHEARD = 32768, /* After a name, the lexer may take it for another name.  */
  IS_HERALDED = 16384 /* The lexer makes up a separator before it.  */
};

#if HAS_HUGE_KEYS
typedef int key_number;
#else
typedef short key_number;
#endif

/* A token.  Elsewhere a "word" is an index of these, and a "key" is the parser's number.  */
struct word {
  const char *spelling;
  key_number key;
  unsigned short label, label_as_found;
  unsigned short flags;
};
#if HAS_EXPECTED

/* A group, such as "an expression".  Each list of them ends with a row whose `least` is 0.
   That row's set has the words for which "an operator" will do in a short list,
   and its label is the set of those that move the open construct on.  */
struct group {
  unsigned short set, label;
  unsigned char least; /* With fewer of its tokens expected, they are named one by one.  */
  unsigned char plain; /* It stands for one token, and not for a construct.  */
};
#endif
#if HAS_BRACKETS

/* What the symbol that leads into a state does to the brackets.  */
struct effect {
  short opener, closer; /* Words, or -1 if it opens nothing.  */
  unsigned char closes, sure, has_line;
};
#endif
#if HAS_GUESSES

enum {
  NO_GUESS,
  GUESS_PLAIN_WORD,
  GUESS_OTHER_WORD,
  GUESS_EXTRA,
  GUESS_RESERVED,
  GUESS_UNENDED,
  GUESS_LATE,
  GUESS_UNLED,
  GUESS_STRANDED,
  GUESS_TOO_FEW,
  GUESS_TOO_MANY,
  GUESS_UNQUOTED,
  GUESS_NO_STRING,
  GUESS_QUOTED
};

/* One or two words of another language, and this one's in their stead.  */
struct borrowing {
  const char *typed[2];
  short meant[2];     /* Words, or -1.  */
  short shown, label; /* Of what was typed, if that is two words, or -1; and of what is meant.  */
};

/* In this state an optional part has just ended, which the word would have started.  */
struct passing {
  int state, passed;
};
#endif
#if HAS_REPAIR

enum { A_TERMINATOR, A_SEPARATOR, A_CLOSER, AN_OPENER, AN_OPERAND, AN_OPERATOR, ANYTHING, A_STRAY };

/* What a word is to the search for a fix.  */
struct role {
  const char *typed; /* Null if it is never put in.  */
  short closer;      /* The word that closes it, or -1.  */
  unsigned char plays, is_a_name;
};
#endif

enum {
  IF_FOUND,
  IF_AFTER,
  IF_EXPECTS,
  IF_WANTS,
  IF_LACKS,
  IF_INSIDE,
  IF_UNMATCHED,
  IF_OVERDUE,
  IF_NEW_LINE,
  IF_MISSPELT,
  IF_CUT_OFF,
  IF_DOUBLED,
  IF_MULTILINE,
  IF_TRAILING,
  IF_NON_ASCII,
#if HAS_GUESSES
  IF_GUESS,
#endif
#if HAS_REPAIR
  IF_SURE,
#endif
  IF_HERE
};

/* A rule's condition.  One on earlier tokens has a row for each, the latest first.  */
struct test {
  unsigned char kind, negated, rows;
  int set; /* Or a place, or a kind of guess.  */
  const char *text;
};

struct rule {
  unsigned short first, end; /* Its tests.  */
  number message;
  unsigned char points_back, builds_on_others;
};

#endif

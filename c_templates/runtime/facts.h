/* All that is known at one error.  */
#ifndef FACTS_H
#define FACTS_H

#include "token_history.h"
#if HAS_REPAIR
#include "fix.h"
#endif

/* A stack that exists only in thought.  Below its own states lie another's, or the parser's.  */
struct trial {
  const struct trial *under;
  long floor, height;
  int own[2 * KEPT];
};

struct facts {
  struct notes *log;
  const void *real; /* The parser's stack, and how to read it.  */
  peek *at;
  long real_height;
  long budget;         /* Of moves.  */
  struct trial before; /* As it was after the last shift; if not exact, the real one.  */
  int exact;
#if HAS_HISTORY
  const struct snapshot *from;
#endif
  int known; /* Tokens before the offending one.  */
  int whole; /* And those are all.  */
  int found; /* The offending word, or -1.  */
  struct seen token;
#if HAS_EXPECTED
  unsigned char fits[WORDS];
  unsigned char standing[LABELS];
  int fitting;
  int onward;         /* The first label that moves the innermost construct on, or -1...  */
  long onward_height; /* ...and the stack's height after it.  */
#endif
#if HAS_BRACKETS
  const struct effect *opener;
  long opener_line, opener_slot;
  int all_brackets, matched;
#endif
#if HAS_MISSPELT
  int misspelt, meant; /* How far back, and the keyword or -1.  */
#endif
#if HAS_GUESSES
  struct {
    int kind;
    int back;  /* The token that it speaks of, or -1.  */
    int shown; /* A label for that, if it stands for two; or -1.  */
    int has_cures;
    unsigned char cures[LABELS];
  } guess;
#endif
#if HAS_PLACES
  struct trial closed; /* Of height -1 if there is no place.  */
#endif
#if HAS_REPAIR
  const struct fix *mend;
#endif
  const char *own_text; /* The parser's.  */
  char *out;
  long length;
  int names_found, points_back, opted_out;
  int answered_by; /* The rule that answers, or one of the values below.  */
#if HAS_DATA
  long answer; /* The message whose code the error has.  */
  int named;   /* What the message speaks of.  */
#endif
};

enum { NO_ENTRY = -1, TOKEN_ENTRY = -2, CONTEXT_DEFAULT = -3, STATE_DEFAULT = -4, DIAGNOSIS = -5 };
#if HAS_DATA

enum { NAMES_OPENER = 1, NAMES_MEANT = 2, NAMES_FIX = 4, NAMES_GUESS = 8 };
#endif

static int word_for(int key) {
  int i;
  for (i = WORDS - 1; i >= 0; i--)
    if (words[i].key == key)
      return i;
  return UNKNOWN_WORD;
}

static int in_set(int set, int member) {
  return sets[set][member / 8] >> member % 8 & 1;
}

MERR_UNUSED static long length_of(const char *text) {
  long length = 0;
  while (text && text[length])
    length++;
  return length;
}

MERR_UNUSED static void clear_bytes(void *memory, unsigned long size) {
  char *bytes = MERR_CAST(char *, memory);
  while (size > 0)
    bytes[--size] = 0;
}

static int lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter & 255;
}

static const struct seen *noted(const struct facts *error, int back) {
  return &error->log->ring[(error->log->count - 1 - MERR_CAST(unsigned, back)) % RING];
}

/* Gives the word of the offending token or of one before it, and fills in `token`; or -1.  */
static int look_back(const struct facts *error, int back, struct seen *token) {
  int which = back > error->known ? -1 : error->found;
  *token = error->token;
  if (back && which >= 0) {
    *token = *noted(error, back);
    which = word_for(token->key);
  }
  if (which >= 0 && words[which].flags & IS_COUNTED && token->line)
    token->line--;
#if HAS_SPANS
  if (which >= 0 && !(words[which].flags & IS_VALUE))
    token->span = 0; /* The newlines only follow a sign.  */
#endif
#if HAS_FILES
  if (token->file != error->token.file)
    token->line = 0;
#endif
  return which;
}

#endif

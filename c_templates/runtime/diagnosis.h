/* From a syntax error to its message.  */
#ifndef DIAGNOSIS_H
#define DIAGNOSIS_H

#include "message_choice.h"
#if HAS_DATA
#include "error_struct.h"
#endif

/* What outlives the call of yyerror.  */
static MERR_THREAD_LOCAL struct {
  const char *said;
  int answered_by; /* As in the facts.  */
#if HAS_STOCK
  int names_found, points_back;
  struct seen previous;
#endif
#if HAS_REPAIR
  struct fix mend;
#endif
#if HAS_READING_ON
  int is_late;         /* yyerror is being called for a token that the lexer has left behind.  */
  int has_ended;       /* And the lexer has reached the end of the input.  */
  char held_text[256]; /* Flex's, for that token.  The parser's caller may still read it.  */
#endif
  long used;
  char pool[POOL]; /* Some keep the pointer, so a message stays until this has gone round.  */
} outcome;

/* Only a stray token's first character is kept, since more may be the inside of a string.  */
static void cut_stray(struct facts *error, int code) {
  char *text = error->token.text;
  int length = 1;
  /* A lexer may give one code for all that it cannot print.  */
  if (error->found == UNKNOWN_WORD && code > 2 && code < 256 && (*text & 255) != code
      && !(*text && code == ' '))
    text[0] = MERR_CAST(char, code), text[1] = 0;
  while (*text & 0x80 && length < 4 && (text[length] & 0xc0) == 0x80)
    length++;
  text[QUOTES != 0 ? length : 0] = 0;
}

static void find_token(struct facts *error, const void *parse, int key, int code) {
  const struct notes *log = error->log;
  int is_noted = key != -2 && log->owner == parse && log->count && MERR_LAST(log)->key == key;
  error->found = key == -2 ? -1 : word_for(key);
  if (is_noted)
    error->token = *MERR_LAST(log);
  else
    clear_bytes(&error->token, sizeof error->token);
  if (!key && *error->token.text & 0x80) /* The lexer gave this byte a negative code.  */
    error->found = UNKNOWN_WORD;
  if (error->found >= 0 && words[error->found].flags & IS_STRAY)
    cut_stray(error, code);
  error->known = error->whole = error->exact = 0;
#if HAS_HISTORY
  error->exact = is_noted && recall(error);
#endif
  /* Its line is its last, and it may have started on any since the token before.  */
  if (error->known && words[error->found].flags & IS_SPANNING
      && noted(error, 1)->line != error->token.line)
    error->token.line = 0;
  if (!error->exact) {
    error->before.under = MERR_NULL;
    error->before.height = error->real_height;
    error->before.floor = error->real_height + 1;
  }
}

static const char *keep(const char *message, long length) {
  char *kept;
  if (outcome.used + length >= POOL)
    outcome.used = 0;
  kept = outcome.pool + outcome.used;
  outcome.used += length + 1;
  for (kept[length] = 0; length > 0; length--)
    kept[length - 1] = message[length - 1];
  return kept;
}
#if HAS_STOCK

/* The stock yyerror may point at the end of the previous token.  */
static void keep_previous(const struct facts *error) {
  int which = look_back(error, 1, &outcome.previous), i;
  const char *spelling = which < 0 || *outcome.previous.text ? MERR_NULL : words[which].spelling;
  outcome.names_found = error->names_found;
  outcome.points_back = error->points_back && which >= 0;
  for (i = 0; spelling && i < TEXT_BYTES && spelling[i]; i++)
    outcome.previous.text[i] = spelling[i], outcome.previous.text[i + 1] = 0;
}
#endif

#if HAS_DATA
static void hand_over(struct facts *error) {
  int is_searched = 0;
#if HAS_REPAIR
  is_searched = outcome.mend.exists;
#endif
#if HAS_READING_ON
  is_searched |= outcome.is_late;
#endif
  if (!outcome.said) {
    error->answer = NO_MESSAGE;
    error->named = error->points_back = 0;
    /* A copy, to tell it from an action's "syntax error".  */
    if (OWN_TEXT_IS_KNOWN != 0)
      outcome.said = keep(error->own_text, length_of(error->own_text));
  }
  describe(error, outcome.said, is_searched);
}

#endif
/* So that many errors on a deep stack take no more than linear time.  */
static long moves_left(const struct notes *log) {
  unsigned long allowance = MOVES_PER_WORD * MERR_CAST(unsigned long, WORDS);
  unsigned long tokens_paid = log->spent / allowance;
  long owed =
      tokens_paid > log->count ? MERR_CAST(long, (tokens_paid - log->count) * allowance) : 0;
  return (owed < MOST_MOVES ? MOST_MOVES - owed : 0) + MERR_CAST(long, allowance);
}

/* `code` is the lexer's own number for the token.  Gives 0 if the stack is too tall to read.  */
static int find_facts(struct facts *error, struct notes *log, void *parse, long height, int code,
                      int key, const void *stack, peek *at) {
#if !HAS_HISTORY
  for (height = 0; at(stack, height) != 0; height++)
    if (height > TALLEST_FORKED)
      return 0;
#endif
  error->log = log;
  error->real = stack;
  error->at = at;
  error->real_height = height;
  error->budget = moves_left(log);
  find_token(error, parse, key, code);
  if (!log->first_error)
    log->first_error = log->count;
  log->due = 0; /* Recovery is about to change the stack.  */
#if HAS_EXPECTED
  find_expected(error);
#endif
#if HAS_BRACKETS
  find_brackets(error);
#endif
#if HAS_PLACES
  find_place(error);
#endif
#if HAS_MISSPELT
  find_misspelt(error);
#endif
#if HAS_GUESSES
  find_guess(error);
#endif
#if HAS_REPAIR
  error->mend = &outcome.mend;
#endif
#if HAS_DATA
  error->answer = NO_MESSAGE;
  error->named = 0;
#endif
  return 1;
}

/* Writes the message into LONGEST bytes at `out`, with no NUL.  Gives 0 if there is none.  */
static int write_message(struct facts *error, const char *own_text, char *out) {
  error->own_text = own_text;
  error->out = out;
  error->answered_by = NO_ENTRY;
  error->length = error->opted_out = error->names_found = error->points_back = 0;
  return put_message(error, messages[FORMAT] ? messages[FORMAT] : fields[0].name, BY_THE_FORMAT)
         && error->budget > 0 && !error->opted_out;
}

/* The message for the error at hand, or null.  */
MERR_UNUSED MERR_NOINLINE static const char *diagnose(struct notes *log, void *parse, long height,
                                                      int code, const char *own_text, int key,
                                                      const void *stack, peek *at) {
  struct facts error;
  char message[LONGEST];
  long budget = moves_left(log);
  outcome.said = MERR_NULL;
  outcome.answered_by = NO_ENTRY;
  if (!find_facts(&error, log, parse, height, code, key, stack, at))
    return MERR_NULL;
  if (write_message(&error, own_text, message))
    outcome.said = keep(message, error.length);
  outcome.answered_by = error.answered_by;
  log->spent += MERR_CAST(unsigned long, budget - error.budget);
#if HAS_STOCK
  keep_previous(&error);
#endif
#if HAS_DATA
  hand_over(&error);
#endif
  log->error_line = error.token.line > 0 ? error.token.line : -1;
  return outcome.said;
}

#endif

/* While it reads, the parser notes its last tokens, and now and then the top of its stack.
   At an error the tokens are run again from such a snapshot, which undoes whatever was
   reduced on the bad token.  Unless that run ends at the real stack, it is not believed.  */
#ifndef TOKEN_HISTORY_H
#define TOKEN_HISTORY_H

#include "extensions.h"
#include "grammar.h"

#if defined __cplusplus || (defined YYPURE && YYPURE)
#define MERR_REENTRANT 1
#else
#define MERR_REENTRANT 0
#endif
#ifndef MERR_THREAD_LOCAL
#if !MERR_REENTRANT
#define MERR_THREAD_LOCAL
#elif MERR_GNU
#define MERR_THREAD_LOCAL __thread
#elif defined _MSC_VER
#define MERR_THREAD_LOCAL __declspec(thread)
#elif defined __cplusplus && __cplusplus >= 201103L
#define MERR_THREAD_LOCAL thread_local
#elif defined __STDC_VERSION__ && __STDC_VERSION__ >= 201112L && !defined __TINYC__ \
    && !defined __PCC__
#define MERR_THREAD_LOCAL _Thread_local
#else
#define MERR_THREAD_LOCAL
#define MERR_IDLE 1 /* Threads would share the notes, so none are kept.  */
#endif
#endif
#ifndef MERR_IDLE
#define MERR_IDLE 0
#endif

/* Tokens from one snapshot of the stack to the next.  */
#if HAS_REPAIR
/* A fix may lie far back.  But a reentrant parser has its notes on the stack.  */
enum { SPAN = MERR_REENTRANT ? 48 : 128 };
#else
enum { SPAN = 32 };
#endif
#if HAS_HISTORY
enum { RING = SPAN + SPAN };
#else
enum { RING = 1 };
#endif
enum { ARRAYS = 9 };

struct seen {
  long line; /* 0 if unknown.  */
  int key;
#if HAS_SPANS
  int span; /* The newlines in it.  */
#endif
#if HAS_FILES
  unsigned file; /* A hash of its name.  */
#endif
#if HAS_COLUMNS
  long column;
#endif
  char text[TEXT_BYTES + 1];
};

#if HAS_SPANS
#define MERR_SPAN(token) (token).span
#else
#define MERR_SPAN(token) 0
#endif
#if HAS_HISTORY

struct snapshot {
  unsigned long count; /* Of the tokens before it.  */
  long height;         /* -1 if there is none.  */
  int top_down[KEPT];
};

struct opening_seen {
  unsigned height, line;
#if HAS_FILES
  unsigned file;
#endif
#if HAS_DATA
  unsigned count; /* Of the tokens up to it, or 0.  */
#if HAS_COLUMNS
  int column;
#endif
#endif
};
#endif

struct notes {
  const void *owner;    /* The parse that they are of.  */
  const void *awaiting; /* The same, while its next token is not yet noted.  */
  unsigned long count;
  unsigned long due;         /* The count at which the next snapshot is taken.  */
  unsigned long first_error; /* The count then; 0 before any, and all ones after a recovery.  */
  unsigned long spent;       /* Moves, on all of its errors...  */
#if HAS_REPAIR
  unsigned long searched; /* ...and on their fixes.  */
#endif
  int whole;         /* They begin with its first token.  */
  char last_byte[2]; /* What the lexer returned as a negative code.  */
  struct seen ring[RING];
#if HAS_HISTORY
  int newer;
  struct snapshot snapshots[2];
  struct opening_seen openers[SLOTS];
#endif
  struct {
    const void *cells;
    unsigned long size;
  } arrays[ARRAYS];
  long error_line; /* Of the last error; 0 before any, and -1 if that is unknown.  */
#if HAS_ORIGINAL
  char *lent_buffer, verbose_text[1024];
  long lent_size;
#endif
};

#define MERR_LAST(log) (&(log)->ring[((log)->count - 1) % RING])

MERR_UNUSED static void begin(struct notes *log, void *parse, int whole) {
  log->owner = parse;
  log->awaiting = MERR_NULL;
  log->whole = whole;
  log->count = log->due = log->first_error = log->spent = 0;
#if HAS_REPAIR
  log->searched = 0;
#endif
  log->error_line = 0;
  log->last_byte[0] = log->last_byte[1] = 0;
  log->ring[RING - 1].key = 0;
#if HAS_HISTORY
  {
    int i;
    for (i = 0; i < SLOTS; i++)
      log->openers[i].height = 0;
  }
  log->snapshots[0].height = log->snapshots[1].height = -1;
  log->newer = 0;
#if HAS_ORIGINAL
  log->verbose_text[0] = 0;
#endif
#endif
}

/* States may have been thrown away, and an opener among them.  */
MERR_UNUSED static MERR_INLINE void recovered(struct notes *log) {
  log->due = 0;
  log->first_error = ~0UL;
}

/* With a signed char, "return yytext[0]" gives a byte above 127 as a negative code.  */
MERR_UNUSED static MERR_INLINE int returned(struct notes *log, int code) {
  log->last_byte[0] = MERR_CAST(char, code < -2 && code >= -128 ? code : 0);
  return code;
}

/* The parser is about to read a token.  */
MERR_UNUSED static MERR_INLINE void await(struct notes *log, void *parse) {
  if (log->owner != parse) { /* Nothing is known of what it did before.  */
    begin(log, parse, 0);
    recovered(log);
  }
  log->awaiting = parse;
}

MERR_UNUSED static MERR_INLINE struct seen *note(struct notes *log, int key, long line) {
  struct seen *token = &log->ring[log->count++ % RING];
  log->awaiting = MERR_NULL;
  token->key = key;
  token->line = line;
#if HAS_SPANS
  token->span = 0;
#endif
  token->text[0] = 0;
  return token;
}

/* Apart from noting, since most tokens have no text to keep.  */
MERR_UNUSED static MERR_INLINE void keep_text(struct seen *token, const void *typed) {
  const char *text = MERR_CAST(const char *, typed);
  char *kept = token->text;
  long length = 0;
  for (; text && length < TEXT_BYTES && text[length]; length++)
    kept[length] = text[length];
  kept[length] = 0;
}
#if HAS_SPANS

/* Of a string, only the newlines are noted.  */
MERR_UNUSED static void count_lines(struct seen *token, const void *typed) {
  const char *text = MERR_CAST(const char *, typed);
  for (; text && *text; text++)
    token->span += *text == '\n';
  if (LINE_IS_LAST != 0 && token->line)
    token->line -= token->span;
}
#endif

MERR_UNUSED static unsigned long checksum(const char *text) {
  unsigned long sum = 0;
  while (text && *text)
    sum = sum * 31 + MERR_CAST(unsigned char, *text++);
  return sum;
}
#if HAS_FILES

MERR_UNUSED static unsigned file_named(const void *name) {
  return MERR_CAST(unsigned, checksum(MERR_CAST(const char *, name)));
}
#endif
#if HAS_HISTORY

/* The last token opens a bracket, and now lies at this height of the stack.  */
MERR_UNUSED static MERR_INLINE void opened(struct notes *log, long height) {
  unsigned at = MERR_CAST(unsigned, height);
  log->openers[at % SLOTS].height = at;
  log->openers[at % SLOTS].line = MERR_CAST(unsigned, MERR_LAST(log)->line);
#if HAS_FILES
  log->openers[at % SLOTS].file = MERR_LAST(log)->file;
#endif
#if HAS_DATA
  log->openers[at % SLOTS].count = MERR_CAST(unsigned, log->count);
#if HAS_COLUMNS
  log->openers[at % SLOTS].column = MERR_CAST(int, MERR_LAST(log)->column);
#endif
#endif
}

MERR_UNUSED static MERR_INLINE void take_snapshot(struct notes *log, const void *stack, peek *at,
                                                  long height) {
  struct snapshot *taken = &log->snapshots[log->newer ^= 1];
  long depth = height < KEPT ? height : KEPT - 1;
  taken->count = log->count;
  taken->height = height;
  for (; depth >= 0; depth--)
    taken->top_down[depth] = at(stack, depth);
  log->due = log->count + SPAN;
}
#endif

/* The parser's own arrays are read through this, whatever their types.  */
MERR_UNUSED static void use(struct notes *log, int array, const void *cells, unsigned long size) {
  log->arrays[array].cells = cells;
  log->arrays[array].size = size;
}

#endif

/* The tokens around an error, and the stack before the first of them.  The parser's own stack
   is only ever read.  */
#ifndef TOKEN_WINDOW_H
#define TOKEN_WINDOW_H

#include "repair_limits.h"
#include "simulation.h"

/* Room for the tokens, as a power of two.  */
#if HAS_READING_ON
enum { WINDOW = 512 };
#else
enum { WINDOW = MERR_REENTRANT ? 128 : 256 };
#endif

struct lexeme {
  struct seen as; /* It was noted.  */
  int which;      /* Its word.  */
  int code;       /* The lexer's number for it.  */
  unsigned char made_up, renamable;
};

struct window {
  struct facts runner; /* Runs tokens on top of the stack below, and holds the budget.  */
  const void *parsers;
  peek *parsers_at;
  long parsers_height;
  long floor; /* From here up, the states are these.  */
  int own[MOST_GROWTH];
  long first, end; /* Tokens are numbered on from the first that was recalled.  */
  long fence;      /* No edit comes before this one...  */
  long offending;  /* ...or after this.  */
  int sole;        /* The only word that could have come in that one's place, or -1.  */
  struct lexeme ring[WINDOW];
};

/* Takes out so many tokens, and puts in so many words.  */
struct edit {
  long at;
  int removed, added, put_in[2];
  int cost;
};

static const struct lexeme *lexeme_at(const struct window *view, long at) {
  return &view->ring[at & (WINDOW - 1)];
}

static struct lexeme *slot_at(struct window *view, long at) {
  return &view->ring[at & (WINDOW - 1)];
}

static int word_at(const struct window *view, long at) {
  return lexeme_at(view, at)->which;
}

static long line_at(const struct window *view, long at) {
  const struct lexeme *token = lexeme_at(view, at);
  return token->as.line - (token->as.line && words[token->which].flags & IS_COUNTED);
}

/* 0 if unknown.  */
static long column_at(const struct window *view, long at) {
#if HAS_COLUMNS
  return words[word_at(view, at)].flags & IS_END ? 0 : lexeme_at(view, at)->as.column;
#else
  (void) view, (void) at;
  return 0;
#endif
}

static int starts_a_line(const struct window *view, long at) {
  return words[word_at(view, at)].flags & IS_END
         || (at > view->first
             && line_at(view, at) > line_at(view, at - 1) + MERR_SPAN(lexeme_at(view, at - 1)->as));
}

/* Its text, if that is known and may be shown; or null.  */
static const char *typed_at(const struct window *view, long at) {
  const struct lexeme *token = lexeme_at(view, at);
  const struct word *its = &words[token->which];
  int length = 0;
  while (token->as.text[length])
    length++;
  if (its->flags & IS_PRIVATE || length >= TEXT_BYTES)
    return MERR_NULL;
  return length ? token->as.text : its->flags & IS_VARIED ? MERR_NULL : its->spelling;
}

/* The column after the token, or 0.  */
static long end_column(const struct window *view, long at) {
  const char *text = at < view->first ? MERR_NULL : typed_at(view, at);
  long column = text && !lexeme_at(view, at)->made_up ? column_at(view, at) : 0;
  for (; column && *text; text++)
    column++;
  return column;
}

/* The word at this place once the edit is made.  */
static int edited_word(const struct window *view, const struct edit *change, long at) {
  if (at < change->at)
    return word_at(view, at);
  if (at < change->at + change->added)
    return change->put_in[at - change->at];
  return word_at(view, at - change->added + change->removed);
}

static int peek_window(const void *stack, long depth) {
  const struct window *view = MERR_CAST(const struct window *, stack);
  long slot = view->runner.real_height - depth;
  if (slot >= view->floor)
    return view->own[slot - view->floor];
  return view->parsers_at(view->parsers, view->parsers_height - slot);
}

static void rewind_trial(const struct window *view, struct trial *stack) {
  stack->under = MERR_NULL;
  stack->height = view->runner.real_height;
  stack->floor = stack->height + 1;
}

/* A stack that is full proves no error, so it ends the work as a spent budget does.  */
static int takes(struct window *view, struct trial *stack, int which) {
  if (feed(&view->runner, stack, words[which].key))
    return 1;
  if (stack->height + 1 - stack->floor >= 2 * KEPT)
    view->runner.budget = 0;
  return 0;
}

static int takes_all(struct window *view, struct trial *stack, long from, long end) {
  while (from < end && takes(view, stack, word_at(view, from)))
    from++;
  return from >= end;
}

/* Makes this the stack before the window.  It must lie directly on the present one.  */
static int adopt(struct window *view, const struct trial *stack) {
  long slot;
  if (stack->floor < view->floor)
    view->floor = stack->floor;
  if (stack->height - view->floor >= MOST_GROWTH)
    return 0;
  for (slot = stack->floor; slot <= stack->height; slot++)
    view->own[slot - view->floor] = stack->own[slot - stack->floor];
  view->runner.real_height = stack->height;
  return 1;
}

MERR_UNUSED static void make_edit(struct window *view, const struct edit *change) {
  long growth = change->added - change->removed, at;
  struct lexeme like = *lexeme_at(view, change->at);
  if (growth > 0 && change->at > view->first && starts_a_line(view, change->at))
    like = *lexeme_at(view, change->at - 1);
  for (at = view->end; growth > 0 && at > change->at; at--)
    *slot_at(view, at) = *lexeme_at(view, at - 1);
  for (at = change->at - growth; growth < 0 && at < view->end; at++)
    *slot_at(view, at + growth) = *lexeme_at(view, at);
  like.made_up = 1;
  like.renamable = 0;
  like.as.text[0] = 0;
  for (at = 0; at < change->added; at++) {
    like.which = change->put_in[at];
    like.as.key = words[like.which].key;
    *slot_at(view, change->at + at) = like;
  }
  view->end += growth;
}

#endif

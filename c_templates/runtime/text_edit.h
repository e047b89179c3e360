/* From an edit of tokens to a fix of the text.  */
#ifndef TEXT_EDIT_H
#define TEXT_EDIT_H

#include "fix.h"
#include "edit_cost.h"

static void append(char *to, unsigned long size, const char *text) {
  for (; *to; to++)
    size--;
  for (; *text && size > 1; size--)
    *to++ = *text++;
  *to = 0;
}

static void mention_at(const struct window *view, long at, struct mention *token) {
  const char *text = at < view->end ? typed_at(view, at) : MERR_NULL;
  token->which = at < view->end ? word_at(view, at) : -1;
  token->text[0] = 0;
  append(token->text, sizeof token->text, text ? text : "");
}

static void find_opener(const struct window *view, long at, struct fix *made) {
  int depth = 0;
  while (--at >= view->first && (depth || role_at(view, at) != AN_OPENER))
    depth += (role_at(view, at) == A_CLOSER) - (role_at(view, at) == AN_OPENER);
  if (at >= view->first && roles[word_at(view, at)].closer == made->put_in
      && !lexeme_at(view, at)->made_up) {
    made->opener = word_at(view, at);
    made->opener_line = line_at(view, at);
    made->opener_back = MERR_CAST(int, view->offending - at);
  }
}

static int kind_of(const struct window *view, const struct edit *change) {
  long at = change->at;
  if (change->removed == 2)
    return change->added == 2 ? PUT_IN_ORDER : PUT_TOGETHER;
  if (change->removed && change->added)
    return PUT_INSTEAD;
  if (change->removed && role_at(view, at) == A_STRAY && !is_unknown_stray(view, at))
    return TAKE_OUT_STRAY;
  if (change->removed)
    return at + 1 < view->end && !starts_a_line(view, at + 1) && typed_at(view, at + 1)
               ? TAKE_OUT_BEFORE
               : TAKE_OUT;
  if (at > view->first && line_at(view, at - 1) && words[word_at(view, at - 1)].key
      && (starts_a_line(view, at) ? roles[change->put_in[0]].plays <= AN_OPERATOR
                                        || words[word_at(view, at)].flags & IS_END
                                  : words[word_at(view, at)].flags & IS_NEWLINE)
      && !(words[word_at(view, at - 1)].flags & IS_NEWLINE))
    return PUT_AT_LINE_END;
  return words[word_at(view, at)].flags & IS_END ? PUT_AT_INPUT_END : PUT_BEFORE;
}

static void place_fix(const struct window *view, const struct edit *change, struct fix *made) {
  long at = change->at, end = change->removed ? end_column(view, at + change->removed - 1) : 0;
  made->line = made->named_line = line_at(view, at);
  made->column = column_at(view, at);
  made->length = 0;
  if (made->kind == PUT_AT_LINE_END) {
    made->named_line = line_at(view, at - 1) + MERR_SPAN(lexeme_at(view, at - 1)->as);
    /* Where a string ends is not known, so the text then goes before the next token.  */
    if (end_column(view, at - 1) || !made->column) {
      made->line = made->named_line;
      made->column = end_column(view, at - 1);
    }
  } else if (change->removed && end > made->column)
    made->length = end - made->column;
  else if (change->removed)
    made->column = 0;
  else if (made->column && roles[made->put_in].plays <= A_CLOSER && !starts_a_line(view, at)
           && end_column(view, at - 1))
    made->column = end_column(view, at - 1);
}

/* With a blank wherever two tokens might otherwise become one.  */
static void write_fix(const struct window *view, const struct edit *change, struct fix *made) {
  long at = change->at, next = at + change->removed, end = end_column(view, at - 1);
  int left = at > view->first && !is_punctuation(word_at(view, at - 1))
             && (made->kind == PUT_AT_LINE_END || !starts_a_line(view, at))
             && (!end || end >= made->column);
  int right = next < view->end && !is_punctuation(word_at(view, next))
              && line_at(view, next) == made->line
              && column_at(view, next) <= made->column + made->length;
  unsigned long size = sizeof made->text;
  made->text[0] = 0;
  if (!change->added) {
    append(made->text, size, left && right ? " " : "");
    return;
  }
  append(made->text, size, left && !is_punctuation(change->put_in[0]) ? " " : "");
  append(made->text, size, change->added == 2 ? made->next.text : roles[made->put_in].typed);
  append(made->text, size, change->added == 2 ? " " : "");
  append(made->text, size, change->added == 2 ? made->here.text : "");
  append(made->text, size, right && !is_punctuation(change->put_in[change->added - 1]) ? " " : "");
}

static void describe_fix(const struct window *view, const struct edit *change, struct fix *made) {
  made->exists = 1;
  made->kind = kind_of(view, change);
  made->put_in = change->added == 1 ? change->put_in[0] : -1;
  made->back = MERR_CAST(int, view->offending - change->at);
  made->removed = change->removed;
  made->added = change->added;
  made->opener = -1;
  made->opener_line = 0;
  mention_at(view, change->at, &made->here);
  mention_at(view, change->at + 1, &made->next);
  if (!change->removed && words[made->put_in].flags & IS_PAIRED)
    find_opener(view, change->at, made);
  place_fix(view, change, made);
  write_fix(view, change, made);
}

#endif

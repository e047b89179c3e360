/* Writing a fix into a message.  */
#ifndef FIX_TEXT_H
#define FIX_TEXT_H

#include "message_fields.h"

/* Each kind of fix has a phrase in both voices.  Two more phrases follow them.  */
enum { AS_ADVICE, AS_MISTAKE, VOICES };
enum { ON_ITS_LINE = KINDS_OF_FIX * VOICES, FOR_ITS_OPENER };

static int put_mention(struct facts *error, const struct mention *token) {
  const struct word *its = &words[token->which];
  if (may_show(its, token->text))
    return put_typed(error, token->text);
  return its->label_as_found != SOMETHING_ELSE && put_label(error, its->label_as_found);
}

static int is_quoted(const struct mention *token) {
  return may_show(&words[token->which], token->text);
}

static int put_detail(struct facts *error, char letter) {
  const struct fix *made = error->mend;
  switch (letter) {
  case 'w':
    return put_label(error, words[made->put_in].label);
  case 'h':
    return put_mention(error, &made->here);
  case 'n':
    return made->next.which >= 0 && put_mention(error, &made->next);
  case 'l':
    return put_line(error, made->named_line);
  case 'o':
    return made->opener >= 0 && put_label(error, words[made->opener].label);
  default:
    return put_line(error, made->opener_line);
  }
}

/* A detail is known by the first letter in its braces.  */
static int put_phrase(struct facts *error, int phrase) {
  const char *text = MERR_TRANSLATE(labels[FIX_PHRASES + phrase]);
  for (; *text; text++) {
    if (!(*text == '{' ? put_detail(error, text[1]) : put_byte(error, *text)))
      return 0;
    if (*text == '{')
      while (text[1] && *text != '}')
        text++;
  }
  return 1;
}

static int has_said(const struct facts *error, const char *text) {
  long start, i;
  for (start = 0; start < error->length; start++) {
    for (i = 0; text[i] && start + i < error->length && error->out[start + i] == text[i];)
      i++;
    if (!text[i])
      return 1;
  }
  return 0;
}

/* The diagnosis asks one question at most, and none that it has answered.  */
static int is_worth_asking(const struct facts *error) {
  const struct fix *made = error->mend;
  if (has_said(error, "?; "))
    return 0;
  /* The list says it where an operand is missing.  Further back, one fits only by chance.  */
  if (!made->removed && roles[made->put_in].plays == AN_OPERAND)
    return 0;
  return made->back || made->removed || words[error->found].flags & IS_END
         || !has_said(error, MERR_TRANSLATE(labels[words[made->put_in].label]))
         || has_said(error, MERR_TRANSLATE(labels[OR]));
}

/* Unless `with_line`, the error's own line goes without saying.  */
static int put_fix(struct facts *error, int voice, int with_line) {
  const struct fix *made = error->mend;
  int is_asked = voice == AS_ADVICE && !with_line;
  struct seen found;
  look_back(error, 0, &found);
  /* "Extra a string" or "a string should be 'if'" would say less than the diagnosis does.  */
  if (!made->exists || (voice == AS_MISTAKE && made->removed && !is_quoted(&made->here))
      || (is_asked && !is_worth_asking(error)) || !put_phrase(error, made->kind * VOICES + voice))
    return 0;
  error->names_found |= !made->back;
  error->points_back |= !made->back && made->kind <= PUT_BEFORE;
  if (made->kind > PUT_AT_INPUT_END && made->named_line
      && (with_line || made->named_line != found.line) && !put_phrase(error, ON_ITS_LINE))
    return 0;
  if (voice == AS_ADVICE && (!is_asked || made->opener_line == error->opener_line))
    return 1;
  return !made->opener_line || made->opener_line == made->named_line
         || put_phrase(error, FOR_ITS_OPENER);
}

static int is_borne_out(const struct fix *made) {
  return made->exists && (made->sure || !made->is_local);
}

/* With the fix, what follows parses though nothing is done about the open bracket.  */
static int clears_opener(const struct facts *error) {
  return is_borne_out(error->mend) && error->opener && error->mend->put_in != error->opener->closer
         && !(words[error->found].flags & IS_END);
}

static int clears_spelling(const struct facts *error) {
  return is_borne_out(error->mend) && error->mend->is_likely
         && (error->mend->put_in != error->meant || error->mend->back != error->misspelt);
}

#endif

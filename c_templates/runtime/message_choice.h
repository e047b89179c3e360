/* Choosing the message for an error, and filling in its fields.  */
#ifndef MESSAGE_CHOICE_H
#define MESSAGE_CHOICE_H

#include "conditions.h"
#include "lookup.h"
#include "message_fields.h"
#if HAS_EXPECTED
#include "expected_list.h"
#endif
#if HAS_REPAIR
#include "fix_text.h"
#endif

enum { BY_THE_FORMAT = -1, BY_THE_SPEC, BY_MERRBUILD };
enum {
  MESSAGE,
  AUTO,
  ORIGINAL,
  FOUND,
  PREVIOUS,
  KEYWORD,
  LIST,
  OPENER,
  CLOSER,
  GUESS,
  CURE,
  MISSPELT,
  MEANT
};
#if HAS_REPAIR
enum { THE_FIX = MEANT + 1 };
#endif

static const struct field {
  const char *name;
  unsigned char subject, part;
} fields[] = {
    {"${message}", MESSAGE, 0},
    {"${auto}", AUTO, 0},
    {"${original}", ORIGINAL, 0},
    {"${found}", FOUND, ITSELF},
    {"${found.text}", FOUND, ITS_TEXT},
    {"${found.line}", FOUND, ITS_LINE},
    {"${previous}", PREVIOUS, ITSELF},
    {"${previous.line}", PREVIOUS, ITS_LINE},
    {"${previous.above}", PREVIOUS, ITS_LINE_IF_ABOVE},
    {"${keyword}", KEYWORD, 0},
#if HAS_EXPECTED
    {"${expected}", LIST, ALL_EXPECTED},
    {"${likely}", LIST, THE_LIKELY},
    {"${missing}", LIST, THE_MISSING},
    {"${mending}", LIST, THE_MENDING},
    {"${needed}", LIST, THE_NEEDED},
#endif
#if HAS_BRACKETS
    {"${opener}", OPENER, ITSELF},
    {"${opener.line}", OPENER, ITS_LINE},
    {"${closer}", CLOSER, ITSELF},
#endif
#if HAS_MISSPELT
    {"${misspelt}", MISSPELT, ITSELF},
    {"${misspelt.line}", MISSPELT, ITS_LINE},
    {"${misspelt.above}", MISSPELT, ITS_LINE_IF_ABOVE},
    {"${meant}", MEANT, ITSELF},
#endif
#if HAS_GUESSES
    {"${guess.token}", GUESS, ITSELF},
    {"${guess.line}", GUESS, ITS_LINE},
    {"${guess.cure}", CURE, 0},
#endif
#if HAS_REPAIR
    {"${fix}", THE_FIX, AS_ADVICE},
    {"${fix.mistake}", THE_FIX, AS_MISTAKE},
#endif
};

static int put_message(struct facts *error, const char *message, int author);
static int put_answer(struct facts *error);

static int put_entry(struct facts *error, long entry, int author) {
  if (!put_message(error, messages[entry], author))
    return 0;
#if HAS_DATA
  if (entry_codes[entry])
    error->answer = entry;
#endif
  return 1;
}

static int apply(struct facts *error, int which) {
  const struct rule *row = &rules[which];
  int at;
  for (at = row->first; at < row->end; at += tests[at].rows)
    if (truth(error, &tests[at]) != !tests[at].negated)
      return 0;
  if (!put_entry(error, row->message, which < WRITTEN ? BY_THE_SPEC : BY_MERRBUILD))
    return 0;
  if (which >= WRITTEN && row->builds_on_others)
    error->points_back = 0;
  error->points_back |= row->points_back;
  return 1;
}

/* Inside one of its own rules, those that build on others are left out.  */
static int put_diagnosis(struct facts *error, int nested) {
  long start = error->length;
  int which;
#if HAS_DATA
  int spoken_of = error->named;
#endif
  for (which = AUTOMATIC; which < RULES; which++) {
    if (!(nested && rules[which].builds_on_others) && apply(error, which)
        && error->length - start <= ROOM)
      return 1;
    error->length = start;
    error->points_back = 0;
#if HAS_DATA
    error->named = spoken_of;
#endif
  }
  return 0;
}

MERR_UNUSED static int put_word(struct facts *error, int which) {
  return which >= 0 && words[which].label != SOMETHING_ELSE && put_label(error, words[which].label);
}

/* The one before a run of values, if the last of those cannot be shown.  */
static int put_keyword(struct facts *error) {
  struct seen token;
  int back = 1, which = look_back(error, back, &token);
  if (which < 0 || (!(words[which].flags & IS_PRIVATE) && may_show(&words[which], token.text)))
    return 0;
  while (which >= 0 && words[which].flags & IS_VALUE)
    which = look_back(error, ++back, &token);
  return back > 1 && which >= 0 && words[which].flags & IS_KEYWORD && words[which].spelling
         && put_word(error, which);
}

#if HAS_GUESSES
/* With its line, if that is not the error's.  */
static int put_suspect(struct facts *error, int part) {
  struct seen token, found;
  int back = error->guess.back,
      is_known = error->guess.kind == GUESS_OTHER_WORD || error->guess.kind == GUESS_PLAIN_WORD;
  if (error->guess.kind == NO_GUESS || back < 0)
    return 0;
  look_back(error, back, &token);
  look_back(error, 0, &found);
  if (part == ITS_LINE)
    return token.line && put_line(error, token.line + MERR_SPAN(token));
  if (!(error->guess.shown >= 0
            ? put_label(error, error->guess.shown)
            : put_token(error, back, ITSELF, is_known ? EVEN_IF_PRIVATE : PLAINLY)))
    return 0;
  return !token.line || token.line >= found.line
         || (put_label(error, ON_LINE) && put_line(error, token.line));
}

static int put_cures(struct facts *error) {
  int listed[MOST_LIKELY], count = 0, label;
  for (label = 0; error->guess.kind != NO_GUESS && label < LABELS; label++)
    if (error->guess.cures[label] && count < MOST_LIKELY)
      listed[count++] = label;
    else if (error->guess.cures[label])
      listed[count - 1] = ANOTHER_KEYWORD;
  return put_either(error, listed, count);
}

#endif
static int put_field(struct facts *error, const struct field *asked, int author) {
#if HAS_DATA
  error->named |= asked->subject == OPENER ? NAMES_OPENER : 0;
  error->named |= asked->subject == MEANT ? NAMES_MEANT : 0;
  error->named |= asked->subject == GUESS || asked->subject == CURE ? NAMES_GUESS : 0;
  error->named |= asked->subject > MEANT ? NAMES_FIX : 0;
#endif
#if HAS_REPAIR
  if (asked->subject == THE_FIX)
    return (author != BY_MERRBUILD || error->mend->is_likely)
           && put_fix(error, asked->part, asked->part == AS_ADVICE && author != BY_MERRBUILD);
  /* The diagnosis drops a remark that the tokens ahead speak against.  */
  if (author == BY_MERRBUILD
      && (asked->subject == MEANT ? clears_spelling(error)
                                  : asked->subject == OPENER && clears_opener(error)))
    return 0;
#endif
#if HAS_BRACKETS
  if (author == BY_MERRBUILD && asked->subject == OPENER
      && (may_be_closed(error) || is_being_closed(error)))
    return 0;
#endif
  switch (asked->subject) {
  case MESSAGE:
    return put_answer(error);
  case AUTO:
    return put_diagnosis(error, author != BY_THE_SPEC);
  case ORIGINAL:
    return put(error, error->own_text);
#if HAS_EXPECTED
  case LIST:
    return put_list(error, asked->part);
#endif
#if HAS_BRACKETS
  case OPENER:
    if (asked->part == ITS_LINE)
      return put_line(error, error->opener_line);
    return error->opener && put_word(error, error->opener->opener);
  case CLOSER:
    return error->opener && put_word(error, error->opener->closer);
#endif
#if HAS_MISSPELT
  case MISSPELT:
    return put_token(error, error->misspelt, asked->part, EVEN_IF_PRIVATE);
  case MEANT:
    return put_word(error, error->meant);
#endif
#if HAS_GUESSES
  case GUESS:
    return put_suspect(error, asked->part);
  case CURE:
    return put_cures(error);
#endif
  case KEYWORD:
    return put_keyword(error);
  case PREVIOUS:
    return put_token(error, 1, asked->part, PLAINLY);
  default:
    return put_token(error, 0, asked->part, author == BY_MERRBUILD ? PLAINLY : EVEN_IF_NAMELESS);
  }
}

/* The field with which the text starts, which it then moves past; or null.  */
static const struct field *take_field(const char **text, int author) {
  unsigned long i = author == BY_THE_FORMAT ? 0 : 1; /* The first is the format's alone.  */
  for (; **text == '$' && i < MERR_LENGTH(fields); i++) {
    const char *name = fields[i].name, *at = *text;
    while (*name && *name == *at)
      name++, at++;
    if (!*name) {
      *text = at;
      return &fields[i];
    }
  }
  return MERR_NULL;
}

static int put_message(struct facts *error, const char *message, int author) {
  const char *text = message ? MERR_TRANSLATE(message) : MERR_NULL;
  long start = error->length;
  int named = error->names_found;
#if HAS_DATA
  int spoken_of = error->named;
#endif
  /* Alone, this field leaves the error to the parser.  */
  error->opted_out |= message && same(message, "${original}");
  while (text && *text) {
    const struct field *asked = take_field(&text, author);
    if (!(asked ? put_field(error, asked, author) : put_byte(error, *text++))) {
      error->length = start;
      error->names_found = named;
#if HAS_DATA
      error->named = spoken_of;
#endif
      return 0;
    }
  }
  return text != MERR_NULL;
}

/* The examples that answer for every token in a state: its context's, then its own.  */
static int put_default(struct facts *error, long exact) {
  error->answered_by = CONTEXT_DEFAULT;
  if (put_entry(error, search(-1, error->real, error->at), BY_THE_SPEC))
    return 1;
#if HAS_CONTEXTS
  if (exact != NO_MESSAGE) {
    const struct entry *row = &states[error->at(error->real, 0)];
    error->answered_by = STATE_DEFAULT;
    if (row->kind == CONTEXTS)
      return put_entry(error, contexts[row->as.tree.root].message, BY_THE_SPEC);
  }
#else
  (void) exact;
#endif
  return 0;
}

/* The example for this very token.  */
static long find_example(const struct facts *error) {
  int key = error->found < 0 ? -2 : words[error->found].key;
#if HAS_PLACES
  if (BY_PLACE != 0)
    return error->closed.height < 0 ? MERR_CAST(long, NO_MESSAGE) : search(key, error, peek_closed);
#endif
  return search(key, error->real, error->at);
}

/* Of the rules and the example for this very token, the first in the spec; then the defaults;
   then the fallback.  */
static int put_answer(struct facts *error) {
  long exact = find_example(error);
  int which;
  for (which = 0; which < AUTOMATIC || which == WRITTEN; which++) {
    error->answered_by = TOKEN_ENTRY;
    if (ranks[exact] == which && put_entry(error, exact, BY_THE_SPEC))
      return 1;
    if (which == WRITTEN && BY_PLACE == 0 && put_default(error, exact))
      return 1;
    error->answered_by = which;
    if (which < AUTOMATIC && apply(error, which))
      return 1;
  }
  error->answered_by = NO_ENTRY;
#if HAS_BRACKETS
  /* All that is missing may be what a recovery has thrown away.  */
  if (error->opener && may_be_closed(error) && error->found >= 0
      && words[error->found].flags & IS_END)
    return 0;
#endif
  if (DIAGNOSES != 0 && put_diagnosis(error, 0))
    error->answered_by = DIAGNOSIS;
  return error->answered_by == DIAGNOSIS;
}

#endif

/* From the facts of an error to the struct that the program is given.  */
#ifndef ERROR_STRUCT_H
#define ERROR_STRUCT_H

#include "line_cache.h"
#include "locations.h"
#include "message_choice.h"

/* In the order of PHRASES in merrbuild/messages/entry_codes.py.  A fix's has a question after it.  */
enum { STILL_OPEN, DID_YOU_MEAN, TO_INSERT, TO_REMOVE = 4, TO_WRITE = 6, TO_REORDER = 8 };

/* The last syntax error.  */
static MERR_THREAD_LOCAL struct {
  struct merr_error_ data;
  struct merr_fix_ remedy;
  struct merr_place_ others[2];
  const char *choices[WORDS];
  struct shelf texts;
  const char *given;   /* What yyerror was given, unless that was the parser's own text.  */
  const char *claimed; /* The first text for which the program asked...  */
  unsigned long sum;   /* ...whose address a C++ parser may use again.  */
  int is_new;
  struct bookmark last_printed;
  char undoubled[DOUBLES != 0 ? MERR_CAST(int, LONGEST) : 1];
} latest;

static const char *phrase_for(int phrase, int which) {
  const char *form = MERR_TRANSLATE(labels[DATA_PHRASES + phrase]);
  const char *made = start_text(&latest.texts);
  for (; *form; form++)
    if (form[0] == '{' && form[1] == '}' && which >= 0)
      shelve(&latest.texts, MERR_TRANSLATE(labels[words[which].label])), form++;
    else
      shelve_byte(&latest.texts, *form);
  return made;
}

static void add_choice(const char *choice) {
  int i = 0;
  while (i < latest.data.expected_count_ && !same(latest.choices[i], choice))
    i++;
  if (i == latest.data.expected_count_)
    latest.choices[latest.data.expected_count_++] = choice;
}

static void list_choices(const struct facts *error) {
  int i, literal;
  latest.data.expected_ = latest.choices;
  latest.data.expected_count_ = 0;
  for (literal = 1; literal >= 0; literal--) {
    latest.data.literal_count_ = latest.data.expected_count_;
    for (i = 0; error->budget > 0 && i < WORDS; i++) {
      const struct word *its = &words[i];
      int is_text = its->spelling && !(its->flags & (IS_VALUE | IS_END));
      if (error->fits[i] && !(its->flags & (IS_HIDDEN | IS_STRAY)) && is_text == literal)
        add_choice(is_text ? its->spelling : MERR_TRANSLATE(labels[its->label]));
    }
  }
}

static void relate(const struct facts *error, int back, int phrase, int which) {
  struct merr_place_ *spot = &latest.others[latest.data.related_count_];
  place_at(&latest.texts, error, back, 1, "", spot);
  spot->label_ = phrase_for(phrase, which);
  latest.data.related_count_ += spot->line_ > 0;
}

/* One that is no longer among the notes has only itself for a clue.  */
static void relate_opener(const struct facts *error) {
#if HAS_HISTORY
  const struct opening_seen *noted_as = &error->log->openers[error->opener_slot % SLOTS];
  unsigned back = MERR_CAST(unsigned, error->log->count) - noted_as->count;
  const struct word *its = &words[error->opener->opener];
  struct merr_place_ *spot = &latest.others[latest.data.related_count_];
  if (noted_as->count && back <= MERR_CAST(unsigned, error->known)) {
    relate(error, MERR_CAST(int, back), STILL_OPEN, error->opener->opener);
    return;
  }
  latest.data.related_count_++;
  spot->line_ = error->opener_line;
#if HAS_COLUMNS
  spot->column_ = noted_as->column > 0 ? noted_as->column : 0;
#else
  spot->column_ = 0;
#endif
  spot->length_ = its->flags & IS_VARIED ? 0 : length_of(its->spelling);
  spot->label_ = phrase_for(STILL_OPEN, error->opener->opener);
  spot->clue_ = start_text(&latest.texts);
  shelve_byte(&latest.texts, PLACE_STARTS);
  if (spot->length_)
    shelve(&latest.texts, its->spelling);
  else
    shelve_byte(&latest.texts, SOME_SIGN);
  shelve_byte(&latest.texts, PLACE_ENDS);
#else
  (void) error;
#endif
}
#if HAS_REPAIR

static void take_fix(const struct facts *error, const struct fix *made) {
  struct merr_place_ *spot = &latest.remedy.place_;
  int phrase = !made->removed     ? TO_INSERT
               : !made->added     ? TO_REMOVE
               : made->added == 2 ? TO_REORDER
                                  : TO_WRITE;
  place_after(&latest.texts, error, made->back + 1, spot);
  if (made->removed || made->line != spot->line_
      || (made->column ? made->column != spot->column_ : made->kind != PUT_AT_LINE_END))
    place_at(&latest.texts, error, made->back, made->removed, made->next.text, spot);
  if (made->column || !spot->line_) {
    spot->line_ = made->line;
    spot->column_ = made->column;
    spot->length_ = made->length;
  } else if (made->removed)
    spot->column_ = 0; /* Where the token ends is not known.  */
  if (error->named & NAMES_FIX || (made->is_likely && !(error->named & NAMES_GUESS)))
    spot->label_ = phrase_for(phrase + !made->sure, made->put_in);
  latest.remedy.text_ = made->text;
  latest.remedy.sure_ = made->sure;
  latest.data.fix_ = &latest.remedy;
}
#endif

/* With no search, the fix is what the message itself suggests, and is never sure.  */
static void suggest_fix(const struct facts *error) {
  int i, put_in = -1, rivals = 0, is_typo = error->named & NAMES_MEANT;
  for (i = 0; error->points_back && i < WORDS; i++)
    if (error->fits[i] & MENDS && words[i].flags & IS_ENDING)
      put_in = i, rivals++;
  if (is_typo)
    place_at(&latest.texts, error, error->misspelt, 1, "", &latest.remedy.place_);
  else if (rivals == 1 && words[put_in].spelling)
    place_after(&latest.texts, error, 1, &latest.remedy.place_);
  else
    return;
  put_in = is_typo ? error->meant : put_in;
  latest.remedy.place_.label_ = phrase_for((is_typo ? TO_WRITE : TO_INSERT) + 1, put_in);
  latest.remedy.text_ = start_text(&latest.texts);
  shelve(&latest.texts, !is_typo && words[put_in].flags & IS_KEYWORD ? " " : "");
  shelve(&latest.texts, words[put_in].spelling);
  latest.remedy.sure_ = 0;
  latest.data.fix_ = latest.remedy.place_.line_ ? &latest.remedy : MERR_NULL;
}

/* A line breaks off inside a bracket that could have been closed there.  */
static int breaks_off(const struct facts *error) {
  struct seen token;
  int which = look_back(error, 1, &token);
  return error->opener && error->fits[error->opener->closer] && which >= 0
         && which != error->opener->opener && !(words[which].flags & IS_ENDING) && token.line
         && token.line + MERR_SPAN(token) < latest.data.place_.line_;
}

/* What the message speaks of is shown too.  */
static void describe_remedy(struct facts *error, int is_searched) {
#if HAS_REPAIR
  const struct fix *made = error->mend;
  if (made->exists)
    take_fix(error, made);
  if (made->exists && latest.remedy.place_.label_) {
    if (made->opener >= 0 && !(error->named & NAMES_OPENER))
      relate(error, made->opener_back, STILL_OPEN, made->opener);
    if (error->meant >= 0 && made->put_in == error->meant && made->back == error->misspelt)
      error->named |= NAMES_MEANT;
  }
#endif
  if (!is_searched)
    suggest_fix(error);
  if (!latest.data.fix_ && !error->points_back && breaks_off(error) && !may_be_closed(error))
    error->named |= NAMES_OPENER;
  if (error->named & NAMES_OPENER && error->opener_line)
    relate_opener(error);
  if (error->named & NAMES_MEANT)
    relate(error, error->misspelt, DID_YOU_MEAN, error->meant);
}

static const char *without_doubling(const char *message) {
  char *to = latest.undoubled;
  if (DOUBLES == 0 || !message)
    return message;
  for (; (*to++ = *message) != 0; message++)
    message += message[0] == '%' && message[1] == '%';
  return latest.undoubled;
}

static void describe(struct facts *error, const char *message, int is_searched) {
  unsigned long held = error->log->count - 1;
  if (error->exact) { /* A place may lie further back than a message looks.  */
    error->known = MERR_CAST(int, held < RING ? held : RING - 1);
    error->whole = error->log->whole && held < RING;
  }
#if HAS_HISTORY
  if (!error->log->error_line) /* Another parse may have another input under the same name.  */
#else
  if (error->log->first_error != ~0UL)
#endif
    clear_bytes(&latest.last_printed, sizeof latest.last_printed);
  latest.texts.filled = latest.data.related_count_ = 0;
  latest.given = message;
  latest.is_new = 1;
  latest.data.message_ = without_doubling(message);
  latest.data.code_ = entry_codes[error->answer];
  latest.data.related_ = latest.others;
  latest.data.fix_ = MERR_NULL;
  place_at(&latest.texts, error, 0, 1, "", &latest.data.place_);
  place_at(&latest.texts, error, 1, 1, "", &latest.data.previous_);
  list_choices(error);
  describe_remedy(error, is_searched);
}

/* With no text of ours, a verbose parser passes its own, and a custom reporter has none.  */
static int is_its_text(const char *message) {
  if (!latest.given)
    return !message == (REPORTS_ITSELF != 0);
  return message && (same(message, latest.given) || same(message, latest.data.message_));
}

/* The last syntax error, if this is the text that yyerror was given for it; or null.  */
MERR_UNUSED static const struct merr_error_ *claim(const char *message) {
  if (latest.is_new && is_its_text(message)) {
    latest.is_new = 0;
    latest.claimed = message;
    latest.sum = checksum(message);
    if (!latest.given)
      latest.data.message_ = message ? message : "syntax error";
    return &latest.data;
  }
  return !latest.is_new && message && message == latest.claimed && checksum(message) == latest.sum
             ? &latest.data
             : MERR_NULL;
}

#endif

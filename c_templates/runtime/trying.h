/* Only in the program on which merrbuild tries %repair.  It writes down each step, and
   merrbuild/repair/runs.py reads that.  */
#ifndef TRYING_H
#define TRYING_H

#include "local_fix.h"
#if HAS_READING_ON
#include "reading_on.h"
#endif

extern char *system_getenv(const char *) MERR_LINKED_AS("getenv");
extern void *system_fopen(const char *, const char *) MERR_LINKED_AS("fopen");
extern int system_fprintf(void *, const char *, ...) MERR_LINKED_AS("fprintf");
extern int system_fflush(void *) MERR_LINKED_AS("fflush");
extern void system_perror(const char *) MERR_LINKED_AS("perror");
extern void system_exit(int) MERR_LINKED_AS("_exit");

/* The first letter of the mode.  */
MERR_UNUSED static int trial_is(char letter) {
  const char *mode = system_getenv("MERRBUILD_MODE");
  return mode && *mode == letter;
}

static void write_text(void *record, const char *text) {
  system_fprintf(record, " x");
  for (; text && *text; text++)
    system_fprintf(record, "%02x", *text & 255);
}

/* `text` is the token's, or an error's message.  */
static void write_row(const char *step, int key, long line, long column, const char *text) {
  static void *record;
  const char *path = system_getenv("MERRBUILD_RECORD");
  const struct fix *made = &outcome.mend;
  if (!path)
    return;
  if (!record)
    record = system_fopen(path, "a");
  if (record) {
    system_fprintf(record, "%s %d %ld %ld", step, key, line, column);
    write_text(record, text);
    if (*step == 'e' && made->exists) {
      system_fprintf(record, " %ld %ld %ld %d", made->line, made->column, made->length, made->sure);
      write_text(record, made->text);
    }
    system_fprintf(record, "\n");
  }
  if (!record || system_fflush(record) != 0) {
    system_perror("merrbuild cannot write its record");
    system_exit(1);
  }
}

/* An error at which the hook did not read on.  Gives its message back.  */
MERR_UNUSED static const char *write_error(const struct notes *log, const char *message) {
  if (trial_is('r'))
    write_row("error", MERR_LAST(log)->key, log->error_line > 0 ? log->error_line : 0, 0, message);
  return message;
}
#if HAS_READING_ON

MERR_UNUSED static void write_step(const struct reader *on, const char *step) {
  long at = !on ? 0 : *step == 'e' ? on->view.offending : on->view.end - 1;
  if (on)
    write_row(step, lexeme_at(&on->view, at)->as.key, line_at(&on->view, at),
              column_at(&on->view, at), *step == 'e' ? on->message : typed_at(&on->view, at));
  else
    write_row(step, 0, 0, 0, MERR_NULL);
}
#endif

#endif

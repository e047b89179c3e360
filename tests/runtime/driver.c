/* Usage: driver SEED STREAMS
   Parses seeded streams, tells the run-time what a hook would, and checks each message against
   the parser's own stack.  Prints how often each kind of case came up.  */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PARTS_ARE_GIVEN /* By the command line.  */
#include "language.h"

#include "diagnosis.h"
#include "packing.h"
#include "streams.h"

struct stack {
  long height;
  int states[MOST_TOKENS];
};

static struct notes notes;
static struct stack now, before; /* The second is as it was when the lookahead was read.  */
static long lines[MOST_TOKENS], tallest;
static int stream_number, errors;
static const char *said;

#define CHECK(claim) ((claim) ? (void) 0 : fail(#claim))
#define CASE(name) puts(name)

static void fail(const char *claim) {
  fprintf(stderr, "stream %d: not true that %s\nin: %s\n", stream_number, claim, said ? said : "");
  exit(1);
}

static void copy(struct stack *to, const struct stack *from) {
  to->height = from->height;
  memcpy(to->states, from->states, (size_t) (from->height + 1) * sizeof(int));
}

static int top(const struct stack *stack) {
  return stack->states[stack->height];
}

static void enter(struct stack *stack, int symbol) {
  int state = next_state[top(stack)][symbol];
  stack->states[++stack->height] = state;
}

static int reduces(struct stack *stack) {
  int production = reductions[top(stack)];
  if (production) {
    stack->height -= lengths[production];
    enter(stack, lefts[production]);
  }
  return production;
}

static int acceptable_words(const struct stack *stack) {
  static struct stack tried;
  int set = 0;
  for (int key = 0; key < WORDS; key++) {
    copy(&tried, stack);
    while (!next_state[top(&tried)][key] && reduces(&tried))
      continue;
    set |= next_state[top(&tried)][key] ? BIT(key) : 0;
  }
  return set;
}

static int listed_words(const char *list) {
  int set = strstr(list, labels[OPERAND]) ? OPERANDS : 0;
  for (int key = 0; key < WORDS; key++)
    set |= strstr(list, labels[words[key].label]) ? BIT(key) : 0;
  return set;
}

/* The height of the topmost of these states, or 0.  */
static long height_of(int set) {
  long height = now.height;
  while (height && !(BIT(now.states[height]) & set))
    height--;
  return height;
}

/* Of all that hostile text holds beyond ASCII, only sound letters may come through.  */
static void check_printable(const char *text) {
  for (const unsigned char *at = (const unsigned char *) text; *at;) {
    int more = (*at >= 0xc0) + (*at >= 0xe0) + (*at >= 0xf0);
    long code = *at++ & (more ? 0x3f >> more : 0xff);
    for (int i = 0; i < more; i++) {
      CHECK((*at & 0xc0) == 0x80);
      code = code << 6 | (*at++ & 0x3f);
    }
    CHECK(more == (code >= 0x80) + (code >= 0x800) + (code >= 0x10000) && code <= 0x10ffff);
    CHECK(code >= ' ' && (code < 0x7f || code > 0x9f) && code != 0x202e && code != 0xfeff);
    CHECK(code < 0xd800 || code > 0xdfff);
    CHECK(code != '%' || *at++ == '%');
  }
}

static void check_found(const char *found, const struct input *token) {
  size_t shown = 0;
  for (const char *at = found; *at; at += 1 + (*at == '%'))
    shown++;
  CHECK(shown <= SHOWN_BYTES + strlen("'...'"));
  if (token->key == NAME && strpbrk(token->text, "\"' \t\r\n") == token->text)
    CHECK(!strcmp(found, "a name")); /* It may be a string.  */
  if (token->key == NAME && !strcmp(token->text, "total"))
    CHECK(!strcmp(found, "'total'"));
  if (strstr(found, "\\x"))
    CASE("escaped");
  if (strstr(found, "..."))
    CASE("cut");
}

static void check_answer(const char *answer, int key) {
  int parentheses = BIT(IN_PARENTHESES) | BIT(IN_CALL);
  long opener = height_of(parentheses | BIT(IN_BLOCK)), line;
  int is_unmatched =
      (key == CLOSE && !height_of(parentheses)) || (key == END_BLOCK && !height_of(BIT(IN_BLOCK)));
  char kind[20], bracket;
  int fields = sscanf(answer, "%19s '%c' %ld", kind, &bracket, &line);
  CASE(kind);
  CHECK(!strcmp(answer, "example: call") == (top(&now) == IN_CALL && key == NAME));
  CHECK(!strcmp(answer, "example: sum")
        == (top(&now) == AFTER_PLUS && height_of(BIT(IN_PARENTHESES))));
  if (!strcmp(kind, "meant"))
    CHECK(!strcmp(answer, "meant 'print' for 'pritn'"));
  else if (!strcmp(kind, "unmatched"))
    CHECK(is_unmatched && errors == 1);
  else if (strcmp(kind, "example:")) {
    CHECK(!is_unmatched || errors > 1);
    if (opener && key == (now.states[opener] == IN_BLOCK ? END_BLOCK : CLOSE))
      opener = 0; /* None is called open at its own closer.  */
    CHECK((!strcmp(kind, "open") || !strcmp(kind, "overdue")) == (opener > 0));
    CHECK(!opener || (fields >= 2 && bracket == (now.states[opener] == IN_BLOCK ? '{' : '(')));
    CHECK(!opener || fields == 2 || line == lines[opener]);
  }
}

static void check_message(const struct input *token) {
  char text[LONGEST], *list, *found, *answer;
  CHECK(said && strlen(said) <= 2 * ROOM);
  list = strtok(strcpy(text, said), "\t"), found = strtok(0, "\t"), answer = strtok(0, "");
  CHECK(list && found && answer);
  check_printable(list), check_printable(found), check_printable(answer);
  check_found(found, token);
  int is_exact = !strncmp(answer, "exact ", 6), listed = listed_words(list);
  int truly = acceptable_words(&before), late = acceptable_words(&now);
  if (strncmp(answer, "example", 7)) {
    CHECK(is_exact || !HAS_HISTORY || tallest >= KEPT);
    CHECK(listed == (is_exact ? truly : late));
    CASE(!is_exact ? "inexact" : truly == late ? "exact" : "undone");
  }
  CHECK(!(listed & ~truly));
  check_answer(answer + 6 * is_exact, token->key);
}

/* The text is freed at once, as a lexer may do.  */
static void take(const struct input *token) {
  char *text = strcpy(malloc(strlen(token->text) + 1), token->text);
  struct seen *seen = note(&notes, token->key, token->key ? token->line : 0);
  keep_text(seen, text);
  free(text);
  CHECK(seen == MERR_LAST(&notes) && seen->key == token->key);
  CHECK(strlen(seen->text) <= TEXT_BYTES && !strncmp(seen->text, token->text, TEXT_BYTES));
}

static void report(const struct input *token) {
  static const char *earlier;
  static char as_it_was[LONGEST];
  /* With no room to spare, so that a read past either end is caught.  */
  size_t size = (size_t) (now.height + 1) * sizeof(int);
  int *tight = memcpy(malloc(size), now.states, size);
  errors++;
#if !HAS_HISTORY
  begin(&notes, &now, 0);
  if (errors > 1)
    recovered(&notes);
#endif
  if (!HAS_HISTORY || notes.awaiting)
    take(token);
  if (!token->key)
    MERR_LAST(&notes)->line = token->line;
  notes.error_line = 0; /* So that brackets from before a recovery are named, and checked.  */
  said = diagnose(&notes, &now, now.height, 0, "syntax error", token->key, tight + now.height,
                  peek_ints);
  CHECK(!memcmp(tight, now.states, size));
  free(tight);
  CHECK(!earlier || !strcmp(earlier, as_it_was));
  if (now.height > SLOTS)
    CASE("deep");
  if (errors > 1)
    CASE("recovered");
  if (!HAS_HISTORY && now.height > TALLEST_FORKED + 1) {
    CHECK(!said);
    return;
  }
  check_message(token);
  strcpy(as_it_was, earlier = said);
}

static void on_reading(const struct input *token) {
  copy(&before, &now);
#if HAS_HISTORY
  await(&notes, &now);
  if (notes.count >= notes.due)
    take_snapshot(&notes, now.states + now.height, peek_ints, now.height);
  take(token);
#else
  (void) token;
#endif
}

static void shift(const struct input *token) {
  enter(&now, token->key);
  lines[now.height] = token->line;
  tallest = now.height > tallest ? now.height : tallest;
#if HAS_HISTORY
  if (token->key == OPEN || token->key == BEGIN_BLOCK)
    opened(&notes, now.height);
#endif
}

/* As yacc does, with three quiet tokens after each recovery.  */
static void parse(void) {
  const struct input *token = stream;
  int has_token = 0, quiet = 0;
  now.height = tallest = errors = 0;
  begin(&notes, &now, 1);
  while (top(&now) != ACCEPTING) {
    if (!has_token && needs_a_token(top(&now)))
      on_reading(token), has_token = 1;
    if (has_token && next_state[top(&now)][token->key]) {
      shift(token++);
      has_token = 0, quiet -= quiet > 0;
    } else if (!reduces(&now)) {
      if (!quiet)
        report(token);
      else if (quiet == 3 && token->key == END)
        return;
      else if (quiet == 3)
        token++, has_token = 0;
      while (!next_state[top(&now)][ERROR])
        now.height--;
      enter(&now, ERROR);
      recovered(&notes);
      quiet = 3;
    }
  }
}

int main(int count, char **arguments) {
  assert(count == 3);
  seed = strtoull(arguments[1], 0, 10);
  use_packed_tables(&notes);
  for (stream_number = 0; stream_number < atoi(arguments[2]); stream_number++) {
    int mistakes = below(5);
    make_stream(mistakes);
    parse();
    CHECK(mistakes || !errors);
    if (!errors)
      CASE("valid");
  }
  return 0;
}

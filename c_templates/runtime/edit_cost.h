/* What an edit costs: its base cost, and then how well it suits the text around it.  */
#ifndef EDIT_COST_H
#define EDIT_COST_H

#include "misspelt_keywords.h"
#include "token_window.h"

/* In hundredths.  The cheapest edit is the fix.  */
enum {
  TO_RESPELL = 200,  /* A name that is one slip from a keyword.  */
  TO_LENGTHEN = 250, /* "=" to "==".  */
  TO_JOIN = 150,     /* "= <" to "<=".  */
  TO_SUPPLY = 300,   /* An operator or a keyword, where nothing else could come.  */
  TO_SWAP = 550,
  TO_REPLACE = 750, /* With a token of another role.  */
  IF_TWICE = -100,  /* The token that is taken out stands next to its like.  */
  IF_NO_NAME = 100, /* Of the operands that could be put in, a name is the plainest.  */
  PER_TOKEN_BACK = 8,
  MOST_FOR_DISTANCE = 150,
  IF_MID_LINE = 150,  /* A terminator would not end its line, or another separator would.  */
  IF_CONTINUED = 450, /* A terminator would cut off a line that goes on from this one.  */
  IF_TOUCHING = 250,  /* A separator would part what is written as one: "2n", "f(".  */
  IF_NEEDLESS = 150,  /* It would come before a closer, where the text has no such thing.  */
  IF_UNSEEN = 150,    /* No run of three tokens that the edit makes is found nearby...  */
  AMPLE_TOKENS = 60,  /* ...which says less of a text that is shorter than this.  */
  PER_MISFIT = 150,   /* For each line more, or less, whose indentation belies its brackets...  */
  MOST_MISFITS = 2,   /* ...up to so many.  */
  CHEAP = 420,        /* A fix is sure if it costs no more...  */
  CLEAR_LEAD = 150,   /* ...and every rival costs so much more than it.  */
  MOST_IF_RIVALLED = 600, /* The diagnosis asks about no dearer fix...  */
  MOST_IF_ALONE = 820,    /* ...unless it has that lead.  */
  PROHIBITIVE = 10000
};

/* By role: to put a token in, to take it out, and to replace it with another of that role.  */
static const struct base_cost {
  short to_insert, to_delete, to_vary;
} base_costs[] = {
    {200, 300, 200}, /* A terminator: ';' or a newline.  */
    {260, 300, 350}, /* Another separator.  */
    {250, 300, 400}, /* A closer.  */
    {400, 330, 400}, /* An opener.  */
    {480, 500, 700}, /* An operand.  */
    {520, 430, 450}, /* An operator.  */
    {500, 600, 650}, /* Anything else.  */
    {600, 100, 600}, /* A stray character.  */
};

enum { TRIPLES = 8191, NESTING = 32 };

/* How the text in the window is written.  */
struct text_style {
  unsigned char triples[TRIPLES / 8 + 1]; /* A bit for the hash of each run of three words.  */
  int if_unseen, misfits;
};

static int role_at(const struct window *view, long at) {
  return roles[word_at(view, at)].plays;
}

/* It may be anything that the lexer dislikes, such as a closer that does not match.  */
MERR_UNUSED static int is_unknown_stray(const struct window *view, long at) {
  return role_at(view, at) == A_STRAY && !*lexeme_at(view, at)->as.text;
}

static int is_bracket(int which) {
  return roles[which].plays == AN_OPENER || roles[which].plays == A_CLOSER;
}

/* It cannot run into its neighbour.  */
static int is_punctuation(int which) {
  return roles[which].plays <= AN_OPENER && !(words[which].flags & IS_KEYWORD);
}

static int respells(const struct window *view, long at, int which) {
  const struct lexeme *token = lexeme_at(view, at);
  return words[token->which].flags & IS_NAME && words[which].flags & IS_KEYWORD
         && words[which].spelling && slips_from(token->as.text, words[which].spelling, 2) < 3;
}

static int spells(const char *whole, const char *start, const char *rest) {
  while (*start && *start == *whole)
    start++, whole++;
  return !*start && same(whole, rest);
}

static int doubles(int which, int longer) {
  const char *sign = words[which].spelling;
  return roles[longer].plays == AN_OPERATOR && sign && words[longer].spelling
         && spells(words[longer].spelling, sign, sign);
}

static int replacement_base_cost(const struct window *view, long at, int which) {
  int was = role_at(view, at), is = roles[which].plays;
  if (respells(view, at, which))
    return TO_RESPELL;
  if (at == view->offending && doubles(word_at(view, at), which))
    return TO_LENGTHEN;
  if (was == A_STRAY)
    return base_costs[was].to_delete + base_costs[is].to_insert;
  return was == is || (was <= A_SEPARATOR && is <= A_SEPARATOR) ? base_costs[is].to_vary
                                                                : MERR_CAST(int, TO_REPLACE);
}

static int is_repeated(const struct window *view, long at) {
  return at > view->first && word_at(view, at - 1) == word_at(view, at)
         && same(lexeme_at(view, at - 1)->as.text, lexeme_at(view, at)->as.text);
}

static int base_cost_of(const struct window *view, const struct edit *change) {
  long at = change->at, far = (view->offending - at) * PER_TOKEN_BACK;
  int cost = far < MOST_FOR_DISTANCE ? MERR_CAST(int, far) : MERR_CAST(int, MOST_FOR_DISTANCE);
  if (change->removed == 2)
    return cost + (change->added == 2 ? TO_SWAP : TO_JOIN);
  if (!change->removed && at == view->offending && change->put_in[0] == view->sole
      && roles[view->sole].plays >= AN_OPERATOR)
    return TO_SUPPLY;
  if (!change->removed)
    return cost + base_costs[roles[change->put_in[0]].plays].to_insert;
  if (change->added)
    return cost + replacement_base_cost(view, at, change->put_in[0]);
  return cost + base_costs[role_at(view, at)].to_delete + (is_repeated(view, at) ? IF_TWICE : 0);
}

/* Of the three words that end at this place.  */
static unsigned triple_at(const struct window *view, const struct edit *change, long at) {
  unsigned long sum = 0;
  long i;
  for (i = at - 2; i <= at; i++)
    sum = (sum * 401 + MERR_CAST(unsigned long, edited_word(view, change, i))) % TRIPLES;
  return MERR_CAST(unsigned, sum);
}

static int novelty(const struct window *view, const struct text_style *usual,
                   const struct edit *change) {
  long at, end = view->end + change->added - change->removed;
  int made = 0, unseen = 0;
  for (at = change->at; at < change->at + change->added + 2 && at < end; at++)
    if (at - 2 >= view->first) {
      unsigned bit = triple_at(view, change, at);
      made++;
      unseen += !(usual->triples[bit / 8] >> bit % 8 & 1);
    }
  return made ? usual->if_unseen * unseen / made : usual->if_unseen;
}

/* The closers that do not stand below their opener's line, and the brackets whose contents are not
   indented.  */
static int count_misfits(const struct window *view, const struct edit *change) {
  long indents[NESTING], indent = 0, closed = 0, at;
  long end = view->end + change->added - change->removed;
  unsigned char blamed[NESTING];
  int depth = 0, count = 0;
  for (at = view->first; at < end && depth < NESTING; at++) {
    int is = roles[edited_word(view, change, at)].plays;
    int is_new = at >= change->at && at < change->at + change->added;
    long from = at < change->at + change->added ? at : at - change->added + change->removed;
    long column = is_new && !change->removed ? 0 : column_at(view, from);
    if (column && (!from || starts_a_line(view, from))) {
      count += closed && column > closed;
      indent = column;
      if (depth && is == A_CLOSER)
        count += column != indents[depth - 1];
      else if (depth && column <= indents[depth - 1] && !blamed[depth - 1])
        count += blamed[depth - 1] = 1;
    }
    closed = 0;
    if (is == AN_OPENER) {
      blamed[depth] = 0;
      indents[depth++] = indent;
    } else if (is == A_CLOSER && depth) {
      depth--;
      closed = is_new ? indents[depth] : 0;
    }
  }
  return count;
}

static void learn_style(const struct window *view, struct text_style *usual) {
  struct edit none = {0, 0, 0, {0, 0}, 0};
  long at;
  for (at = 0; at <= TRIPLES / 8; at++)
    usual->triples[at] = 0;
  for (at = view->first + 2; at < view->end; at++) {
    unsigned bit = triple_at(view, &none, at);
    usual->triples[bit / 8] |= MERR_CAST(unsigned char, 1 << bit % 8);
  }
  usual->if_unseen = IF_UNSEEN;
  if (view->end - view->first < AMPLE_TOKENS)
    usual->if_unseen = IF_UNSEEN * MERR_CAST(int, view->end - view->first) / AMPLE_TOKENS;
  usual->misfits = count_misfits(view, &none);
}

/* Only then can the price be less than the base cost.  */
static int moves_brackets(const struct window *view, const struct edit *change) {
  return column_at(view, view->first) && change->added + change->removed == 1
         && is_bracket(change->added ? change->put_in[0] : word_at(view, change->at));
}

static int follows_elsewhere(const struct window *view, int which, int next) {
  long at;
  for (at = view->first + 1; at < view->end; at++)
    if (word_at(view, at) == next && word_at(view, at - 1) == which)
      return 1;
  return 0;
}

/* As in ") {".  */
static int opens_a_body(const struct window *view, long at) {
  return role_at(view, at - 1) == A_CLOSER && role_at(view, at) == AN_OPENER
         && is_punctuation(word_at(view, at));
}

static int is_wordy(const struct window *view, long at) {
  return role_at(view, at) == AN_OPERAND && typed_at(view, at);
}

/* What speaks against a separator or terminator in this place.  */
static int separator_surcharge(const struct window *view, const struct edit *change) {
  long at = change->at, next = at + change->removed;
  int ends = roles[change->put_in[0]].plays == A_TERMINATOR, cost = 0;
  if (next >= view->end || at <= view->first || !line_at(view, at))
    return 0;
  if (starts_a_line(view, next) != ends)
    cost += IF_MID_LINE;
  if (change->removed)
    return cost;
  if (starts_a_line(view, at))
    return cost + IF_CONTINUED * (ends && opens_a_body(view, at));
  if (column_at(view, at) && end_column(view, at - 1) == column_at(view, at)
      && is_wordy(view, at - 1) && (is_wordy(view, at) || role_at(view, at) == AN_OPENER))
    cost += IF_TOUCHING;
  if (role_at(view, at) == A_CLOSER
      && !follows_elsewhere(view, change->put_in[0], word_at(view, at)))
    cost += IF_NEEDLESS;
  return cost;
}

static int price_of(const struct window *view, const struct text_style *usual,
                    const struct edit *change) {
  int cost = base_cost_of(view, change) + novelty(view, usual, change);
  int is = change->added == 1 ? roles[change->put_in[0]].plays : MERR_CAST(int, ANYTHING);
  if (is <= A_SEPARATOR)
    cost += separator_surcharge(view, change);
  if (is == AN_OPERAND && !(words[change->put_in[0]].flags & IS_NAME))
    cost += IF_NO_NAME;
  if (moves_brackets(view, change)) {
    int more = count_misfits(view, change) - usual->misfits, most = MOST_MISFITS;
    cost += PER_MISFIT * (more > most ? most : more < -most ? -most : more);
  }
  return cost;
}

#endif

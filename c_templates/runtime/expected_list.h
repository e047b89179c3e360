/* Writing a list of what could come.  */
#ifndef EXPECTED_LIST_H
#define EXPECTED_LIST_H

#include "expected_set.h"
#include "message_fields.h"

/* Only the last three leave things out in silence.  */
enum { ALL_EXPECTED, THE_LIKELY, THE_MENDING, THE_MISSING, THE_NEEDED };

/* With constants in their place, clang warns of a kind that has no labels.  */
static int is_of_kind(int label, int first, int end) {
  return label >= first && label < end;
}

static int is_keyword(int label) {
  return is_of_kind(label, KEYWORDS, REST);
}

/* `count` labels are listed already, and some label `mends` or none does.  */
static int belongs(const struct facts *error, int list, int label, int count, int mends) {
  int rank = error->standing[label], ending = is_of_kind(label, ENDINGS, SIGNS);
  if (list == THE_MISSING)
    return rank == MENDING_END;
  if (list == THE_NEEDED)
    return rank == NEEDED && is_keyword(label) && !mends;
  if (list == ALL_EXPECTED || rank <= MENDING)
    return 1;
  return rank != MINOR
         && (list == THE_LIKELY || error->fitting <= MOST_LIKELY || !mends
             || (ending && count < 3));
}

/* Fills in the list's labels, and gives their number.  One that is not cut reads best in the usual
   order, and not `by_need`.  */
static int choose(const struct facts *error, int list, int by_need, int *listed) {
  int count = 0, mends = 0, rank, label;
  for (label = 0; label < LABELS; label++)
    mends |= error->standing[label] == MENDING_END || error->standing[label] == MENDING;
  for (rank = MENDING_END; rank <= MINOR; rank++)
    for (label = 0; label < LABELS; label++) {
      int place = error->standing[label] == NEEDED && !by_need ? MERR_CAST(int, POSSIBLE)
                                                               : error->standing[label];
      if (place == rank && belongs(error, list, label, count, mends))
        listed[count++] = label;
    }
  return count;
}

static int are_keywords(const int *listed, int first, int end) {
  while (first < end && is_keyword(listed[first]))
    first++;
  return first >= end;
}

/* Several that mend must not crowd out the first that moves the construct on.  */
static void keep_the_needed(const struct facts *error, int *listed, int count, int last) {
  int at = 0, ousted = listed[last];
  while (at < count && listed[at] != error->onward)
    at++;
  if (at > last && at < count)
    listed[last] = listed[at], listed[at] = ousted;
}

static int put_either(struct facts *error, const int *listed, int count) {
  int i;
  for (i = 0; i < count; i++)
    if ((i && !put_label(error, i + 1 < count ? COMMA : OR)) || !put_label(error, listed[i]))
      return 0;
  return count > 0;
}

static int put_list(struct facts *error, int list) {
  int listed[LABELS], count = choose(error, list, 0, listed), named = 0, i;
  int most = list == ALL_EXPECTED ? MOST_EXPECTED : MOST_LIKELY;
  if (list == THE_LIKELY && count <= MOST_KEYWORDS && are_keywords(listed, 0, count)) {
    most = MOST_KEYWORDS;
    count = choose(error, list, 1, listed);
  }
  if (count > most && list == THE_MENDING) {
    while (count && error->standing[listed[count - 1]] > MENDING)
      count--;
    if (count > most)
      return 0; /* So many would fit that none is likely the one.  */
  }
  if (count > most) {
    count = choose(error, list, 1, listed);
    keep_the_needed(error, listed, count, most - 2);
    listed[most - 1] = are_keywords(listed, most - 2, count) ? ANOTHER_KEYWORD : SOMETHING_ELSE;
    count = most;
  }
  /* What has no name is mentioned once, and last.  */
  for (i = 0; i < count; i++)
    if (listed[i] != SOMETHING_ELSE)
      listed[named++] = listed[i];
  if (!named)
    return 0;
  if (named < count)
    listed[named++] = SOMETHING_ELSE;
  return put_either(error, listed, named);
}

#endif

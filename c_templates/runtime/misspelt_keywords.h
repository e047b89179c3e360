/* Finding a recent name that is a keyword with a slip in it.  */
#ifndef MISSPELT_KEYWORDS_H
#define MISSPELT_KEYWORDS_H

#include "expected_set.h"

/* Letters added, dropped, changed or swapped, whatever their case.  3 stands for more too.  */
static int distance(const char *a, const char *b, int spare) {
  int way, least = 2;
  while (*a && lower(*a) == lower(*b))
    a++, b++;
  if (!*a && !*b)
    return 0;
  for (way = 1; spare && way <= 4; way++) {
    int i = way == 4 ? 2 : way & 1, j = way == 4 ? 2 : way >> 1, rest;
    if ((i && !*a) || (j && !*b)
        || (way == 4 && (lower(a[0]) != lower(b[1]) || lower(a[1]) != lower(b[0]))))
      continue;
    rest = distance(a + i, b + j, spare - 1);
    if (rest < least)
      least = rest;
  }
  return least + 1;
}

struct shape {
  int length;
  int sum;   /* Of the letters, which a swap leaves as it is.  */
  int plain; /* Nobody types an underscore by two slips: size_t is no sizeof.  */
};

static struct shape shape_of(const char *text) {
  struct shape its = {0, 0, 1};
  for (; text[its.length]; its.length++) {
    its.sum += lower(text[its.length]);
    its.plain &= text[its.length] != '_';
  }
  return its;
}

/* 3 if the text is not to be taken for the keyword.  A text of `doubtful` letters or fewer is one
   slip from many keywords, so only a swap or a capital counts.  */
static int slips_from(const char *text, const char *keyword, int doubtful) {
  struct shape typed = shape_of(text), right = shape_of(keyword);
  int most = typed.plain && typed.length > 5 && right.length > 5 ? 2 : 1, slips;
  if (!typed.length || typed.length >= TEXT_BYTES || right.length < 2 || same(text, keyword)
      || typed.length > right.length + most || typed.length < right.length - most
      || (typed.length <= doubtful && typed.sum != right.sum))
    return 3;
  slips = distance(text, keyword, most);
  return slips > most ? 3 : slips;
}

static int is_short_for(const char *text, const char *keyword) {
  int length = 0;
  while (text[length] && text[length] == keyword[length])
    length++;
  return length >= 3 && !text[length] && keyword[length];
}

/* A word that is there twice is likely meant.  */
static int stands_once(const struct facts *error, const char *text) {
  struct seen token;
  int back, times = 0;
  for (back = 0; look_back(error, back, &token) >= 0; back++)
    times += same(text, token.text);
  return times == 1;
}

/* A separator or a closer would let the offending token pass.  */
static int lacks_an_end(const struct facts *error) {
  int label = 0;
  while (label < LABELS && error->standing[label] != MENDING_END)
    label++;
  return label < LABELS;
}

/* The fewest slips win, then the latest word.  */
static void find_misspelt(struct facts *error) {
  struct seen token;
  int back, i, fewest = 3, lacks_end = lacks_an_end(error);
  error->misspelt = error->meant = -1;
  for (back = 0; (i = look_back(error, back, &token)) >= 0; back++) {
    if (!(words[i].flags & IS_NAME) || !stands_once(error, token.text))
      continue;
    for (i = 0; i < WORDS; i++)
      if (words[i].flags & IS_KEYWORD && words[i].spelling) {
        int slips = slips_from(token.text, words[i].spelling, lacks_end ? 2 + !back : 0);
        if (slips > 2 && (back == 1 || (!back && !lacks_end))
            && is_short_for(token.text, words[i].spelling))
          slips = 2;
        if (slips < fewest && passes(error, back, i, 1)) {
          fewest = slips;
          error->misspelt = back;
          error->meant = i;
        }
      }
  }
}

#endif

/* Where the last error's line was found, so that the next is not sought from the start.  */
#ifndef LINE_CACHE_H
#define LINE_CACHE_H

/* A line, without its newline.  Both are offsets.  */
struct extent {
  long start, end;
};

struct bookmark {
  unsigned long
      name; /* A hash of the input's name, its text if that is in memory, and its size.  */
  const char *text;
  long size;
  long reached; /* The number of the line, or 0.  */
  struct extent row;
  int long_searches; /* Of the whole of a long line.  */
};

#endif

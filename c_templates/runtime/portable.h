/* What differs between compilers, and between C and C++.  */
#ifndef PORTABLE_H
#define PORTABLE_H

/* pcc claims to be gcc, but lacks some of its extensions.  */
#if defined __GNUC__ && !defined __PCC__
#define MERR_GNU 1
#define MERR_UNUSED __attribute__((__unused__))
#else
#define MERR_GNU 0
#define MERR_UNUSED
#endif
#ifdef __cplusplus
#define MERR_CAST(type, value) static_cast<type>(value)
#else
#define MERR_CAST(type, value) ((type) (value))
#endif
#if defined __cplusplus && __cplusplus >= 201103L
#define MERR_NULL nullptr
#else
#define MERR_NULL 0
#endif
#define MERR_LENGTH(array) (sizeof(array) / sizeof *(array))

/* Gives the state that lies so deep below the top of a parser's stack.  */
typedef int peek(const void *stack, long depth);

#define MERR_PEEK(name, type) \
  MERR_UNUSED static int name(const void *top, long depth) { \
    return MERR_CAST(const type *, top)[-depth]; \
  }
MERR_PEEK(peek_ints, int)

MERR_UNUSED static int same(const char *a, const char *b) {
  while (*a && *a == *b)
    a++, b++;
  return *a == *b;
}

#endif

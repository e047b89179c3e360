/* The extensions with which a parser notes its tokens, where the compiler has them.  */
#ifndef EXTENSIONS_H
#define EXTENSIONS_H

#include "portable.h"

#if MERR_GNU && defined __ELF__
#define MERR_WEAK 1
#define MERR_WEAK_NAME(name) __attribute__((__unused__, __weakref__(name)))
#else
#define MERR_WEAK 0
#endif
#define MERR_QUOTE(word) #word
#define MERR_LABEL(prefix, name) __asm__(MERR_QUOTE(prefix) name)
#define MERR_LINKED_AS(name) MERR_LABEL(__USER_LABEL_PREFIX__, name)
#if (defined __STDC_VERSION__ && __STDC_VERSION__ >= 199901L) \
    || (defined __cplusplus && __cplusplus >= 201103L)
#define MERR_VARIADIC 1
#else
#define MERR_VARIADIC 0
#endif
#if MERR_GNU /* Keeps a function's locals out of yyparse's frame.  */
#define MERR_NOINLINE __attribute__((__noinline__))
#else
#define MERR_NOINLINE
#endif
#ifndef MERR_INLINE
#if MERR_GNU
#define MERR_INLINE __inline__
#else
#define MERR_INLINE
#endif
#endif

#endif

/* Few lexers count columns, and some count cells, or lines of another file.  So each place has a
   clue: the tokens that lead up to it on its line, with a blank between them, and these marks.  */
#ifndef TOKEN_CLUES_H
#define TOKEN_CLUES_H

enum {
  PLACE_STARTS = 1,
  PLACE_ENDS,
  LINE_STARTS, /* The clue begins with the line's first token.  */
  SOME_VALUE,  /* A string, name or number whose text is not known.  */
  SOME_STRING, /* Such a string that may run over lines.  */
  SOME_SIGN,   /* Any other such token.  */
  MAYBE_QUOTE  /* Around a text that may be a string's contents.  */
};
enum { CLUE_TOKENS = 12, CLUE_BYTES = 160 };

#endif

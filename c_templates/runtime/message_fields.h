/* Writing text, tokens and lines into a message.  Each function gives 0 when it has no value to
   write, and the message then does not apply.  */
#ifndef MESSAGE_FIELDS_H
#define MESSAGE_FIELDS_H

#include "characters.h"
#include "facts.h"

static int put_byte(struct facts *error, char byte) {
  if (error->length >= LONGEST - 2)
    return 0;
  if (byte == '%' && DOUBLES != 0)
    error->out[error->length++] = byte;
  error->out[error->length++] = byte;
  return 1;
}

static int put(struct facts *error, const char *text) {
  while (*text && put_byte(error, *text))
    text++;
  return !*text;
}

static int put_label(struct facts *error, int label) {
  return put(error, MERR_TRANSLATE(labels[label]));
}

static int put_line(struct facts *error, long line) {
  return line > 0 && (line < 10 || put_line(error, line / 10))
         && put_byte(error, "0123456789"[line % 10]);
}

static void put_hex(struct facts *error, long value, int digits, const char *alphabet) {
  while (digits-- > 0)
    put_byte(error, alphabet[value >> 4 * digits & 15]);
}

/* Input is hostile: it is cut short, and what is not plain text is shown by its number.  */
static int put_typed(struct facts *error, const char *text) {
  char quote = *text == '\'' ? '"' : '\'';
  int room = SHOWN_BYTES, length, i;
  put_byte(error, quote);
  for (; *text; text += length) {
    long code = code_of(text, &length);
    int plain = !is_invisible(code);
    if ((room -= plain ? length : length > 1 ? 8 : 4) < 0) {
      put(error, "...");
      break;
    }
    for (i = 0; plain && i < length; i++)
      put_byte(error, text[i]);
    if (!plain && length > 1) {
      put(error, "<U+");
      put_hex(error, code, 4, "0123456789ABCDEF");
      put(error, ">");
    } else if (!plain) {
      put(error, "\\x");
      put_hex(error, *text & 255, 2, "0123456789abcdef");
    }
  }
  return put_byte(error, quote);
}

static int is_quote_or_blank(char byte) {
  return byte == '"' || byte == '\'' || byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

/* Is this text the token's own, and no string?  */
static int may_show(const struct word *token, const char *text) {
  const char *fixed = token->flags & IS_VARIED ? MERR_NULL : token->spelling;
  if (!*text || !token->key || token->flags & IS_STRAY)
    return *text && token->key;
  for (; *text; text++)
    if (fixed ? lower(*text) != lower(*fixed++) : is_quote_or_blank(*text))
      return 0;
  return !fixed || !*fixed;
}

/* Which part of a token a field asks for.  */
enum { ITSELF, ITS_TEXT, ITS_LINE, ITS_LINE_IF_ABOVE };

/* `how` allows more than the token's name and its text.  */
enum { PLAINLY, EVEN_IF_PRIVATE, EVEN_IF_NAMELESS };

static int put_token(struct facts *error, int back, int part, int how) {
  struct seen token, found;
  int which = back < 0 ? -1 : look_back(error, back, &token);
  look_back(error, 0, &found);
  if (which < 0)
    return 0;
  if (part == ITS_LINE)
    return put_line(error, token.line);
  if (part == ITS_LINE_IF_ABOVE)
    return token.line && token.line + MERR_SPAN(token) < found.line
           && put_line(error, token.line + MERR_SPAN(token));
  error->names_found |= !back;
  if ((how == EVEN_IF_PRIVATE || !(words[which].flags & IS_PRIVATE))
      && may_show(&words[which], token.text))
    return put_typed(error, token.text);
  if (part == ITS_TEXT)
    return 0;
  if (words[which].label_as_found != SOMETHING_ELSE)
    return put_label(error, words[which].label_as_found);
  error->names_found = 0;
  return how == EVEN_IF_NAMELESS && put_label(error, THIS_TOKEN);
}

#endif

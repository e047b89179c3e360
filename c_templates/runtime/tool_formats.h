/* An error as programs read it: a line of JSON, or the fix-it line of gcc and clang.  */
#ifndef TOOL_FORMATS_H
#define TOOL_FORMATS_H

#include "characters.h"
#include "interface.h"
#include "portable.h"

#include <stdio.h>

/* Each byte that is no UTF-8 becomes the replacement character.  */
static void json_text(FILE *to, const char *before, const char *text) {
  int length = 1;
  fprintf(to, "%s%s", before, text ? "\"" : "null");
  for (; text && *text; text += length) {
    long code = code_of(text, &length);
    if (is_invisible(code))
      fprintf(to, "\\u%04lx", MERR_CAST(unsigned long, code < 0 ? 0xfffdL : code));
    else
      fprintf(to, "%s%.*s", code == '"' || code == '\\' ? "\\" : "", length, text);
  }
  fputs(text ? "\"" : "", to);
}

static void json_number(FILE *to, const char *before, long value, int is_known) {
  if (is_known)
    fprintf(to, "%s%ld", before, value);
  else
    fprintf(to, "%snull", before);
}

static void json_place(FILE *to, const struct merr_place_ *spot, int may_be_empty) {
  int is_placed = spot->line_ > 0 && spot->column_ > 0;
  json_number(to, "\"line\":", spot->line_, spot->line_ > 0);
  json_number(to, ",\"column\":", spot->column_, is_placed);
  json_number(to, ",\"length\":", spot->length_, spot->length_ > 0 || (may_be_empty && is_placed));
}

static void write_json(FILE *to, const char *name, const struct merr_error_ *error) {
  int i;
  json_text(to, "{\"file\":", name);
  putc(',', to);
  json_place(to, &error->place_, 0);
  json_text(to, ",\"message\":", error->message_);
  json_text(to, ",\"code\":", error->code_);
  fputs(",\"expected\":[", to);
  for (i = 0; i < error->expected_count_; i++)
    json_text(to, i ? "," : "", error->expected_[i]);
  json_number(to, "],\"literals\":", error->literal_count_, 1);
  fputs(",\"related\":[", to);
  for (i = 0; i < error->related_count_; i++) {
    fputs(i ? ",{" : "{", to);
    json_place(to, &error->related_[i], 0);
    json_text(to, ",\"label\":", error->related_[i].label_);
    putc('}', to);
  }
  fputs(error->fix_ ? "],\"fix\":{" : "],\"fix\":null", to);
  if (error->fix_) {
    json_place(to, &error->fix_->place_, 1);
    json_text(to, ",\"text\":", error->fix_->text_);
    fputs(error->fix_->sure_ ? ",\"sure\":true}" : ",\"sure\":false}", to);
  }
  fputs("}\n", to);
}

static void escaped(FILE *to, const char *text) {
  putc('"', to);
  for (; *text; text++)
    if (*text == '"' || *text == '\\')
      fprintf(to, "\\%c", *text);
    else if ((*text & 255) < ' ' || (*text & 255) > '~')
      fprintf(to, "\\%03o", MERR_CAST(unsigned, *text & 255));
    else
      putc(*text, to);
  putc('"', to);
}

/* Tools apply these without asking, so only a sure fix has one.  */
static void write_fix_it(FILE *to, const char *name, const struct merr_fix_ *remedy) {
  const struct merr_place_ *spot = &remedy->place_;
  if (!remedy->sure_ || spot->line_ < 1 || spot->column_ < 1)
    return;
  fputs("fix-it:", to);
  escaped(to, name);
  fprintf(to, ":{%ld:%ld-%ld:%ld}:", spot->line_, spot->column_, spot->line_,
          spot->column_ + spot->length_);
  escaped(to, remedy->text_);
  putc('\n', to);
}

#endif

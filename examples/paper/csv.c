#include "csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool takes(FILE* file, int wanted) {
  const int c = getc(file);
  if (c != wanted) ungetc(c, file);
  return c == wanted;
}

static bool separates(csv_reader* r, int c) {
  if (!r->separator && (c == ',' || c == ';' || c == '\t')) r->separator = c;
  return c == r->separator;
}

/* Returns the character that ends the field. */
static int read_field(csv_reader* r, char* field) {
  size_t length = 0;
  bool quoted = false;
  int c;
  while ((c = getc(r->file)) != EOF && !r->fault) {
    if (c == '\0') r->fault = "it is not text in ASCII or UTF-8";
    if (c == '"' && !(quoted && takes(r->file, '"')))
      quoted = !quoted;
    else if (!quoted && (c == '\n' || c == '\r' || separates(r, c)))
      break;
    else if (length + 1 == CSV_FIELD_SIZE)
      r->fault = "a field is too long";
    else if (length || c != ' ')
      field[length++] = (char)c;
  }
  while (length && field[length - 1] == ' ') length--;
  field[length] = '\0';
  if (quoted && !r->fault) r->fault = "a quote is not closed";
  return c;
}

bool csv_next(csv_reader* r) {
  if (!r->row && takes(r->file, 0xEF) && !(takes(r->file, 0xBB) && takes(r->file, 0xBF)))
    r->fault = "it is not text in ASCII or UTF-8";
  for (int end = 0; end != EOF && !r->fault;) {
    bool blank = true;
    r->row++;
    r->count = 0;
    do {
      end = read_field(r, r->field[r->count]);
      blank &= !*r->field[r->count];
      if (++r->count == CSV_MOST_FIELDS) r->fault = "there are too many columns";
    } while (end == r->separator && !r->fault);
    if (end == '\r') takes(r->file, '\n');
    if (ferror(r->file)) r->fault = "it cannot be read";
    if (!blank) return !r->fault;
  }
  return false;
}

bool csv_number(const char* field, double* value) {
  char text[CSV_FIELD_SIZE], *end;
  snprintf(text, sizeof text, "%s", field);
  char* const comma = strchr(text, ',');
  if (comma) *comma = '.';
  *value = strtod(text, &end);
  return end > text && !*end && isfinite(*value);
}

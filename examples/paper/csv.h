/* Reads CSV as spreadsheets save it: with commas, semicolons or tabs, quotes, any line ending, and
 * perhaps a byte order mark. */
#ifndef CSV_H
#define CSV_H

#include <stdbool.h>
#include <stdio.h>

enum { CSV_MOST_FIELDS = 64, CSV_FIELD_SIZE = 256 };

typedef struct {
  FILE* file;
  int separator; /* 0 until the first one is met */
  long row;      /* of the last record, from 1 */
  int count;
  char field[CSV_MOST_FIELDS][CSV_FIELD_SIZE];
  const char* fault; /* why the last record could not be read, or NULL */
} csv_reader;

/* The next record that is not blank. False at the end, or on a fault. */
bool csv_next(csv_reader* reader);

/* A finite number, which may have a decimal comma. */
bool csv_number(const char* field, double* value);

#endif

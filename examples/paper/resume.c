/* Takes up the runs of an earlier CSV file, whose columns are known by their names. */
#define _POSIX_C_SOURCE 200809L
#include "csv.h"
#include "results.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

enum {
  SPLIT,
  ORDER,
  STEPS,
  ERROR,
  SECONDS,
  REFERENCE,
  REFERENCE_TOLERANCE,
  PHI_TOLERANCE,
  NEEDED,
  COLUMNS = NEEDED + 2
};
static const char* const names[COLUMNS] = {"split",
                                           "order",
                                           "steps",
                                           "rms_error",
                                           "cpu_seconds",
                                           "reference",
                                           "reference_tolerance",
                                           "phi_tolerance",
                                           "h",
                                           "observed_order"};

typedef struct {
  csv_reader csv;
  char name[NAME_SIZE];
  int place[COLUMNS], columns;
  long taken;
  bool holds_more; /* than will be written back */
} source;

static bool refuse(const source* s, const char* cause, const char* column) {
  fprintf(stderr, "Error: cannot resume from %s, which is left as it is: in row %ld, %s%s\n",
          s->name, s->csv.row, cause, column);
  return false;
}

static bool read_header(source* s) {
  s->columns = s->csv.count;
  for (int c = 0; c < COLUMNS; c++) s->place[c] = -1;
  for (int i = 0; i < s->columns; i++) {
    int c = 0;
    while (c < COLUMNS && strcasecmp(s->csv.field[i], names[c]) != 0) c++;
    if (c < COLUMNS && s->place[c] >= 0) return refuse(s, "two columns are named ", names[c]);
    if (c < COLUMNS) s->place[c] = i;
    s->holds_more |= c == COLUMNS;
  }
  for (int c = 0; c < NEEDED; c++)
    if (s->place[c] < 0) return refuse(s, "no column is named ", names[c]);
  return true;
}

static bool read_row(source* s, results* all) {
  const csv_reader* const csv = &s->csv;
  double value[NEEDED] = {0};
  char setting[2 * CSV_FIELD_SIZE];
  int kind = 0, order = 1, level = 1;
  if (csv->count != s->columns) return refuse(s, "the fields are not as many as in the header", "");
  for (int c = 0; c < NEEDED; c++)
    if (c != SPLIT && c != REFERENCE &&
        (!csv_number(csv->field[s->place[c]], &value[c]) || value[c] < 0))
      return refuse(s, "there is no valid number under ", names[c]);
  while (kind < SPLITS && strcmp(csv->field[s->place[SPLIT]], split_names[kind]) != 0) kind++;
  while (order <= MOST_ORDER && order != value[ORDER]) order++;
  while (level <= MOST_LEVELS && 1 << level != value[STEPS]) level++;
  if (kind == SPLITS || order > MOST_ORDER || level > MOST_LEVELS)
    return refuse(s, "there is an unknown value under ",
                  names[kind == SPLITS       ? SPLIT
                        : order > MOST_ORDER ? ORDER
                                             : STEPS]);
  snprintf(setting, sizeof setting, SETTING_FORMAT, csv->field[s->place[REFERENCE]],
           value[REFERENCE_TOLERANCE], value[PHI_TOLERANCE]);
  result* const slot = &all->at[kind][order][level];
  const bool fits = !strcmp(setting, all->setting) && !slot->done;
  if (fits) *slot = (result){true, value[ERROR], value[SECONDS]};
  s->taken += fits;
  s->holds_more |= !fits;
  return true;
}

static bool keep_copy(source* s) {
  char name[2 * NAME_SIZE];
  FILE* copy = NULL;
  for (int number = 1; !copy; number++) {
    snprintf(name, sizeof name, "%s.%d", s->name, number);
    if (!(copy = fopen(name, "wbx")) && errno != EEXIST) break;
  }
  rewind(s->csv.file);
  for (int c; copy && (c = getc(s->csv.file)) != EOF;) putc(c, copy);
  if (!copy || fclose(copy)) return refuse(s, "it cannot be copied to ", name);
  printf(
      "%s also holds other settings, repeated runs or further columns, so a copy is kept as %s\n",
      s->name, name);
  return true;
}

static bool read_all(source* s, results* all) {
  if (csv_next(&s->csv) && !read_header(s)) return false;
  while (csv_next(&s->csv))
    if (!read_row(s, all)) return false;
  if (s->csv.fault) return refuse(s, s->csv.fault, "");
  printf("Resuming with %ld runs from %s\n", s->taken, s->name);
  return !s->holds_more || keep_copy(s);
}

bool results_load(results* all) {
  source s = {0};
  snprintf(s.name, sizeof s.name, "%s.csv", all->stem);
  s.csv.file = fopen(s.name, "rb");
  if (!s.csv.file) return errno == ENOENT || refuse(&s, strerror(errno), "");
  const bool loaded = read_all(&s, all);
  fclose(s.csv.file);
  return loaded;
}

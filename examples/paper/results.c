#include "results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double results_observed_order(const result* series, int level) {
  const bool known = series[level - 1].done && series[level].done;
  return known ? log2(series[level - 1].error / series[level].error) : NAN;
}

static FILE* open_csv(const results* all, const char* mode) {
  char name[NAME_SIZE];
  snprintf(name, sizeof name, "%s.csv", all->stem);
  return fopen(name, mode);
}

static void load_line(results* all, const char* line) {
  char name[16], setting[NAME_SIZE];
  int order, steps;
  result r = {.done = true};
  if (sscanf(line, "%15[^,],%d,%d,%*f,%lf,%*f,%lf,%199[^\n]", name, &order, &steps, &r.error,
             &r.seconds, setting) != 6)
    return;
  if (strcmp(setting, all->setting) != 0 || order < 1 || order > MOST_ORDER) return;
  for (int s = 0; s < SPLITS; s++)
    for (int level = 1; level <= MOST_LEVELS; level++)
      if (!strcmp(name, split_names[s]) && steps == 1 << level) all->at[s][order][level] = r;
}

void results_load(results* all) {
  FILE* const file = open_csv(all, "r");
  if (!file) return;
  for (char line[2 * NAME_SIZE]; fgets(line, sizeof line, file);) load_line(all, line);
  fclose(file);
}

static void save_series(const results* all, int s, int order, FILE* file) {
  const result* const series = all->at[s][order];
  for (int level = 1; level <= MOST_LEVELS; level++)
    if (series[level].done)
      fprintf(file, "%s,%d,%d,%g,%.6e,%.2f,%.2f,%s\n", split_names[s], order, 1 << level,
              ldexp(all->t_end, -level), series[level].error, results_observed_order(series, level),
              series[level].seconds, all->setting);
}

bool results_save(const results* all) {
  FILE* const file = open_csv(all, "w");
  if (!file) return false;
  fputs("split,order,steps,h,rms_error,observed_order,cpu_seconds,reference,reference_tolerance,"
        "phi_tolerance\n",
        file);
  for (int s = 0; s < SPLITS; s++)
    for (int order = 1; order <= MOST_ORDER; order++) save_series(all, s, order, file);
  return !fclose(file);
}

#include "results.h"

#include <math.h>

double results_observed_order(const result* series, int level) {
  const bool known = series[level - 1].done && series[level].done;
  return known ? log2(series[level - 1].error / series[level].error) : NAN;
}

static void save_series(const results* all, int s, int order, FILE* file) {
  const result* const series = all->at[s][order];
  for (int level = 1; level <= MOST_LEVELS; level++)
    if (series[level].done)
      fprintf(file, "%s,%d,%d,%g,%.6e,%.2f,%.2f,%s\n", split_names[s], order, 1 << level,
              ldexp(all->t_end, -level), series[level].error, results_observed_order(series, level),
              series[level].seconds, all->setting);
}

/* By way of another file, so that an interruption leaves the last one whole. */
bool results_save(const results* all) {
  char name[NAME_SIZE], draft[NAME_SIZE];
  snprintf(name, sizeof name, "%s.csv", all->stem);
  snprintf(draft, sizeof draft, "%s.csv.new", all->stem);
  FILE* const file = fopen(draft, "w");
  if (!file) return false;
  fputs("split,order,steps,h,rms_error,observed_order,cpu_seconds,reference,reference_tolerance,"
        "phi_tolerance\n",
        file);
  for (int s = 0; s < SPLITS; s++)
    for (int order = 1; order <= MOST_ORDER; order++) save_series(all, s, order, file);
  return !fclose(file) && !rename(draft, name);
}

/* The errors of the runs, as a CSV file and as plots. */
#ifndef RESULTS_H
#define RESULTS_H

#include "options.h"

enum { NAME_SIZE = 200 };
#define SETTING_FORMAT "%s,%g,%g"

typedef struct {
  bool done;
  double error, seconds;
} result;

typedef struct {
  char stem[NAME_SIZE / 2]; /* starts the name of each file */
  char setting[NAME_SIZE];  /* reference and tolerances: only runs that share them are resumed */
  double t_end;
  result at[SPLITS][MOST_ORDER + 1][MOST_LEVELS + 1];
} results;

/* From a level and the one before it; NaN without both. */
double results_observed_order(const result* series, int level);

/* False, with a message, if there is a file that cannot be understood. */
bool results_load(results* all);
bool results_save(const results* all);

/* Draws the errors and the n x n solution y with gnuplot, and says what it drew or why not. */
void results_plot(const results* all, const char* title, long n, N_Vector y);

#endif

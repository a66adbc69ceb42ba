/* Writes a gnuplot script that holds its own data, and runs it. */
#define _POSIX_C_SOURCE 200809L
#include "results.h"

#include <math.h>
#include <spawn.h>
#include <sys/wait.h>

extern char** environ;

static int count_series(const results* all, int s) {
  int count = 0;
  for (int order = 1; order <= MOST_ORDER; order++) count += all->at[s][order][1].done;
  return count;
}

static void write_errors(const results* all, int s, int order, FILE* script) {
  const result* const series = all->at[s][order];
  fprintf(script, "$%s%d << END\n", split_names[s], order);
  for (int level = 1; level <= MOST_LEVELS && series[level].done; level++)
    fprintf(script, "%g %g\n", ldexp(all->t_end, -level), series[level].error);
  fputs("END\n", script);
}

/* Beside each method runs a dashed line of its design order, from its first point. */
static void write_panel(const results* all, int s, FILE* script) {
  fprintf(script, "set title '%s'\nplot ", split_names[s]);
  for (int order = 1; order <= MOST_ORDER; order++) {
    const result* const first = &all->at[s][order][1];
    if (!first->done) continue;
    fprintf(script, "$%s%d with linespoints lc %d pt %d lw 2 title 'PEXPRK%d', ", split_names[s],
            order, order, 2 * order + 1, order);
    fprintf(script, "'' using 1:(%g * ($1 / %g)**%d) with lines lc %d dt 2 notitle, ", first->error,
            all->t_end / 2, order, order);
  }
  fputs("\n", script);
}

static void write_convergence(const results* all, const char* title, FILE* script) {
  int panels = 0;
  for (int s = 0; s < SPLITS; s++) panels += count_series(all, s) > 0;
  const int rows = panels > 3 ? 2 : 1, columns = (panels + rows - 1) / rows;
  for (int s = 0; s < SPLITS; s++)
    for (int order = 1; order <= MOST_ORDER; order++) write_errors(all, s, order, script);
  fprintf(script, "set terminal svg size %d,%d background 'white'\n", 120 + 300 * columns,
          40 + 320 * rows);
  fprintf(script, "set output '%s-errors.svg'\n", all->stem);
  fputs("set logscale xy\nset format y '10^{%T}'\nset key bottom right\nset grid\n"
        "set xlabel 'h'\nset ylabel 'RMS error'\n",
        script);
  fprintf(script, "set multiplot layout %d,%d title '%s (dashed: design order)'\n", rows, columns,
          title);
  for (int s = 0; s < SPLITS; s++)
    if (count_series(all, s)) write_panel(all, s, script);
  fputs("unset multiplot\nreset\n", script);
}

static void write_solution(const results* all, long n, const double* y, FILE* script) {
  for (int species = 0; species < 2; species++) {
    fprintf(script, "$%c << END\n", "ab"[species]);
    for (long k = 0; k < n * n; k++)
      fprintf(script, "%.10g%c", y[species * n * n + k], (k + 1) % n ? ' ' : '\n');
    fputs("END\n", script);
  }
  fprintf(script, "set terminal png size 900,380\nset output '%s-solution.png'\n", all->stem);
  fputs("set size square\nset xrange [0:1]\nset yrange [0:1]\nset palette maxcolors 64\n"
        "set format cb '%.7g'\nset multiplot layout 1,2\n",
        script);
  for (int species = 0; species < 2; species++) {
    fprintf(script, "set title '%c at t = %g'\n", "ab"[species], all -> t_end);
    fprintf(script, "plot $%c matrix using ($1 / %ld.):($2 / %ld.):3 with image notitle\n",
            "ab"[species], n, n);
  }
  fputs("unset multiplot\n", script);
}

static void run_gnuplot(char* script, const char* stem) {
  pid_t child;
  int status = 1;
  if (posix_spawnp(&child, "gnuplot", NULL, NULL, (char*[]){"gnuplot", script, NULL}, environ))
    printf("No plots: gnuplot is not installed. Install it, then run `gnuplot %s` there.\n",
           script);
  else if (waitpid(child, &status, 0) < 0 || status)
    printf("No plots: gnuplot failed on %s.\n", script);
  else
    printf("Plots: %s-errors.svg and %s-solution.png\n", stem, stem);
}

void results_plot(const results* all, const char* title, long n, N_Vector y) {
  char name[NAME_SIZE];
  snprintf(name, sizeof name, "%s.gnuplot", all->stem);
  FILE* const script = fopen(name, "w");
  if (!script) {
    perror(name);
    return;
  }
  write_convergence(all, title, script);
  write_solution(all, n, N_VGetArrayPointer(y), script);
  fclose(script);
  run_gnuplot(name, all->stem);
}

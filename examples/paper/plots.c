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
  static const char* const colour[] = {"", "#000000", "#0072b2", "#e69f00",
                                       "#cc79a7"}; /* Okabe and Ito's */
  fprintf(script, "set title '%s'\nplot ", split_names[s]);
  for (int order = 1; order <= MOST_ORDER; order++) {
    const result* const first = &all->at[s][order][1];
    if (!first->done) continue;
    fprintf(script, "$%s%d with linespoints lc '%s' pt %d lw 2 title 'PEXPRK%d', ", split_names[s],
            order, colour[order], 2 * order + 1, order);
    fprintf(script, "'' using 1:(%g * ($1 / %g)**%d) with lines lc '%s' dt 2 notitle, ",
            first->error, all->t_end / 2, order, colour[order]);
  }
  fputs("\n", script);
}

/* All panels share their axes, so that the splits can be compared. */
static void write_axes(const results* all, FILE* script) {
  double least = INFINITY, most = 0, shortest = all->t_end;
  for (int s = 0; s < SPLITS; s++)
    for (int order = 1; order <= MOST_ORDER; order++)
      for (int level = 1; level <= MOST_LEVELS && all->at[s][order][level].done; level++) {
        least = fmin(least, all->at[s][order][level].error);
        most = fmax(most, all->at[s][order][level].error);
        shortest = fmin(shortest, ldexp(all->t_end, -level));
      }
  fprintf(script, "set xrange [%g:%g]\nset yrange [%g:%g]\n", shortest / 1.5, all->t_end * 0.75,
          least / 5, most * 10);
  fputs("set logscale xy\nset format y '10^{%T}'\nunset mytics\nset grid\n"
        "set xtics (0.001, 0.003, 0.01, 0.03, 0.1)\n"
        "set key top left Left reverse samplen 2\nset xlabel 'h'\nset ylabel 'RMS error'\n",
        script);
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
  write_axes(all, script);
  fprintf(script, "set multiplot layout %d,%d title '%s (dashed: design order)'\n", rows, columns,
          title);
  for (int s = 0; s < SPLITS; s++)
    if (count_series(all, s)) write_panel(all, s, script);
  fputs("unset multiplot\nreset\n", script);
}

/* On the unit square a species varies only in its last digits, so the picture leaves out its mean,
 * which is returned. */
static double write_species(char name, long n, const double* u, FILE* script) {
  double mean = 0;
  for (long k = 0; k < n * n; k++) mean += u[k] / (double)(n * n);
  fprintf(script, "$%c << END\n", name);
  for (long k = 0; k < n * n; k++) fprintf(script, "%.3g%c", u[k] - mean, (k + 1) % n ? ' ' : '\n');
  fputs("END\n", script);
  return mean;
}

static void write_solution(const results* all, long n, const double* y, FILE* script) {
  const double mean[] = {write_species('a', n, y, script),
                         write_species('b', n, y + n * n, script)};
  fprintf(script, "set terminal png size 900,360\nset output '%s-solution.png'\n", all->stem);
  fputs("set size square\nset xrange [0:1]\nset yrange [0:1]\nset palette maxcolors 32\n"
        "set multiplot layout 1,2 margins 0.05,0.87,0.1,0.88 spacing 0.18\n",
        script);
  for (int species = 0; species < 2; species++) {
    fprintf(script, "set title '%c - %.8f at t = %g'\n", "ab"[species], mean[species],
            all -> t_end);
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

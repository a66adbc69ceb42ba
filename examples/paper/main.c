/* The experiment of Narayanamurthi and Sandu, "Efficient implementation of partitioned stiff
 * exponential Runge-Kutta methods". See --help and docs/paper.md. */
#define _POSIX_C_SOURCE 200809L
#include "reference.h"
#include "results.h"

#include <errno.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

typedef struct {
  options asked;
  problem* p;
  N_Vector reference, y;
  results all;
} experiment;

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static bool fail(const char* reason) {
  fprintf(stderr, "\nError: %s\n", reason);
  return false;
}

static const char* reference_name(const options* o) {
  return o->own_reference ? "pexprk" : "cvode";
}

static bool obtain_reference(experiment* e) {
  const options* const o = &e->asked;
  char name[NAME_SIZE];
  snprintf(name, sizeof name, "%s-%s-%g.reference", e->all.stem, reference_name(o),
           o->reference_tolerance);
  printf("Reference: %s at tolerance %g ",
         o->own_reference ? "self-convergence, by adaptive pexprk" : "CVODE",
         o->reference_tolerance);
  fflush(stdout);
  if (reference_load(name, e->reference)) {
    printf("(kept from an earlier run)\n");
    return true;
  }
  const double start = cpu_seconds();
  if (!(o->own_reference ? reference_by_pexprk : reference_by_cvode)(e->p, o->reference_tolerance,
                                                                     e->reference, stdout))
    return fail("the reference run failed");
  printf(" %.1f s\n", cpu_seconds() - start);
  return reference_save(name, e->reference) || fail("cannot write the reference");
}

/* On the paper's grid, CVODE and ARKStep agree on two numbers to the eight decimals below. */
static bool check_reference(const experiment* e) {
  const double known_rms = 0.49637259, known_first = 0.47249217;
  const double rms = sqrt(N_VDotProd(e->reference, e->reference) / (double)e->p->size);
  const double first = NV_Ith_S(e->reference, 0);
  printf("  its RMS is %.8f and its first entry %.8f\n", rms, first);
  if (e->asked.grid != 300 || e->asked.unit_spacing) return true;
  printf("  SUNDIALS has %.8f and %.8f\n", known_rms, known_first);
  const double allowed = 1e-8 + 100 * e->asked.reference_tolerance;
  return (fabs(rms - known_rms) < allowed && fabs(first - known_first) < allowed) ||
         fail("the reference disagrees with SUNDIALS");
}

static bool measure(experiment* e, split kind, int order, int level) {
  const double start = cpu_seconds();
  const split_run run = {kind, order, 1L << level, e->asked.phi_tolerance};
  if (split_solve(e->p, run, e->y)) return fail("the integration failed");
  e->all.at[kind][order][level] =
      (result){true, rms_difference(e->y, e->reference), cpu_seconds() - start};
  return results_save(&e->all) || fail("cannot write the CSV file");
}

static bool run_series(experiment* e, split kind, int order) {
  const result* const series = e->all.at[kind][order];
  printf("\n");
  for (int level = 1; level <= e->asked.levels; level++) {
    printf("%-9s PEXPRK%d %6d", split_names[kind], order, 1 << level);
    fflush(stdout);
    if (!series[level].done && !measure(e, kind, order, level)) return false;
    char observed[16] = "";
    if (level > 1)
      snprintf(observed, sizeof observed, "%.2f", results_observed_order(series, level));
    printf(" %11.2e %6s %7.2f\n", series[level].error, observed, series[level].seconds);
  }
  return true;
}

static bool run_all(experiment* e) {
  printf("\n%-9s %-7s %6s %11s %6s %7s", "split", "method", "steps", "RMS error", "order", "CPU s");
  for (int kind = 0; kind < SPLITS; kind++)
    for (int order = 1; order <= MOST_ORDER; order++)
      if (e->asked.splits[kind] && e->asked.orders[order] && !run_series(e, kind, order))
        return false;
  return true;
}

static bool conduct(experiment* e) {
  const options* const o = &e->asked;
  char title[NAME_SIZE];
  snprintf(title, sizeof title, "Gray-Scott, %ld x %ld, %s", o->grid, o->grid,
           o->unit_spacing ? "spacing 1" : "unit square");
  snprintf(e->all.stem, sizeof e->all.stem, "%s-%ld", e->p->name, o->grid);
  snprintf(e->all.setting, sizeof e->all.setting, SETTING_FORMAT, reference_name(o),
           o->reference_tolerance, o->phi_tolerance);
  e->all.t_end = e->p->t_end;
  printf("%s: %ld unknowns, to t = %g\n", title, e->p->size, e->p->t_end);
  if (o->resume && !results_load(&e->all)) return false;
  if (!obtain_reference(e) || !check_reference(e) || !run_all(e)) return false;
  if (!o->unit_spacing)
    printf("\nOn the unit square the problem is very stiff and its initial data are not periodic,\n"
           "which lowers the observed orders. They are full with spacing 1: see docs/paper.md.\n");
  printf("\nIn the folder %s:\nResults: %s.csv\n", o->folder, e->all.stem);
  fflush(stdout);
  results_plot(&e->all, title, o->grid, e->reference);
  return true;
}

int main(int argc, char** argv) {
  experiment e = {0};
  const options_outcome outcome = options_read(argc, argv, &e.asked);
  if (outcome != OPTIONS_RUN) return outcome == OPTIONS_BAD ? 2 : 0;
  if ((mkdir(e.asked.folder, 0777) && errno != EEXIST) || chdir(e.asked.folder)) {
    perror(e.asked.folder);
    return 1;
  }
  SUNContext ctx = new_context();
  e.p = problem_create(e.asked.unit_spacing ? "gray-scott-mild" : "gray-scott", e.asked.grid);
  e.y = e.p ? N_VNew_Serial((sunindextype)e.p->size, ctx) : NULL;
  e.reference = e.y ? N_VClone(e.y) : NULL;
  const bool done = e.reference ? conduct(&e) : fail("out of memory");
  N_VDestroy(e.y);
  N_VDestroy(e.reference);
  problem_free(e.p);
  SUNContext_Free(&ctx);
  return !done;
}

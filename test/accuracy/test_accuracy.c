/* With default settings the global error stays within ten tolerances. The error is the largest over
 * all entries and outputs, in tolerance units.
 *
 * Given method names, it tests nothing and prints how each fares, which is how the defaults are
 * chosen; "default" is a name too. */
#include "check.h"
#include "ways.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <string.h>

enum { LOOSEST = 3, TIGHTEST = 9 };

typedef struct {
  const accuracy_case* c;
  N_Vector reference[OUTPUTS], states[OUTPUTS];
} bench;

static double error_of(bench* b, run r, long* work) {
  if (!integrate(b->c, r, b->states, work)) return INFINITY;
  double worst = 0;
  for (int i = 0; i < r.outputs; i++) {
    const double* const want = NV_DATA_S(b->reference[(i + 1) * OUTPUTS / r.outputs - 1]);
    for (long k = 0; k < b->c->size; k++) {
      const double unit = r.tol * (fabs(want[k]) + b->c->smallest);
      const double error = fabs(NV_Ith_S(b->states[i], k) - want[k]) / unit;
      worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
  }
  return worst;
}

static void check_way(bench* b, way how) {
  for (int digits = LOOSEST; digits <= TIGHTEST; digits++) {
    long work = 0;
    const run r = {how, pow(10, -digits), NULL, digits % 2 ? OUTPUTS : 1};
    const double error = error_of(b, r, &work);
    CHECK_MSG(error <= 10, "%s, %s, tolerance %g: error %.3g", b->c->name, way_names[how], r.tol,
              error);
  }
}

/* For a method of order 4, work times the fourth root of the error is about the same at any
 * tolerance. Its mean is printed as the work for an error of 1e-6. */
static void survey_way(bench* b, way how, int count, char** methods) {
  printf("%-20s %-9s", b->c->name, way_names[how]);
  for (int m = 0; m < count; m++) {
    double worst = 0, mean = 0;
    for (int digits = LOOSEST; digits <= TIGHTEST; digits += 2) {
      long work = 0;
      const run r = {how, pow(10, -digits), strcmp(methods[m], "default") ? methods[m] : NULL,
                     OUTPUTS};
      const double error = error_of(b, r, &work);
      worst = fmax(worst, error);
      mean += log((double)work * pow(error * r.tol / 1e-6, 0.25)) / 4;
    }
    printf(" %8.2g %7.0f", worst, isfinite(worst) ? exp(mean) : INFINITY);
  }
  printf("\n");
}

static void run_case(const accuracy_case* c, int count, char** methods) {
  bench b = {.c = c};
  long work = 0;
  for (int i = 0; i < OUTPUTS; i++) {
    b.reference[i] = test_vector(c->size, NULL);
    b.states[i] = test_vector(c->size, NULL);
    if (c->exact) c->exact(output_time(c, OUTPUTS, i), NV_DATA_S(b.reference[i]));
  }
  CHECK(c->exact || integrate(c, (run){CVODE, 1e-13, NULL, OUTPUTS}, b.reference, &work));
  for (way how = RHS_ONLY; how < WAYS; how++) {
    if (way_applies(how, c) && count) survey_way(&b, how, count, methods);
    if (way_applies(how, c) && !count) check_way(&b, how);
  }
  for (int i = 0; i < OUTPUTS; i++) {
    N_VDestroy(b.reference[i]);
    N_VDestroy(b.states[i]);
  }
}

int main(int argc, char** argv) {
  accuracy_case c;
  if (argc > 1) printf("%-30s", "worst error, and work at 1e-6");
  for (int m = 1; m < argc; m++) printf(" %16s%s", argv[m], m == argc - 1 ? "\n" : "");
  for (int index = 0; make_case(index, &c); index++) {
    run_case(&c, argc - 1, argv + 1);
    problem_free(c.model);
  }
  return check_summary();
}

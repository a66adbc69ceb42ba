/* The stiff set through the swap, beside CVODE at equal error. The argument names one problem, and
 * then every run is printed. */
#include "measure.h"
#include "stiff_set.h"
#include "sweep.h"

#include <math.h>
#include <string.h>

/* The RMS of the differences over |y| + atol / rtol. */
static double error_of(const stiff_problem* p, N_Vector y, N_Vector reference) {
  const double *const got = N_VGetArrayPointer(y), *const right = N_VGetArrayPointer(reference);
  double sum = 0;
  for (int i = 0; i < p->n; i++) sum += pow((got[i] - right[i]) / (fabs(right[i]) + p->scale), 2);
  return sqrt(sum / p->n);
}

static double best_time(const stiff_problem* p, double rtol, bool swapped, N_Vector y,
                        stiff_result* r) {
  double best = INFINITY, spent = 0;
  for (int run = 0; run < 30 && spent < 0.1; run++) {
    const double start = seconds_now();
    *r = stiff_solve(p, rtol, swapped, y);
    const double seconds = seconds_now() - start;
    best = fmin(best, seconds);
    spent += seconds;
  }
  return best;
}

/* A run counts once the next tighter one is as good, since a loose one may hit by chance. */
static double time_to(const stiff_problem* p, double goal, bool swapped, N_Vector reference,
                      bool verbose) {
  N_Vector y = N_VClone(reference);
  curve c = {0};
  for (int halves = 6, good = 0; halves <= 24 && good < 2 && c.count < MAX_POINTS; halves++) {
    const double rtol = pow(10, -halves / 2.0);
    stiff_result r = {0};
    c.seconds[c.count] = best_time(p, rtol, swapped, y, &r);
    c.error[c.count] = r.flag ? 1 : error_of(p, y, reference);
    if (verbose)
      printf("    %s rtol %7.1e  error %8.2e  %9.3g s  %7ld steps  %8ld calls\n",
             swapped ? "swapped" : "CVODE  ", rtol, c.error[c.count], c.seconds[c.count], r.steps,
             r.calls);
    if (good && c.error[c.count] > goal) c.error[c.count - 1] = c.error[c.count];
    good = c.error[c.count++] <= goal ? good + 1 : 0;
  }
  N_VDestroy(y);
  return time_at(&c, goal);
}

int main(int argc, char** argv) {
  double logarithms = 0, count = 0;
  describe_sundials(test_context());
  printf("%-15s %6s %10s %10s %6s\n", "problem", "error", "CVODE", "swapped", "speed");
  for (const stiff_problem* p = stiff_set; p->name; p++) {
    if (argc > 1 && !strstr(argv[1], p->name)) continue;
    /* On these two CVODE needs most of the digits that there are to reach 1e-6. */
    const bool sensitive = !strcmp(p->name, "ring-modulator") || !strcmp(p->name, "beam");
    const double goal = sensitive ? 1e-4 : 1e-6;
    N_Vector reference = test_vector(p->n, NULL);
    CHECK_EQ(stiff_solve(p, 1e-6 * goal, false, reference).flag, 0);
    const double stock = time_to(p, goal, false, reference, argc > 1);
    const double ours = time_to(p, goal, true, reference, argc > 1);
    printf("%-15s %6.0e %10.3g %10.3g %6.2f\n", p->name, goal, stock, ours, stock / ours);
    fflush(stdout);
    logarithms += log(stock / ours);
    count++;
    N_VDestroy(reference);
  }
  printf("geometric mean %.2f\n", exp(logarithms / count));
  return check_summary();
}

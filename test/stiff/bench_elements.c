/* Finite elements through the swap, beside ARKStep at an RMS error of 1e-5. With an argument, every
 * run is printed. */
#include "elements.h"
#include "measure.h"
#include "sweep.h"

#include <math.h>

static double time_to(elements* e, bool direct, bool swapped, N_Vector reference, bool verbose) {
  const double goal = 1e-5;
  N_Vector y = N_VClone(reference);
  curve c = {0};
  for (int halves = 5; halves <= 16 && (!c.count || c.error[c.count - 1] > goal); halves++) {
    const double tol = pow(10, -halves / 2.0), start = seconds_now();
    if (elements_solve(e, direct, tol, swapped, y)) continue;
    c.seconds[c.count] = seconds_now() - start;
    c.error[c.count] = rms_difference(y, reference);
    if (verbose)
      printf("    %s tol %7.1e  error %8.2e  %9.3g s  %5ld steps  %6ld mass solves\n",
             swapped ? "swapped" : "ARKStep", tol, c.error[c.count], c.seconds[c.count], e->steps,
             e->mass_solves);
    c.count++;
  }
  N_VDestroy(y);
  return time_at(&c, goal);
}

int main(int argc, char** argv) {
  elements e = elements_create(100);
  N_Vector reference = N_VClone(e.start);
  describe_sundials(test_context());
  CHECK_EQ(elements_solve(&e, false, 1e-8, false, reference), 0);
  for (int direct = 1; direct >= 0; direct--) {
    const double stock = time_to(&e, direct, false, reference, argc > 1);
    const double ours = time_to(&e, direct, true, reference, argc > 1);
    printf("elements with %-3s  ARKStep %.3g s, swapped %.3g s: %.2fx\n", direct ? "KLU" : "CG",
           stock, ours, stock / ours);
  }
  N_VDestroy(reference);
  elements_free(&e);
  return check_summary();
}

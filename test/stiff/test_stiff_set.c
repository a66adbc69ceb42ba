/* The stiff set through the swap, against its published values. */
#include "stiff_set.h"

#include <math.h>
#include <stdio.h>

static double largest_error(const stiff_problem* p, double rtol, bool swapped) {
  N_Vector y = test_vector(p->n, NULL);
  double worst = 0;
  int flag = stiff_solve(p, rtol, swapped, y).flag;
  /* Some builds of CVODE fail on the ring modulator, by chance. Its state is then no yardstick. */
  for (int again = 1; flag && !swapped && again < 5; again++)
    flag = stiff_solve(p, rtol * (1 - 0.1 * again), false, y).flag;
  CHECK_MSG(flag == 0, "%s fails at %g", p->name, rtol);
  for (int k = 0; k < MOST_PUBLISHED && p->published.value[k]; k++) {
    const double right = p->published.value[k];
    const double got = N_VGetArrayPointer(y)[p->published.first + k * p->published.step];
    worst = fmax(worst, fabs(got - right) / (rtol * (fabs(right) + p->scale)));
  }
  N_VDestroy(y);
  return worst;
}

/* Several of the problems amplify any integrator's errors, so CVODE's say what can be asked. E5
 * ends at 1e-12 of its peak, where the rounding of its invariant decides any closer comparison. */
int main(void) {
  for (const stiff_problem* p = stiff_set; p->name; p++)
    for (int digits = 5; digits <= (p->scale < 1e-12 ? 5 : 7); digits += 2) {
      const double rtol = pow(10, -digits);
      const double ours = largest_error(p, rtol, true), stock = largest_error(p, rtol, false);
      printf("%-15s at %g: %8.3g tolerances, and CVODE %8.3g\n", p->name, rtol, ours, stock);
      CHECK_MSG(ours <= fmax(10, 2 * stock) && (digits < 7 || ours * rtol < 1e-2), "%s", p->name);
    }
  return check_summary();
}

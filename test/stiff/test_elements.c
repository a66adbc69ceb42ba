/* Finite elements through the swap, against a tight run of ARKStep. */
#include "elements.h"

#include <math.h>

int main(void) {
  elements e = elements_create(24);
  N_Vector right = N_VClone(e.start), y = N_VClone(e.start);
  CHECK_EQ(elements_solve(&e, false, 1e-10, false, right), 0);
  for (int run = 0; run < 6; run++) {
    const double tol = pow(100, -(run % 3)) / 1000;
    const int flag = elements_solve(&e, run < 3, tol, true, y);
    if (flag == 1) continue;
    CHECK_EQ(flag, 0);
    N_VLinearSum(1, y, -1, right, y);
    CHECK_BELOW(N_VMaxNorm(y), 10 * tol * (1 + N_VMaxNorm(right)));
  }
  N_VDestroy(right);
  N_VDestroy(y);
  elements_free(&e);
  return check_summary();
}

/* The library's a, b, alpha and beta against the paper's formulas. */
#include "check.h"
#include "library_table.h"

#include <math.h>

typedef int evaluator(PEXPTable table, double z, double* a, double* b);

static void compare(evaluator* evaluate, PEXPTable table, double z, printed_table want) {
  const int s = want.stages;
  double got[(MOST_STAGES + 1) * MOST_STAGES];
  CHECK_EQ(evaluate(table, z, got, got + s * s), ARK_SUCCESS);
  for (int k = 0; k < (s + 1) * s; k++) {
    const double value = (double)want.a[k / s + 1][k % s + 1];
    CHECK_NEAR(got[k], value, 1e-13 * (fabs(value) + 1 / (1 + fabs(z))));
  }
}

int main(void) {
  const printed_method methods[] = {{2, 0}, {3, 0}, {4, 0}, {3, 0.25}};
  const double z[] = {0, 1e-9, -1e-4, -0.3, 0.9, 2.5, -1.7, -12, -345, -2e5};
  for (int m = 0; m < 4; m++) {
    PEXPTable table = library_table(methods[m]);
    for (int i = 0; i < 10; i++) {
      compare(PEXPTableCoefficients, table, z[i], printed_original(methods[m], z[i]));
      compare(PEXPTableTransformed, table, z[i], printed_transformed(methods[m], z[i]));
    }
    PEXPTableFree(table);
  }
  return check_summary();
}

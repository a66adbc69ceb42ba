/* The stability of additive splits on u' = (lambda_1 + lambda_2 + ...) u, for real z = h lambda. */
#include "check.h"

#include <math.h>
#include <pexprk/pexpstep.h>

static const double very_stiff = -1e10;

static const struct {
  const char* name;
  double at_2_and_5, two_stiff, three_stiff;
} published[] = {{"PEXPRK1", -0.857926769764, -1, -2},
                 {"PEXPRK2", 0.398812943789, 1, 4},
                 {"PEXPRK3", -0.116218955756, -1, -11},
                 {"PEXPRK4", 0.079958452255, 1, 28}};

static double amplification(PEXPTable table, int n, const double* z, bool second_explicit) {
  const sunbooleantype is_explicit[] = {SUNFALSE, second_explicit, SUNFALSE};
  double r = NAN;
  CHECK_EQ(PEXPTableStability(table, n, z, NULL, is_explicit, &r, NULL), ARK_SUCCESS);
  return r;
}

/* The largest |R| for z_1 from -0.01 to -1e6 and z_2 from -0.01 to `last`. */
static double largest(PEXPTable table, double last, bool second_explicit) {
  enum { POINTS = 60 };
  double most = 0;
  for (int i = 0; i <= POINTS; i++)
    for (int j = 0; j <= POINTS; j++) {
      const double z[] = {-0.01 * pow(1e8, (double)i / POINTS),
                          -0.01 * pow(-100 * last, (double)j / POINTS)};
      most = fmax(most, fabs(amplification(table, 2, z, second_explicit)));
    }
  return most;
}

static int scale(double factor, N_Vector x, N_Vector y) {
  N_VScale(factor, x, y);
  return 0;
}

static int slow(double t, N_Vector y, N_Vector ydot, void* data) { return scale(-2, y, ydot); }
static int fast(double t, N_Vector y, N_Vector ydot, void* data) { return scale(-5, y, ydot); }

static int slow_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                      N_Vector tmp) {
  return slow(t, v, Jv, data);
}

static int fast_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                      N_Vector tmp) {
  return fast(t, v, Jv, data);
}

static double one_step(const char* name) {
  N_Vector y = test_vector(1, (double[]){1});
  void* mem = PEXPStepCreatePartitioned(2, (ARKRhsFn[]){slow, fast}, 0, y, test_context());
  PEXPStepSetPartitionJacTimes(mem, 0, NULL, slow_times);
  PEXPStepSetPartitionJacTimes(mem, 1, NULL, fast_times);
  PEXPStepSetMethodName(mem, name);
  PEXPStepSetFixedStep(mem, 1);
  double t;
  CHECK_EQ(PEXPStepEvolve(mem, 1, y, &t, ARK_ONE_STEP), ARK_SUCCESS);
  const double result = N_VGetArrayPointer(y)[0];
  PEXPStepFree(&mem);
  N_VDestroy(y);
  return result;
}

static void check_method(int m) {
  PEXPTable table = PEXPTableLoad(published[m].name);
  const double stiff[] = {very_stiff, 2 * very_stiff, 3 * very_stiff};
  CHECK_NEAR(amplification(table, 2, (double[]){-2, -5}, false), published[m].at_2_and_5, 5e-13);
  CHECK_NEAR(one_step(published[m].name), published[m].at_2_and_5, 5e-13);
  CHECK_NEAR(amplification(table, 1, (double[]){-3}, false), exp(-3), 1e-14);
  CHECK_NEAR(amplification(table, 2, stiff, false), published[m].two_stiff, 1e-6);
  CHECK_NEAR(amplification(table, 3, stiff, false), published[m].three_stiff, 1e-6);
  CHECK_BELOW(largest(table, -1e6, false), 1 + 1e-12);
  CHECK_BELOW(largest(table, -1, true), 1 + 1e-12);
  CHECK(largest(table, -1.5, true) > 1.2);
  PEXPTableFree(table);
}

int main(void) {
  for (int m = 0; m < 4; m++) check_method(m);
  PEXPTable unstable = PEXPTableLoad("ERK43ZB");
  CHECK_NEAR(largest(unstable, -1e6, false), 3.3, 0.05);
  PEXPTableFree(unstable);
  return check_summary();
}

/* u' = u_xx + 1/(1 + u^2) + s(x, t), whose solution x (1 - x) e^t also solves the discrete system.
 * An additive split loses order here, since its parts are large and cancel. */
#include "check.h"
#include "digits.h"
#include "library_table.h"

#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <sunmatrix/sunmatrix_band.h>

enum { POINTS = 200 };

typedef enum { FE_BESIDE_FI, EXPLICIT_SOURCE, HALVED_LAPLACIAN } setting;

static double exact(int i, double t) {
  const double x = (i + 1.0) / (POINTS + 1);
  return x * (1 - x) * exp(t);
}

/* The weight of a neighbour in one partition's Laplacian. The user data is the setting. */
static double coupling(const void* data) {
  return (*(const setting*)data == HALVED_LAPLACIAN ? 0.5 : 1) * (POINTS + 1) * (POINTS + 1);
}

static int diffusion(double t, N_Vector y, N_Vector ydot, void* data) {
  const double* const u = NV_DATA_S(y);
  for (int i = 0; i < POINTS; i++)
    NV_Ith_S(ydot, i) =
        coupling(data) * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i < POINTS - 1 ? u[i + 1] : 0));
  return 0;
}

static void add_source(double t, N_Vector y, N_Vector ydot) {
  for (int i = 0; i < POINTS; i++) {
    const double u = NV_Ith_S(y, i), e = exact(i, t);
    NV_Ith_S(ydot, i) += 1 / (1 + u * u) + e + 2 * exp(t) - 1 / (1 + e * e);
  }
}

static int source(double t, N_Vector y, N_Vector ydot, void* data) {
  N_VConst(0, ydot);
  add_source(t, y, ydot);
  return 0;
}

static int diffusion_and_source(double t, N_Vector y, N_Vector ydot, void* data) {
  diffusion(t, y, ydot, data);
  add_source(t, y, ydot);
  return 0;
}

static int laplacian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3) {
  for (int i = 0; i < POINTS; i++) {
    SM_ELEMENT_B(J, i, i) = -2 * coupling(data);
    if (i > 0) SM_ELEMENT_B(J, i, i - 1) = SM_ELEMENT_B(J, i - 1, i) = coupling(data);
  }
  return 0;
}

static void* create(setting* how, N_Vector y, SUNMatrix* J) {
  const bool halved = *how == HALVED_LAPLACIAN;
  const ARKRhsFn parts[] = {halved ? diffusion_and_source : diffusion, halved ? diffusion : source};
  void* const mem = *how == FE_BESIDE_FI
                        ? PEXPStepCreate(source, diffusion, 0, y, test_context())
                        : PEXPStepCreatePartitioned(2, parts, 0, y, test_context());
  PEXPStepSetUserData(mem, how);
  for (int p = 0; p <= halved; p++) {
    PEXPStepSetPartitionJacFn(mem, p, J[p], laplacian);
    PEXPStepSetPartitionLinear(mem, p, 0);
  }
  if (*how == EXPLICIT_SOURCE) PEXPStepSetPartitionExplicit(mem, 1);
  return mem;
}

/* The largest error at t = 1: with that many steps or, for 0 steps, at that tolerance. */
static double error_of(setting how, printed_method method, int steps, double tolerance) {
  N_Vector y = test_vector(POINTS, NULL);
  for (int i = 0; i < POINTS; i++) NV_Ith_S(y, i) = exact(i, 0);
  SUNMatrix J[] = {SUNBandMatrix(POINTS, 1, 1, test_context()),
                   SUNBandMatrix(POINTS, 1, 1, test_context())};
  PEXPTable table = library_table(method);
  void* mem = create(&how, y, J);
  CHECK_EQ(PEXPStepSetTable(mem, table), ARK_SUCCESS);
  if (steps) PEXPStepSetFixedStep(mem, 1.0 / steps);
  if (!steps) PEXPStepSStolerances(mem, tolerance, tolerance);
  double t, largest = 0;
  CHECK_EQ(PEXPStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  for (int i = 0; i < POINTS; i++) largest = fmax(largest, fabs(NV_Ith_S(y, i) - exact(i, 1)));
  PEXPStepFree(&mem);
  PEXPTableFree(table);
  for (int p = 0; p < 2; p++) SUNMatDestroy(J[p]);
  N_VDestroy(y);
  return largest;
}

/* The errors with 4 and with 32 steps come from a dense model. */
static void check_errors(setting how, double coarse, double fine) {
  const printed_method fourth = {.order = 4};
  CHECK_NEAR(error_of(how, fourth, 4, 0), coarse, last_digit(coarse, 4) / 2);
  CHECK_NEAR(error_of(how, fourth, 32, 0), fine, last_digit(fine, 4) / 2);
}

static void check_users_table(double c2) {
  const printed_method third = {3, c2};
  const double ratio = error_of(FE_BESIDE_FI, third, 16, 0) / error_of(FE_BESIDE_FI, third, 32, 0);
  CHECK_NEAR(log2(ratio), 3, 0.25);
  for (int digits = 3; digits <= 7; digits += 2) {
    const double tolerance = pow(10, -digits), error = error_of(FE_BESIDE_FI, third, 0, tolerance);
    CHECK_MSG(error < 5 * tolerance && error > tolerance / 1000, "c2 = %g: %g at tolerance %g", c2,
              error, tolerance);
  }
}

int main(void) {
  check_errors(FE_BESIDE_FI, 8.855e-5, 2.178e-8);
  check_errors(EXPLICIT_SOURCE, 5.267e-2, 1.940e-4);
  check_errors(HALVED_LAPLACIAN, 7.538e-3, 2.088e-4);
  check_users_table(1.0 / 3);
  check_users_table(1);
  return check_summary();
}

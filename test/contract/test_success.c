/* A flag of success comes with a right and finite state, on models that tempt long or explicit
 * steps at loose tolerances. Each is judged by a closed form. */
#include "driver.h"

#include <sunlinsol/sunlinsol_spgmr.h>

#define V(x) N_VGetArrayPointer(x)

static driver open_matrix_free(ARKRhsFn f, N_Vector y, double tol) {
  driver d = driver_open(CVODE, true, f, y, tol);
  CHECK(!driver_attach(&d, SUNLinSol_SPGMR(d.y, SUN_PREC_NONE, 0, quiet_context()), NULL));
  CHECK(!DRIVE(&d, SetMaxNumSteps, 1000000));
  return d;
}

/* --- An imaginary spectrum --- */

static int side;

static double place(int i) { return 12.0 * (i + 0.5) / side - 6; }

/* i u_t = -lap u / 2 + (r^2 / 2 + 5 |u|^2) u, which keeps the sum of |u|^2. */
static int condensate(double t, N_Vector state, N_Vector f, void* data) {
  const double coupling = side * side / 288.0;
  const double* const y = V(state);
  for (int k = 0; k < 2 * side * side; k++) {
    const int i = k / 2 % side, j = k / 2 / side;
    const double trap = (place(i) * place(i) + place(j) * place(j)) / 2;
    const double around = y[i ? k - 2 : k] + y[i + 1 < side ? k + 2 : k] + y[j ? k - 2 * side : k] +
                          y[j + 1 < side ? k + 2 * side : k];
    const double energy =
        (trap + 5 * (y[k] * y[k] + y[k ^ 1] * y[k ^ 1])) * y[k] - coupling * (around - 4 * y[k]);
    V(f)[k ^ 1] = k % 2 ? energy : -energy;
  }
  return 0;
}

static void oscillations_do_not_grow(int points, double tol) {
  side = points;
  N_Vector y = N_VNew_Serial(2 * side * side, quiet_context());
  for (int k = 0; k < 2 * side * side; k++)
    V(y)[k] = k % 2 ? 0 : exp(-(pow(place(k / 2 % side) - 1, 2) + pow(place(k / 2 / side), 2)) / 2);
  const double first = N_VDotProd(y, y);
  driver d = open_matrix_free(condensate, y, tol);
  for (int k = 1; k <= 20; k++) CHECK(!driver_evolve(&d, 0.1 * k, false));
  CHECK_NEAR(N_VDotProd(d.y, d.y) / first, 1, 0.1);
  driver_close(&d);
}

/* --- Growing modes that the solution does not hold --- */

enum { SPECIES = 30 };

/* A chain of decays, beside every third species, which would feed on it if there were any. */
static int absent_predators(double t, N_Vector state, N_Vector f, void* data) {
  const double* const y = V(state);
  N_VConst(0, f);
  for (int i = 0; i + 3 < SPECIES; i += 3) {
    const double rate = pow(10, i % 7), flow[3] = {y[i], rate * y[i + 1], rate * y[i] * y[i + 2]};
    V(f)[i] -= flow[0] + flow[2];
    V(f)[i + 1] += flow[0] - flow[1];
    V(f)[i + 2] += flow[2];
    V(f)[i + 3] += flow[1];
  }
  return 0;
}

static void absent_species_stay_absent(double tol) {
  N_Vector y = N_VNew_Serial(SPECIES, quiet_context());
  for (int i = 0; i < SPECIES; i++) V(y)[i] = i % 3 == 0;
  driver d = driver_open(CVODE, true, absent_predators, y, tol);
  CHECK(!driver_attach_dense(&d));
  for (int k = 1; k <= 40; k++) {
    CHECK(!driver_evolve(&d, 0.1 * k, false));
    for (int i = 2; i < SPECIES; i += 3) CHECK(V(d.y)[i] == 0);
    CHECK_NEAR(N_VL1Norm(d.y), SPECIES / 3.0, 100 * tol);
    CHECK_NEAR(V(d.y)[0], exp(-d.t), 20 * tol);
  }
  driver_close(&d);
}

/* --- A capacity that collapses --- */

enum { CELLS = 40 };

/* C(u) u_t = u_xx, with u = 0.1 on the left and no flux on the right. C falls 1,000-fold as a cell
 * fills, at u = 0. In the end u is 0.1 everywhere, and it is never more. */
static int filling(double t, N_Vector state, N_Vector f, void* data) {
  const double* const u = V(state);
  for (int i = 0; i < CELLS; i++) {
    const double left = i ? u[i - 1] : 0.1, right = u[i + 1 < CELLS ? i + 1 : i];
    V(f)[i] = CELLS * CELLS * (left - 2 * u[i] + right) / (1e-3 + sqrt(fmax(0, -u[i])));
  }
  return 0;
}

static void saturation_is_not_overshot(double tol) {
  N_Vector y = N_VNew_Serial(CELLS, quiet_context());
  N_VConst(-1, y);
  driver d = driver_open(CVODE, true, filling, y, tol);
  CHECK(!driver_attach_dense(&d) && !DRIVE(&d, SetMaxNumSteps, 100000));
  for (int k = 1; k <= 20; k++) {
    CHECK(!driver_evolve(&d, 0.5 * k, false));
    for (int i = 0; i < CELLS; i++) CHECK_BELOW(V(d.y)[i], 0.1 + 20 * tol);
  }
  CHECK_NEAR(N_VMin(d.y), 0.1, 20 * tol);
  driver_close(&d);
}

int main(void) {
  oscillations_do_not_grow(72, 2e-3);
  oscillations_do_not_grow(12, 1e-4);
  for (int digits = 3; digits <= 7; digits += 2) {
    absent_species_stay_absent(pow(10, -digits));
    saturation_is_not_overshot(pow(10, -digits));
  }
  return check_summary();
}

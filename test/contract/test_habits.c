/* What programs do in and around f, beyond giving its value. Each case runs stock and swapped, and
 * both must meet its closed form. */
#include "driver.h"

#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#define V(v) N_VGetArrayPointer(v)

static driver d;
static double stored, rate;

static void open_like(package p, bool swapped, ARKRhsFn f, long n, double y0) {
  d = driver_open(p, swapped, f, test_vector(n, NULL), 1e-7);
  N_VConst(y0, d.y);
  driver_reinit(&d, f, 0, d.y);
  DRIVE(&d, SetMaxNumSteps, 20000);
}

static void open_scalar(package p, bool swapped, ARKRhsFn f, double y0) {
  open_like(p, swapped, f, 1, y0);
  driver_attach_dense(&d);
}

static void finish_at(double tout, long entry, double right, double slack) {
  CHECK(driver_evolve(&d, tout, false) >= 0);
  CHECK_MSG(fabs(V(d.y)[entry] - right) <= slack, "package %d, swapped %d: %.9g for %.9g",
            d.package, d.swapped, V(d.y)[entry], right);
  driver_close(&d);
}

/* --- f writes to its argument --- */

enum { CELLS = 32 };
static const double dx = 2 * 3.14159265358979323846 / CELLS;

static int heat_with_ghosts(double t, N_Vector y, N_Vector f, void* data) {
  double* const u = V(y);
  u[0] = u[CELLS], u[CELLS + 1] = u[1];
  V(f)[0] = V(f)[CELLS + 1] = 0;
  for (int i = 1; i <= CELLS; i++) V(f)[i] = (u[i - 1] - 2 * u[i] + u[i + 1]) / (dx * dx);
  return 0;
}

static void ghost_cells(package p, bool swapped, bool as_fe) {
  open_like(p, swapped, heat_with_ghosts, CELLS + 2, 0);
  for (int i = 0; i < CELLS + 2; i++) V(d.y)[i] = cos(i * dx);
  driver_reinit(&d, heat_with_ghosts, 0, d.y);
  if (as_fe) driver_make_explicit(&d, heat_with_ghosts, 1e-8);
  if (!as_fe) driver_attach(&d, SUNLinSol_SPGMR(d.y, SUN_PREC_NONE, 0, quiet_context()), NULL);
  finish_at(1, CELLS / 2, -exp(-(2 - 2 * cos(dx)) / (dx * dx)), 1e-5);
}

static int drain_and_refill(double t, N_Vector y, N_Vector f, void* data) {
  V(y)[0] = fmax(V(y)[0], 0);
  V(f)[0] = t - 2;
  return 0;
}

/* CVODE hands f a copy, so the level falls to -1 and comes back to 1. */
static void clamp_in_place(bool swapped) {
  open_like(CVODE, swapped, drain_and_refill, 1, 1);
  driver_attach(&d, SUNLinSol_SPGMR(d.y, SUN_PREC_NONE, 0, quiet_context()), NULL);
  finish_at(4, 0, 1, 1e-4);
}

/* --- f leaves values --- */

static int outflow(double t, N_Vector y, N_Vector f, void* data) {
  stored = 0.01 * V(y)[0] * V(y)[0];
  V(f)[0] = -stored;
  return 0;
}

static void flux_after_a_stop_time(package p, bool swapped) {
  N_Vector earlier = test_vector(1, NULL);
  open_scalar(p, swapped, outflow, 1);
  for (int k = 1; k <= 10; k++) {
    double h = 0;
    DRIVE(&d, SetStopTime, 20.0 * k);
    CHECK(driver_evolve(&d, 20.0 * k, false) >= 0);
    DRIVE(&d, GetLastStep, &h);
    if (swapped) CHECK(!DRIVE(&d, GetDky, d.t - h / 2, 0, earlier));
    CHECK_NEAR(stored * pow(1 + 0.01 * d.t, 2), 0.01, 1e-4);
  }
  N_VDestroy(earlier);
  driver_close(&d);
}

static int flux_below_level(double t, N_Vector y, double* g, void* data) {
  g[0] = stored - 0.0025;
  return 0;
}

static void root_of_a_stored_flux(package p) {
  open_scalar(p, true, outflow, 1);
  DRIVE(&d, RootInit, 1, flux_below_level);
  CHECK_EQ(driver_evolve(&d, 1000, false), ARK_ROOT_RETURN);
  CHECK_NEAR(d.t, 100, 1e-2);
  driver_close(&d);
}

enum { N = 40 };
static double slope[N];
static long setups;

static int cubic_decay(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < N; i++) {
    slope[i] = -3 * (1 + i) * V(y)[i] * V(y)[i];
    V(f)[i] = slope[i] * V(y)[i] / 3;
  }
  return 0;
}

static int stored_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                        N_Vector work) {
  stored = fmax(stored, setups ? fabs(slope[0] + 3 * V(y)[0] * V(y)[0]) : INFINITY);
  for (int i = 0; i < N; i++) V(Jv)[i] = slope[i] * V(v)[i];
  return 0;
}

static int count_setup(double t, N_Vector y, N_Vector fy, int ok, int* fresh, double gamma,
                       void* data) {
  setups++;
  *fresh = 1;
  return 0;
}

static int identity(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                    double tol, int side, void* data) {
  N_VScale(1, r, z);
  return 0;
}

/* Each product comes after the preconditioner's set-up, and after f at its own point. */
static void products_read_what_was_left(package p, bool swapped) {
  long evals = 0;
  double gamma = 0;
  stored = 0;
  setups = 0;
  open_like(p, swapped, cubic_decay, N, 1);
  driver_attach(&d, SUNLinSol_SPGMR(d.y, SUN_PREC_LEFT, 0, quiet_context()), NULL);
  DRIVE_IMPLICIT(&d, SetPreconditioner, count_setup, identity);
  DRIVE_IMPLICIT(&d, SetJacTimes, NULL, stored_times);
  CHECK(!driver_evolve(&d, 1, false));
  DRIVE_IMPLICIT(&d, GetNumPrecEvals, &evals);
  DRIVE_IMPLICIT(&d, GetCurrentGamma, &gamma);
  CHECK(evals == setups && gamma > 0);
  CHECK_BELOW(stored, 1e-12);
  finish_at(4, 0, 1.0 / 3, 1e-5);
}

/* --- Another function is the true f, or part of it --- */

static int lagged(double t, N_Vector y, N_Vector f, void* data) {
  V(f)[0] = -rate * V(y)[0];
  return 0;
}

static int renewed(double t, N_Vector y, N_Vector f, void* data) {
  rate = V(y)[0];
  return lagged(t, y, f, data);
}

static void residual_has_the_true_f(package p, bool swapped) {
  rate = 1;
  open_scalar(p, swapped, lagged, 1);
  CHECK(!DRIVE_IMPLICIT(&d, SetNlsRhsFn, renewed));
  finish_at(3, 0, 0.25, 1e-4);
}

static int predict(double t, N_Vector guess, void* data) {
  rate = 2 * t;
  return 0;
}

static void predictor_updates_data(bool swapped) {
  rate = 0;
  open_scalar(ARKSTEP, swapped, lagged, 1);
  CALL(ARKStepSetStagePredictFn, d.mem, predict);
  finish_at(1, 0, exp(-1), 1e-3);
}

/* --- f does not use its arguments --- */

static int asks_for_the_time(double unused, N_Vector y, N_Vector f, void* data) {
  double t = 0;
  DRIVE(&d, GetCurrentTime, &t);
  V(f)[0] = -2 * t * V(y)[0];
  return 0;
}

static void time_inside_f(bool swapped, double h) {
  open_scalar(ERKSTEP, swapped, asks_for_the_time, 1);
  CALL(ERKStepSetFixedStep, d.mem, h);
  finish_at(1, 0, exp(-1), 1e-5);
}

static int reads_its_own_array(double t, N_Vector unused, N_Vector f, void* data) {
  V(f)[0] = -V(d.y)[0];
  return 0;
}

static void f_reads_the_output(bool swapped) {
  open_scalar(CVODE, swapped, reads_its_own_array, 1);
  for (int k = 1; k < 10; k++) CHECK(!driver_evolve(&d, 0.1 * k, false));
  finish_at(1, 0, exp(-1), 1e-5);
}

/* --- f is defined near the solution alone --- */

static int follows_a_wall(double t, N_Vector y, N_Vector f, void* data) {
  const double gap = V(y)[0] - t;
  V(f)[0] = 2 - gap;
  return gap > 0 ? 0 : -1;
}

/* The scan for a forcing asks for f at a step's first state and a later time, behind the wall. */
static void refused_probes_do_no_harm(package p, bool swapped) {
  open_scalar(p, swapped, follows_a_wall, 1);
  for (int k = 1; k < 5; k++) CHECK(!driver_evolve(&d, 20.0 * k, false));
  finish_at(100, 0, 101, 1e-4);
}

int main(void) {
  for (int swapped = 0; swapped < 2; swapped++) {
    for (package p = 0; p < PACKAGES; p++) {
      ghost_cells(p, swapped, false);
      flux_after_a_stop_time(p, swapped);
      if (swapped) root_of_a_stored_flux(p);
      if (swapped) refused_probes_do_no_harm(p, swapped);
      if (p != ERKSTEP) products_read_what_was_left(p, swapped);
      if (p != ERKSTEP) residual_has_the_true_f(p, swapped);
    }
    ghost_cells(ARKSTEP, swapped, true);
    clamp_in_place(swapped);
    predictor_updates_data(swapped);
    time_inside_f(swapped, 0.02);
    time_inside_f(swapped, 0);
    f_reads_the_output(swapped);
  }
  return check_summary();
}

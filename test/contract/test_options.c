/* Options and hooks that can change an answer or a program's course, stock and swapped. */
#include "driver.h"

#include <string.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#define V(v) N_VGetArrayPointer(v)
#define VERSION (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR)

static driver d;
static double total;
static long count;

static void open_scalar(package p, bool swapped, ARKRhsFn f, double y0) {
  d = driver_open(p, swapped, f, test_vector(1, &y0), 1e-7);
  driver_attach_dense(&d);
  total = 0;
  count = 0;
}

static int minus_square(double t, N_Vector y, N_Vector f, void* data) {
  V(f)[0] = -V(y)[0] * V(y)[0];
  return 0;
}

/* Far too fast for one step of 0.25 to be accurate. */
static int switched_decay(double t, N_Vector y, N_Vector f, void* data) {
  V(f)[0] = -(1 + tanh(200 * (t - 0.6))) * V(y)[0];
  return 0;
}

static double switched_solution(double t) {
  return exp(-t - (log(cosh(200 * (t - 0.6))) - log(cosh(120))) / 200);
}

/* --- Steps --- */

static void first_step_counts_once(package p, bool swapped) {
  open_scalar(p, swapped, minus_y, 1);
  int flag = DRIVE(&d, SetStopTime, 2);
  for (int i = 0; i < 1000 && !flag; i++)
    flag = DRIVE(&d, SetInitStep, 1e-8) + driver_evolve(&d, 2, true);
  CHECK_EQ(flag, ARK_TSTOP_RETURN);
  CHECK_NEAR(V(d.y)[0], exp(-2), 1e-5);
  driver_close(&d);
}

static void single_steps_keep_their_direction(bool swapped) {
  open_scalar(ERKSTEP, swapped, minus_y, 1);
  while (d.t < 0.1) CHECK(!driver_evolve(&d, 0.01, true));
  const double t = d.t;
  CALL(ERKStepReset, d.mem, t, d.y);
  CHECK(!driver_evolve(&d, 0.01, true) && d.t > t);
  driver_close(&d);
}

static int add_up_steps(double t, N_Vector y, void* data) {
  double h = 0;
  long steps = 0;
  DRIVE(&d, GetCurrentStep, &h);
  DRIVE(&d, GetNumSteps, &steps);
  CHECK_EQ(steps, count++);
  total += h;
  return 0;
}

/* The steps inside a fixed one reach no hook and no counter, and its dense output spans them. */
static void grid_hides_inner_steps(bool swapped) {
  N_Vector between = test_vector(1, NULL);
  long fails = -1;
  open_scalar(ERKSTEP, swapped, switched_decay, 1);
  CALL(ERKStepSetFixedStep, d.mem, 0.25);
  CALL(ERKStepSetPostprocessStepFn, d.mem, add_up_steps);
  for (int k = 1; k <= 4; k++) {
    CHECK(!driver_evolve(&d, 1, true) && d.t == 0.25 * k);
    CHECK(!DRIVE(&d, GetDky, d.t - 0.24, 0, between));
    CHECK_NEAR(V(between)[0], switched_solution(d.t - 0.24), swapped ? 0.01 : 0.1);
  }
  CHECK_NEAR(V(d.y)[0], switched_solution(1), swapped ? 1e-3 : 0.1);
  CHECK(!DRIVE(&d, GetDky, 0.9, 1, between));
  CHECK_NEAR(V(between)[0], -2 * switched_solution(0.9), swapped ? 0.01 : 0.2);
  CHECK(!DRIVE(&d, GetNumErrTestFails, &fails) && fails == 0 && count == 4 && total == 1);
  N_VDestroy(between);
  driver_close(&d);
}

static int refuse_the_third(double t, N_Vector y, void* data) {
  total = t < 0.7 ? V(y)[0] : total;
  return t < 0.7 ? 0 : -1;
}

static void refused_step_is_not_returned(bool swapped) {
  open_scalar(ERKSTEP, swapped, switched_decay, 1);
  CALL(ERKStepSetFixedStep, d.mem, 0.25);
  CALL(ERKStepSetPostprocessStepFn, d.mem, refuse_the_third);
  CHECK_EQ(driver_evolve(&d, 1, false), ARK_POSTPROCESS_STEP_FAIL);
  CHECK(V(d.y)[0] == total && (!swapped || d.t == 0.5));
  driver_close(&d);
}

static int rise(double t, N_Vector y, N_Vector f, void* data) {
  V(f)[0] = 1;
  return 0;
}

static int halve(double t, N_Vector y, void* data) {
  V(y)[0] /= 2;
  return 0;
}

/* y = (y + h) / 2 has the fixed point h. */
static void outputs_include_the_hook(bool swapped) {
  open_scalar(ERKSTEP, swapped, rise, 0.25);
  CALL(ERKStepSetFixedStep, d.mem, 0.25);
  CALL(ERKStepSetPostprocessStepFn, d.mem, halve);
  CHECK(!driver_evolve(&d, 1 - 1e-6, false));
  CHECK_NEAR(V(d.y)[0], 0.25, 1e-5);
  driver_close(&d);
}

static void linear_outputs(bool swapped) {
  open_scalar(ERKSTEP, swapped, minus_square, 1);
  CALL(ERKStepSetFixedStep, d.mem, 0.25);
  CALL(ERKStepSetInterpolantDegree, d.mem, 1);
  CHECK(!driver_evolve(&d, 0.125, false));
  CHECK_NEAR(V(d.y)[0], (1 + 0.8) / 2, 1e-3);
  driver_close(&d);
}

/* --- Solvers --- */

static int own_solve(SUNNonlinearSolver solver, N_Vector guess, N_Vector y, N_Vector w, double tol,
                     sunbooleantype set_up, void* mem) {
  return SUNNonlinSolSolve_Newton(solver, guess, y, w, tol, set_up, mem);
}

static void own_nonlinear_solver_is_refused(package p) {
  open_scalar(p, true, minus_y, 1);
  SUNNonlinearSolver solver = SUNNonlinSol_Newton(d.y, quiet_context());
  solver->ops->solve = own_solve;
  CHECK_EQ(DRIVE_IMPLICIT(&d, SetNonlinearSolver, solver), ARK_ILL_INPUT);
  CHECK_EQ(driver_evolve(&d, 1, false), ARK_ILL_INPUT);
  solver->ops->solve = SUNNonlinSolSolve_Newton;
  CHECK(!DRIVE_IMPLICIT(&d, SetNonlinearSolver, solver) && !driver_evolve(&d, 1, false));
  SUNNonlinSolFree(solver);
  driver_close(&d);
}

static int unlike_masses(N_Vector x, N_Vector y, double t, void* data) {
  V(y)[0] = 1e12 * V(x)[0], V(y)[1] = 2 * V(x)[1];
  return 0;
}

static int unlike_decays(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-1, y, f);
  return unlike_masses(f, f, t, data);
}

static int unlike_weights(N_Vector y, N_Vector w, void* data) {
  V(w)[0] = 1e-5, V(w)[1] = 1e7;
  return 0;
}

static void residual_tolerances(bool swapped, bool by_vector) {
  N_Vector tolerances = test_vector(2, (double[]){1e4, 1e-8});
  d = driver_open(ARKSTEP, swapped, unlike_decays, test_vector(2, (double[]){1, 1}), 1e-7);
  SUNLinearSolver mass = SUNLinSol_SPGMR(d.y, SUN_PREC_NONE, 0, quiet_context());
  driver_make_explicit(&d, unlike_decays, 1e-7);
  CALL(ARKStepSetMassLinearSolver, d.mem, mass, NULL, SUNFALSE);
  CALL(ARKStepSetMassTimes, d.mem, NULL, unlike_masses, NULL);
  CHECK(!(by_vector ? CALL(ARKStepResVtolerance, d.mem, tolerances)
                    : CALL(ARKStepResFtolerance, d.mem, unlike_weights)));
  CHECK(!driver_evolve(&d, 1, false));
  CHECK_NEAR(V(d.y)[1], exp(-1), 1e-5);
  CHECK(!CALL(ARKStepGetResWeights, d.mem, tolerances) && V(tolerances)[0] < 1e-4);
  driver_close(&d);
  SUNLinSolFree(mass);
  N_VDestroy(tolerances);
}

/* --- Getters --- */

static int below_half(double t, N_Vector y, double* g, void* data) {
  g[0] = V(y)[0] - 0.5;
  return 0;
}

static void root_is_told_once(package p, bool swapped) {
  open_scalar(p, swapped, minus_y, 1);
  DRIVE(&d, RootInit, 1, below_half);
  for (int found = 0; d.t < 3; count += found != 0) {
    CHECK(driver_evolve(&d, d.t + 0.5, false) >= 0);
    DRIVE(&d, GetRootInfo, &found);
  }
  CHECK_EQ(count, 1);
  driver_close(&d);
}

static void order_keeps_its_bound(bool swapped) {
  int order = 0;
  open_scalar(CVODE, swapped, minus_square, 1);
  CHECK(!CALL(CVodeSetMaxOrd, d.mem, 2) && !driver_evolve(&d, 1, false));
  CHECK(!CALL(CVodeGetLastOrder, d.mem, &order) && order == 2);
  driver_close(&d);
}

static FILE* statistics_of(package p, bool swapped) {
  FILE* const file = tmpfile();
  open_scalar(p, swapped, minus_square, 1);
  CHECK(!driver_evolve(&d, 1, false) && !DRIVE(&d, PrintAllStats, file, SUN_OUTPUTFORMAT_TABLE));
  driver_close(&d);
  rewind(file);
  return file;
}

static void statistics_have_stock_keys(package p) {
  FILE *const stock = statistics_of(p, false), *const swapped = statistics_of(p, true);
  char theirs[200], ours[200] = "";
  int lines = 0;
  for (; fgets(theirs, sizeof theirs, stock); lines++)
    CHECK_MSG(fgets(ours, sizeof ours, swapped) && !strncmp(theirs, ours, strcspn(theirs, "=") + 1),
              "%s for %s", ours, theirs);
  CHECK(lines > 10);
  fclose(stock);
  fclose(swapped);
}

#if VERSION >= 704
static void estimates_at_a_fixed_step(bool swapped) {
  double estimate[2];
  for (int k = 0; k < 2; k++) {
    open_scalar(ERKSTEP, swapped, minus_square, 1);
    CALL(ARKodeSetFixedStep, d.mem, k ? 0.02 : 0.04);
    CALL(ARKodeSetAccumulatedErrorType, d.mem, ARK_ACCUMERROR_MAX);
    CHECK(!driver_evolve(&d, 1, true) && !CALL(ARKodeGetAccumulatedError, d.mem, &total));
    CHECK(!DRIVE(&d, GetEstLocalErrors, d.y));
    estimate[k] = fabs(V(d.y)[0]);
    CHECK_NEAR(total / estimate[k], 0.5, 0.02); /* reltol times a weight of 1 / (2 reltol) */
    driver_close(&d);
  }
  CHECK(estimate[0] > 8 * estimate[1] && estimate[1] > 0);
}

static void no_interpolant(bool swapped) {
  open_scalar(ERKSTEP, swapped, minus_square, 1);
  CALL(ARKodeSetFixedStep, d.mem, 0.1);
  CALL(ARKodeSetUseCompensatedSums, d.mem, SUNTRUE);
  CALL(ARKodeSetInterpolantType, d.mem, ARK_INTERP_NONE);
  CHECK(!driver_evolve(&d, 0.95, false) && d.t == 1); /* the plain sum is a rounding less */
  CHECK_NEAR(V(d.y)[0], 0.5, 1e-5);
  driver_close(&d);
}
#endif

#if VERSION >= 707
static double rate;

static int at_rate(double t, N_Vector y, N_Vector f, void* data) {
  int stage = -1, stages = 0;
  const bool swapped = d.swapped;
  CHECK(!CALL(ARKodeGetStageIndex, d.mem, &stage, &stages) && stage >= 0 && stage < stages);
  V(f)[0] = -rate * V(y)[0];
  return 0;
}

static int set_rate(double t, N_Vector y, void* data) {
  rate = 2 * t;
  return t > 2 ? -1 : 0;
}

static int before_attempt(double t, N_Vector y, long step, int attempt, void* data) {
  CHECK(step == count && attempt >= 1);
  total++;
  return 0;
}

static int after_step(double t, N_Vector y, long step, void* data) {
  const bool swapped = d.swapped;
  double last = t;
  CHECK(step == count++ && !CALL(ARKodeGetLastTime, d.mem, &last) && last < t);
  return 0;
}

static void hooks_of_newer_releases(bool swapped) {
  N_Vector last = NULL;
  long attempts = 0;
  open_scalar(ERKSTEP, swapped, at_rate, 1);
  CALL(ARKodeSetInitStep, d.mem, 1);
  CALL(ARKodeSetPreRhsFn, d.mem, set_rate);
  CALL(ARKodeSetPreStepFn, d.mem, before_attempt);
  CALL(ARKodeSetPostStepFn, d.mem, after_step);
  CALL(ARKodeSetStopTime, d.mem, 1);
  CHECK(!CALL(ARKodeInit, d.mem) && driver_evolve(&d, 1, false) == ARK_TSTOP_RETURN);
  CHECK(!CALL(ARKodeGetLastState, d.mem, &last) && fabs(V(last)[0] - exp(-1)) < 1e-5);
  CHECK(!CALL(ARKodeGetNumStepAttempts, d.mem, &attempts) && attempts == total && total > count);
  CHECK_EQ(driver_evolve(&d, 3, false), ARK_PRERHSFN_FAIL);
  driver_close(&d);
}

static int sink(double t, N_Vector y, N_Vector f, void* data) {
  V(f)[0] = -10 * V(y)[0] - 1e-9;
  return 0;
}

static void counts_of_constraints(bool swapped) {
  N_Vector signs = test_vector(1, (double[]){1});
  long corrections = 0, fails = -1;
  open_scalar(CVODE, swapped, sink, 1);
  CALL(CVodeSetConstraints, d.mem, signs);
  CHECK(!CALL(CVodeSetMaxNumConstraintFails, d.mem, 20) && !driver_evolve(&d, 100, false));
  CHECK(!CALL(CVodeGetNumConstraintCorrections, d.mem, &corrections) && corrections > 0);
  CHECK(!CALL(CVodeGetNumConstraintFails, d.mem, &fails) && fails >= 0);
  N_VDestroy(signs);
  driver_close(&d);
}
#endif

int main(void) {
  for (int swapped = 0; swapped < 2; swapped++) {
    for (package p = 0; p < PACKAGES; p++) {
      first_step_counts_once(p, swapped);
      if (swapped) root_is_told_once(p, swapped); /* stock repeats one that it hits exactly */
      if (swapped) statistics_have_stock_keys(p);
      if (swapped && p != ERKSTEP) own_nonlinear_solver_is_refused(p);
    }
    single_steps_keep_their_direction(swapped);
    grid_hides_inner_steps(swapped);
    refused_step_is_not_returned(swapped);
    outputs_include_the_hook(swapped);
    linear_outputs(swapped);
    residual_tolerances(swapped, false);
    if (swapped) residual_tolerances(swapped, true); /* stock never frees that vector */
    order_keeps_its_bound(swapped);
#if VERSION >= 704
    estimates_at_a_fixed_step(swapped);
    no_interpolant(swapped);
#endif
#if VERSION >= 707
    hooks_of_newer_releases(swapped);
    counts_of_constraints(swapped);
#endif
  }
  return check_summary();
}

/* The edges of Evolve, data that the user changes, and the way of an error to the application. */
#include "driver.h"

#include <string.h>
#include <sunmatrix/sunmatrix_dense.h>

static const bool swapped = true;
static double parameter;

static driver open_scalar(package p, ARKRhsFn f, double y0) {
  driver d = driver_open(p, true, f, test_vector(1, &y0), 1e-8);
  driver_attach_dense(&d);
  return d;
}

static double value(const driver* d) { return NV_Ith_S(d->y, 0); }

static void first_output_at_the_start(package p, bool fixed) {
  driver d = open_scalar(p, minus_y, 1);
  CHECK_EQ(driver_evolve(&d, 0, false), ARK_TOO_CLOSE);
  CHECK(!(fixed ? CALL(ARKStepSetFixedStep, d.mem, 0.01) : DRIVE(&d, SetInitStep, 0.01)));
  const bool refuses = SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 706;
  if (refuses) CHECK_EQ(driver_evolve(&d, 0, false), ARK_TOO_CLOSE);
  for (int k = refuses; k <= 4; k++)
    CHECK(!driver_evolve(&d, 0.5 * k, false) && fabs(value(&d) - exp(-0.5 * k)) < 1e-7);
  driver_close(&d);
}

static void infinite_output_time(package p) {
  driver d = open_scalar(p, minus_y, 1);
  int flag = DRIVE(&d, SetStopTime, 2);
  while (!flag) flag = driver_evolve(&d, INFINITY, true);
  CHECK(flag == ARK_TSTOP_RETURN && d.t == 2);
  CHECK_NEAR(value(&d), exp(-2), 1e-7);
  driver_close(&d);
}

/* The hundredth sum of 0.1 falls short of 10 by ten roundings. */
static int outputs_until_the_stop(package p, bool is_swapped) {
  driver d = driver_open(p, is_swapped, minus_y, test_vector(1, (double[]){1}), 1e-6);
  int outputs = 0, flag = driver_attach_dense(&d) || DRIVE(&d, SetStopTime, 10);
  for (double tout = 0; !flag; outputs++) flag = driver_evolve(&d, tout += 0.1, false);
  CHECK_EQ(flag, ARK_TSTOP_RETURN);
  driver_close(&d);
  return outputs;
}

/* --- Roots --- */

static int growth(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(1, y, f);
  return 0;
}

static int above_level(double t, N_Vector y, double* g, void* data) {
  g[0] = NV_Ith_S(y, 0) - parameter;
  return 0;
}

static void level_moves_at_each_root(package p) {
  driver d = open_scalar(p, growth, 1);
  DRIVE(&d, RootInit, 1, above_level);
  parameter = 2;
  while (driver_evolve(&d, 3, false) == ARK_ROOT_RETURN) CHECK_NEAR(d.t, log(parameter++), 1e-7);
  CHECK(parameter == 21 && d.t == 3);
  driver_close(&d);
}

static int ratio(double t, N_Vector y, double* g, void* data) {
  g[0] = (1 - NV_Ith_S(y, 0)) / t - (1 - exp(-2)) / 2;
  return 0;
}

static void root_function_starts_as_nan(package p) {
  driver d = open_scalar(p, minus_y, 1);
  DRIVE(&d, RootInit, 1, ratio);
  CHECK_EQ(driver_evolve(&d, 3, false), ARK_ROOT_RETURN);
  CHECK_NEAR(d.t, 2, 1e-6);
  driver_close(&d);
}

/* --- Data that change --- */

static int relax(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-1, y, f);
  N_VAddConst(f, parameter, f);
  return 0;
}

/* At rest the steps run far past each output. */
static void data_change_between_calls(package p, double later) {
  driver d = open_scalar(p, relax, parameter = 0);
  for (int k = 1; k <= 10; k++) CHECK(!driver_evolve(&d, k, false));
  parameter = 1;
  CHECK(!driver_evolve(&d, 10 + later, false));
  CHECK_NEAR(value(&d), 1 - exp(-later), 1e-7);
  driver_close(&d);
}

static int scaled_decay(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-parameter, y, f);
  return 0;
}

static int rate(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a, N_Vector b,
                N_Vector c) {
  SM_ELEMENT_D(J, 0, 0) = -parameter;
  return 0;
}

static void constant_operator_after_reset(void) {
  driver d = open_scalar(ARKSTEP, scaled_decay, 1);
  CALL(ARKStepSetJacFn, d.mem, rate);
  CALL(ARKStepSetLinear, d.mem, 0);
  for (int run = 0; run < 2; run++) {
    parameter = run ? 1 : 1e6;
    N_VConst(1, d.y);
    CHECK(!CALL(ARKStepReset, d.mem, 0, d.y) && !driver_evolve(&d, 1, false));
    CHECK_NEAR(value(&d), exp(-parameter), 1e-7);
  }
  driver_close(&d);
}

enum { MANY = 100 };

static int lagged(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < MANY; i++) NV_Ith_S(f, i) = parameter - (1 + i) * NV_Ith_S(y, i);
  return 0;
}

static int refresh_source(double t, N_Vector y, void* data) {
  parameter = 1 + 1e-3 * sin(t);
  return 0;
}

static void hook_updates_data(void) {
  driver d = driver_open(ERKSTEP, true, lagged, test_vector(MANY, NULL), 1e-6);
  parameter = 1;
  CALL(ERKStepSetPostprocessStepFn, d.mem, refresh_source);
  for (int k = 1; k <= 40; k++) {
    CHECK(!driver_evolve(&d, 0.25 * k, false));
    for (int i = 0; i < MANY; i += 9)
      CHECK_NEAR(NV_Ith_S(d.y, i), (1 - exp(-(1 + i) * d.t)) / (1 + i), 1e-3);
  }
  driver_close(&d);
}

/* A node follows a boundary value that only the hooks impose: y1' = 400 (y0 - y1), y0 = sin(10 t).
 */
static int follow(double t, N_Vector y, N_Vector f, void* data) {
  NV_Ith_S(f, 0) = 0;
  NV_Ith_S(f, 1) = 400 * (NV_Ith_S(y, 0) - NV_Ith_S(y, 1));
  return 0;
}

static int impose(double t, N_Vector y, void* data) {
  NV_Ith_S(y, 0) = sin(10 * t);
  return 0;
}

static void boundary_by_hooks(long n) {
  driver d = driver_open(ERKSTEP, true, follow, test_vector(n, NULL), 1e-7);
  CALL(ERKStepSetMaxNumSteps, d.mem, 500);
  CALL(ERKStepSetPostprocessStageFn, d.mem, impose);
  CALL(ERKStepSetPostprocessStepFn, d.mem, impose);
  CHECK(!driver_evolve(&d, 1, false));
  CHECK_NEAR(NV_Ith_S(d.y, 1), 400 * (400 * sin(10) - 10 * cos(10)) / (400 * 400 + 100), 1e-5);
  driver_close(&d);
}

/* --- Errors --- */

#if SUNDIALS_VERSION_MAJOR >= 7
static void note_error(int line, const char* function, const char* file, const char* text,
                       SUNErrCode code, void* seen, SUNContext ctx) {
  if (strstr(text, "steps were taken")) *(int*)seen = code;
}

static void errors_reach_the_handlers(package p) {
  driver d = open_scalar(p, minus_y, 1);
  int seen = 0;
  SUNContext_PushErrHandler(quiet_context(), note_error, &seen);
  DRIVE(&d, SetMaxNumSteps, 1);
  CHECK(driver_evolve(&d, 100, false) == ARK_TOO_MUCH_WORK && seen == ARK_TOO_MUCH_WORK);
  CHECK_EQ(SUNContext_PeekLastError(quiet_context()), SUN_SUCCESS);
  SUNContext_PopErrHandler(quiet_context());
  driver_close(&d);
}
#else
static void errors_reach_the_handlers(package p) { (void)p; }
#endif

int main(void) {
  for (package p = 0; p < PACKAGES; p++) {
    first_output_at_the_start(p, false);
    infinite_output_time(p);
    CHECK_EQ(outputs_until_the_stop(p, true), outputs_until_the_stop(p, false));
    level_moves_at_each_root(p);
    root_function_starts_as_nan(p);
    data_change_between_calls(p, 0.5);
    data_change_between_calls(p, 9);
    errors_reach_the_handlers(p);
  }
  first_output_at_the_start(ARKSTEP, true);
  constant_operator_after_reset();
  hook_updates_data();
  boundary_by_hooks(2);
  boundary_by_hooks(MANY);
  return check_summary();
}

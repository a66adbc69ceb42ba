/* The options of step control. */
#include "rig.h"

#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#endif

static double next_step(const rig* r) { return rig_real(r, PEXPStepGetCurrentStep); }
static double last_step(const rig* r) { return rig_real(r, PEXPStepGetLastStep); }

/* No error at any step size, so only the bounds limit the steps. */
static void open_exact(rig* r, double first) {
  rig_open(r, ramp, 1, NULL, 1e-3);
  CHECK_OK(PEXPStepSetInitStep(r->mem, first));
}

static void first_step_and_growth(void) {
  rig r;
  open_exact(&r, 1e-6);
  CHECK(!PEXPStepSetMaxFirstGrowth(r.mem, 50) && !PEXPStepSetMaxGrowth(r.mem, 3));
  const double steps[] = {1e-6, 5e-5, 1.5e-4, 4.5e-4};
  for (int i = 0; i < 4 && CHECK_OK(rig_step(&r, 1)); i++)
    CHECK_NEAR(last_step(&r), steps[i], 1e-15);
  CHECK_NEAR(rig_real(&r, PEXPStepGetActualInitStep), 1e-6, 0);
  PEXPStepSetInitStep(r.mem, 2e-6);
  PEXPStepSetMaxGrowth(r.mem, 0.5); /* out of range, so the default */
  CHECK_OK(rig_step(&r, 1));
  CHECK(fabs(last_step(&r) - 2e-6) < 1e-15 && next_step(&r) > 3.1 * last_step(&r));
  rig_close(&r);
  open_exact(&r, -0.1);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "leads away");
  rig_close(&r);
}

static void largest_step_and_step_limit(void) {
  rig r;
  open_exact(&r, 0);
  CHECK_OK(PEXPStepSetMaxStep(r.mem, 0.01));
  CHECK_REFUSED(&r, PEXPStepSetMinStep(r.mem, 0.02), "above the largest");
  const long limit[] = {0, 7, 0}, total[] = {500, 507, 1007};
  for (int i = 0; i < 3; i++) {
    if (i) PEXPStepSetMaxNumSteps(r.mem, limit[i]);
    CHECK_REPORT(&r, rig_evolve(&r, 20), ARK_TOO_MUCH_WORK, "steps");
    CHECK_EQ(rig_count(&r, PEXPStepGetNumSteps), total[i]);
    CHECK(fabs(r.t - 0.01 * total[i]) < 0.011 && fabs(rig_y(&r, 0) - r.t) < 1e-12);
  }
  PEXPStepSetMaxNumSteps(r.mem, -1);
  CHECK(!rig_evolve(&r, 20.0003) && last_step(&r) < 0.01 + 1e-12);
  PEXPStepSetMaxNumSteps(r.mem, 3);
  PEXPStepSetFixedStep(r.mem, 0.001);
  CHECK_REPORT(&r, rig_evolve(&r, 21), ARK_TOO_MUCH_WORK, "3 steps");
  rig_close(&r);
}

static void smallest_step(void) {
  rig r;
  logistic_open(&r, 1e-12);
  CHECK_OK(PEXPStepSetMinStep(r.mem, 0.5));
  CHECK_REFUSED(&r, PEXPStepSetMaxStep(r.mem, 0.1), "below the smallest");
  CHECK_REPORT(&r, rig_evolve(&r, 5), ARK_ERR_FAILURE, "error test");
  PEXPStepSStolerances(r.mem, 1e-2, 1e-2);
  for (int i = 1; i < 30 && CHECK_OK(rig_evolve(&r, 0.11 * i)); i++)
    CHECK(last_step(&r) >= 0.5 - 1e-12);
  rig_close(&r);
}

/* --- A controller that asks for a given ratio, and keeps what it was told. --- */

typedef struct {
  double ratio, h[3], error[3];
  int order, estimate_order, calls;
  double tried[4];
} controller;

static int ask_for_ratio(N_Vector y, double t, double h1, double h2, double h3, double e1,
                         double e2, double e3, int order, int estimate_order, double* h,
                         void* data) {
  (void)y, (void)t;
  controller* const c = data;
  memcpy(c->h, (const double[]){h1, h2, h3}, sizeof c->h);
  memcpy(c->error, (const double[]){e1, e2, e3}, sizeof c->error);
  c->order = order;
  c->estimate_order = estimate_order;
  if (c->calls < COUNT_OF(c->tried)) c->tried[c->calls] = h1;
  c->calls++;
  *h = c->ratio * h1;
  return 0;
}

static void open_controlled(rig* r, controller* c, double tol, double first) {
  logistic_open(r, tol);
  PEXPStepSetMethodName(r->mem, "PEXPRK2");
  PEXPStepSetInitStep(r->mem, first);
  CHECK_OK(PEXPStepSetAdaptivityFn(r->mem, ask_for_ratio, c));
}

static double ratio_taken(rig* r, controller* c, double asked) {
  c->ratio = asked;
  CHECK_OK(rig_step(r, 9));
  return next_step(r) / last_step(r);
}

static void safety_reduction_and_holding(void) {
  rig r;
  controller c = {0};
  open_controlled(&r, &c, 1e-2, 0.01);
  CHECK_REFUSED(&r, PEXPStepSetSafetyFactor(r.mem, 1.5), "above 1");
  CHECK_OK(PEXPStepSetSafetyFactor(r.mem, 0.5));
  CHECK_NEAR(ratio_taken(&r, &c, 3), 1.5, 1e-12);
  CHECK_OK(PEXPStepSetMinReduction(r.mem, 0.4));
  CHECK_NEAR(ratio_taken(&r, &c, 0.01), 0.4, 1e-12);
  CHECK_OK(PEXPStepSetFixedStepBounds(r.mem, 0.9, 1.6));
  CHECK_NEAR(ratio_taken(&r, &c, 3), 1, 1e-12);
  CHECK(fabs(c.h[0] - 0.006) + fabs(c.h[1] - 0.015) + fabs(c.h[2] - 0.01) < 1e-14);
  CHECK(c.order == 2 && c.estimate_order == 1 && c.error[0] < c.error[2] &&
        c.error[2] < c.error[1]);
  CHECK_NEAR(ratio_taken(&r, &c, 4), 2, 1e-12);
  CHECK_OK(PEXPStepSetFixedStepBounds(r.mem, 2, 3));
  CHECK_NEAR(ratio_taken(&r, &c, 3), 1.5, 1e-12);
  rig_close(&r);
}

static double estimate(const rig* r) {
  N_Vector errors = N_VClone(r->y), weights = N_VClone(r->y);
  CHECK(!PEXPStepGetEstLocalErrors(r->mem, errors) && !PEXPStepGetErrWeights(r->mem, weights));
  const double norm = N_VWrmsNorm(errors, weights);
  N_VDestroy(errors);
  N_VDestroy(weights);
  return norm;
}

static void bias_scales_the_error_seen(void) {
  rig r;
  controller c = {1};
  open_controlled(&r, &c, 1e-2, 0.1);
  for (int bias = 1; bias <= 7; bias += 6) {
    CHECK(!PEXPStepSetErrorBias(r.mem, bias) && !rig_step(&r, 9));
    CHECK_NEAR(c.error[0] / estimate(&r), bias, 1e-12);
  }
  rig_close(&r);
}

static void failures_of_the_error_test(void) {
  for (int small = 1; small <= 2; small++) {
    rig r;
    controller c = {0.8};
    open_controlled(&r, &c, 1e-13, 1);
    PEXPStepSetSafetyFactor(r.mem, 1);
    CHECK(!PEXPStepSetMaxErrTestFails(r.mem, 3) && !PEXPStepSetMaxEFailGrowth(r.mem, 0.2));
    CHECK_OK(PEXPStepSetSmallNumEFails(r.mem, small));
    CHECK_REPORT(&r, rig_evolve(&r, 9), ARK_ERR_FAILURE, "3 times");
    CHECK_NEAR(c.tried[1], small == 1 ? 0.2 : 0.8, 1e-12);
    CHECK_NEAR(next_step(&r) / c.tried[1], 0.2, 1e-12);
    CHECK(rig_count(&r, PEXPStepGetNumErrTestFails) == 3 && r.t == 0 && rig_y(&r, 0) == 0.5);
    rig_close(&r);
  }
}

RHS(refuses_late_times, f[0] = 1; if (t > 0.1) return 1)

static void failures_of_a_callback(void) {
  for (int allowed = 4; allowed <= 5; allowed++) {
    rig r;
    rig_open(&r, refuses_late_times, 1, NULL, 1e-6);
    PEXPStepSetInitStep(r.mem, 1);
    CHECK(!PEXPStepSetMaxCFailGrowth(r.mem, 0.5) && !PEXPStepSetMaxConvFails(r.mem, allowed));
    CHECK_EQ(rig_step(&r, 9), allowed == 4 ? ARK_REPTD_RHSFUNC_ERR : 0);
    CHECK_NEAR(r.t, allowed == 4 ? 0 : 0.0625, 0);
    CHECK_EQ(rig_count(&r, PEXPStepGetNumStepSolveFails), 4);
    rig_close(&r);
  }
}

static int stable_step(N_Vector y, double t, double* h, void* data) {
  (void)y;
  *h = t < 1 ? *(double*)data : 0;
  return 0;
}

static void stability_function(void) {
  rig r;
  double stable = 0.2;
  open_exact(&r, 0.05);
  CHECK_OK(PEXPStepSetStabilityFn(r.mem, stable_step, &stable));
  CHECK(!rig_step(&r, 9) && fabs(next_step(&r) - 0.1) < 1e-15);
  CHECK_OK(PEXPStepSetCFLFraction(r.mem, 0.25));
  CHECK(!rig_step(&r, 9) && fabs(next_step(&r) - 0.05) < 1e-15);
  CHECK(rig_count(&r, PEXPStepGetNumExpSteps) == 2 && !rig_count(&r, PEXPStepGetNumAccSteps));
  CHECK(!rig_evolve(&r, 9) && rig_count(&r, PEXPStepGetNumAccSteps) > 0);
  rig_close(&r);
}

/* --- The built-in controllers, against their formulas. --- */

/* The exponents of the last three errors, over minus the order, and of the last two ratios. */
static const struct {
  const char* name;
  double k[5];
} named[] = {{"I", {1}},
             {"PI", {0.8, -0.31}},
             {"PID", {0.58, -0.21, 0.1}},
             {"ExpGus", {0.635, -0.268}},
             {"ImpGus", {1.93, -0.95, 0, 1}},
             {"H0211", {0.5, 0.5, 0, -0.5}},
             {"H211", {0.25, 0.25, 0, -0.25}},
             {"H312", {0.125, 0.25, 0.125, -0.375, -0.125}},
             {"H0321", {1.25, 0.5, -0.75, 0.25, 0.75}},
             {"Soderlind", {1.25, 0.5, -0.75, 0.25, 0.75}}};

static void open_third_order(rig* r) {
  rig_open(r, cosine, 1, (const double[]){3}, 1e-7);
  PEXPStepSetMethodName(r->mem, "EXPRB32");
  PEXPStepSetSafetyFactor(r->mem, 0.8);
  PEXPStepSetInitStep(r->mem, 0.005);
}

static double formula(rig* r, const double* k, double order) {
  double h[3], ratio = 0.8;
  for (int i = 2; i >= 0; i--) {
    CHECK_OK(rig_step(r, 9));
    h[i] = last_step(r);
    ratio *= pow(estimate(r), -k[i] / order);
  }
  return h[0] * ratio * pow(h[0] / h[1], k[3]) * pow(h[1] / h[2], k[4]);
}

static void check_formula(rig* r, const char* name, const double* k, double order) {
  const double expected = formula(r, k, order);
  CHECK_MSG(fabs(next_step(r) / expected - 1) < 1e-9, "%s: %g, not %g", name, next_step(r),
            expected);
  CHECK(!rig_evolve(r, 1) && fabs(rig_y(r, 0) - 3 - sin(1)) < 4e-6);
  rig_close(r);
}

static void built_in_controllers(void) {
  rig r;
  for (int i = 0; i < COUNT_OF(named); i++) {
    open_third_order(&r);
    CHECK_OK(PEXPStepSetAdaptControllerByName(r.mem, named[i].name));
    check_formula(&r, named[i].name, named[i].k, 3);
  }
  open_third_order(&r);
  CHECK_OK(PEXPStepSetAdaptivityMethod(r.mem, ARK_ADAPT_PID, 0, 1, (double[]){0.7, 0.3, 0.2}));
  check_formula(&r, "own gains, by the method's order", (const double[]){0.7, -0.3, 0.2, 0, 0}, 4);
  open_third_order(&r);
  CHECK_OK(PEXPStepSetAdaptControllerByName(r.mem, "I"));
  CHECK_OK(PEXPStepSetAdaptivityAdjustment(r.mem, 2));
  check_formula(&r, "adjusted", named[0].k, 5);
  open_third_order(&r);
  CHECK_REFUSED(&r, PEXPStepSetAdaptControllerByName(r.mem, "PD"), "unknown controller");
  CHECK_REFUSED(&r, PEXPStepSetAdaptivityMethod(r.mem, 6, 1, 0, NULL), "number 6");
  CHECK_REFUSED(&r, PEXPStepSetAdaptivityMethod(r.mem, 0, 0, 0, NULL), "NULL");
  CHECK(!PEXPStepSetAdaptControllerByName(r.mem, "ImExGus") && !rig_evolve(&r, 1));
  CHECK_NEAR(rig_y(&r, 0), 3 + sin(1), 4e-6);
  rig_close(&r);
}

static void sundials_controller(void) {
#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
  rig r;
  const double k[] = {0.6, -0.2, 0.1, 0.1, 0.05};
  SUNAdaptController C = SUNAdaptController_Soderlind(test_context());
  SUNAdaptController empty = SUNAdaptController_NewEmpty(test_context());
  SUNAdaptController_SetParams_Soderlind(C, k[0], k[1], k[2], k[3], k[4]);
  SUNAdaptController_SetErrorBias(C, 1);
  open_third_order(&r);
  CHECK_REFUSED(&r, PEXPStepSetAdaptController(r.mem, empty), "type");
  CHECK_OK(PEXPStepSetAdaptController(r.mem, C));
  check_formula(&r, "SUNAdaptController", k, 3);
  SUNAdaptController_Destroy(C);
  SUNAdaptController_Destroy(empty);
#endif
}

static void accumulated_error(ARKAccumError type) {
  rig r;
  double expected[4] = {0}, error = 0;
  logistic_open(&r, 1e-6);
  CHECK_REPORT(&r, PEXPStepGetAccumulatedError(r.mem, &error), ARK_WARNING, "no type");
  CHECK(!PEXPStepSetAccumulatedErrorType(r.mem, type) && !rig_step(&r, 9));
  CHECK_OK(PEXPStepResetAccumulatedError(r.mem));
  const double start = r.t;
  for (int i = 0; i < 5 && CHECK_OK(rig_step(&r, 9)); i++) {
    expected[ARK_ACCUMERROR_MAX] = fmax(expected[ARK_ACCUMERROR_MAX], estimate(&r));
    expected[ARK_ACCUMERROR_SUM] += estimate(&r);
    expected[ARK_ACCUMERROR_AVG] += estimate(&r) * last_step(&r);
  }
  expected[ARK_ACCUMERROR_AVG] /= r.t - start;
  CHECK_NEAR(rig_real(&r, PEXPStepGetAccumulatedError) / expected[type], 1e-6, 1e-18);
  CHECK(!PEXPStepSetFixedStep(r.mem, 0.1) && !rig_step(&r, 9) && estimate(&r) == 0);
  CHECK_REPORT(&r, PEXPStepGetAccumulatedError(r.mem, &error), ARK_WARNING, "fixed");
  rig_close(&r);
}

static void defaults_are_restored(void) {
  rig r, plain;
  controller c = {0.5};
  open_controlled(&r, &c, 1e-9, 1e-3);
  logistic_open(&plain, 1e-4);
  PEXPStepSStolerances(plain.mem, 1e-4, 1e-9);
  PEXPStepSetStopTime(r.mem, 1);
  PEXPStepSetFixedStep(r.mem, 0.1);
  PEXPStepSetMaxStep(r.mem, 0.1);
  CHECK_OK(PEXPStepSetDefaults(r.mem));
  CHECK(!rig_evolve(&r, 3) && !rig_evolve(&plain, 3) && rig_y(&r, 0) == rig_y(&plain, 0));
  rig_close(&r);
  rig_close(&plain);
}

static void orders(void) {
  for (int asked = 1; asked <= 8; asked++) {
    rig r;
    int order = 0;
    logistic_open(&r, 1e-5);
    CHECK(!PEXPStepSetOrder(r.mem, asked) && !rig_evolve(&r, 1) && logistic_error(&r) < 1e-4);
    CHECK_OK(PEXPStepGetCurrentOrder(r.mem, &order));
    CHECK_EQ(order, asked > 5 ? 5 : asked == 1 ? 2 : asked);
    rig_close(&r);
  }
}

int main(void) {
  first_step_and_growth();
  largest_step_and_step_limit();
  smallest_step();
  safety_reduction_and_holding();
  bias_scales_the_error_seen();
  failures_of_the_error_test();
  failures_of_a_callback();
  stability_function();
  built_in_controllers();
  sundials_controller();
  for (ARKAccumError type = ARK_ACCUMERROR_MAX; type <= ARK_ACCUMERROR_AVG; type++)
    accumulated_error(type);
  defaults_are_restored();
  orders();
  return check_summary();
}

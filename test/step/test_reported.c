/* Faults that users of other exponential integrators have reported. */
#include "rig.h"

RHS(fast_decay, f[0] = -1000 * y[0])
RHS(forced, f[0] = cos(50 * t) - y[0])
RHS(large, f[0] = -y[0] * y[0] / 1e8)
RHS(first_only, f[0] = -y[0] + y[1])
RHS(second_only, f[1] = -2 * y[1])
ROOTS(state_is_zero, g[0] = y[0])
ROOTS(state_is_one, g[0] = y[0] - 1)
JACOBIAN(minus_one, J[0] = -1)

static double forced_solution(double t) {
  return (cos(50 * t) + 50 * sin(50 * t) - exp(-t)) / 2501;
}

static void output_within_a_very_stiff_step(void) {
  for (int i = 0; PEXPTableName(i); i++) {
    rig r;
    rig_open(&r, fast_decay, 1, (const double[]){1}, 1e-8);
    PEXPStepSetMethodName(r.mem, PEXPTableName(i));
    PEXPStepSetFixedStep(r.mem, 1);
    CHECK_OK(rig_evolve(&r, 0.5));
    CHECK_NEAR(rig_y(&r, 0), 0, 1e-8);
    CHECK_OK(PEXPStepGetDky(r.mem, 0.001, 0, r.y));
    CHECK_NEAR(rig_y(&r, 0), exp(-1), 1e-8);
    CHECK_EQ(rig_count(&r, PEXPStepGetNumSteps), 1);
    rig_close(&r);
  }
}

/* The largest error at 40 outputs, in tolerances. */
static double forcing_error(ARKRhsFn f, double (*solution)(double), const char* method,
                            double tol) {
  rig r;
  double worst = 0;
  rig_open(&r, f, 1, NULL, tol);
  if (method) PEXPStepSetMethodName(r.mem, method);
  PEXPStepSetMaxNumSteps(r.mem, 100000);
  for (int i = 1; i <= 40 && CHECK_OK(rig_evolve(&r, i * PI / 40)); i++)
    worst = fmax(worst, fabs(rig_y(&r, 0) - solution(r.t)));
  rig_close(&r);
  return worst / tol;
}

static void error_follows_the_tolerance_under_forcing(void) {
  for (int i = 0; PEXPTableName(i); i++) {
    const char* const method = i ? PEXPTableName(i) : NULL; /* the default, in place of Euler */
    const int most_digits = method ? 2 * table_info(method).order - 1 : 9;
    for (int digits = 3; digits <= most_digits; digits += 2) {
      const double slow = forcing_error(cosine, sin, method, pow(10, -digits));
      const double fast = forcing_error(forced, forced_solution, method, pow(10, -digits));
      CHECK_MSG(slow < 10 && fast < 10, "%s at 1e-%d: %.3g and %.3g tolerances",
                method ? method : "default", digits, slow, fast);
    }
  }
}

static double error_with_rough_jacobian(int order, double h) {
  rig r;
  logistic_open(&r, 1e-13);
  rig_set_jacobian(&r, minus_one);
  PEXPStepSetOrder(r.mem, order);
  PEXPStepSetFixedStep(r.mem, h);
  CHECK_OK(rig_evolve(&r, 2));
  const double error = logistic_error(&r);
  rig_close(&r);
  return error;
}

static void rough_jacobian_keeps_the_order(void) {
  for (int order = 1; order <= 5; order++) {
    const double seen = log2(error_with_rough_jacobian(order, 1.0 / 16) /
                             error_with_rough_jacobian(order, 1.0 / 32));
    CHECK_MSG(seen > order - 0.25, "order %d shows %.2f", order, seen);
  }
}

static void large_state_without_jacobian(void) {
  rig r;
  rig_open(&r, large, 1, (const double[]){1e8}, 1e-8);
  CHECK_OK(rig_evolve(&r, 9));
  CHECK_NEAR(rig_y(&r, 0) / 1e7, 1, 1e-7);
  rig_close(&r);
}

static void output_then_stop_time_then_onwards(void) {
  rig r;
  rig_open(&r, decay, 1, (const double[]){1}, 1e-10);
  PEXPStepSetFixedStep(r.mem, 0.3);
  PEXPStepSetStopTime(r.mem, 1);
  const double tout[] = {0.95, 2, 2}, reached[] = {0.95, 1, 2};
  for (int i = 0; i < 3; i++) {
    CHECK_EQ(rig_evolve(&r, tout[i]), i == 1 ? ARK_TSTOP_RETURN : ARK_SUCCESS);
    CHECK_NEAR(r.t, reached[i], 0);
    CHECK_NEAR(rig_y(&r, 0), exp(-r.t), 1e-9);
  }
  rig_close(&r);
}

static void zero_at_the_start_is_no_root(void) {
  rig r;
  rig_open(&r, cosine, 1, NULL, 1e-8);
  PEXPStepSetFixedStep(r.mem, 0.1);
  PEXPStepRootInit(r.mem, 1, state_is_zero);
  CHECK_EQ(rig_evolve(&r, 10), ARK_ROOT_RETURN);
  CHECK_NEAR(r.t, PI, 1e-6);
  rig_close(&r);
}

static void restart_at_a_root_on_tout(void) {
  for (int steps = 0; steps <= 12; steps++) {
    rig r;
    rig_open(&r, ramp, 1, NULL, 1e-8);
    if (steps) PEXPStepSetFixedStep(r.mem, 1.0 / steps);
    PEXPStepRootInit(r.mem, 1, state_is_one);
    int flag = rig_evolve(&r, 1);
    if (flag == ARK_ROOT_RETURN) {
      CHECK_OK(PEXPStepReInit(r.mem, NULL, ramp, r.t, r.y));
      flag = rig_evolve(&r, 1);
    }
    CHECK(flag == ARK_SUCCESS || flag == ARK_TOO_CLOSE);
    CHECK_NEAR(r.t, 1, 1e-14);
    CHECK_NEAR(rig_y(&r, 0), 1, 1e-14);
    rig_close(&r);
  }
}

static void entries_left_alone_are_zero(void) {
  rig r;
  N_Vector y = test_vector(2, (const double[]){0, 1});
  const ARKRhsFn f[] = {first_only, second_only};
  rig_adopt(&r, PEXPStepCreatePartitioned(2, f, 0, y, test_context()), y);
  PEXPStepSStolerances(r.mem, 1e-8, 1e-8);
  CHECK_OK(rig_evolve(&r, 1));
  CHECK_NEAR(rig_y(&r, 0), exp(-1) - exp(-2), 1e-7);
  CHECK_NEAR(rig_y(&r, 1), exp(-2), 1e-7);
  rig_close(&r);
}

int main(void) {
  output_within_a_very_stiff_step();
  error_follows_the_tolerance_under_forcing();
  rough_jacobian_keeps_the_order();
  large_state_without_jacobian();
  output_then_stop_time_then_onwards();
  zero_at_the_start_is_no_root();
  restart_at_a_root_on_tout();
  entries_left_alone_are_zero();
  return check_summary();
}

/* Problems at the edge: constraints, refusals, long runs, and those with no solution to follow. */
#include "line.h"
#include "problem.h"

RHS(square, f[0] = y[0] * y[0])
RHS(squares, for (long i = 0; i < N_VGetLength(state); i++) f[i] = y[i] * y[i])
RHS(growth, f[0] = y[0])
RHS(pole, f[0] = 1 / (1 - t))
RHS(nan_from_one, f[0] = t < 1 ? 1 : NAN)
RHS(square_root, f[0] = -sqrt(y[0]))
RHS(refusing_root, if (y[0] < 0) return 1; f[0] = -10 * sqrt(y[0]) * sqrt(y[0]) * (1 + y[0]))
RHS(refusing, f[0] = 0; return 1)
RHS(sinking, f[0] = -1)
RHS(sinking_beside_a_wave, f[0] = -1, f[1] = cos(t))
RHS(chain, f[0] = -50 * y[0] * (1 + y[1]), f[1] = 50 * y[0] - 30 * y[1], f[2] = -200 * y[2])
RHS(jump, f[0] = t < 1 ? -y[0] : 1e3 - y[0])
RHS(chatter, f[0] = y[0] > 0 ? -1 : 1)

static void lift_limit(rig* r) { PEXPStepSetMaxNumSteps(r->mem, -1); }

static void check_prompt(const rig* r) {
  CHECK_BELOW(rig_count(r, PEXPStepGetNumStepAttempts), 20000);
  CHECK(r->errors == 1 && isfinite(N_VMaxNorm(r->y)) &&
        r->t == rig_real(r, PEXPStepGetCurrentTime));
}

static void blow_up(const char* method, long n) {
  rig r;
  rig_open(&r, n == 1 ? square : squares, n, NULL, 1e-4);
  N_VConst(1, r.y);
  PEXPStepReset(r.mem, 0, r.y);
  if (method) PEXPStepSetMethodName(r.mem, method);
  lift_limit(&r);
  CHECK_REPORT(&r, rig_evolve(&r, 2), ARK_ERR_FAILURE, "t = ");
  CHECK_MSG(fabs(r.t - 1) < 1e-2 && rig_y(&r, 0) > 1e6, "%s: %g at %g", method, rig_y(&r, 0), r.t);
  check_prompt(&r);
  rig_close(&r);
}

static void ends_near(ARKRhsFn f, double y0, double tout, double end, double within) {
  rig r;
  rig_open(&r, f, 1, &y0, 1e-6);
  lift_limit(&r);
  const int flag = rig_evolve(&r, tout);
  CHECK_MSG(flag < 0 && fabs(r.t - end) < within, "flag %d at %g, not near %g. %s", flag, r.t, end,
            r.message);
  if (f == nan_from_one || f == square_root)
    CHECK_MSG(flag == ARK_RHSFUNC_FAIL && strstr(r.message, "NaN"), "%d %s", flag, r.message);
  if (f == pole) CHECK_EQ(flag, ARK_ERR_FAILURE);
  if (f == growth) CHECK(strstr(r.message, "blown up"));
  check_prompt(&r);
  rig_close(&r);
}

static void overflow_at_fixed_step(void) {
  rig r;
  rig_open(&r, square, 1, (const double[]){1}, 1e-6);
  PEXPStepSetFixedStep(r.mem, 0.1);
  CHECK(rig_evolve(&r, 5) < 0 && r.t > 0.85 && r.t < 1.5);
  check_prompt(&r);
  rig_close(&r);
}

static void unreachable_tolerances(void) {
  for (int digits = 14; digits <= 20; digits++) {
    rig r;
    logistic_open(&r, pow(10, -digits));
    lift_limit(&r);
    const int flag = rig_evolve(&r, 1);
    CHECK_MSG(digits > 15 ? flag == ARK_TOO_MUCH_ACC || (digits == 16 && !flag) : !flag,
              "1e-%d: %d", digits, flag);
    CHECK_BELOW(rig_count(&r, PEXPStepGetNumStepAttempts), 20000);
    const double looser = pow(10, -digits) * rig_real(&r, PEXPStepGetTolScaleFactor);
    PEXPStepSStolerances(r.mem, looser, looser);
    CHECK_MSG(!rig_evolve(&r, 1) && logistic_error(&r) < 1e-13, "1e-%d: %s", digits, r.message);
    rig_close(&r);
  }
}

static void unreachable_tolerance_on_a_line(line_split split, line_source source) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){40, 1, 2e-16, split, source}));
  PEXPStepSetMaxNumSteps(l.rig.mem, 100);
  CHECK(rig_evolve(&l.rig, 1) < 0);
  CHECK_BELOW(line_error(&l), 1e-12);
  CHECK_BELOW(l.calls[CALL_FI], 200000);
  line_close(&l);
}

static void weights_that_cannot_be_formed(void) {
  rig r;
  rig_open(&r, cosine, 1, NULL, 1e-6);
  PEXPStepSStolerances(r.mem, 1e-6, 0);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "abstol");
  PEXPStepSStolerances(r.mem, 1e-6, 1e-6);
  N_VConst(NAN, r.y);
  PEXPStepReset(r.mem, 0, r.y);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "state holds NaN");
  rig_close(&r);
}

static void jump_without_a_stop_time(void) {
  for (int i = 1; PEXPTableName(i); i++) {
    rig r;
    rig_open(&r, jump, 1, (const double[]){1}, 1e-5);
    PEXPStepSetMethodName(r.mem, PEXPTableName(i));
    const int flag = rig_evolve(&r, 2);
    const double error = fabs(rig_y(&r, 0) / (exp(-2) + 1e3 * (1 - exp(-1))) - 1);
    CHECK_MSG(!flag && error < 1e-4, "%s: flag %d, error %.2g", PEXPTableName(i), flag, error);
    rig_close(&r);
  }
}

static void sliding_ends_at_the_step_limit(void) {
  rig r;
  rig_open(&r, chatter, 1, (const double[]){1}, 1e-6);
  const int flag = rig_evolve(&r, 2);
  CHECK_MSG(flag <= 0 && r.t > 0.99 && fabs(rig_y(&r, 0)) < 1e-4, "%d: %g at %g", flag,
            rig_y(&r, 0), r.t);
  rig_close(&r);
}

static void recoverable_failures(void) {
  rig r;
  rig_open(&r, refusing_root, 1, (const double[]){1}, 1e-3);
  PEXPStepSetPartitionExplicit(r.mem, 0);
  PEXPStepSetInitStep(r.mem, 1);
  CHECK_OK(rig_evolve(&r, 1));
  CHECK(rig_count(&r, PEXPStepGetNumStepSolveFails) > 0 && !r.errors);
  CHECK_NEAR(rig_y(&r, 0), 1 / (2 * exp(10) - 1), 1e-2);
  PEXPStepSetFixedStep(r.mem, 1);
  N_VConst(1, r.y);
  PEXPStepReset(r.mem, 0, r.y);
  CHECK_REPORT(&r, rig_evolve(&r, 1), ARK_UNREC_RHSFUNC_ERR, "right-hand side");
  PEXPStepReInit(r.mem, NULL, refusing, 0, r.y);
  CHECK_REPORT(&r, rig_evolve(&r, 1), ARK_FIRST_RHSFUNC_ERR, "right-hand side");
  rig_close(&r);
}

/* The solution decays towards the edge of what f accepts. */
static void refusal_at_an_equilibrium(void) {
  for (int i = 1; PEXPTableName(i); i++) {
    rig r;
    rig_open(&r, refusing_root, 1, (const double[]){1}, 1e-4);
    PEXPStepSetMethodName(r.mem, PEXPTableName(i));
    CHECK_MSG(!rig_evolve(&r, 20) && fabs(rig_y(&r, 0)) < 1e-4, "%s: %s", PEXPTableName(i),
              r.message);
    rig_close(&r);
  }
}

static void constrain(rig* r, const double* signs) {
  N_Vector c = test_vector(N_VGetLength(r->y), signs);
  CHECK_OK(PEXPStepSetConstraints(r->mem, c));
  N_VDestroy(c);
}

static void constraints_hold_at_steps_and_outputs(const char* method, double strictness) {
  rig r;
  bool held = true;
  rig_open(&r, chain, 3, (const double[]){1, 1e-3, -1}, 1e-3);
  PEXPStepSetMethodName(r.mem, method);
  constrain(&r, (const double[]){strictness, strictness, -strictness});
  for (int i = 1; i <= 200; i++) {
    if (!CHECK_MSG(!rig_evolve(&r, 0.001 * i * i), "%s: %s", method, r.message)) break;
    const double least = fmin(fmin(rig_y(&r, 0), rig_y(&r, 1)), -rig_y(&r, 2));
    held &= strictness == 1 ? least >= 0 : least > 0;
  }
  CHECK_MSG(held && N_VMaxNorm(r.y) < 1e-3, "%s", method);
  rig_close(&r);
}

static void constraint_that_the_solution_breaks(ARKRhsFn f, double fixed) {
  rig r;
  rig_open(&r, f, 2, (const double[]){1, 0}, 1e-6);
  constrain(&r, (const double[]){1, 0});
  PEXPStepSetFixedStep(r.mem, fixed);
  lift_limit(&r);
  CHECK_REPORT(&r, rig_evolve(&r, 2), ARK_CONSTR_FAIL, "constraints");
  CHECK_MSG(fabs(r.t - 1) < fixed + 1e-4 && rig_y(&r, 0) >= 0, "%g at %g", rig_y(&r, 0), r.t);
  check_prompt(&r);
  CHECK(!PEXPStepSetConstraints(r.mem, NULL) && !rig_evolve(&r, 2));
  CHECK_NEAR(rig_y(&r, 0), -1, 1e-5);
  rig_close(&r);
}

static void constraint_limits_and_refusals(void) {
  rig r;
  rig_open(&r, sinking, 1, NULL, 1e-9);
  constrain(&r, (const double[]){2});
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "initial state");
  constrain(&r, (const double[]){1});
  CHECK(!PEXPStepSetMaxNumConstrFails(r.mem, 3) && !PEXPStepSetInitStep(r.mem, 1));
  CHECK_EQ(rig_evolve(&r, 2), ARK_CONSTR_FAIL);
  CHECK_EQ(rig_count(&r, PEXPStepGetNumConstrFails), 3);
  CHECK(!PEXPStepSetConstraints(r.mem, NULL) && !PEXPStepSetFixedStep(r.mem, 1) &&
        !rig_evolve(&r, 0.5));
  constrain(&r, (const double[]){1});
  CHECK(!PEXPStepGetDky(r.mem, 0.75, 0, r.y) && fabs(rig_y(&r, 0) + 0.75) < 1e-9);
  CHECK_REFUSED(&r, rig_evolve(&r, 0.75), "violates");
  N_VConst(3, r.y);
  CHECK_REFUSED(&r, PEXPStepSetConstraints(r.mem, r.y), "-2 to 2");
  N_VConst(NAN, r.y);
  CHECK_REFUSED(&r, PEXPStepSetConstraints(r.mem, r.y), "-2 to 2");
  rig_close(&r);
}

/* At long times y1 tends to 1 / (4.8e-4 t); 5.2083e-8 is its well-known value at 4e10. */
static void robertson_keeps_its_mass(bool with_jacobian, double rtol) {
  rig r;
  problem* const p = problem_create("robertson", 3);
  N_Vector atol = test_vector(3, (const double[]){1e-4 * rtol, 1e-10 * rtol, 1e-2 * rtol});
  rig_open(&r, problem_rhs, 3, (const double[]){1, 0, 0}, rtol);
  PEXPStepSetUserData(r.mem, p);
  PEXPStepSVtolerances(r.mem, rtol, atol);
  if (with_jacobian) rig_set_jacobian(&r, problem_jacobian);
  for (int decade = -1; decade <= 10; decade++) {
    if (!CHECK_MSG(!rig_evolve(&r, 4 * pow(10, decade)), "%d %g: %s", with_jacobian, rtol,
                   r.message))
      break;
    CHECK_NEAR(rig_y(&r, 0) + rig_y(&r, 1) + rig_y(&r, 2), 1, 1e-3 * rtol);
  }
  CHECK_NEAR(rig_y(&r, 0), 5.2083e-8, 1e-12 + 1e-3 * rtol);
  N_VDestroy(atol);
  problem_free(p);
  rig_close(&r);
}

int main(void) {
  for (int i = 1; PEXPTableName(i); i++) {
    blow_up(PEXPTableName(i), 1);
    constraints_hold_at_steps_and_outputs(PEXPTableName(i), 1);
    constraints_hold_at_steps_and_outputs(PEXPTableName(i), 2);
  }
  blow_up(NULL, 50);
  ends_near(growth, 1, 1e4, 700, 15);
  ends_near(pole, 0, 2, 1, 1e-6);
  ends_near(nan_from_one, 0, 2, 1, 1e-9);
  ends_near(square_root, 1, 3, 2, 1e-2);
  overflow_at_fixed_step();
  unreachable_tolerances();
  unreachable_tolerance_on_a_line(WHOLE, NOTHING_SET);
  unreachable_tolerance_on_a_line(ADDITIVE, BAND);
  weights_that_cannot_be_formed();
  jump_without_a_stop_time();
  sliding_ends_at_the_step_limit();
  recoverable_failures();
  refusal_at_an_equilibrium();
  constraint_that_the_solution_breaks(sinking, 0);
  constraint_that_the_solution_breaks(sinking, 0.3);
  constraint_that_the_solution_breaks(sinking_beside_a_wave, 0);
  constraint_limits_and_refusals();
  for (int i = 0; i < 6; i++) robertson_keeps_its_mass(i % 2, pow(10, -4 - (i - i % 2)));
  return check_summary();
}

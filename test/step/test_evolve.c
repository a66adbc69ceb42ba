/* The contract of Evolve: modes, directions, stop times, tolerances, hooks and restarts. */
#include "line.h"

#include <nvector/nvector_serial.h>

static void one_step_returns_each_step_once(void) {
  rig r;
  logistic_open(&r, 1e-8);
  for (long steps = 1; r.t < 3; steps++) {
    const double before = r.t;
    if (!CHECK_OK(rig_step(&r, 3))) break;
    CHECK_EQ(rig_count(&r, PEXPStepGetNumSteps), steps);
    CHECK_NEAR(rig_real(&r, PEXPStepGetLastStep), r.t - before, 1e-15);
    CHECK_NEAR(rig_real(&r, PEXPStepGetCurrentTime), r.t, 0);
    CHECK_BELOW(logistic_error(&r), 1e-7);
  }
  /* After an interpolated output, the end of that step is still due. */
  const double end = r.t;
  CHECK_OK(rig_evolve(&r, end - rig_real(&r, PEXPStepGetLastStep) / 2));
  CHECK(!rig_step(&r, 9) && r.t == end);
  CHECK_REFUSED(&r, rig_evolve(&r, 0.001), "behind");
  CHECK(!rig_step(&r, 0) && r.t > end);
  rig_close(&r);
}

static void yout_is_output_only(void) {
  rig r;
  logistic_open(&r, 1e-8);
  for (int i = 1; i <= 20; i++) {
    N_VConst(NAN, r.y);
    CHECK(!rig_evolve(&r, 0.1 * i) && r.t == 0.1 * i);
    CHECK_BELOW(logistic_error(&r), 1e-7);
  }
  CHECK(!rig_evolve(&r, 2) && r.t == 2);
  rig_close(&r);
}

static void backward(line_split split, double fixed) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){40, 1e-4, 1e-7, split}));
  PEXPStepSetFixedStep(l.rig.mem, fixed);
  PEXPStepSetStopTime(l.rig.mem, -1);
  for (int i = 1; i <= 8; i++) {
    CHECK_EQ(rig_evolve(&l.rig, -0.13 * i), i == 8 ? ARK_TSTOP_RETURN : 0);
    CHECK_BELOW(line_error(&l), 1e-6);
  }
  CHECK(l.rig.t == -1 && l.earliest >= -1 && l.latest == 0);
  CHECK(rig_real(&l.rig, PEXPStepGetLastStep) < 0 && rig_real(&l.rig, PEXPStepGetCurrentStep) < 0);
  line_close(&l);
}

static void direction_can_turn(void) {
  rig r;
  logistic_open(&r, 1e-9);
  CHECK_REPORT(&r, rig_evolve(&r, 0), ARK_TOO_CLOSE, "too close");
  CHECK_NEAR(rig_real(&r, PEXPStepGetStepDirection), 0, 0);
  CHECK_OK(rig_evolve(&r, 1));
  PEXPStepSetStopTime(r.mem, 5);
  CHECK_OK(PEXPStepSetStepDirection(r.mem, -3));
  CHECK_NEAR(rig_real(&r, PEXPStepGetStepDirection), -1, 0);
  CHECK_REFUSED(&r, rig_evolve(&r, -1), "stop time");
  PEXPStepClearStopTime(r.mem);
  CHECK_OK(rig_evolve(&r, -1));
  CHECK_BELOW(logistic_error(&r), 1e-8);
  CHECK_OK(PEXPStepReset(r.mem, r.t, r.y));
  CHECK_OK(rig_evolve(&r, 2));
  CHECK_BELOW(logistic_error(&r), 1e-8);
  rig_close(&r);
}

static void no_callback_passes_a_stop_time(const char* method, line_spec spec, double fixed) {
  line l;
  uint64_t seed = 7;
  CHECK_OK(line_open(&l, spec));
  PEXPStepSetMethodName(l.rig.mem, method);
  PEXPStepSetFixedStep(l.rig.mem, fixed);
  for (int i = 0; i < 12; i++) {
    const double stop = l.rig.t + 0.3 * pow(random_unit(&seed), i % 3 ? 1 : 12) + 1e-15;
    CHECK_OK(PEXPStepSetStopTime(l.rig.mem, stop));
    int flag = i % 2 ? 0 : rig_evolve(&l.rig, i % 4 ? stop : 50);
    while (!flag) flag = rig_step(&l.rig, 50);
    CHECK_MSG(flag == ARK_TSTOP_RETURN && l.rig.t == stop && l.latest <= stop,
              "%s: flag %d, %g past the stop. %s", method, flag, l.latest - stop, l.rig.message);
  }
  CHECK_BELOW(line_error(&l), fixed > 0 ? 0.05 : 10 * spec.tol);
  line_close(&l);
}

static void stop_times(void) {
  for (int i = 0; PEXPTableName(i); i++) {
    const line_spec small = {6, 0.1, 1e-4},
                    with_mass = {6, 0.1, 1e-4, WHOLE, TIMES, DIRECT_MASS, true};
    no_callback_passes_a_stop_time(PEXPTableName(i), small, 0.03);
    if (i) no_callback_passes_a_stop_time(PEXPTableName(i), small, 0);
    if (i) no_callback_passes_a_stop_time(PEXPTableName(i), with_mass, 0);
  }
  no_callback_passes_a_stop_time("PEXPRK4", (line_spec){40, 0.01, 1e-4, ADDITIVE}, 0);
  no_callback_passes_a_stop_time("PEXPRK4", (line_spec){40, 0.01, 1e-4, COMPONENTS}, 0);
}

RHS(switched, f[0] = *(double*)data * y[0])

static void function_may_change_at_a_stop_time(void) {
  rig r;
  double rate = -1;
  rig_open(&r, switched, 1, (const double[]){1}, 1e-9);
  PEXPStepSetUserData(r.mem, &rate);
  PEXPStepSetFixedStep(r.mem, 0.25);
  CHECK_OK(rig_evolve(&r, 0.8));
  /* The step has gone on to 1, but the user has seen 0.8 only. */
  CHECK_REFUSED(&r, PEXPStepSetStopTime(r.mem, 0.79), "behind");
  CHECK_OK(PEXPStepSetStopTime(r.mem, 0.9));
  PEXPStepSetFixedStep(r.mem, 0);
  CHECK_EQ(rig_evolve(&r, 2), ARK_TSTOP_RETURN);
  rate = 2;
  CHECK_OK(rig_evolve(&r, 2));
  CHECK_NEAR(rig_y(&r, 0), exp(-0.9 + 2.2), 1e-8);
  CHECK_EQ(rig_count(&r, PEXPStepGetNumErrTestFails), 0);
  rig_close(&r);
}

static void far_from_the_origin(double t0, double span) {
  rig r;
  logistic_open(&r, 1e-6);
  CHECK_OK(PEXPStepReset(r.mem, t0, r.y));
  CHECK_OK(rig_evolve(&r, t0 + span));
  CHECK_NEAR(rig_y(&r, 0), 1 / (1 + exp(r.t - t0)), 1e-5);
  rig_close(&r);
}

/* --- Tolerances. The second entry is the first on a scale of 1e-8, and faster. --- */

RHS(two_scales, f[0] = 0, f[1] = 5 * (1e8 * y[1] * y[1] - y[1]))

static int scaled_weights(N_Vector y, N_Vector w, void* data) {
  ++*(int*)data;
  NV_Ith_S(w, 0) = 1 / (1e-7 * fabs(NV_Ith_S(y, 0)) + 1e-7);
  NV_Ith_S(w, 1) = 1 / (1e-7 * fabs(NV_Ith_S(y, 1)) + 1e-15);
  return 0;
}

static void tolerances_of_each_kind(void) {
  for (int kind = 0; kind < 3; kind++) {
    rig r;
    int calls = 0;
    rig_open(&r, two_scales, 2, (const double[]){1, 0.5e-8}, 1e-2);
    N_Vector v = test_vector(2, (const double[]){1e-7, 1e-15});
    CHECK_OK(kind == 0   ? PEXPStepSStolerances(r.mem, 1e-7, 1e-15)
             : kind == 1 ? PEXPStepSVtolerances(r.mem, 1e-7, v)
                         : PEXPStepWFtolerances(r.mem, scaled_weights));
    PEXPStepSetUserData(r.mem, &calls);
    N_VConst(1, v); /* it was copied */
    CHECK_OK(rig_evolve(&r, 1));
    CHECK_NEAR(1e8 * rig_y(&r, 1), 1 / (1 + exp(5)), 1e-6);
    CHECK_OK(PEXPStepGetErrWeights(r.mem, v));
    CHECK_NEAR(NV_Ith_S(v, 0), kind ? 5e6 : 1e7, 1);
    CHECK_EQ(calls, kind == 2 ? rig_count(&r, PEXPStepGetNumSteps) : 0);
    N_VDestroy(v);
    rig_close(&r);
  }
}

/* --- Hooks --- */

typedef struct {
  rig* rig;
  long steps, stages;
} watcher;

static int count_stage(double t, N_Vector y, void* data) {
  ((watcher*)data)->stages++;
  CHECK_NEAR(NV_Ith_S(y, 0), 1 / (1 + exp(t)), 1e-2);
  return 0;
}

static int call_back_in(double t, N_Vector y, void* data) {
  watcher* const w = data;
  rig* const r = w->rig;
  CHECK_EQ(rig_count(r, PEXPStepGetNumSteps), ++w->steps);
  CHECK_NEAR(NV_Ith_S(y, 0), 1 / (1 + exp(t)), 1e-7);
  const double middle = t - rig_real(r, PEXPStepGetLastStep) / 2;
  CHECK_OK(PEXPStepGetDky(r->mem, middle, 0, r->y));
  CHECK_NEAR(rig_y(r, 0), 1 / (1 + exp(middle)), 1e-7);
  CHECK_REFUSED(r, rig_evolve(r, 9), "callback");
  CHECK_REFUSED(r, PEXPStepSetLinear(r->mem, 0), "callback");
  CHECK_REFUSED(r, PEXPStepSetOrder(r->mem, 2), "callback");
  CHECK_REFUSED(r, PEXPStepSetStopTime(r->mem, middle), "behind");
  return t > 1 ? PEXPStepSetStopTime(r->mem, t) : 0;
}

static void hooks_see_each_step_and_may_call_back(void) {
  rig r;
  watcher w = {&r};
  logistic_open(&r, 1e-8);
  PEXPStepSetUserData(r.mem, &w);
  PEXPStepSetPostprocessStepFn(r.mem, call_back_in);
  PEXPStepSetPostprocessStageFn(r.mem, count_stage);
  CHECK_EQ(rig_evolve(&r, 9), ARK_TSTOP_RETURN);
  CHECK(r.t > 1 && r.t < 2 && w.steps > 2 && w.stages >= w.steps);
  CHECK_BELOW(logistic_error(&r), 1e-7);
  rig_close(&r);
}

static int halve(double t, N_Vector y, void* data) {
  (void)t, (void)data;
  N_VScale(0.5, y, y);
  return 0;
}

static void hook_may_change_the_state(void) {
  rig r;
  rig_open(&r, decay, 1, (const double[]){1}, 1e-10);
  PEXPStepSetPostprocessStepFn(r.mem, halve);
  for (int steps = 1; steps <= 4; steps++) {
    CHECK_OK(rig_step(&r, 1));
    CHECK_NEAR(rig_y(&r, 0), ldexp(exp(-r.t), -steps), 1e-10);
  }
  rig_close(&r);
}

/* --- Restarts --- */

static void reinit_repeats_a_run(line_spec spec) {
  line used, fresh;
  CHECK_OK(line_open(&used, spec));
  CHECK_OK(line_open(&fresh, spec));
  CHECK_OK(rig_evolve(&used.rig, 0.7));
  PEXPStepSetStopTime(used.rig.mem, 0.8);
  line_exact(&used, 0, used.rig.y);
  CHECK_OK(PEXPStepReInit(used.rig.mem, spec.split == FE_AND_FI ? line_fe : NULL,
                          used.parts > 1 ? NULL : line_rhs[0], 0, used.rig.y));
  CHECK_EQ(rig_count(&used.rig, PEXPStepGetNumStepAttempts) + rig_stats(&used.rig, -1).fi_evals, 0);
  CHECK(!rig_evolve(&used.rig, 1) && !rig_evolve(&fresh.rig, 1));
  CHECK_MSG(line_same(&used, &fresh), "n %ld, split %d, source %d", spec.n, spec.split,
            spec.source);
  CHECK_EQ(rig_stats(&used.rig, -1).phi.products, rig_stats(&fresh.rig, -1).phi.products);
  line_close(&used);
  line_close(&fresh);
}

static void reinit_takes_other_functions(void) {
  rig r;
  rig_open(&r, decay, 1, (const double[]){1}, 1e-8);
  PEXPStepSetLinear(r.mem, 0);
  CHECK_OK(rig_evolve(&r, 1));
  N_VConst(0, r.y);
  CHECK_OK(PEXPStepReInit(r.mem, cosine, NULL, 0, r.y));
  CHECK_OK(rig_evolve(&r, -2));
  CHECK_NEAR(rig_y(&r, 0), sin(-2), 1e-7);
  rig_close(&r);
}

static void reset_keeps_counters_and_step(void) {
  rig r;
  logistic_open(&r, 1e-8);
  CHECK_OK(rig_evolve(&r, 1));
  const long steps = rig_count(&r, PEXPStepGetNumSteps);
  const double h = rig_real(&r, PEXPStepGetCurrentStep);
  PEXPStepSetStopTime(r.mem, 2);
  N_VConst(1 / (1 + exp(1.5)), r.y);
  CHECK_OK(PEXPStepReset(r.mem, 1.5, r.y));
  CHECK(rig_count(&r, PEXPStepGetNumSteps) == steps && rig_real(&r, PEXPStepGetCurrentStep) == h);
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 1, 0, r.y), ARK_BAD_T, "last step");
  CHECK(!rig_evolve(&r, 1.5) && !rig_evolve(&r, 4));
  CHECK_BELOW(logistic_error(&r), 1e-7);
  rig_close(&r);
}

static int resize_tolerances(N_Vector v, N_Vector like, void* data) {
  N_Vector fresh = N_VClone(like);
  void* const old = v->content;
  N_VConst(1e-9, fresh);
  v->content = fresh->content;
  fresh->content = old;
  N_VDestroy(fresh);
  return *(int*)data;
}

static void resize_to(rig* r, long n, ARKVecResizeFn resize, int returned) {
  N_VDestroy(r->y);
  r->y = test_vector(n, NULL);
  N_VConst(exp(-r->t), r->y);
  CHECK_EQ(PEXPStepResize(r->mem, r->y, 0.5, r->t, resize, &returned), returned ? ARK_MEM_FAIL : 0);
}

static void resize_grows_and_shrinks(void) {
  rig r;
  rig_open(&r, decay, 2, (const double[]){1, 1}, 1e-9);
  PEXPStepSetConstraints(r.mem, r.y);
  PEXPStepSVtolerances(r.mem, 1e-9, r.y);
  rig_set_jacobian(&r, NULL);
  CHECK_OK(rig_evolve(&r, 0.5));
  const double h = rig_real(&r, PEXPStepGetCurrentStep);
  resize_to(&r, 100, NULL, 0);
  CHECK_NEAR(rig_real(&r, PEXPStepGetCurrentStep), h / 2, 0);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "tolerances");
  resize_to(&r, 100, resize_tolerances, 1);
  resize_to(&r, 100, resize_tolerances, 0);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "size");
  PEXPStepSetPartitionJacFn(r.mem, 0, NULL, NULL);
  for (long n = 100; n >= 1; n /= 10) {
    resize_to(&r, n, resize_tolerances, 0);
    CHECK_OK(rig_evolve(&r, r.t + 0.5));
    CHECK_NEAR(rig_y(&r, n - 1), exp(-r.t), 1e-8);
  }
  rig_close(&r);
}

static void options_may_change_between_outputs(void) {
  rig r;
  logistic_open(&r, 1e-7);
  for (int i = 1; PEXPTableName(i); i++) {
    CHECK_OK(PEXPStepSetMethodName(r.mem, PEXPTableName(i)));
    CHECK_OK(rig_evolve(&r, 0.05 * i));
    CHECK_BELOW(logistic_error(&r), 1e-6);
  }
  rig_close(&r);
}

int main(void) {
  one_step_returns_each_step_once();
  yout_is_output_only();
  for (line_split split = WHOLE; split <= COMPONENTS; split++) {
    backward(split, 0);
    backward(split, -0.02);
    reinit_repeats_a_run((line_spec){8, 0.05, 1e-5, split});
    reinit_repeats_a_run((line_spec){90, 0.01, 1e-5, split, BAND});
  }
  reinit_repeats_a_run((line_spec){90, 0.1, 1e-5, WHOLE, TIMES, DIRECT_MASS});
  direction_can_turn();
  stop_times();
  function_may_change_at_a_stop_time();
  far_from_the_origin(1e9, 2);
  far_from_the_origin(-1, 2);
  far_from_the_origin(1, 1e-14);
  far_from_the_origin(0, 1e-300);
  far_from_the_origin(0, 1e100);
  tolerances_of_each_kind();
  hooks_see_each_step_and_may_call_back();
  hook_may_change_the_state();
  reinit_takes_other_functions();
  reset_keeps_counters_and_step();
  resize_grows_and_shrinks();
  options_may_change_between_outputs();
  return check_summary();
}

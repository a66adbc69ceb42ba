/* Root finding. */
#include "line.h"

RHS(still, f[0] = 0)
RHS(falling, f[0] = y[1], f[1] = -10)
ROOTS(first_entry, g[0] = y[0])
ROOTS(near_the_crest, g[0] = y[0] - 0.9999)
ROOTS(both_entries, g[0] = y[0], g[1] = y[1], g[2] = -y[0])
ROOTS(clock_face, g[0] = sin(t))
ROOTS(clock_crest, g[0] = sin(t) - 0.999)
ROOTS(square_wave, g[0] = sin(t + 1e-300) > 0 ? 1 : -1)
ROOTS(close_times, g[0] = t - (1 + 1e-9), g[1] = t - 1, g[2] = (t - 2) * (t - 2.001))
ROOTS(always_zero, g[0] = 0)
ROOTS(positive_noise, g[0] = 1e-9 + random_unit(data))
ROOTS(touching, g[0] = sin(t) * sin(t) + 1e-30)
ROOTS(tiny_and_huge, g[0] = 1e-200 * (y[0] - 0.25), g[1] = 1e200 * (y[0] - 0.125))

static void open_oscillator(rig* r, int n, ARKRootFn g) {
  rig_open(r, oscillator, 2, (const double[]){0, 1}, 1e-9);
  CHECK_OK(PEXPStepRootInit(r->mem, n, g));
}

/* The roots up to tout are first + k period, for each of two values of `first` if they differ. */
static void check_roots(rig* r, double tout, double first, double second, double period,
                        double tol) {
  int count = 0, flag = 0;
  double next = first, worst = 0;
  while ((flag = rig_evolve(r, tout)) == ARK_ROOT_RETURN) {
    worst = fmax(worst, fabs(r->t - next));
    const int whole = ++count / (first == second ? 1 : 2);
    next = (count % 2 ? second : first) + whole * period;
  }
  CHECK_MSG(!flag && worst < tol && fabs(next) > fabs(tout),
            "flag %d after %d roots, which are off by %.2g; the next is %g", flag, count, worst,
            next);
}

static void roots_inside_long_steps(double direction, double fixed) {
  rig r;
  open_oscillator(&r, 1, first_entry);
  PEXPStepSetFixedStep(r.mem, fixed);
  check_roots(&r, 1000 * direction, PI * direction, PI * direction, PI * direction, 1e-6);
  CHECK_BELOW(rig_count(&r, PEXPStepGetNumSteps), 100);
  rig_close(&r);
}

static void pairs_of_close_roots(void) {
  rig r;
  open_oscillator(&r, 1, near_the_crest);
  check_roots(&r, 300, asin(0.9999), PI - asin(0.9999), 2 * PI, 1e-5);
  rig_close(&r);
}

/* Nothing in the solution tells how fast g varies. */
static void functions_of_time_alone(void) {
  const ARKRootFn g[] = {clock_face, clock_crest, square_wave};
  const double tout[] = {30000, 3000, 30};
  for (int i = 0; i < 3; i++) {
    rig r;
    rig_open(&r, i ? still : decay, 1, (const double[]){1}, 1e-6);
    PEXPStepRootInit(r.mem, 1, g[i]);
    if (i == 1)
      check_roots(&r, tout[i], asin(0.999), PI - asin(0.999), 2 * PI, 1e-9);
    else
      check_roots(&r, tout[i], PI, PI, PI, 1e-9);
    rig_close(&r);
  }
}

static void rootless_functions_take_bounded_work(ARKRootFn g) {
  rig r;
  uint64_t seed = 1;
  rig_open(&r, still, 1, NULL, 1e-6);
  PEXPStepSetUserData(r.mem, &seed);
  PEXPStepRootInit(r.mem, 1, g);
  CHECK_OK(rig_evolve(&r, 100));
  CHECK_BELOW(rig_count(&r, PEXPStepGetNumGEvals), 30000);
  CHECK_EQ(r.warnings, g == always_zero);
  rig_close(&r);
}

static void warning_can_be_turned_off(void) {
  rig r;
  open_oscillator(&r, 1, always_zero);
  PEXPStepSetNoInactiveRootWarn(r.mem);
  CHECK(!rig_evolve(&r, 10) && !r.warnings);
  rig_close(&r);
}

static void expect_root(rig* r, double tout, double t, const int* expected) {
  int found[3] = {9, 9, 9};
  CHECK_EQ(rig_evolve(r, tout), ARK_ROOT_RETURN);
  CHECK_NEAR(r->t, t, 1e-10 * fmax(1, 100 * (t - 1)));
  CHECK_OK(PEXPStepGetRootInfo(r->mem, found));
  CHECK_MSG(!memcmp(found, expected, sizeof found), "at %g: %d %d %d", t, found[0], found[1],
            found[2]);
}

static void directions_and_information(void) {
  rig r;
  open_oscillator(&r, 3, both_entries);
  expect_root(&r, 20, PI / 2, (const int[]){0, -1, 0});
  expect_root(&r, 20, PI, (const int[]){-1, 0, 1});
  CHECK_OK(PEXPStepSetRootDirection(r.mem, (int[]){1, -1, 1}));
  expect_root(&r, 20, 2 * PI, (const int[]){1, 0, 0});
  expect_root(&r, 20, 2.5 * PI, (const int[]){0, -1, 0});
  expect_root(&r, 20, 3 * PI, (const int[]){0, 0, 1});
  CHECK_NEAR(rig_y(&r, 1), -1, 1e-8);
  CHECK_OK(PEXPStepRootInit(r.mem, 0, NULL));
  CHECK_OK(rig_evolve(&r, 20));
  rig_close(&r);
}

static void earliest_first_and_in_turn_with_outputs(void) {
  rig r;
  rig_open(&r, still, 1, NULL, 1e-6);
  PEXPStepSetFixedStep(r.mem, 10);
  PEXPStepSetStopTime(r.mem, 2.001);
  PEXPStepRootInit(r.mem, 3, close_times);
  CHECK(!rig_evolve(&r, 0.999) && r.t == 0.999);
  expect_root(&r, 5, 1, (const int[]){0, 1, 0});
  expect_root(&r, 5, 1 + 1e-9, (const int[]){1, 0, 0});
  CHECK_EQ(rig_step(&r, 5), ARK_ROOT_RETURN);
  expect_root(&r, 5, 2.001, (const int[]){0, 0, 1});
  CHECK_EQ(rig_evolve(&r, 5), ARK_TSTOP_RETURN);
  CHECK_OK(rig_evolve(&r, 5));
  rig_close(&r);
}

static void scale_of_g_does_not_matter(void) {
  rig r;
  logistic_open(&r, 1e-9);
  PEXPStepRootInit(r.mem, 2, tiny_and_huge);
  for (int i = 0; i < 2; i++) {
    CHECK_EQ(rig_evolve(&r, 10), ARK_ROOT_RETURN);
    CHECK_NEAR(r.t, log(i ? 7 : 3), 1e-7);
  }
  rig_close(&r);
}

static void bouncing_ball(void) {
  rig r;
  rig_open(&r, falling, 2, (const double[]){5, 0}, 1e-9);
  PEXPStepRootInit(r.mem, 1, first_entry);
  for (int bounce = 0; bounce < 20; bounce++) {
    CHECK_EQ(rig_evolve(&r, 100), ARK_ROOT_RETURN);
    CHECK_NEAR(r.t, 3 - ldexp(2, -bounce), 1e-8);
    N_VGetArrayPointer(r.y)[0] = 0;
    N_VGetArrayPointer(r.y)[1] *= -0.5;
    CHECK_OK(bounce % 2 ? PEXPStepReset(r.mem, r.t, r.y)
                        : PEXPStepReInit(r.mem, NULL, falling, r.t, r.y));
  }
  rig_close(&r);
}

static void roots_added_or_options_changed_within_a_step(void) {
  rig r;
  open_oscillator(&r, 0, NULL);
  PEXPStepSetFixedStep(r.mem, 50);
  CHECK_OK(rig_evolve(&r, 4));
  PEXPStepRootInit(r.mem, 1, first_entry);
  for (int k = 2; k < 8; k++) {
    CHECK_EQ(rig_evolve(&r, 40), ARK_ROOT_RETURN);
    CHECK_NEAR(r.t, k * PI, 1e-7);
    PEXPStepSetOrder(r.mem, k);
  }
  rig_close(&r);
}

/* One step spans 1e8 oscillations, none of which reaches the root. */
ROOTS(out_of_reach, g[0] = y[0] - 2)

static void step_limit_bounds_the_search(void) {
  rig r;
  open_oscillator(&r, 1, out_of_reach);
  PEXPStepSStolerances(r.mem, 1e-4, 1e-4);
  PEXPStepSetFixedStep(r.mem, 1e9);
  PEXPStepSetMaxNumSteps(r.mem, 5);
  for (int call = 0; call < 2; call++) {
    const double before = r.t;
    CHECK_REPORT(&r, rig_evolve(&r, 1e9), ARK_TOO_MUCH_WORK, "roots");
    CHECK(r.t > before + 100 && r.t < 1e6);
    CHECK_NEAR(rig_y(&r, 0), sin(r.t), 1e-3);
  }
  rig_close(&r);
}

static void root_on_a_stiff_line(line_split split, line_source source) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){40, split <= FE_AND_FI ? 1 : 0.01, 1e-7, split, source}));
  CHECK_OK(line_add_hooks(&l));
  check_roots(&l.rig, 2, LINE_ROOT, PI / 2 - LINE_ROOT, PI, 1e-4);
  CHECK_EQ(rig_count(&l.rig, PEXPStepGetNumGEvals), l.calls[CALL_ROOTS]);
  line_close(&l);
}

int main(void) {
  for (int i = 0; i < 4; i++) roots_inside_long_steps(i % 2 ? -1 : 1, i < 2 ? 0 : 400);
  pairs_of_close_roots();
  functions_of_time_alone();
  rootless_functions_take_bounded_work(always_zero);
  rootless_functions_take_bounded_work(positive_noise);
  rootless_functions_take_bounded_work(touching);
  warning_can_be_turned_off();
  directions_and_information();
  earliest_first_and_in_turn_with_outputs();
  scale_of_g_does_not_matter();
  bouncing_ball();
  roots_added_or_options_changed_within_a_step();
  step_limit_bounds_the_search();
  for (line_split split = WHOLE; split <= COMPONENTS; split++)
    root_on_a_stiff_line(split, split % 2 ? BAND : NOTHING_SET);
  return check_summary();
}

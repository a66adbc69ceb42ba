/* Adaptive steps with every method in every partitioning. */
#include "line.h"

#include <sunmatrix/sunmatrix_dense.h>

static bool last_was_rosenbrock(const rig* r) {
  const char* name = NULL;
  CHECK_OK(PEXPStepGetMethodName(r->mem, &name));
  if (!strncmp(name, "RODAS", 5) || !strcmp(name, "DOPRI5")) return !strcmp(name, "RODAS5P");
  return table_info(name).rosenbrock;
}

/* The largest error at 10 outputs, in tolerances. */
static double error_at_outputs(line* l) {
  double worst = 0;
  PEXPStepSetMaxNumSteps(l->rig.mem, 20000);
  for (int i = 1; i <= 10; i++) {
    if (!CHECK_MSG(!rig_evolve(&l->rig, i / 10.0), "%s", l->rig.message)) return INFINITY;
    worst = fmax(worst, line_error(l));
  }
  return worst / l->spec.tol;
}

static void run_adaptively(PEXPTableInfo method, line_split split, double tol) {
  static const char* const reasons[] = {[FE_AND_FI] = "leaves out fe",
                                        [ADDITIVE] = "several partitions",
                                        [EXPLICIT_SOURCE] = "several partitions",
                                        [COMPONENTS] = "several partitions"};
  line l;
  CHECK_OK(line_open(&l, (line_spec){12, 0.3, tol, split, DENSE}));
  CHECK_OK(PEXPStepSetMethodName(l.rig.mem, method.name));
  if (method.order == 1) {
    CHECK_REFUSED(&l.rig, rig_evolve(&l.rig, 1), "no error estimate");
  } else if (method.rosenbrock && split != WHOLE) {
    CHECK_REFUSED(&l.rig, rig_evolve(&l.rig, 1), reasons[split]);
    CHECK_OK(PEXPStepSetOrder(l.rig.mem, 0));
    CHECK_OK(rig_evolve(&l.rig, 0.1));
  } else {
    const double error = error_at_outputs(&l);
    CHECK_MSG(error < 10, "%s, split %d, tol %g: %.3g tolerances", method.name, split, tol, error);
  }
  line_close(&l);
}

static void every_method_in_every_partitioning(void) {
  for (int i = 0; PEXPTableName(i); i++) {
    const PEXPTableInfo method = table_info(PEXPTableName(i));
    for (line_split split = WHOLE; split <= COMPONENTS; split++) {
      run_adaptively(method, split, 1e-3);
      run_adaptively(method, split, pow(10, -2 - fmin(method.order, 4)));
    }
  }
}

static void rosenbrock_needs_an_operator_of_its_own_function(void) {
  rig r;
  logistic_open(&r, 1e-6);
  PEXPStepSetMethodName(r.mem, "EXPRB43");
  PEXPStepSetJacTimesRhsFn(r.mem, decay);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "another function");
  PEXPStepSetPartitionExplicit(r.mem, 0);
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "explicit");
  rig_close(&r);
}

static void wrong_jacobians_cost_no_accuracy(void) {
  for (line_source source = DENSE; source <= TIMES; source++) {
    for (int order = 0; order <= 5; order++) {
      line l;
      CHECK_OK(line_open(&l, (line_spec){10, 0.1, 1e-4, WHOLE, source, .transposed = true}));
      PEXPStepSetOrder(l.rig.mem, order);
      while (l.rig.t < 1 && CHECK_OK(rig_step(&l.rig, 1))) CHECK(!last_was_rosenbrock(&l.rig));
      CHECK_BELOW(line_error(&l), 10 * l.spec.tol);
      line_close(&l);
    }
  }
}

JACOBIAN(right_at_first, J[0] = t < 0.5 ? 2 * y[0] - 1 : -3)

static void jacobian_that_goes_wrong_is_noticed(void) {
  rig r;
  logistic_open(&r, 1e-8);
  rig_set_jacobian(&r, right_at_first);
  double worst = 0;
  while (r.t < 5 && CHECK_OK(rig_step(&r, 5)))
    worst = fmax(worst, logistic_error(&r) / (1 + rig_y(&r, 0)));
  CHECK_BELOW(worst, 1e-7);
  CHECK(!last_was_rosenbrock(&r));
  rig_close(&r);
}

static void chosen_rosenbrock_warns_of_a_wrong_jacobian(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){20, 0.1, 1e-5, WHOLE, BAND, .transposed = true}));
  PEXPStepSetMethodName(l.rig.mem, "EXPRB43");
  CHECK_BELOW(error_at_outputs(&l), 10);
  CHECK(l.rig.warnings == 1 && strstr(l.rig.message, "not exact"));
  line_close(&l);
}

static void unstable_split_is_held_and_named(line_split split, bool unstable) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){30, 1, 1e-3, split, BAND}));
  CHECK_BELOW(error_at_outputs(&l), 10);
  CHECK_MSG(l.rig.warnings == unstable, "split %d: %d warnings", split, l.rig.warnings);
  CHECK(!unstable || strstr(l.rig.message, "unstable"));
  line_close(&l);
}

static void step_limit_points_to_the_unstable_split(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){30, 10, 1e-3, STIFF_EXPLICIT, BAND}));
  CHECK_REPORT(&l.rig, rig_evolve(&l.rig, 1), ARK_TOO_MUCH_WORK, "unstable");
  CHECK_BELOW(line_error(&l), 1e-2);
  line_close(&l);
}

static void unstable_split_is_named_at_fixed_step(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){30, 1, 0, THREE_STIFF, BAND}));
  PEXPStepSetFixedStep(l.rig.mem, 0.1);
  rig_evolve(&l.rig, 1);
  CHECK(line_error(&l) > 1 && l.rig.warnings == 1 && strstr(l.rig.message, "unstable"));
  line_close(&l);
}

static void concurrent_partitions_give_the_same_bits(line_split split, line_source source) {
  line l[2];
  for (int concurrent = 0; concurrent < 2; concurrent++) {
    CHECK_OK(line_open(&l[concurrent], (line_spec){80, 0.01, 1e-4, split, source}));
    CHECK_OK(PEXPStepSetConcurrentPartitions(l[concurrent].rig.mem, concurrent));
    CHECK_OK(rig_evolve(&l[concurrent].rig, 0.2));
  }
  CHECK(line_same(&l[0], &l[1]));
  CHECK_EQ(rig_stats(&l[0].rig, -1).phi.products, rig_stats(&l[1].rig, -1).phi.products);
  for (int i = 0; i < 2; i++) line_close(&l[i]);
}

/* y' = -y as fi, beside y' = 1 as fe. */
static void fe_and_fi_can_be_chosen(void) {
  int (*const choose[])(void*) = {PEXPStepSetExplicit, PEXPStepSetImplicit, PEXPStepSetImEx};
  const double expected[] = {3, 2 * exp(-1), 1 + exp(-1)};
  for (int i = 0; i < 3; i++) {
    rig r;
    N_Vector y = test_vector(1, (const double[]){2});
    rig_adopt(&r, PEXPStepCreate(ramp, decay, 0, y, test_context()), y);
    CHECK_OK(choose[i](r.mem));
    CHECK_OK(rig_evolve(&r, 1));
    CHECK_NEAR(rig_y(&r, 0), expected[i], 1e-4);
    rig_close(&r);
  }
}

/* The first function computes both parts, and the second only hands its own over. */
static double computed;
RHS(computes_both, f[0] = -y[0], f[1] = 0, computed = -1e3 * (y[1] - 1))
RHS(hands_over, f[1] = computed)
JACOBIAN(first_rate, J[0] = -1)
JACOBIAN(second_rate, J[3] = -1e3)

static void functions_may_share_work(void) {
  rig r;
  N_Vector y = test_vector(2, (const double[]){1, 0});
  SUNMatrix J[] = {SUNDenseMatrix(2, 2, test_context()), SUNDenseMatrix(2, 2, test_context())};
  rig_adopt(
      &r,
      PEXPStepCreatePartitioned(2, (ARKRhsFn[]){computes_both, hands_over}, 0, y, test_context()),
      y);
  PEXPStepSetPartitionJacFn(r.mem, 0, J[0], first_rate);
  PEXPStepSetPartitionJacFn(r.mem, 1, J[1], second_rate);
  PEXPStepSetMaxStep(r.mem, 0.02);
  CHECK_OK(rig_evolve(&r, 2));
  CHECK_NEAR(rig_y(&r, 0), exp(-2), 1e-4);
  CHECK_NEAR(rig_y(&r, 1), 1, 1e-3);
  CHECK_EQ(rig_stats(&r, 1).dq_evals, 0);
  rig_close(&r);
  for (int p = 0; p < 2; p++) SUNMatDestroy(J[p]);
}

int main(void) {
  functions_may_share_work();
  every_method_in_every_partitioning();
  rosenbrock_needs_an_operator_of_its_own_function();
  wrong_jacobians_cost_no_accuracy();
  jacobian_that_goes_wrong_is_noticed();
  chosen_rosenbrock_warns_of_a_wrong_jacobian();
  unstable_split_is_held_and_named(THREE_STIFF, true);
  unstable_split_is_held_and_named(STIFF_EXPLICIT, true);
  unstable_split_is_held_and_named(ADDITIVE, false);
  unstable_split_is_held_and_named(EXPLICIT_SOURCE, false);
  step_limit_points_to_the_unstable_split();
  unstable_split_is_named_at_fixed_step();
  for (line_source source = NOTHING_SET; source <= QUOTIENT_BAND; source++) {
    concurrent_partitions_give_the_same_bits(ADDITIVE, source);
    concurrent_partitions_give_the_same_bits(COMPONENTS, source);
  }
  fe_and_fi_can_be_chosen();
  return check_summary();
}

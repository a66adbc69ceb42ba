/* Dense output and its derivatives. */
#include "line.h"
#include "problem.h"

static void as_accurate_as_the_steps(const char* method, line_spec spec) {
  line l;
  double at_ends = 0, inside = 0;
  uint64_t seed = 1;
  CHECK_OK(line_open(&l, spec));
  PEXPStepSetMethodName(l.rig.mem, method);
  while (l.rig.t < 1 && CHECK_OK(rig_step(&l.rig, 1))) {
    const double h = rig_real(&l.rig, PEXPStepGetLastStep);
    at_ends = fmax(at_ends, line_error(&l));
    /* First in order, as outputs come, then anywhere. */
    for (int i = 0; i < 16; i++) {
      const double t = l.rig.t - h * (i < 12 ? 1 - i / 11.0 : random_unit(&seed));
      CHECK_OK(PEXPStepGetDky(l.rig.mem, t, 0, l.rig.y));
      inside = fmax(inside, line_error_of(&l, t, 0, l.rig.y));
    }
  }
  CHECK_MSG(inside < 2 * at_ends + 3 * spec.tol,
            "%s, split %d: %.2g inside steps, %.2g at their ends", method, spec.split, inside,
            at_ends);
  line_close(&l);
}

/* A linear problem is solved exactly, so every derivative is right within one long step. */
static void derivatives_of_an_oscillation(double direction, bool paper_method) {
  rig r;
  rig_open(&r, oscillator, 2, (const double[]){0, 1}, 1e-10);
  PEXPStepSetFixedStep(r.mem, 20);
  if (paper_method) PEXPStepSetMethodName(r.mem, "PEXPRK4");
  CHECK_OK(rig_step(&r, direction));
  for (int k = 0; k <= 5; k++)
    for (int i = 0; i <= 8; i++) {
      const double t = direction * 2.5 * i;
      CHECK_OK(PEXPStepGetDky(r.mem, t, k, r.y));
      CHECK_NEAR(rig_y(&r, 0), sin(t + k * PI / 2), 1e-7);
    }
  rig_close(&r);
}

static double derivative_error(const char* method, line_split split, double h, int k) {
  line l;
  CHECK_OK(line_open(
      &l, (line_spec){6, 0.01, 0, split, DENSE, split == FE_AND_FI ? DIRECT_MASS : NO_MASS}));
  line_exact(&l, 0.3, l.rig.y);
  PEXPStepReset(l.rig.mem, 0.3, l.rig.y);
  PEXPStepSetMethodName(l.rig.mem, method);
  PEXPStepSetFixedStep(l.rig.mem, h);
  CHECK_OK(rig_step(&l.rig, 1));
  double error = 0;
  for (int i = 1; i <= 4; i++) {
    CHECK_OK(PEXPStepGetDky(l.rig.mem, 0.3 + i * h / 4, k, l.rig.y));
    error += line_error_of(&l, 0.3 + i * h / 4, k, l.rig.y);
  }
  line_close(&l);
  return error;
}

/* The dense output has a local error of h^(order) at least, and each derivative loses one power. */
static void derivatives_converge(PEXPTableInfo method, line_split split) {
  for (int k = 0; k < method.order; k++) {
    const double coarse = derivative_error(method.name, split, 0.025, k);
    const double seen = log2(coarse / derivative_error(method.name, split, 0.0125, k));
    CHECK_MSG(seen > method.order - k - 0.3, "%s, split %d, derivative %d: order %.2f", method.name,
              split, k, seen);
  }
}

static void holds_within_the_last_step_only(void) {
  rig r;
  logistic_open(&r, 1e-8);
  CHECK(!PEXPStepGetDky(r.mem, 0, 0, r.y) && rig_y(&r, 0) == 0.5);
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 0, 1, r.y), ARK_BAD_T, "last step");
  PEXPStepSetFixedStep(r.mem, 0.1);
  CHECK_OK(rig_evolve(&r, 0.35));
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 0.29, 0, r.y), ARK_BAD_T, "last step");
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 0.41, 0, r.y), ARK_BAD_T, "last step");
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, NAN, 0, r.y), ARK_BAD_T, "last step");
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 0.35, -1, r.y), ARK_BAD_K, "0 to 5");
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 0.35, 6, r.y), ARK_BAD_K, "0 to 5");
  CHECK_REPORT(&r, PEXPStepGetDky(r.mem, 0.35, 0, NULL), ARK_BAD_DKY, "NULL");
  rig_close(&r);
}

typedef struct {
  long steps, products;
} work;

/* With `fixed`, the outputs are the ends of steps. */
static work run_grid(problem* p, bool matrix_free, int outputs, bool fixed, N_Vector middle) {
  rig r;
  N_Vector y = test_vector(p->size, NULL);
  p->initial(p, N_VGetArrayPointer(y));
  rig_adopt(&r, PEXPStepCreate(problem_reaction, problem_transport, 0, y, test_context()), y);
  r.matrix = matrix_free ? NULL : problem_sparse_matrix(p, test_context());
  if (r.matrix) PEXPStepSetPartitionJacFn(r.mem, 0, r.matrix, problem_transport_jacobian);
  PEXPStepSetUserData(r.mem, p);
  PEXPStepSetLinear(r.mem, 0);
  PEXPStepSStolerances(r.mem, 1e-6, 1e-6);
  if (fixed) PEXPStepSetFixedStep(r.mem, p->t_end / outputs);
  for (int i = 1; i <= outputs && CHECK_OK(rig_evolve(&r, p->t_end * i / outputs)); i++)
    if (middle && i == outputs / 2) N_VScale(1, y, middle);
  const work done = {rig_count(&r, PEXPStepGetNumSteps), rig_stats(&r, 0).phi.products};
  rig_close(&r);
  return done;
}

static void many_outputs_are_cheap(const char* name, bool matrix_free) {
  problem* const p = problem_create(name, 32);
  N_Vector interpolated = test_vector(p->size, NULL), stepped = N_VClone(interpolated);
  const work one = run_grid(p, matrix_free, 1, false, NULL);
  const work many = run_grid(p, matrix_free, 1000, false, interpolated);
  const work steps = run_grid(p, matrix_free, 1000, true, stepped);
  CHECK_MSG(many.steps < 2 * one.steps + 10 && many.products < steps.products / 2,
            "%s: %ld steps and %ld products; %ld and %ld for one output; %ld for 1000 steps", name,
            many.steps, many.products, one.steps, one.products, steps.products);
  CHECK_BELOW(rms_difference(interpolated, stepped), 1e-5);
  N_VDestroy(interpolated);
  N_VDestroy(stepped);
  problem_free(p);
}

int main(void) {
  for (int i = 0; PEXPTableName(i); i++) {
    const PEXPTableInfo method = table_info(PEXPTableName(i));
    for (line_split split = WHOLE; split <= (method.rosenbrock ? WHOLE : COMPONENTS); split++) {
      const double tol = method.order == 2 ? 1e-3 : 1e-6;
      derivatives_converge(method, split);
      if (i)
        as_accurate_as_the_steps(method.name,
                                 (line_spec){16, split <= FE_AND_FI ? 10 : 0.05, tol, split, BAND});
    }
  }
  as_accurate_as_the_steps("PEXPRK4", (line_spec){100, 0.1, 1e-6, FE_AND_FI});
  as_accurate_as_the_steps("PEXPRK4",
                           (line_spec){100, 1, 1e-6, FE_AND_FI, BAND_SOLVER, DIRECT_MASS, true});
  for (int i = 0; i < 4; i++) derivatives_of_an_oscillation(i % 2 ? -1 : 1, i / 2);
  holds_within_the_last_step_only();
  many_outputs_are_cheap("gray-scott", false);
  many_outputs_are_cheap("allen-cahn", true);
  return check_summary();
}

/* Every source of an operator, the user's solvers, and mass matrices. */
#include "line.h"

#include <sunlinsol/sunlinsol_dense.h>

static const char* solver_name(const rig* r, int p) {
  const char* name = "";
  CHECK_OK(PEXPStepGetPartitionSolverName(r->mem, p, &name));
  return name;
}

static bool check_run(line* l, double end) {
  const line_spec* const s = &l->spec;
  const int flag = rig_evolve(&l->rig, end);
  return CHECK_MSG(!flag && line_error(l) < 10 * s->tol,
                   "n %ld, split %d, source %d, mass %d+%d: flag %d, error %.2g. %s", s->n,
                   s->split, s->source, s->mass, s->mass_varies, flag, line_error(l),
                   l->rig.message);
}

/* A wrong operator leaves the answer right, and shows in the number of steps. */
static void every_source_gives_the_operator(long n, line_split split) {
  long steps[SOURCES] = {0};
  const line_source last = split <= FE_AND_FI ? SOURCES - 1 : QUOTIENT_BAND;
  for (line_source source = NOTHING_SET; source <= last; source++) {
    line l;
    CHECK_OK(line_open(&l, (line_spec){n, split <= FE_AND_FI ? 1 : 0.05, 1e-5, split, source}));
    PEXPStepSetFindStructure(l.rig.mem, SUNFALSE);
    PEXPStepSetPolicy(l.rig.mem, "stand_in", SUNFALSE);
    PEXPStepSetPolicy(l.rig.mem, "multistep", SUNFALSE);
    check_run(&l, 1);
    steps[source] = rig_count(&l.rig, PEXPStepGetNumSteps);
    const PEXPPartitionStats s = rig_stats(&l.rig, -1);
    CHECK_EQ(s.fi_evals + s.dq_evals, l.calls[CALL_FI]);
    CHECK_EQ(s.fe_evals, l.calls[CALL_FE]);
    if (source == TIMES)
      CHECK(s.jtimes_evals == l.calls[CALL_TIMES] && !s.jac_evals && !s.dq_evals);
    if (source >= DENSE && source <= CSC) CHECK(s.jac_evals == l.calls[CALL_JAC] && !s.dq_evals);
    if (source == QUOTIENT_BAND) CHECK_EQ(s.dq_evals, 6 * s.jac_evals);
    if (source == NOTHING_SET) CHECK(s.dq_evals > 0);
    line_close(&l);
  }
  for (line_source source = NOTHING_SET; source <= last; source++)
    CHECK_MSG(fabs((double)steps[source] - steps[DENSE]) <= 2 + 0.2 * steps[DENSE],
              "n %ld, split %d, source %d: %ld steps, not %ld", n, split, source, steps[source],
              steps[DENSE]);
}

static void constant_operator_is_set_up_once(line_source source) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){40, 1, 1e-6, FE_AND_FI, source}));
  PEXPStepSetFindStructure(l.rig.mem, SUNFALSE);
  CHECK_OK(PEXPStepSetLinear(l.rig.mem, 0));
  check_run(&l, 0.5);
  check_run(&l, 1);
  const PEXPPartitionStats s = rig_stats(&l.rig, 0);
  CHECK(s.phi.setups == 1 && s.jac_evals + s.jtimes_setups == (source != NOTHING_SET));
  CHECK_OK(PEXPStepSetNonlinear(l.rig.mem));
  check_run(&l, 2);
  CHECK(rig_stats(&l.rig, 0).phi.setups > 3);
  line_close(&l);
}

static void matrix_is_kept_as_long_as_asked(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){20, 1, 1e-8, WHOLE, BAND}));
  CHECK_OK(PEXPStepSetJacEvalFrequency(l.rig.mem, 5));
  PEXPStepSetFixedStep(l.rig.mem, 0.01);
  check_run(&l, 1);
  CHECK_EQ(l.calls[CALL_JAC], 20);
  CHECK_EQ(rig_count(&l.rig, PEXPStepGetJacNumSteps), 95);
  CHECK_NEAR(rig_real(&l.rig, PEXPStepGetJacTime), 0.95, 1e-12);
  line_close(&l);
}

static int (*real_solve)(SUNLinearSolver, SUNMatrix, N_Vector, N_Vector, double);
static long solves;

static int counting_solve(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tol) {
  solves++;
  return real_solve(S, A, x, b, tol);
}

static void users_solver_serves_a_very_stiff_problem(line_source source, line_split split) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){400, 2e4, 1e-5, split, source}));
  /* A matrix that is found would be cheaper still. */
  CHECK_OK(PEXPStepSetFindStructure(l.rig.mem, SUNFALSE));
  real_solve = l.solver->ops->solve;
  l.solver->ops->solve = counting_solve;
  solves = 0;
  check_run(&l, 0.5);
  const PEXPPartitionStats s = rig_stats(&l.rig, 0);
  CHECK_MSG(!strcmp(solver_name(&l.rig, 0), "rational"), "source %d: %s", source,
            solver_name(&l.rig, 0));
  CHECK_MSG(solves > 0 && s.phi.linear_solves > 0, "source %d: the solver was not used", source);
  CHECK_BELOW(s.phi.products, 20000);
  CHECK(s.prec_evals == l.calls[CALL_PSETUP] && s.prec_solves == l.calls[CALL_PSOLVE]);
  if (source == GMRES)
    CHECK(s.prec_solves > 0 && s.phi.linear_iters > 0 &&
          rig_real(&l.rig, PEXPStepGetCurrentGamma) > 0);
  CHECK_EQ(rig_count(&l.rig, PEXPStepGetLastLinFlag), 0);
  line_close(&l);
}

static void users_exp_solver_is_used(line_source source) {
  const char* const names[] = {NULL, "chebyshev", "dense", "diagonal", "krylov", "rational"};
  for (int i = 1; i < EXP_SOLVERS - (source != BAND); i++) { /* the last needs a matrix */
    line l;
    CHECK_OK(line_open(&l, (line_spec){20, 0.3, 1e-6, WHOLE, source}));
    SUNExpSolver S = new_exp_solver(i, l.rig.y);
    CHECK_OK(PEXPStepSetExpSolver(l.rig.mem, S));
    check_run(&l, 0.5);
    CHECK(!strcmp(solver_name(&l.rig, 0), names[i]));
    SUNExpSolFree(S);
    CHECK_OK(PEXPStepSetExpSolver(l.rig.mem, NULL));
    check_run(&l, 1);
    line_close(&l);
  }
}

static void matrix_can_be_freed_and_replaced(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){20, 1, 1e-6, WHOLE, BAND_SOLVER}));
  check_run(&l, 0.5);
  SUNLinSolFree(l.solver);
  SUNMatDestroy(l.matrix[0]);
  l.matrix[0] = SUNDenseMatrix(20, 20, test_context());
  l.solver = SUNLinSol_Dense(l.rig.y, l.matrix[0], test_context());
  CHECK_OK(PEXPStepSetLinearSolver(l.rig.mem, l.solver, l.matrix[0]));
  check_run(&l, 1);
  SUNMatrix J = NULL;
  CHECK(!PEXPStepGetJac(l.rig.mem, &J) && J == l.matrix[0] && SM_ELEMENT_D(J, 0, 1) == 21 * 24);
  line_close(&l);
}

static void check_mass_counters(const line* l) {
  const rig* const r = &l->rig;
  const long setups = l->calls[l->spec.mass == DIRECT_MASS ? CALL_MASS : CALL_MASS_TIMES_SETUP];
  CHECK_EQ(rig_count(r, PEXPStepGetNumMassSetups), setups);
  CHECK(l->spec.mass_varies ? setups > 1 : setups == 1);
  CHECK(rig_count(r, PEXPStepGetNumMassSolves) > 0);
  CHECK_EQ(rig_count(r, PEXPStepGetNumMassIters) > 0, l->spec.mass == ITERATIVE_MASS);
  CHECK_EQ(rig_count(r, PEXPStepGetNumMTSetups), l->calls[CALL_MASS_TIMES_SETUP]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumMassPrecEvals), l->calls[CALL_MASS_PSETUP]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumMassPrecSolves), l->calls[CALL_MASS_PSOLVE]);
  if (!l->mass_matrix) CHECK_EQ(rig_count(r, PEXPStepGetNumMassMult), l->calls[CALL_MASS_TIMES]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumMassConvFails) + rig_count(r, PEXPStepGetLastMassFlag), 0);
}

static void mass_matrices(long n, double diffusion, line_split split, line_source source) {
  for (int kind = 0; kind < 4; kind++) {
    line l;
    const line_mass mass = kind < 2 ? DIRECT_MASS : ITERATIVE_MASS;
    CHECK_OK(line_open(&l, (line_spec){n, diffusion, 1e-4, split, source, mass, kind % 2}));
    for (int i = 1; i <= 5; i++) check_run(&l, 0.1 * i);
    check_mass_counters(&l);
    line_close(&l);
  }
}

static long mass_iterations(double factor) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){60, 0.01, 1e-4, WHOLE, BAND, ITERATIVE_MASS}));
  CHECK_OK(PEXPStepSetMassEpsLin(l.rig.mem, factor));
  check_run(&l, 0.2);
  const long each =
      rig_count(&l.rig, PEXPStepGetNumMassIters) / rig_count(&l.rig, PEXPStepGetNumMassSolves);
  line_close(&l);
  return each;
}

int main(void) {
  for (line_split split = WHOLE; split <= COMPONENTS; split++) {
    every_source_gives_the_operator(10, split);
    every_source_gives_the_operator(split == COMPONENTS ? 70 : 40, split);
  }
  for (line_source source = NOTHING_SET; source < SOURCES; source++) {
    constant_operator_is_set_up_once(source);
    if (source >= BAND_SOLVER) users_solver_serves_a_very_stiff_problem(source, WHOLE);
    if (source >= BAND_SOLVER) users_solver_serves_a_very_stiff_problem(source, FE_AND_FI);
    mass_matrices(8, 0.1, WHOLE, source);
  }
  matrix_is_kept_as_long_as_asked();
  users_exp_solver_is_used(BAND);
  users_exp_solver_is_used(TIMES);
  users_exp_solver_is_used(NOTHING_SET);
  matrix_can_be_freed_and_replaced();
  for (line_split split = FE_AND_FI; split <= EXPLICIT_SOURCE; split++)
    mass_matrices(8, 0.1, split, BAND);
  mass_matrices(40, 0.02, WHOLE, NOTHING_SET);
  mass_matrices(80, 0.02, WHOLE, BAND_SOLVER);
  CHECK(mass_iterations(1e4) < mass_iterations(0));
  return check_summary();
}

/* Partitions that couple only the unknowns of one cell, and the balanced split. */
#include "problem.h"
#include "rig.h"

/* --- Verwer's pollution model in every cell, against the Bari test set's values at t = 60 --- */

enum { SPECIES = 20, CELLS = 36 };
static long stride;

static long index_of(long cell, long s) {
  return cell / stride * SPECIES * stride + cell % stride + s * stride;
}

RHS(
    pollution, for (long cell = 0; cell < CELLS; cell++) {
      double u[SPECIES], rate[SPECIES] = {0};
      for (long s = 0; s < SPECIES; s++) u[s] = y[index_of(cell, s)];
      smog_chemistry.add_reaction(u, rate);
      for (long s = 0; s < SPECIES; s++) f[index_of(cell, s)] = rate[s];
    })

static int pollution_block(double t, sunindextype cell, const double* y, double* block,
                           void* data) {
  smog_chemistry.jacobian(y, block);
  return 0;
}

static void published_values(long own_stride, PEXPBlockJacFn jac, int solver) {
  static const double start[SPECIES] = {[1] = 0.2, [3] = 0.04, [6] = 0.1, 0.3, 0.01, [16] = 0.007};
  static const double right[] = {0.5646255480022769e-1, 0.1342484130422339, 0.4139734331099427e-8,
                                 0.5523140207484359e-2};
  double y[SPECIES * CELLS];
  rig r;
  stride = own_stride;
  for (long i = 0; i < COUNT_OF(y); i++) y[index_of(i / SPECIES, i % SPECIES)] = start[i % SPECIES];
  rig_open(&r, pollution, COUNT_OF(y), y, 1e-6);
  SUNExpSolver S = solver < 0 ? NULL : new_exp_solver(solver, r.y);
  PEXPStepSStolerances(r.mem, 1e-6, 1e-10);
  PEXPStepSetExpSolver(r.mem, S);
  CHECK_OK(PEXPStepSetPartitionBlocks(r.mem, 0, SPECIES, stride));
  CHECK_OK(PEXPStepSetPartitionBlockJacFn(r.mem, 0, jac));
  CHECK_OK(rig_evolve(&r, 60));
  for (long cell = 0; cell < CELLS; cell += 5)
    for (int s = 0; s < COUNT_OF(right); s++)
      CHECK_NEAR(rig_y(&r, index_of(cell, s)), right[s], 1e-5 * right[s]);
  const char* name = NULL;
  PEXPStepGetPartitionSolverName(r.mem, 0, &name);
  CHECK(!strcmp(name, S ? "diagonal" : "cells"));
  CHECK_BELOW(rig_count(&r, PEXPStepGetNumSteps), 100);
  CHECK_EQ(r.warnings, 0);
  if (jac) CHECK_EQ(rig_stats(&r, 0).dq_evals, 0);
  rig_close(&r);
  SUNExpSolFree(S);
}

/* --- Reacting flows as two partitions --- */

static void open_flow(rig* r, problem* p, const ARKRhsFn* parts, double tol) {
  N_Vector y = test_vector(p->size, NULL);
  p->initial(p, N_VGetArrayPointer(y));
  rig_adopt(r, PEXPStepCreatePartitioned(2, parts, 0, y, test_context()), y);
  PEXPStepSetUserData(r->mem, p);
  PEXPStepSStolerances(r->mem, tol, tol * problem_scale(p, 0));
  PEXPStepSetMaxNumSteps(r->mem, 5000);
  r->matrix = problem_sparse_matrix(p, test_context());
  PEXPStepSetPartitionJacFn(r->mem, 0, r->matrix, problem_transport_jacobian);
  PEXPStepSetPartitionLinear(r->mem, 0, 0);
  CHECK_OK(PEXPStepSetPartitionBlocks(r->mem, 1, p->species, 1));
}

static const ARKRhsFn transport_and_reactions[] = {problem_transport, problem_reaction};

static long steps_of_flow(problem* p, N_Vector right, bool balanced) {
  rig r;
  open_flow(&r, p, transport_and_reactions, 1e-5);
  if (!balanced) PEXPStepSetBalancing(r.mem, SUNFALSE);
  CHECK_OK(rig_evolve(&r, p->t_end));
  CHECK_BELOW(problem_error(p, r.y, right), 1e-4);
  CHECK_EQ(r.warnings, 0);
  const PEXPPartitionStats stats = rig_stats(&r, 1);
  CHECK_BELOW(stats.dq_evals, p->species * (stats.jac_evals + 2));
  const long steps = rig_count(&r, PEXPStepGetNumSteps);
  rig_close(&r);
  return steps;
}

static void balancing_pays_at_a_wall(void) {
  problem* const p = problem_create("smog-wall", 8);
  N_Vector right = problem_reference(p, 1e-9, test_context());
  CHECK_BELOW(1.3 * (double)steps_of_flow(p, right, true), (double)steps_of_flow(p, right, false));
  N_VDestroy(right);
  problem_free(p);
}

static int nothing(double t, N_Vector y, N_Vector f, void* data) { return 0; }

static void coupled_cells_draw_a_warning(void) {
  problem* const p = problem_create("fast-brusselator", 8);
  N_Vector right = problem_reference(p, 1e-10, test_context());
  rig r;
  open_flow(&r, p, (ARKRhsFn[]){nothing, problem_rhs}, 1e-5);
  PEXPStepSetPartitionExplicit(r.mem, 0);
  CHECK_OK(rig_evolve(&r, p->t_end));
  CHECK_BELOW(problem_error(p, r.y, right), 1e-4);
  CHECK_MSG(r.warnings == 1 && strstr(r.message, "couples cells"), "%d, %s", r.warnings, r.message);
  rig_close(&r);
  N_VDestroy(right);
  problem_free(p);
}

/* The second unknown of each cell is tied to the first from t = 1 on. */
RHS(tied_later, for (int i = 0; i < 40; i += 2) f[i] = -y[i],
    f[i + 1] = t > 1 ? 1e7 * (y[i] - y[i + 1]) : 0)

static void entries_appear_later(void) {
  rig r;
  rig_open(&r, tied_later, 40, NULL, 1e-6);
  N_VConst(1, r.y);
  PEXPStepReset(r.mem, 0, r.y);
  PEXPStepSetPartitionBlocks(r.mem, 0, 2, 1);
  CHECK_OK(rig_evolve(&r, 3));
  CHECK_NEAR(rig_y(&r, 21), exp(-3), 1e-5);
  CHECK_EQ(r.warnings, 0);
  CHECK_EQ(rig_stats(&r, 0).jtimes_evals, 0);
  rig_close(&r);
}

static int failing_block(double t, sunindextype cell, const double* y, double* block, void* data) {
  return -(cell == 3);
}

static void bad_input(void) {
  rig r;
  rig_open(&r, decay, 402, NULL, 1e-6);
  CHECK_REFUSED(&r, PEXPStepSetPartitionBlocks(r.mem, 0, 0, 1), "1 to 200");
  CHECK_REFUSED(&r, PEXPStepSetPartitionBlocks(r.mem, 0, 201, 1), "1 to 200");
  CHECK_REFUSED(&r, PEXPStepSetPartitionBlocks(r.mem, 0, 4, 1), "size 4");
  CHECK_REFUSED(&r, PEXPStepSetPartitionBlocks(r.mem, 0, 3, 0), "stride 0");
  CHECK_REFUSED(&r, PEXPStepSetPartitionBlocks(r.mem, 0, 3, 135), "stride 135");
  CHECK_REFUSED(&r, PEXPStepSetPartitionBlocks(r.mem, 1, 3, 1), "partition");
  CHECK_OK(PEXPStepSetPartitionBlockJacFn(r.mem, 0, failing_block));
  CHECK_REFUSED(&r, rig_evolve(&r, 1), "no blocks");
  CHECK_OK(PEXPStepSetPartitionBlocks(r.mem, 0, 3, 134));
  CHECK_REPORT(&r, rig_evolve(&r, 1), ARK_LSETUP_FAIL, "block Jacobian");
  N_Vector other = test_vector(400, NULL);
  CHECK_OK(PEXPStepResize(r.mem, other, 1, 0, NULL, NULL));
  CHECK_REFUSED(&r, PEXPStepEvolve(r.mem, 1, other, &r.t, ARK_NORMAL), "does not divide");
  N_VDestroy(other);
  rig_close(&r);
}

/* --- Steady states: the parts are large, and cancel at y = 2 --- */

RHS(supply, f[0] = 30 * (5 - y[0]))
RHS(loss, f[0] = -10 * y[0] * y[0] - 10)
RHS(leak, f[0] = -39.8 - 0.1 * y[0])
RHS(loss_and_leak, f[0] = -10 * y[0] * y[0] - 49.8 - 0.1 * y[0])

typedef enum { BY_DEFAULT, NAMED, FIXED, FIXED_AND_ASKED } setting;

static double distance_from_rest(int count, double start, setting how) {
  const ARKRhsFn parts[] = {supply, count == 2 ? loss_and_leak : loss, leak};
  N_Vector y = test_vector(1, &start);
  rig r;
  rig_adopt(&r, PEXPStepCreatePartitioned(count, parts, 0, y, test_context()), y);
  PEXPStepSStolerances(r.mem, 1e-4, 1e-4);
  PEXPStepSetMaxNumSteps(r.mem, 5000);
  if (how == NAMED) PEXPStepSetMethodName(r.mem, "PEXPRK4");
  if (how >= FIXED) PEXPStepSetFixedStep(r.mem, 0.1);
  if (how == FIXED_AND_ASKED) PEXPStepSetBalancing(r.mem, SUNTRUE);
  CHECK_OK(rig_evolve(&r, 10));
  const double distance = fabs(rig_y(&r, 0) - 2);
  rig_close(&r);
  return distance;
}

static void steady_states(void) {
  for (int count = 2; count <= 3; count++) {
    CHECK_BELOW(distance_from_rest(count, 2, BY_DEFAULT), 1e-10);
    CHECK_BELOW(distance_from_rest(count, 2, FIXED_AND_ASKED), 1e-14);
    CHECK_BELOW(distance_from_rest(count, 2.5, FIXED_AND_ASKED), 1e-12);
    CHECK(distance_from_rest(count, 2, NAMED) > 1e-7);
    CHECK(distance_from_rest(count, 2, FIXED) > 1e-4);
  }
}

/* --- Stability at fixed step, on y' = sum of z_p y --- */

static double z[3];
RHS(first_part, f[0] = z[0] * y[0])
RHS(second_part, f[0] = z[1] * y[0])
RHS(third_part, f[0] = z[2] * y[0])

static double growth_per_step(int count, bool balanced) {
  enum { STEPS = 40 };
  N_Vector y = test_vector(1, &(double){1});
  rig r;
  rig_adopt(&r,
            PEXPStepCreatePartitioned(count, (ARKRhsFn[]){first_part, second_part, third_part}, 0,
                                      y, test_context()),
            y);
  for (int p = 0; p < count; p++) PEXPStepSetPartitionLinear(r.mem, p, 0);
  PEXPStepSetFixedStep(r.mem, 1);
  PEXPStepSetBalancing(r.mem, balanced);
  CHECK_OK(rig_evolve(&r, STEPS));
  const double growth = pow(fabs(rig_y(&r, 0)), 1.0 / STEPS);
  rig_close(&r);
  return growth;
}

static void stability(void) {
  for (int i = 0; i < 64; i++) {
    z[0] = -pow(8, i % 8 - 2);
    z[1] = -pow(8, i >> 3) / 64;
    CHECK_BELOW(growth_per_step(2, true), 1 + 1e-6);
    z[2] = -0.01;
    CHECK_BELOW(growth_per_step(3, true), 1.1);
  }
  z[0] = z[1] = z[2] = -1e4;
  CHECK_NEAR(growth_per_step(3, true), growth_per_step(3, false), 1);
  CHECK(growth_per_step(3, true) > 20);
}

/* Any argument leaves out the case that squares dense matrices. */
int main(int argc, char** argv) {
  for (long own_stride = 1; own_stride <= CELLS; own_stride *= 6) {
    published_values(own_stride, NULL, -1);
    published_values(own_stride, pollution_block, -1);
  }
  if (argc == 1) published_values(1, NULL, 3);
  balancing_pays_at_a_wall();
  coupled_cells_draw_a_warning();
  entries_appear_later();
  bad_input();
  steady_states();
  stability();
  return check_summary();
}

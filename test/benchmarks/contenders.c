/* PEXPStep with default settings, given more or less of the problem's structure. */
#include "contender.h"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <stdlib.h>
#include <sunmatrix/sunmatrix_sparse.h>

enum { MATRIX, PRODUCT, RHS_ONLY, JACOBIAN };
enum { BY_QUOTIENTS, BY_CALLBACK, BY_MATRIX };

/* BENCH_METHOD replaces the default method, for the comparison of methods. */
static bool integrate(trial* t, void* mem, N_Vector y) {
  PEXPPartitionStats stats;
  double reached = 0;
  if (getenv("BENCH_METHOD")) PEXPStepSetMethodName(mem, getenv("BENCH_METHOD"));
  if (getenv("BENCH_METHOD")) PEXPStepSetBalancing(mem, SUNTRUE);
  PEXPStepSetErrFile(mem, NULL);
  SET_TOLERANCES(PEXPStep, mem, t);
  PEXPStepSetMaxNumSteps(mem, -1);
  const int flag = PEXPStepEvolve(mem, t->problem.t_end, y, &reached, ARK_NORMAL);
  PEXPStepGetNumSteps(mem, &t->steps);
  PEXPStepGetPartitionStats(mem, -1, &stats);
  t->products = stats.phi.products + stats.phi.linear_solves;
  PEXPStepFree(&mem);
  return flag == ARK_SUCCESS;
}

static bool run_whole(trial* t, int variant) {
  const bool split = variant == MATRIX || variant == PRODUCT;
  void* const mem = split ? PEXPStepCreate(problem_reaction, timed_transport, 0, t->y, t->ctx)
                          : PEXPStepCreate(NULL, timed_rhs, 0, t->y, t->ctx);
  SUNMatrix J =
      variant == MATRIX || variant == JACOBIAN ? problem_sparse_matrix(&t->problem, t->ctx) : NULL;
  PEXPStepSetUserData(mem, t);
  if (split) PEXPStepSetLinear(mem, 0);
  if (J)
    PEXPStepSetPartitionJacFn(mem, 0, J, split ? problem_transport_jacobian : problem_jacobian);
  if (variant == PRODUCT) PEXPStepSetJacTimes(mem, NULL, problem_transport_times);
  const bool done = integrate(t, mem, t->y);
  if (J) SUNMatDestroy(J);
  return done;
}

/* The transport and the reactions as additive partitions. */
static bool run_split(trial* t, int variant) {
  void* const mem = PEXPStepCreatePartitioned(2, (ARKRhsFn[]){timed_transport, problem_reaction}, 0,
                                              t->y, t->ctx);
  SUNMatrix T = problem_sparse_matrix(&t->problem, t->ctx);
  SUNMatrix R = variant == BY_MATRIX ? problem_sparse_matrix(&t->problem, t->ctx) : NULL;
  PEXPStepSetUserData(mem, t);
  PEXPStepSetPartitionJacFn(mem, 0, T, problem_transport_jacobian);
  PEXPStepSetPartitionLinear(mem, 0, 0);
  if (R) PEXPStepSetPartitionJacFn(mem, 1, R, problem_reaction_jacobian);
  if (!R) PEXPStepSetPartitionBlocks(mem, 1, t->problem.species, 1);
  if (variant == BY_CALLBACK) PEXPStepSetPartitionBlockJacFn(mem, 1, problem_cell_jacobian);
  const bool done = integrate(t, mem, t->y);
  SUNMatDestroy(T);
  if (R) SUNMatDestroy(R);
  return done;
}

/* One partition, whose operator is the reactions' blocks. The transport must not be stiff. */
static bool run_reactions(trial* t, int variant) {
  (void)variant;
  void* const mem = PEXPStepCreate(timed_transport, problem_reaction, 0, t->y, t->ctx);
  PEXPStepSetUserData(mem, t);
  PEXPStepSetPartitionBlocks(mem, 0, t->problem.species, 1);
  return integrate(t, mem, t->y);
}

/* --- Two component partitions: the first n^2 unknowns, and the rest. The whole right-hand side is
 * evaluated for the first, and the second, which always follows, takes its block from that. --- */

typedef struct {
  trial* trial;
  N_Vector y, f; /* flat */
} halves;

static long first_of(const problem* p, int block) {
  return block == 0 ? 0 : block == 1 ? p->n * p->n : p->size;
}

static void copy_block(const problem* p, int block, N_Vector many, N_Vector flat, bool to_flat) {
  double *const a = N_VGetSubvectorArrayPointer_ManyVector(many, block), *const b =
                                                                             N_VGetArrayPointer(
                                                                                 flat) +
                                                                             first_of(p, block);
  const long n = first_of(p, block + 1) - first_of(p, block);
  for (long i = 0; i < n; i++) (to_flat ? b : a)[i] = (to_flat ? a : b)[i];
}

static int first_half(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  const halves* const h = data;
  for (int block = 0; block < 2; block++) copy_block(&h->trial->problem, block, y, h->y, true);
  const int flag = timed_rhs(t, h->y, h->f, h->trial);
  copy_block(&h->trial->problem, 0, ydot, h->f, false);
  return flag;
}

static int second_half(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  (void)t, (void)y;
  const halves* const h = data;
  copy_block(&h->trial->problem, 1, ydot, h->f, false);
  return 0;
}

static int half_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                         N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  (void)t, (void)y, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
  const problem* const p = &((const halves*)data)->trial->problem;
  const long first = SM_ROWS_S(J) == first_of(p, 1) ? 0 : first_of(p, 1);
  for (long i = 0; i < SM_ROWS_S(J); i++) {
    problem_row row = {0};
    p->transport_row(p, first + i, &row);
    for (int e = 0; e < row.count; e++) row.column[e] -= first;
    problem_store_row(J, i, &row);
  }
  return 0;
}

static bool run_components(trial* t, int variant) {
  (void)variant;
  const problem* const p = &t->problem;
  halves h = {t, N_VClone(t->y), N_VClone(t->y)};
  N_Vector blocks[2];
  SUNMatrix J[2];
  for (int b = 0; b < 2; b++) {
    const sunindextype n = (sunindextype)(first_of(p, b + 1) - first_of(p, b));
    blocks[b] = N_VMake_Serial(n, N_VGetArrayPointer(t->y) + first_of(p, b), t->ctx);
    J[b] = SUNSparseMatrix(n, n, 5 * n, CSR_MAT, t->ctx);
  }
  N_Vector y = N_VNew_ManyVector(2, blocks, t->ctx);
  void* const mem =
      PEXPStepCreateComponents(2, (ARKRhsFn[]){first_half, second_half}, 0, y, t->ctx);
  PEXPStepSetUserData(mem, &h);
  for (int b = 0; b < 2; b++) {
    PEXPStepSetPartitionJacFn(mem, b, J[b], half_jacobian);
    PEXPStepSetPartitionLinear(mem, b, 0);
  }
  const bool done = integrate(t, mem, y);
  N_Vector vectors[] = {y, blocks[0], blocks[1], h.y, h.f};
  for (int i = 0; i < 5; i++) N_VDestroy(vectors[i]);
  for (int b = 0; b < 2; b++) SUNMatDestroy(J[b]);
  return done;
}

const contender pexprk_contenders[] = {
    {"pexprk-matrix", run_whole, MATRIX},        {"pexprk-product", run_whole, PRODUCT},
    {"pexprk-rhs", run_whole, RHS_ONLY},         {"pexprk-jacobian", run_whole, JACOBIAN},
    {"pexprk-components", run_components, 0},    {"pexprk-blocks", run_split, BY_QUOTIENTS},
    {"pexprk-cell-jac", run_split, BY_CALLBACK}, {"pexprk-matrices", run_split, BY_MATRIX},

    {"pexprk-reactions", run_reactions, 0},      {NULL, NULL, 0}};

#include "splits.h"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>

const char* const split_names[SPLITS] = {"full",  "block",   "species",
                                         "space", "physics", "explicit"};

/* Two blocks of unknowns. Each keeps the problem's order. */
typedef struct {
  problem* p;
  split kind;
  long* place;    /* of each unknown within its block */
  long size[2];   /* of each block */
  N_Vector state; /* in the problem's numbering, as is the next */
  N_Vector slope;
} blocks;

static int block_of(const blocks* b, long i) {
  const long n = b->p->n;
  return b->kind == SPLIT_SPACE ? 2 * (i / n % n) >= n : i >= n * n;
}

static void gather(const blocks* b, N_Vector many, N_Vector whole) {
  const double* const from[2] = {N_VGetSubvectorArrayPointer_ManyVector(many, 0),
                                 N_VGetSubvectorArrayPointer_ManyVector(many, 1)};
  for (long i = 0; i < b->p->size; i++) NV_Ith_S(whole, i) = from[block_of(b, i)][b->place[i]];
}

static void scatter(const blocks* b, N_Vector whole, int block, N_Vector many) {
  double* const to = N_VGetSubvectorArrayPointer_ManyVector(many, block);
  for (long i = 0; i < b->p->size; i++)
    if (block_of(b, i) == block) to[b->place[i]] = NV_Ith_S(whole, i);
}

/* Row i of the Jacobian, without the entries that couple the blocks. */
static problem_row uncoupled_row(const blocks* b, N_Vector y, long i) {
  problem_row all = {0}, kept = {0};
  b->p->transport_row(b->p, i, &all);
  b->p->add_reaction_row(b->p, NV_DATA_S(y), i, &all);
  for (int e = 0; e < all.count; e++)
    if (block_of(b, all.column[e]) == block_of(b, i))
      problem_row_add(&kept, all.column[e], all.value[e]);
  return kept;
}

/* --- Callbacks whose user data is the blocks --- */

static int whole_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return problem_rhs(t, y, ydot, ((blocks*)data)->p);
}

static int block_diagonal_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                                   N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  const blocks* const b = data;
  for (long i = 0; i < b->p->size; i++) {
    problem_row row = uncoupled_row(b, y, i);
    problem_store_row(J, i, &row);
  }
  return 0;
}

static int component_rhs(blocks* b, int block, sunrealtype t, N_Vector y, N_Vector ydot) {
  gather(b, y, b->state);
  problem_rhs(t, b->state, b->slope, b->p);
  scatter(b, b->slope, block, ydot);
  return 0;
}

static int component_jacobian(blocks* b, int block, N_Vector y, SUNMatrix J) {
  gather(b, y, b->state);
  for (long i = 0; i < b->p->size; i++) {
    if (block_of(b, i) != block) continue;
    problem_row row = uncoupled_row(b, b->state, i);
    for (int e = 0; e < row.count; e++) row.column[e] = b->place[row.column[e]];
    problem_store_row(J, b->place[i], &row);
  }
  return 0;
}

static int first_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return component_rhs(data, 0, t, y, ydot);
}

static int second_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return component_rhs(data, 1, t, y, ydot);
}

static int first_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                          N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  return component_jacobian(data, 0, y, J);
}

static int second_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                           N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  return component_jacobian(data, 1, y, J);
}

/* --- Runs --- */

/* Gives partition p a matrix of that size, and returns it. */
static SUNMatrix attach(void* mem, int p, long size, ARKLsJacFn jacobian, SUNContext ctx) {
  SUNMatrix J = problem_sparse_matrix(&(problem){.size = size}, ctx);
  if (J) PEXPStepSetPartitionJacFn(mem, p, J, jacobian);
  return J;
}

/* Runs and frees the integrator, then its matrices. */
static int finish(void* mem, SUNMatrix* J, int matrices, split_run run, double t_end, N_Vector y) {
  static const char* const methods[] = {"PEXPRK1", "PEXPRK2", "PEXPRK3", "PEXPRK4"};
  int flag = J[0] && J[matrices - 1] ? ARK_SUCCESS : ARK_MEM_FAIL;
  if (!flag) flag = PEXPStepSetMethodName(mem, methods[run.order - 1]);
  if (!flag) flag = PEXPStepSetFixedStep(mem, t_end / (double)run.steps);
  if (!flag) flag = PEXPStepSetMaxNumSteps(mem, -1);
  if (!flag) flag = PEXPStepSetStopTime(mem, t_end);
  if (!flag && run.phi_tolerance > 0) flag = PEXPStepSStolerances(mem, 0, run.phi_tolerance);
  if (!flag && run.phi_tolerance > 0) flag = PEXPStepSetPhiTolerance(mem, 1);
  sunrealtype t;
  if (!flag) flag = PEXPStepEvolve(mem, t_end, y, &t, ARK_NORMAL);
  PEXPStepFree(&mem);
  for (int p = 0; p < matrices; p++) SUNMatDestroy(J[p]);
  return flag < 0 ? flag : ARK_SUCCESS;
}

static int solve_unpartitioned(problem* p, split_run run, N_Vector y) {
  const bool full = run.kind == SPLIT_FULL;
  blocks b = {.p = p, .kind = run.kind};
  void* const mem = PEXPStepCreate(NULL, full ? problem_rhs : whole_rhs, 0, y, y->sunctx);
  PEXPStepSetUserData(mem, full ? (void*)p : &b);
  SUNMatrix J =
      attach(mem, 0, p->size, full ? problem_jacobian : block_diagonal_jacobian, y->sunctx);
  return finish(mem, &J, 1, run, p->t_end, y);
}

static int solve_additive(problem* p, split_run run, N_Vector y) {
  const ARKRhsFn parts[] = {problem_transport, problem_reaction};
  const bool is_explicit = run.kind == SPLIT_EXPLICIT;
  void* const mem = PEXPStepCreatePartitioned(2, parts, 0, y, y->sunctx);
  PEXPStepSetUserData(mem, p);
  SUNMatrix J[2] = {attach(mem, 0, p->size, problem_transport_jacobian, y->sunctx)};
  PEXPStepSetPartitionLinear(mem, 0, 0);
  if (is_explicit) PEXPStepSetPartitionExplicit(mem, 1);
  if (!is_explicit) J[1] = attach(mem, 1, p->size, problem_reaction_jacobian, y->sunctx);
  return finish(mem, J, is_explicit ? 1 : 2, run, p->t_end, y);
}

static int evolve_components(blocks* b, split_run run, N_Vector many, N_Vector y) {
  const ARKRhsFn parts[] = {first_rhs, second_rhs};
  for (int block = 0; block < 2; block++) scatter(b, y, block, many);
  void* const mem = PEXPStepCreateComponents(2, parts, 0, many, y->sunctx);
  PEXPStepSetUserData(mem, b);
  SUNMatrix J[2] = {attach(mem, 0, b->size[0], first_jacobian, y->sunctx),
                    attach(mem, 1, b->size[1], second_jacobian, y->sunctx)};
  const int flag = finish(mem, J, 2, run, b->p->t_end, many);
  gather(b, many, y);
  return flag;
}

static int solve_components(problem* p, split_run run, N_Vector y) {
  blocks b = {p, run.kind, calloc(p->size, sizeof(long)), {0, 0}, N_VClone(y), N_VClone(y)};
  for (long i = 0; b.place && i < p->size; i++) b.place[i] = b.size[block_of(&b, i)]++;
  N_Vector halves[2] = {N_VNew_Serial((sunindextype)b.size[0], y->sunctx),
                        N_VNew_Serial((sunindextype)b.size[1], y->sunctx)};
  const bool ready = b.place && b.state && b.slope && halves[0] && halves[1];
  N_Vector many = ready ? N_VNew_ManyVector(2, halves, y->sunctx) : NULL;
  const int flag = many ? evolve_components(&b, run, many, y) : ARK_MEM_FAIL;
  N_Vector owned[] = {many, halves[0], halves[1], b.state, b.slope};
  for (int i = 0; i < 5; i++) N_VDestroy(owned[i]);
  free(b.place);
  return flag;
}

int split_solve(problem* p, split_run run, N_Vector y) {
  p->initial(p, NV_DATA_S(y));
  if (run.kind <= SPLIT_BLOCK) return solve_unpartitioned(p, run, y);
  return run.kind <= SPLIT_SPACE ? solve_components(p, run, y) : solve_additive(p, run, y);
}

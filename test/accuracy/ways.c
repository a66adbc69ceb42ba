#include "ways.h"

#include "check.h"

#include <arkode/arkode_arkstep.h>
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

/* The stepper-specific names are the ones that every supported version has. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

const char* const way_names[WAYS] = {"rhs",     "exact", "rough",   "constant",
                                     "species", "space", "physics", "explicit"};

bool way_applies(way how, const accuracy_case* c) {
  if (how >= BY_SPECIES) return !strncmp(c->name, "gray-scott", strlen("gray-scott"));
  return how <= EXACT_JACOBIAN || c->linear;
}

double output_time(const accuracy_case* c, int outputs, int index) {
  const double part = (index + 1.0) / outputs;
  return c->t_end * (c->logarithmic ? pow(1e-12, 1 - part) : part);
}

/* --- SUNDIALS' integrators, for the reference and the yardstick --- */

static bool run_sundials(const accuracy_case* c, run r, N_Vector* states) {
  SUNContext ctx = test_context();
  const sunindextype n = (sunindextype)c->size;
  SUNMatrix J = c->size < 10 ? SUNDenseMatrix(n, n, ctx) : NULL;
  SUNLinearSolver LS =
      J ? SUNLinSol_Dense(states[0], J, ctx) : SUNLinSol_SPGMR(states[0], SUN_PREC_NONE, 200, ctx);
  void* mem =
      r.how == CVODE ? CVodeCreate(CV_BDF, ctx) : ARKStepCreate(NULL, c->rhs, 0, states[0], ctx);
  const bool cvode = r.how == CVODE;
  if (cvode) CVodeInit(mem, c->rhs, 0, states[0]);
  (cvode ? CVodeSetUserData : ARKStepSetUserData)(mem, c->model);
  (cvode ? CVodeSStolerances : ARKStepSStolerances)(mem, r.tol, r.tol * c->smallest);
  (cvode ? CVodeSetMaxNumSteps : ARKStepSetMaxNumSteps)(mem, 1000000);
  (cvode ? CVodeSetLinearSolver : ARKStepSetLinearSolver)(mem, LS, J);
  if (J) (cvode ? CVodeSetJacFn : ARKStepSetJacFn)(mem, c->jacobian);
  int flag = 0;
  double t = 0;
  for (int i = 0; i < r.outputs && !flag; i++)
    flag = (cvode ? CVode : ARKStepEvolve)(mem, output_time(c, r.outputs, i), states[i], &t,
                                           CV_NORMAL);
  (cvode ? CVodeFree : ARKStepFree)(&mem);
  SUNLinSolFree(LS);
  if (J) SUNMatDestroy(J);
  return !flag;
}

/* --- Two components, whose right-hand sides go through the whole one --- */

typedef struct {
  const accuracy_case* c;
  way how;
  N_Vector y, f; /* flat */
} components;

static void transfer(const components* parts, N_Vector many, N_Vector flat, bool to_flat) {
  const long size = parts->c->size, stretch = parts->how == BY_SPECIES ? size / 2 : size / 4;
  for (long i = 0; i < size; i++) {
    double* const block = N_VGetSubvectorArrayPointer_ManyVector(many, i / stretch % 2);
    double* const entry = block + i / (2 * stretch) * stretch + i % stretch;
    if (to_flat) NV_Ith_S(flat, i) = *entry;
    if (!to_flat) *entry = NV_Ith_S(flat, i);
  }
}

static int component_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  const components* const parts = data;
  transfer(parts, y, parts->y, true);
  parts->c->rhs(t, parts->y, parts->f, parts->c->model);
  transfer(parts, ydot, parts->f, false);
  return 0;
}

/* --- PEXPStep --- */

/* Frees mem. With `parts`, y is a ManyVector. */
static bool evolve(void* mem, const accuracy_case* c, run r, const components* parts, N_Vector y,
                   N_Vector* states, long* work) {
  PEXPPartitionStats stats;
  int flag = r.method ? PEXPStepSetMethodName(mem, r.method) : 0;
  double t = 0;
  PEXPStepSStolerances(mem, r.tol, r.tol * c->smallest);
  PEXPStepSetMaxNumSteps(mem, 10000);
  if (r.method) PEXPStepSetErrFile(mem, NULL);
  for (int i = 0; i < r.outputs && !flag; i++) {
    flag = PEXPStepEvolve(mem, output_time(c, r.outputs, i), parts ? y : states[i], &t, ARK_NORMAL);
    if (parts) transfer(parts, y, states[i], true);
  }
  PEXPStepGetPartitionStats(mem, -1, &stats);
  *work = stats.phi.products + stats.phi.linear_solves + 5 * stats.fi_evals;
  PEXPStepFree(&mem);
  return !flag;
}

static bool run_components(const accuracy_case* c, run r, N_Vector* states, long* work) {
  components parts = {c, r.how, N_VClone(states[0]), N_VClone(states[0])};
  N_Vector blocks[] = {test_vector(c->size / 2, NULL), test_vector(c->size / 2, NULL)};
  N_Vector y = N_VNew_ManyVector(2, blocks, test_context());
  transfer(&parts, y, states[0], false);
  void* const mem =
      PEXPStepCreateComponents(2, (ARKRhsFn[]){component_rhs, component_rhs}, 0, y, test_context());
  PEXPStepSetUserData(mem, &parts);
  const bool done = evolve(mem, c, r, &parts, y, states, work);
  N_Vector vectors[] = {y, blocks[0], blocks[1], parts.y, parts.f};
  for (int i = 0; i < 5; i++) N_VDestroy(vectors[i]);
  return done;
}

static SUNMatrix new_matrix(const accuracy_case* c) {
  const sunindextype n = (sunindextype)c->size;
  return n < 10 ? SUNDenseMatrix(n, n, test_context())
                : SUNSparseMatrix(n, n, 7 * n, CSR_MAT, test_context());
}

static bool run_whole(const accuracy_case* c, run r, N_Vector* states, long* work) {
  SUNContext ctx = test_context();
  SUNMatrix J[] = {new_matrix(c), new_matrix(c)};
  void* const mem =
      r.how >= BY_PHYSICS
          ? PEXPStepCreatePartitioned(2, (ARKRhsFn[]){c->linear, c->rest}, 0, states[0], ctx)
      : r.how == CONSTANT_PART ? PEXPStepCreate(c->rest, c->linear, 0, states[0], ctx)
                               : PEXPStepCreate(NULL, c->rhs, 0, states[0], ctx);
  PEXPStepSetUserData(mem, c->model);
  if (r.how != RHS_ONLY)
    PEXPStepSetPartitionJacFn(mem, 0, J[0],
                              r.how == EXACT_JACOBIAN ? c->jacobian : c->linear_jacobian);
  if (r.how >= CONSTANT_PART) PEXPStepSetLinear(mem, 0);
  if (r.how == BY_PHYSICS) PEXPStepSetPartitionJacFn(mem, 1, J[1], problem_reaction_jacobian);
  if (r.how == EXPLICIT_REACTION) PEXPStepSetPartitionExplicit(mem, 1);
  const bool done = evolve(mem, c, r, NULL, NULL, states, work);
  for (int i = 0; i < 2; i++) SUNMatDestroy(J[i]);
  return done;
}

bool integrate(const accuracy_case* c, run r, N_Vector* states, long* work) {
  start_case(c, states[0]);
  if (r.how > WAYS) return run_sundials(c, r, states);
  if (r.how == BY_SPECIES || r.how == BY_SPACE) return run_components(c, r, states, work);
  return run_whole(c, r, states, work);
}

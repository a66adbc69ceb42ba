/* Poses the line problem to PEXPStep. */
#include "line.h"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef HAVE_KLU_SOLVER
#include <sunlinsol/sunlinsol_klu.h>
#endif

#define TRY(call)                                                                                  \
  do {                                                                                             \
    const int tried = (call);                                                                      \
    if (tried) return tried;                                                                       \
  } while (0)

static void divide(line* l) {
  static const line_part shares[][LINE_PARTS] = {
      [WHOLE] = {{1, 1}},
      [FE_AND_FI] = {{1, 0}},
      [ADDITIVE] = {{1, 0}, {0, 1}},
      [EXPLICIT_SOURCE] = {{1, 0}, {0, 1}},
      [COMPONENTS] = {{1, 1}, {1, 1}},
      [THREE_STIFF] = {{1.0 / 3, 1.0 / 3}, {1.0 / 3, 1.0 / 3}, {1.0 / 3, 1.0 / 3}},
      [STIFF_EXPLICIT] = {{0.5, 0.5}, {0.5, 0.5}}};
  for (int p = 0; p < LINE_PARTS; p++) {
    l->part[p] = shares[l->spec.split][p];
    l->part[p].count = l->spec.n;
    l->parts += l->part[p].transport + l->part[p].rest > 0;
  }
  if (l->spec.split != COMPONENTS) return;
  l->part[0].count = l->part[1].first = l->spec.n / 2;
  l->part[1].count -= l->part[0].count;
}

static N_Vector new_state(line* l) {
  if (l->spec.split != COMPONENTS) return N_VNew_Serial((sunindextype)l->spec.n, l->spec.ctx);
  for (int p = 0; p < 2; p++)
    l->block[p] = N_VNew_Serial((sunindextype)l->part[p].count, l->spec.ctx);
  return N_VNew_ManyVector(2, l->block, l->spec.ctx);
}

static void* create(const line* l, N_Vector y) {
  SUNContext ctx = l->spec.ctx;
  if (l->spec.split == COMPONENTS) return PEXPStepCreateComponents(2, line_rhs, 0, y, ctx);
  if (l->parts > 1) return PEXPStepCreatePartitioned(l->parts, line_rhs, 0, y, ctx);
  return PEXPStepCreate(l->spec.split == FE_AND_FI ? line_fe : NULL, line_rhs[0], 0, y, ctx);
}

static SUNMatrix new_matrix(line_source source, sunindextype n, SUNContext ctx) {
  if (source == DENSE || source == QUOTIENT_DENSE) return SUNDenseMatrix(n, n, ctx);
  if (source == BAND || source == QUOTIENT_BAND || source == LINSYS || source == BAND_SOLVER)
    return SUNBandMatrix(n, 1, 1, ctx);
  return SUNSparseMatrix(n, n, 3 * n, source == CSR ? CSR_MAT : CSC_MAT, ctx);
}

static int attach_gmres(line* l) {
  l->pivots = N_VClone(l->rig.y);
  l->solver = SUNLinSol_SPGMR(l->rig.y, SUN_PREC_RIGHT, 10, l->spec.ctx);
  TRY(PEXPStepSetLinearSolver(l->rig.mem, l->solver, NULL));
  TRY(PEXPStepSetJacTimes(l->rig.mem, line_times_setup, line_times[0]));
  return PEXPStepSetPreconditioner(l->rig.mem, line_psetup, line_psolve);
}

static int attach_direct_solver(line* l) {
#ifdef HAVE_KLU_SOLVER
  if (l->spec.source == KLU) l->solver = SUNLinSol_KLU(l->rig.y, l->matrix[0], l->spec.ctx);
#endif
  if (!l->solver) l->solver = SUNLinSol_Band(l->rig.y, l->matrix[0], l->spec.ctx);
  TRY(PEXPStepSetLinearSolver(l->rig.mem, l->solver, l->matrix[0]));
  return l->spec.source == LINSYS ? PEXPStepSetLinSysFn(l->rig.mem, line_linsys)
                                  : PEXPStepSetJacFn(l->rig.mem, line_jacobian[0]);
}

static int attach_operator(line* l, int p) {
  const line_source source = l->spec.source;
  if (p == 1 && (l->spec.split == EXPLICIT_SOURCE || l->spec.split == STIFF_EXPLICIT))
    return PEXPStepSetPartitionExplicit(l->rig.mem, p);
  if (source == NOTHING_SET) return 0;
  if (source == GMRES) return attach_gmres(l);
  if (source == TIMES)
    return PEXPStepSetPartitionJacTimes(l->rig.mem, p, line_times_setup, line_times[p]);
  l->matrix[p] = new_matrix(source, (sunindextype)l->part[p].count, l->spec.ctx);
  if (source >= LINSYS) return attach_direct_solver(l);
  return PEXPStepSetPartitionJacFn(l->rig.mem, p, l->matrix[p],
                                   source >= QUOTIENT_DENSE ? NULL : line_jacobian[p]);
}

static int attach_mass(line* l) {
  void* const mem = l->rig.mem;
  const bool direct = l->spec.mass == DIRECT_MASS;
  if (direct) l->mass_matrix = new_matrix(BAND, (sunindextype)l->spec.n, l->spec.ctx);
  l->mass_solver = direct ? SUNLinSol_Band(l->rig.y, l->mass_matrix, l->spec.ctx)
                          : SUNLinSol_PCG(l->rig.y, SUN_PREC_LEFT, 50, l->spec.ctx);
  TRY(PEXPStepSetMassLinearSolver(mem, l->mass_solver, l->mass_matrix, l->spec.mass_varies));
  if (direct) return PEXPStepSetMassFn(mem, line_mass_matrix);
  TRY(PEXPStepSetMassTimes(mem, line_mass_times_setup, line_mass_times, l));
  return PEXPStepSetMassPreconditioner(mem, line_mass_psetup, line_mass_psolve);
}

int line_open(line* l, line_spec spec) {
  if (!spec.ctx) spec.ctx = test_context();
  *l = (line){.spec = spec};
  divide(l);
  N_Vector y = new_state(l);
  line_exact(l, 0, y);
  rig_adopt(&l->rig, create(l, y), y);
  if (!l->rig.mem) return ARK_MEM_FAIL;
  TRY(PEXPStepSetUserData(l->rig.mem, l));
  if (spec.tol > 0) TRY(PEXPStepSStolerances(l->rig.mem, spec.tol, spec.tol));
  for (int p = 0; p < l->parts; p++) TRY(attach_operator(l, p));
  return spec.mass ? attach_mass(l) : 0;
}

/* Solvers and matrices go first, as in many programs. */
void line_close(line* l) {
  SUNExpSolFree(l->exp_solver);
  SUNLinSolFree(l->solver);
  SUNLinSolFree(l->mass_solver);
  for (int p = 0; p < LINE_PARTS; p++) SUNMatDestroy(l->matrix[p]);
  SUNMatDestroy(l->mass_matrix);
  rig_close(&l->rig);
  for (int p = 0; p < 2; p++) N_VDestroy(l->block[p]);
  N_VDestroy(l->pivots);
}

double line_error(const line* l) { return line_error_of(l, l->rig.t, 0, l->rig.y); }

bool line_same(const line* a, const line* b) {
  for (long i = 0; i < a->spec.n; i++)
    if (*line_entry(a->rig.y, i) != *line_entry(b->rig.y, i)) return false;
  return a->rig.t == b->rig.t;
}

/* --- Hooks --- */

static int weights(N_Vector y, N_Vector w, void* data) {
  line* const l = data;
  for (long i = 0; i < l->spec.n; i++)
    *line_entry(w, i) = 1 / (l->spec.tol * fabs(*line_entry(y, i)) + l->spec.tol);
  return line_leave(l, CALL_WEIGHTS, 0, line_entry(w, 0));
}

/* The first entry reaches 5/4 of its initial value. */
static int root(double t, N_Vector y, double* g, void* data) {
  line* const l = data;
  const double x = 1 / ((double)l->spec.n + 1);
  *g = *line_entry(y, 0) - 5 * x * (1 - x);
  return line_leave(l, CALL_ROOTS, t, g);
}

static int after_step(double t, N_Vector y, void* data) {
  return line_leave(data, CALL_AFTER_STEP, t, line_entry(y, 0));
}

static int after_stage(double t, N_Vector y, void* data) {
  return line_leave(data, CALL_AFTER_STAGE, t, line_entry(y, 0));
}

static int stable_step(N_Vector y, double t, double* h, void* data) {
  (void)y;
  *h = 0.5;
  return line_leave(data, CALL_STABILITY, t, h);
}

static int adapt(N_Vector y, double t, double h1, double h2, double h3, double e1, double e2,
                 double e3, int order, int estimate_order, double* h, void* data) {
  (void)y, (void)h2, (void)h3, (void)e2, (void)e3, (void)order;
  *h = h1 * pow(e1, -1.0 / (estimate_order + 1));
  return line_leave(data, CALL_ADAPT, t, h);
}

int line_add_hooks(line* l) {
  void* const mem = l->rig.mem;
  TRY(PEXPStepWFtolerances(mem, weights));
  TRY(PEXPStepRootInit(mem, 1, root));
  TRY(PEXPStepSetPostprocessStepFn(mem, after_step));
  TRY(PEXPStepSetPostprocessStageFn(mem, after_stage));
  TRY(PEXPStepSetStabilityFn(mem, stable_step, l));
  return PEXPStepSetAdaptivityFn(mem, adapt, l);
}

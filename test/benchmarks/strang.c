/* Strang splitting at a fixed step: half a step of transport, CVODE in each cell, and the other
 * half. The steps grow in number as the root of the tolerance, and both parts are solved to it. */
#include "contender.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

static int cell_rhs(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  (void)t;
  N_VConst(0, f);
  ((const problem*)data)->cell->add_reaction(NV_DATA_S(y), NV_DATA_S(f));
  return 0;
}

static int cell_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                         N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  (void)t, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
  ((const problem*)data)->cell->jacobian(NV_DATA_S(y), SM_DATA_D(J));
  return 0;
}

static void* new_cvode(trial* t, CVRhsFn f, N_Vector y, SUNLinearSolver solver, SUNMatrix A) {
  void* const mem = CVodeCreate(CV_BDF, t->ctx);
  N_Vector abstol = new_absolute_tolerances(t, y);
  CVodeInit(mem, f, 0, y);
  CVodeSetUserData(mem, t);
  CVodeSVtolerances(mem, t->tol, abstol);
  CVodeSetMaxNumSteps(mem, -1);
  CVodeSetLinearSolver(mem, solver, A);
  if (A) CVodeSetJacFn(mem, cell_jacobian);
  N_VDestroy(abstol);
  return mem;
}

static bool advance(void* mem, N_Vector y, double h) {
  double reached = 0;
  return !CVodeReInit(mem, 0, y) && CVode(mem, h, y, &reached, CV_NORMAL) >= 0;
}

static bool react(const trial* t, void* mem, N_Vector cell, double h) {
  const size_t bytes = (size_t)t->problem.species * sizeof(double);
  for (long first = 0; first < t->problem.size; first += t->problem.species) {
    memcpy(NV_DATA_S(cell), N_VGetArrayPointer(t->y) + first, bytes);
    if (!advance(mem, cell, h)) return false;
    memcpy(N_VGetArrayPointer(t->y) + first, NV_DATA_S(cell), bytes);
  }
  return true;
}

bool run_strang(trial* t, int variant) {
  (void)variant;
  const sunindextype n = t->problem.species;
  N_Vector cell = N_VNew_Serial(n, t->ctx);
  SUNMatrix A = SUNDenseMatrix(n, n, t->ctx);
  SUNLinearSolver dense = SUNLinSol_Dense(cell, A, t->ctx),
                  krylov = t->problem.symmetric ? SUNLinSol_PCG(t->y, SUN_PREC_NONE, 2000, t->ctx)
                                                : SUNLinSol_SPGMR(t->y, SUN_PREC_NONE, 30, t->ctx);
  N_VConst(0, cell);
  void *cells = new_cvode(t, cell_rhs, cell, dense, A),
       *flow = new_cvode(t, timed_transport, t->y, krylov, NULL);
  t->steps = (long)ceil(0.3 / sqrt(t->tol));
  const double h = t->problem.t_end / (double)t->steps;
  bool done = advance(flow, t->y, h / 2);
  for (long step = 1; step <= t->steps && done; step++)
    done = react(t, cells, cell, h) && advance(flow, t->y, step < t->steps ? h : h / 2);
  CVodeFree(&cells);
  CVodeFree(&flow);
  SUNLinSolFree(dense);
  SUNLinSolFree(krylov);
  SUNMatDestroy(A);
  N_VDestroy(cell);
  return done;
}

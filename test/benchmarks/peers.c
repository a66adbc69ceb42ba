/* SUNDIALS' own integrators, each configured as a careful user would. */
#include "block_preconditioner.h"
#include "measure.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#ifdef SUNDIALS_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
#include <arkode/arkode_lsrkstep.h>
#define HAVE_LSRKSTEP
#endif

/* The stepper-specific names are the ones that every supported version has. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

double absolute_tolerance(const trial* t) {
  return t->tol * (t->problem.size == 3 ? 1e-4 : problem_scale(&t->problem, 0));
}

N_Vector new_absolute_tolerances(const trial* t, N_Vector like) {
  N_Vector each = N_VClone(like);
  double* const data = N_VGetArrayPointer(each);
  for (long i = 0, n = N_VGetLength(each); i < n; i++)
    data[i] = t->tol * problem_scale(&t->problem, i);
  return each;
}

/* Reading the clock would weigh on a tiny problem. */
static int lateness(trial* t) {
  return (t->problem.size > 1000 || ++t->calls % 1024 == 0) && seconds_now() > t->deadline ? -1 : 0;
}

int timed_transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  problem_transport(t, y, ydot, data);
  return lateness(data);
}

int timed_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  problem_rhs(t, y, ydot, data);
  return lateness(data);
}

static int timed_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy, void* data,
                       N_Vector tmp) {
  problem_transport_times(v, Jv, t, y, fy, data, tmp);
  return lateness(data);
}

enum { GMRES, CG_OR_GMRES, KLU, BAND, DENSE, BLOCKS };

typedef struct {
  SUNLinearSolver solver;
  SUNMatrix matrix;
} linear_algebra;

static linear_algebra new_linear_algebra(const trial* t, int kind) {
  const sunindextype n = N_VGetLength(t->y);
  linear_algebra l = {NULL, NULL};
  if (kind == CG_OR_GMRES && t->problem.symmetric)
    l.solver = SUNLinSol_PCG(t->y, SUN_PREC_NONE, 2000, t->ctx);
  else if (kind <= CG_OR_GMRES)
    l.solver = SUNLinSol_SPGMR(t->y, SUN_PREC_NONE, 30, t->ctx);
  if (kind == BLOCKS) l.solver = SUNLinSol_SPGMR(t->y, SUN_PREC_LEFT, 30, t->ctx);
  if (kind == BAND)
    l.solver = SUNLinSol_Band(t->y, l.matrix = SUNBandMatrix(n, 1, 1, t->ctx), t->ctx);
  if (kind == DENSE)
    l.solver = SUNLinSol_Dense(t->y, l.matrix = SUNDenseMatrix(n, n, t->ctx), t->ctx);
#ifdef SUNDIALS_SUNLINSOL_KLU
  if (kind == KLU) {
    l.solver = SUNLinSol_KLU(t->y, l.matrix = problem_sparse_matrix(&t->problem, t->ctx), t->ctx);
    SUNLinSol_KLUSetOrdering(l.solver, 0); /* AMD, which fills far less than the default here */
  }
#endif
  return l;
}

static void free_linear_algebra(linear_algebra l) {
  SUNLinSolFree(l.solver);
  if (l.matrix) SUNMatDestroy(l.matrix);
}

static bool run_cvode(trial* t, int kind) {
  const linear_algebra l = new_linear_algebra(t, kind);
  void* mem = CVodeCreate(CV_BDF, t->ctx);
  double reached = 0;
  CVodeInit(mem, timed_rhs, 0, t->y);
  CVodeSetUserData(mem, t);
  SET_TOLERANCES(CVode, mem, t);
  CVodeSetMaxNumSteps(mem, -1);
  CVodeSetLinearSolver(mem, l.solver, l.matrix);
  if (l.matrix) CVodeSetJacFn(mem, problem_jacobian);
  /* Newton's method needs only the stiff part, and that is symmetric. */
  if (kind == CG_OR_GMRES) CVodeSetJacTimes(mem, NULL, timed_times);
  if (kind == BLOCKS && blocks_open(t, true))
    CVodeSetPreconditioner(mem, blocks_setup, blocks_solve);
  const int flag = CVode(mem, t->problem.t_end, t->y, &reached, CV_NORMAL);
  blocks_close(t);
  CVodeGetNumSteps(mem, &t->steps);
  CVodeFree(&mem);
  free_linear_algebra(l);
  return flag >= 0;
}

static bool run_imex(trial* t, int kind) {
  const linear_algebra l = new_linear_algebra(t, kind);
  void* mem = ARKStepCreate(problem_reaction, timed_transport, 0, t->y, t->ctx);
  double reached = 0;
  ARKStepSetUserData(mem, t);
  SET_TOLERANCES(ARKStep, mem, t);
  ARKStepSetMaxNumSteps(mem, -1);
  ARKStepSetStopTime(mem, t->problem.t_end);
  ARKStepSetLinearSolver(mem, l.solver, l.matrix);
  ARKStepSetLinear(mem, 0);
  if (l.matrix) {
    ARKStepSetJacFn(mem, problem_transport_jacobian);
    ARKStepSetFixedStepBounds(mem, 1, 2); /* a new step size costs a factorisation */
  } else {
    ARKStepSetJacTimes(mem, NULL, timed_times);
    ARKStepSetPredictorMethod(mem, 1);
  }
  const int flag = ARKStepEvolve(mem, t->problem.t_end, t->y, &reached, ARK_NORMAL);
  ARKStepGetNumSteps(mem, &t->steps);
  ARKStepFree(&mem);
  free_linear_algebra(l);
  return flag >= 0;
}

/* The reactions are implicit, and the transport is too unless `imex`. */
static bool run_ark_with_blocks(trial* t, int imex) {
  const linear_algebra l = new_linear_algebra(t, BLOCKS);
  void* mem = ARKStepCreate(imex ? timed_transport : NULL, imex ? problem_reaction : timed_rhs, 0,
                            t->y, t->ctx);
  double reached = 0;
  ARKStepSetUserData(mem, t);
  SET_TOLERANCES(ARKStep, mem, t);
  ARKStepSetMaxNumSteps(mem, -1);
  ARKStepSetStopTime(mem, t->problem.t_end);
  ARKStepSetLinearSolver(mem, l.solver, NULL);
  ARKStepSetPredictorMethod(mem, 1);
  ARKStepSetMaxNonlinIters(mem, 6);
  if (blocks_open(t, !imex)) ARKStepSetPreconditioner(mem, blocks_setup, blocks_solve);
  const int flag = ARKStepEvolve(mem, t->problem.t_end, t->y, &reached, ARK_NORMAL);
  blocks_close(t);
  ARKStepGetNumSteps(mem, &t->steps);
  ARKStepFree(&mem);
  free_linear_algebra(l);
  return flag >= 0;
}

static bool run_explicit(trial* t, int order) {
  void* mem = ERKStepCreate(timed_rhs, 0, t->y, t->ctx);
  double reached = 0;
  ERKStepSetUserData(mem, t);
  SET_TOLERANCES(ERKStep, mem, t);
  ERKStepSetMaxNumSteps(mem, -1);
  ERKStepSetStopTime(mem, t->problem.t_end);
  ERKStepSetOrder(mem, order);
  const int flag = ERKStepEvolve(mem, t->problem.t_end, t->y, &reached, ARK_NORMAL);
  ERKStepGetNumSteps(mem, &t->steps);
  ERKStepFree(&mem);
  return flag >= 0;
}

#ifdef HAVE_LSRKSTEP
static int dominant_eigenvalue(sunrealtype t, N_Vector y, N_Vector f, sunrealtype* re,
                               sunrealtype* im, void* data, N_Vector tmp1, N_Vector tmp2,
                               N_Vector tmp3) {
  (void)t, (void)y, (void)f, (void)tmp1, (void)tmp2, (void)tmp3;
  *re = -((const problem*)data)->radius;
  *im = 0;
  return 0;
}

static bool run_rkc(trial* t, int variant) {
  (void)variant;
  void* mem = LSRKStepCreateSTS(timed_rhs, 0, t->y, t->ctx);
  double reached = 0;
  ARKodeSetUserData(mem, t);
  SET_TOLERANCES(ARKode, mem, t);
  ARKodeSetMaxNumSteps(mem, -1);
  ARKodeSetStopTime(mem, t->problem.t_end);
  LSRKStepSetDomEigFn(mem, dominant_eigenvalue);
  LSRKStepSetDomEigFrequency(mem, 0);
  LSRKStepSetMaxNumStages(mem, 5000);
  const int flag = ARKodeEvolve(mem, t->problem.t_end, t->y, &reached, ARK_NORMAL);
  ARKodeGetNumSteps(mem, &t->steps);
  ARKodeGetNumRhsEvals(mem, 0, &t->products);
  ARKodeFree(&mem);
  return flag >= 0;
}
#endif

const contender peer_contenders[] = {
#ifdef HAVE_LSRKSTEP
    {"rkc", run_rkc, 0},
#endif
#ifdef SUNDIALS_SUNLINSOL_KLU
    {"imex-klu", run_imex, KLU},
    {"cvode-klu", run_cvode, KLU},
#endif
    {"imex-krylov", run_imex, CG_OR_GMRES},
    {"imex-band", run_imex, BAND},
    {"cvode-gmres", run_cvode, GMRES},
    {"cvode-blocks", run_cvode, BLOCKS},
    {"dirk-blocks", run_ark_with_blocks, false},
    {"imex-blocks", run_ark_with_blocks, true},
    {"strang", run_strang, 0},
    {"cvode-cg", run_cvode, CG_OR_GMRES},
    {"cvode-band", run_cvode, BAND},
    {"cvode-dense", run_cvode, DENSE},
    {"erk4", run_explicit, 4},
    {"erk5", run_explicit, 5},
    {NULL, NULL, 0}};

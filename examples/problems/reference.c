/* A problem's solution by CVODE, with KLU where SUNDIALS has it. */
#include "problem.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

#ifdef SUNDIALS_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#else
#include <sunlinsol/sunlinsol_band.h>
#endif

N_Vector problem_reference(problem* p, double tol, SUNContext ctx) {
  N_Vector y = N_VNew_Serial((sunindextype)p->size, ctx), abstol = N_VClone(y);
#ifdef SUNDIALS_SUNLINSOL_KLU
  SUNMatrix A = problem_sparse_matrix(p, ctx);
  SUNLinearSolver solver = SUNLinSol_KLU(y, A, ctx);
  SUNLinSol_KLUSetOrdering(solver, 0);
#else
  const sunindextype width = (sunindextype)(p->cell ? p->species * p->n : p->size - 1);
  SUNMatrix A = SUNBandMatrix((sunindextype)p->size, width, width, ctx);
  SUNLinearSolver solver = SUNLinSol_Band(y, A, ctx);
#endif
  void* mem = CVodeCreate(CV_BDF, ctx);
  double t = 0;
  p->initial(p, N_VGetArrayPointer(y));
  for (long i = 0; i < p->size; i++) N_VGetArrayPointer(abstol)[i] = tol * problem_scale(p, i);
  CVodeInit(mem, problem_rhs, 0, y);
  CVodeSetUserData(mem, p);
  CVodeSVtolerances(mem, tol, abstol);
  CVodeSetMaxNumSteps(mem, -1);
  CVodeSetLinearSolver(mem, solver, A);
  CVodeSetJacFn(mem, problem_jacobian);
  if (CVode(mem, p->t_end, y, &t, CV_NORMAL) < 0) N_VConst(0, y);
  CVodeFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(A);
  N_VDestroy(abstol);
  return y;
}

#include "names.h"
#include "stiff_set.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

typedef struct {
  const stiff_problem* problem;
  long calls;
} counter;

static int rhs(double t, N_Vector y, N_Vector f, void* data) {
  counter* const c = data;
  c->problem->f(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  return ++c->calls > 20000000 ? -1 : 0;
}

stiff_result stiff_solve(const stiff_problem* p, double rtol, bool swapped, N_Vector y) {
  SUNContext ctx = quiet_context();
  SUNMatrix A =
      p->band ? SUNBandMatrix(p->n, p->band, p->band, ctx) : SUNDenseMatrix(p->n, p->n, ctx);
  SUNLinearSolver LS = p->band ? SUNLinSol_Band(y, A, ctx) : SUNLinSol_Dense(y, A, ctx);
  void* mem = CALL(CVodeCreate, CV_BDF, ctx);
  silence(mem, false, swapped);
  counter c = {p};
  double t = 0;
  N_VConst(0, y);
  p->start(N_VGetArrayPointer(y));
  CALL(CVodeInit, mem, rhs, 0, y);
  CALL(CVodeSetUserData, mem, &c);
  CALL(CVodeSStolerances, mem, rtol, rtol * p->scale);
  CALL(CVodeSetLinearSolver, mem, LS, A);
  CALL(CVodeSetMaxNumSteps, mem, 2000000);
  stiff_result result = {CALL(CVode, mem, p->end, y, &t, CV_NORMAL)};
  result.calls = c.calls;
  CALL(CVodeGetNumSteps, mem, &result.steps);
  CALL(CVodeFree, &mem);
  SUNLinSolFree(LS);
  SUNMatDestroy(A);
  return result;
}

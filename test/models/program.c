#include "program.h"

#include "names.h"

#include <sunlinsol/sunlinsol_dense.h>

static const bool swapped = true;
static SUNLinearSolver solver;

void program_open(rig* r, const program* p) {
  SUNContext ctx = test_context();
  N_Vector y = test_vector(p->n, p->n > 4 ? NULL : p->start);
  if (p->n > 4) N_VConst(p->start[0], y);
  rig_adopt(
      r, p->erkstep ? CALL(ERKStepCreate, p->f, p->t0, y, ctx) : CALL(CVodeCreate, CV_BDF, ctx), y);
  if (!p->erkstep) CHECK_OK(CALL(CVodeInit, r->mem, p->f, p->t0, y));
  PEXPStepSStolerances(r->mem, p->rtol, p->atol);
  PEXPStepSetMaxNumSteps(r->mem, p->max_steps);
  if (p->erkstep || p->n > 4) return;
  r->matrix = SUNDenseMatrix(p->n, p->n, ctx);
  solver = SUNLinSol_Dense(y, r->matrix, ctx);
  CHECK_OK(CALL(CVodeSetLinearSolver, r->mem, solver, r->matrix));
  CHECK_OK(CALL(CVodeSetJacFn, r->mem, p->jac));
}

long program_finish(rig* r, const program* p) {
  const int outputs = p->outputs ? p->outputs : 1;
  int flag = 0;
  for (int k = 1; k <= outputs && !flag; k++) {
    const double tout = p->t0 + p->span * k / outputs;
    flag = p->erkstep ? CALL(ERKStepEvolve, r->mem, tout, r->y, &r->t, ARK_NORMAL)
                      : CALL(CVode, r->mem, tout, r->y, &r->t, CV_NORMAL);
  }
  CHECK_MSG(!flag && fabs(rig_y(r, p->entry) - p->right) <= p->slack,
            "%s: flag %d at t = %g, %.10g for %.10g. %s", p->name, flag, r->t, rig_y(r, p->entry),
            p->right, r->message);
  const long steps = rig_count(r, PEXPStepGetNumSteps);
  rig_close(r);
  if (solver) SUNLinSolFree(solver);
  solver = NULL;
  return steps;
}

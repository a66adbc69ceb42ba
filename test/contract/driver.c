#include "driver.h"

#include <sunlinsol/sunlinsol_dense.h>

driver driver_open(package package, bool swapped, ARKRhsFn f, N_Vector y, double tol) {
  SUNContext ctx = quiet_context();
  driver d = {package, swapped, .y = y};
  d.mem = package == CVODE     ? CALL(CVodeCreate, CV_BDF, ctx)
          : package == ARKSTEP ? CALL(ARKStepCreate, NULL, f, 0, y, ctx)
                               : CALL(ERKStepCreate, f, 0, y, ctx);
#if SUNDIALS_VERSION_MAJOR < 7
  if (d.mem) DRIVE(&d, SetErrFile, NULL);
#endif
  if (package == CVODE && CALL(CVodeInit, d.mem, f, 0, y)) CALL(CVodeFree, &d.mem);
  if (d.mem) DRIVE(&d, SStolerances, tol, tol);
  return d;
}

void driver_make_explicit(driver* d, ARKRhsFn f, double tol) {
  const bool swapped = d->swapped;
  CALL(ARKStepFree, &d->mem);
  d->mem = CALL(ARKStepCreate, f, NULL, 0, d->y, quiet_context());
  CHECK(!DRIVE(d, SStolerances, tol, tol) && !DRIVE(d, SetMaxNumSteps, 20000));
}

void driver_close(driver* d) {
  const bool swapped = d->swapped;
  if (d->package == CVODE) CALL(CVodeFree, &d->mem);
  if (d->package == ARKSTEP) CALL(ARKStepFree, &d->mem);
  if (d->package == ERKSTEP) CALL(ERKStepFree, &d->mem);
  if (d->solver) SUNLinSolFree(d->solver);
  if (d->matrix) SUNMatDestroy(d->matrix);
  N_VDestroy(d->y);
}

int driver_attach(driver* d, SUNLinearSolver solver, SUNMatrix matrix) {
  d->solver = solver;
  d->matrix = matrix;
  return DRIVE_IMPLICIT(d, SetLinearSolver, solver, matrix);
}

int driver_attach_dense(driver* d) {
  SUNMatrix A = SUNDenseMatrix(N_VGetLength(d->y), N_VGetLength(d->y), quiet_context());
  return driver_attach(d, SUNLinSol_Dense(d->y, A, quiet_context()), A);
}

int driver_evolve(driver* d, double tout, bool one_step) {
  const bool swapped = d->swapped;
  const int task = one_step ? ARK_ONE_STEP : ARK_NORMAL;
  return d->package == CVODE     ? CALL(CVode, d->mem, tout, d->y, &d->t, task)
         : d->package == ARKSTEP ? CALL(ARKStepEvolve, d->mem, tout, d->y, &d->t, task)
                                 : CALL(ERKStepEvolve, d->mem, tout, d->y, &d->t, task);
}

int driver_reinit(driver* d, ARKRhsFn f, double t, N_Vector y) {
  const bool swapped = d->swapped;
  d->t = t;
  return d->package == CVODE     ? CALL(CVodeReInit, d->mem, t, y)
         : d->package == ARKSTEP ? CALL(ARKStepReInit, d->mem, NULL, f, t, y)
                                 : CALL(ERKStepReInit, d->mem, f, t, y);
}

int minus_y(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-1, y, f);
  return 0;
}

/* The plume on CVODE, with GMRES and a band preconditioner that holds each cell's chemistry. It
 * knows nothing of pexprk. */
#include "plume.h"

#include <cvode/cvode.h>
#include <cvode/cvode_bandpre.h>
#include <sunlinsol/sunlinsol_spgmr.h>

int main(int argc, char** argv) {
  const double rtol = tolerance(argc, argv);
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = clean_air(ctx);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_RIGHT, 10, ctx);

  void* mem = CVodeCreate(CV_BDF, ctx);
  int flag = CVodeInit(mem, plume, 0, y);
  if (!flag) flag = CVodeSStolerances(mem, rtol, rtol);
  if (!flag) flag = CVodeSetMaxNumSteps(mem, 10000);
  if (!flag) flag = CVodeSetLinearSolver(mem, gmres, NULL);
  if (!flag) flag = CVBandPrecInit(mem, UNKNOWNS, SPECIES - 1, SPECIES - 1);
  for (int k = 1; k <= REPORTS && !flag; k++) {
    sunrealtype t = 0;
    flag = CVode(mem, (double)k * MINUTES / REPORTS, y, &t, CV_NORMAL);
    report(t, y);
  }
  if (!flag) flag = save(y);

  CVodeFree(&mem);
  SUNLinSolFree(gmres);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag != 0;
}

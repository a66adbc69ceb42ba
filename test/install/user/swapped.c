/* A program for CVODE or ARKODE that knows nothing of pexprk. One step of an exponential method
 * solves y' = -y almost exactly, and one of SUNDIALS' own does not. */
#include <arkode/arkode_arkstep.h>
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>

#ifndef SUN_COMM_NULL
#define SUN_COMM_NULL NULL
#endif

static int decay(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  N_VScale(-1, y, ydot);
  return 0;
}

static int one_step(N_Vector y, sunrealtype* t, SUNContext ctx) {
#ifdef ON_cvode
  void* mem = CVodeCreate(CV_BDF, ctx);
  const int failed = CVodeInit(mem, decay, 0, y) || CVodeSStolerances(mem, 1e-4, 1e-4) ||
                     CVodeSetInitStep(mem, 3) || CVode(mem, 9, y, t, CV_ONE_STEP);
  CVodeFree(&mem);
#else
  void* mem = ARKStepCreate(NULL, decay, 0, y, ctx);
  const int failed = ARKStepSetInitStep(mem, 3) || ARKStepEvolve(mem, 9, y, t, ARK_ONE_STEP);
  ARKStepFree(&mem);
#endif
  return failed;
}

int main(void) {
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = N_VNew_Serial(1, ctx);
  N_VConst(1, y);
  sunrealtype t = 0;
  const int failed = one_step(y, &t, ctx) || t != 3 || !(fabs(NV_Ith_S(y, 0) - exp(-3)) < 1e-5);
  printf("y(%g) = %g\n", t, NV_Ith_S(y, 0));
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return failed;
}

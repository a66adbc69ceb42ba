/* A program of a later SUNDIALS, which is swapped by the headers or by pexprk-run. No function that
 * pexprk does not know may get its object, and each must still get SUNDIALS' own. */
#include "mock.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_later.h>
#include <arkode/arkode_mristep.h>
#include <cvode/cvode.h>
#include <cvodes/cvodes_later.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <stdbool.h>
#include <string.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#ifndef SUN_COMM_NULL
#define SUN_COMM_NULL NULL
#endif

/* The other tests' checks would bring the other build of pexprk. */
#define CHECK(condition) check(condition, __LINE__)

static int failures, errors;

static void check(bool held, int line) {
  if (!held) printf("%s:%d: a check failed\n", __FILE__, line);
  failures += !held;
}

static void count_error(int flag, const char* module, const char* function, char* text,
                        void* data) {
  errors += flag == ARK_ILL_INPUT;
}

static bool was_refused(void* mem, const char* name) {
  const char* message = "";
  const int reported = errors;
  errors = 0;
  PEXPStepGetLastMessage(mem, &message);
  return reported == 1 && strstr(message, name) && !take_last_object();
}

static int decay(double t, N_Vector y, N_Vector ydot, void* data) {
  N_VScale(-1, y, ydot);
  return 0;
}

static int twice(int value, void* data) { return 2 * value; }

static int sum(void* mem) {
  return ARKodeLaterSum(mem, 1, 20, (int[]){0, 300}, (char*[]){"\4"}, twice);
}

static void arkode_refuses_ours(N_Vector y, SUNContext ctx) {
  void* mem = ARKStepCreate(NULL, decay, 0, y, ctx);
  long steps = 0;
  double t = 0;
  CHECK(!PEXPStepSetErrHandlerFn(mem, count_error, NULL));
  CHECK(ARKodeSetLater(mem, 1) == ARK_ILL_INPUT && was_refused(mem, "ARKodeSetLater"));
  CHECK(!ARKodeGetLaterName(mem) && was_refused(mem, "ARKodeGetLaterName"));
  CHECK(ARKodeSetLaterToOne(mem) == ARK_ILL_INPUT && was_refused(mem, "ARKodeSetLater"));
  CHECK(ARKodeGetLaterValue(mem) == 0 && was_refused(mem, "ARKodeGetLaterValue"));
  CHECK(sum(mem) == ARK_ILL_INPUT && was_refused(mem, "ARKodeLaterSum"));
  CHECK(LaterStepAttach(mem, NULL) == ARK_ILL_INPUT && was_refused(mem, "LaterStepAttach"));
  CHECK(LaterStepWrap(1, mem) == ARK_ILL_INPUT && was_refused(mem, "LaterStepWrap"));
  CHECK(MRIStepGetNumSteps(mem, &steps) == ARK_ILL_INPUT && was_refused(mem, "MRIStepGetNumSteps"));
  LaterStepFree(&mem);
  CHECK(was_refused(mem, "LaterStepFree"));
  CHECK(ARKodeLaterCount(3, mem) == 3 && take_last_object() == mem);
  CHECK(!ARKStepEvolve(mem, 1, y, &t, ARK_NORMAL) && t == 1);
  ARKStepFree(&mem);
}

static void arkode_serves_its_own(N_Vector y, SUNContext ctx) {
  void* fast = ARKStepCreate(NULL, decay, 0, y, ctx);
  MRIStepInnerStepper inner = NULL;
  long steps = -1;
  CHECK(!ARKStepCreateMRIStepInnerStepper(fast, &inner));
  void* mem = MRIStepCreate(decay, NULL, 0, y, inner, ctx);
  CHECK(ARKodeSetLater(mem, 7) == 7 && take_last_object() == mem);
  CHECK(!strcmp(ARKodeGetLaterName(mem), "later") && ARKodeGetLaterValue(mem) == 2.5);
  CHECK(sum(mem) == 2325 && LaterStepWrap(5, mem) == 5 && take_last_object() == mem);
  LaterStepFree(&mem);
  CHECK(take_last_object() == mem);
  LaterStepFree(NULL);
  CHECK(ARKodeSetLater(NULL, 8) == 8 && !MRIStepGetNumSteps(mem, &steps) && steps == 0);
  MRIStepFree(&mem);
  CHECK(!mem);
  MRIStepInnerStepper_Free(&inner);
  ARKStepFree(&fast);
}

static void cvode_refuses_ours(N_Vector y, SUNContext ctx) {
  void* mem = CVodeCreate(CV_BDF, ctx);
  CHECK(!PEXPStepSetErrHandlerFn(mem, count_error, NULL));
  CHECK(CVodeSetLater(mem, 1) == CV_ILL_INPUT && was_refused(mem, "CVodeSetLater"));
  CHECK(!CVodeInit(mem, decay, 0, y));
#ifdef SUNDIALS_CVODES
  CHECK(!CVodeGetLaterB(mem, 1) && was_refused(mem, "CVodeGetLaterB"));
#endif
  CVodeFree(&mem);
}

int main(void) {
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = N_VNew_Serial(1, ctx);
  N_VConst(1, y);
  arkode_refuses_ours(y, ctx);
  arkode_serves_its_own(y, ctx);
  cvode_refuses_ours(y, ctx);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return failures > 0;
}

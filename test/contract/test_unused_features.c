/* A CVODES program that mentions quadratures, sensitivities and adjoints, and uses none, gets
 * CVODES' own answers. One that turns them on is refused, and can go on without. */
#include "driver.h"

enum { ANSWERS = 16 };

static void ask(bool swapped, int* flag) {
  driver d = driver_open(CVODE, swapped, minus_y, test_vector(1, (double[]){1}), 1e-8);
  void* const mem = d.mem;
  long count = 0;
  int which = 0;
  double t = 0;
  *flag++ = driver_attach_dense(&d);
  *flag++ = CALL(CVodeSetSensErrCon, mem, SUNTRUE);
  *flag++ = CALL(CVodeSetQuadErrCon, mem, SUNTRUE);
  *flag++ = CALL(CVodeSensToggleOff, mem);
  *flag++ = driver_evolve(&d, 1, false);
  *flag++ = CALL(CVodeGetSens, mem, &t, &d.y);
  *flag++ = CALL(CVodeGetQuad, mem, &t, d.y);
  *flag++ = CALL(CVodeGetSensNumRhsEvals, mem, &count);
  *flag++ = CALL(CVodeGetQuadNumRhsEvals, mem, &count);
  *flag++ = CALL(CVodeGetQuadSensNumRhsEvals, mem, &count);
  *flag++ = CALL(CVodeSensEEtolerances, mem);
  *flag++ = CALL(CVodeSetSensParams, mem, NULL, NULL, NULL);
  *flag++ = CALL(CVodeCreateB, mem, CV_BDF, &which);
  *flag++ = CALL(CVodeB, mem, 0, CV_NORMAL);
  *flag++ = CALL(CVodeSetJacFnB, mem, 0, NULL);
  if (swapped) {
    CHECK_EQ(CALL(CVodeSensInit, mem, 1, CV_STAGGERED, NULL, &d.y), CV_ILL_INPUT);
    CHECK_EQ(CALL(CVodeQuadInit, mem, minus_y, d.y), CV_ILL_INPUT);
    CHECK_EQ(CALL(CVodeAdjInit, mem, 10, CV_HERMITE), CV_ILL_INPUT);
  }
  CALL(CVodeQuadFree, mem);
  CALL(CVodeSensFree, mem);
  CALL(CVodeQuadSensFree, mem);
  CALL(CVodeAdjFree, mem);
  *flag = driver_evolve(&d, 2, false);
  CHECK_NEAR(NV_Ith_S(d.y, 0), exp(-2), 1e-6);
  driver_close(&d);
}

int main(void) {
  int stock[ANSWERS], ours[ANSWERS];
  ask(false, stock);
  ask(true, ours);
  for (int i = 0; i < ANSWERS; i++)
    CHECK_MSG(stock[i] == ours[i], "call %d gives %d, and swapped %d", i, stock[i], ours[i]);
  return check_summary();
}

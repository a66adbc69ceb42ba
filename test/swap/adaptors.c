/* PEXPStep inside MRIStep, SplittingStep and ForcingStep. */
#include "models.h"

#include <arkode/arkode_mristep.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static void* new_part(ARKRhsFn f, N_Vector y) {
  void* const mem = PEXPStepCreate(NULL, f, 0, y, test_context());
  PEXPStepSStolerances(mem, 1e-11, 1e-13);
  PEXPStepSetErrFile(mem, NULL);
  return mem;
}

/* The error at t = 1 with `decay` inside, or NaN if MRIStep reports a failure. */
static double multirate_error(double h, void (*prepare)(void* inner, void* outer)) {
  N_Vector y = scalar(1);
  void* inner = new_part(decay, y);
  MRIStepInnerStepper stepper = NULL;
  CHECK_EQ(PEXPStepCreateMRIStepInnerStepper(inner, &stepper), ARK_SUCCESS);
  void* outer = MRIStepCreate(square, NULL, 0, y, stepper, test_context());
  MRIStepSetFixedStep(outer, h);
  MRIStepSetStopTime(outer, 1);
  if (prepare) prepare(inner, outer);
  double t = 0;
  const int flag = MRIStepEvolve(outer, 1, y, &t, ARK_NORMAL);
  const double error = flag < 0 ? NAN : fabs(NV_Ith_S(y, 0) - logistic_solution(1));
  MRIStepFree(&outer);
  MRIStepInnerStepper_Free(&stepper);
  PEXPStepFree(&inner);
  N_VDestroy(y);
  return error;
}

static int crosses_half(double t, N_Vector y, double* g, void* data) {
  (void)t, (void)data;
  g[0] = NV_Ith_S(y, 0) - 0.5;
  return 0;
}

static void watch_for_root(void* inner, void* outer) {
  (void)outer;
  PEXPStepRootInit(inner, 1, crosses_half);
}

static void starve(void* inner, void* outer) {
  (void)outer;
  PEXPStepSetMaxStep(inner, 1e-4);
  PEXPStepSetMaxNumSteps(inner, 2);
}

static void test_multirate(void) {
  const double coarse = multirate_error(0.05, NULL), fine = multirate_error(0.025, NULL);
  CHECK_BELOW(fine, 1e-6);
  CHECK_NEAR(log2(coarse / fine), 3, 0.2);
  CHECK_NEAR(multirate_error(0.05, watch_for_root), coarse, 1e-9);
  CHECK(isnan(multirate_error(0.05, starve)));
}

static void test_bad_arguments(void) {
  N_Vector y = scalar(1);
  void* mem = new_part(decay, y);
  MRIStepInnerStepper stepper = NULL;
  CHECK_EQ(PEXPStepCreateMRIStepInnerStepper(NULL, &stepper), ARK_MEM_NULL);
  CHECK_EQ(PEXPStepCreateMRIStepInnerStepper(mem, NULL), ARK_ILL_INPUT);
#ifdef PEXPRK_HAVE_SUNSTEPPER
  CHECK_EQ(PEXPStepCreateSUNStepper(mem, NULL), ARK_ILL_INPUT);
#endif
  PEXPStepFree(&mem);
  N_VDestroy(y);
}

#ifdef PEXPRK_HAVE_SUNSTEPPER
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_splittingstep.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>

/* MRIStep sets the inner tolerance from the errors that PEXPStep reports. */
static void test_tolerance_control(void) {
  SUNContext ctx = test_context();
  N_Vector y = scalar(1);
  void* inner = new_part(square, y);
  MRIStepInnerStepper stepper = NULL;
  PEXPStepCreateMRIStepInnerStepper(inner, &stepper);
  PEXPStepSStolerances(inner, 0.1, 1e-13);
  PEXPStepSetAccumulatedErrorType(inner, ARK_ACCUMERROR_SUM);
  void* outer = MRIStepCreate(decay, NULL, 0, y, stepper, ctx);
  SUNAdaptController slow = SUNAdaptController_I(ctx), fast = SUNAdaptController_I(ctx);
  SUNAdaptController both = SUNAdaptController_MRIHTol(slow, fast, ctx);
  ARKodeSStolerances(outer, 1e-7, 1e-10);
  CHECK_EQ(ARKodeSetAdaptController(outer, both), ARK_SUCCESS);
  double t = 0, error = 1;
  CHECK_EQ(ARKodeEvolve(outer, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  CHECK_NEAR(NV_Ith_S(y, 0), logistic_solution(1), 1e-6);
  CHECK_EQ(PEXPStepGetAccumulatedError(inner, &error), ARK_SUCCESS);
  CHECK(error > 0 && error < 1e-6);
  ARKodeFree(&outer);
  SUNAdaptController_Destroy(both);
  SUNAdaptController_Destroy(slow);
  SUNAdaptController_Destroy(fast);
  MRIStepInnerStepper_Free(&stepper);
  PEXPStepFree(&inner);
  N_VDestroy(y);
}

/* Order 0 stands for ForcingStep. Splittings above order 2 step backwards too. */
static double splitting_error(int order, double h) {
  N_Vector y = scalar(1);
  void* parts[] = {new_part(decay, y), new_part(square, y)};
  SUNStepper steppers[2];
  for (int p = 0; p < 2; p++) CHECK_EQ(PEXPStepCreateSUNStepper(parts[p], &steppers[p]), 0);
  void* outer = order ? SplittingStepCreate(steppers, 2, 0, y, test_context())
                      : ForcingStepCreate(steppers[0], steppers[1], 0, y, test_context());
  if (order) ARKodeSetOrder(outer, order);
  ARKodeSetFixedStep(outer, h);
  ARKodeSetStopTime(outer, 1);
  double t = 0;
  CHECK(ARKodeEvolve(outer, 1, y, &t, ARK_NORMAL) >= 0);
  const double error = fabs(NV_Ith_S(y, 0) - logistic_solution(1));
  ARKodeFree(&outer);
  for (int p = 0; p < 2; p++) {
    SUNStepper_Destroy(&steppers[p]);
    PEXPStepFree(&parts[p]);
  }
  N_VDestroy(y);
  return error;
}

static void test_splittings(void) {
  CHECK_NEAR(log2(splitting_error(0, 0.02) / splitting_error(0, 0.01)), 1, 0.2);
  CHECK_NEAR(log2(splitting_error(2, 0.1) / splitting_error(2, 0.05)), 2, 0.2);
  CHECK_NEAR(log2(splitting_error(4, 0.1) / splitting_error(4, 0.05)), 4, 0.3);
}

/* From t = 0.5, y' = -2 y + 1 + 4 (t - 0.5) / 2, of which t - 0.5 is a solution. */
static void test_stepper_operations(void) {
  N_Vector y = scalar(1), f = scalar(0), forcing[] = {scalar(1), scalar(4)};
  void* mem = new_part(decay, y);
  SUNStepper stepper = NULL;
  PEXPStepCreateSUNStepper(mem, &stepper);
  double t = 0;
  int flag = 0;
  CHECK_EQ(SUNStepper_OneStep(stepper, 10, y, &t), SUN_SUCCESS);
  CHECK_NEAR(NV_Ith_S(y, 0), exp(-2 * t), 1e-10);
  CHECK_EQ(SUNStepper_Evolve(stepper, 0.5, y, &t), SUN_SUCCESS);
  CHECK_EQ(SUNStepper_SetForcing(stepper, 0.5, 2, forcing, 2), SUN_SUCCESS);
  CHECK_EQ(SUNStepper_Evolve(stepper, 1.5, y, &t), SUN_SUCCESS);
  CHECK_NEAR(NV_Ith_S(y, 0), 1 + exp(-3), 1e-9);
  CHECK_EQ(SUNStepper_FullRhs(stepper, t, y, f, SUN_FULLRHS_OTHER), SUN_SUCCESS);
  CHECK_NEAR(NV_Ith_S(f, 0), 1 - 2 * exp(-3), 1e-9);
  CHECK_EQ(SUNStepper_SetForcing(stepper, 0, 1, NULL, 1), SUN_ERR_OP_FAIL);
  SUNStepper_GetLastFlag(stepper, &flag);
  CHECK_EQ(flag, ARK_ILL_INPUT);
#if VERSION_NUMBER >= 70300
  suncountertype steps = 0;
  SUNStepper_GetNumSteps(stepper, &steps);
  CHECK(steps > 1);
  CHECK_EQ(SUNStepper_ReInit(stepper, 0, y), SUN_SUCCESS);
  SUNStepper_GetNumSteps(stepper, &steps);
  CHECK_EQ(steps, 0);
#endif
  SUNStepper_Destroy(&stepper);
  PEXPStepFree(&mem);
  N_Vector vectors[] = {y, f, forcing[0], forcing[1]};
  for (int i = 0; i < 4; i++) N_VDestroy(vectors[i]);
}
#endif

int main(void) {
  test_multirate();
  test_bad_arguments();
#ifdef PEXPRK_HAVE_SUNSTEPPER
  test_tolerance_control();
  test_splittings();
  test_stepper_operations();
#endif
  return check_summary();
}

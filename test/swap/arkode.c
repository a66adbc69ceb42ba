/* ARKStep, ERKStep and ARKode calls under the swap, beside a real MRIStep. */
#include "models.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static void* new_imex(N_Vector y) {
  N_VConst(1, y);
  void* const mem = ARKStepCreate(square, decay, 0, y, test_context());
  CHECK_EQ(PEXPStepSetErrFile(mem, NULL), ARK_SUCCESS); /* so it is ours */
  ARKStepSStolerances(mem, 1e-8, 1e-10);
  return mem;
}

static double value_at(void* mem, double tout, N_Vector y) {
  double t = 0;
  CHECK_EQ(ARKStepEvolve(mem, tout, y, &t, ARK_NORMAL), ARK_SUCCESS);
  return NV_Ith_S(y, 0);
}

static int order_of(void* mem) {
  int order = 0;
  PEXPStepGetCurrentOrder(mem, &order);
  return order;
}

/* A lone table leaves the other function out, as in ARKStep. */
static void test_tables(N_Vector y) {
  void* mem = new_imex(y);
  CHECK_EQ(ARKStepSetTableNum(mem, ARKODE_ARK324L2SA_DIRK_4_2_3, ARKODE_ARK324L2SA_ERK_4_2_3), 0);
  CHECK_NEAR(value_at(mem, 1, y), logistic_solution(1), 1e-7);
  CHECK_EQ(order_of(mem), 3);
  CHECK_EQ(ARKStepSetTableName(mem, "ARKODE_CASH_5_2_4", "ARKODE_ERK_NONE"), 0);
  CHECK_NEAR(value_at(mem, 2, y), logistic_solution(1) * exp(-2), 1e-7);
  CHECK_EQ(order_of(mem), 4);
  CHECK_EQ(ARKStepSetTableName(mem, "ARKODE_CASH_5_2_4", "no such"), ARK_ILL_INPUT);
  CHECK_EQ(ARKStepSetTables(mem, 2, 1, NULL, NULL), ARK_ILL_INPUT);
  ARKStepFree(&mem);
  CHECK(!mem);
}

/* No explicit method could cross this interval in so few steps. */
static void test_erk_is_exponential(N_Vector y) {
  N_VConst(1, y);
  void* mem = ERKStepCreate(logistic, 0, y, test_context());
  double t = 0;
  long exp_steps = 0, steps = 0, attempts = 0, evals = 0, fails = 0, total = 0;
  CHECK_EQ(ERKStepSetTableNum(mem, ARKODE_DORMAND_PRINCE_7_4_5), ARK_SUCCESS);
  CHECK_EQ(ERKStepEvolve(mem, 1e6, y, &t, ARK_NORMAL), ARK_SUCCESS);
  CHECK_NEAR(NV_Ith_S(y, 0), 0, 1e-9);
  CHECK_EQ(ERKStepGetTimestepperStats(mem, &exp_steps, &steps, &attempts, &evals, &fails), 0);
  ERKStepGetNumRhsEvals(mem, &total);
  CHECK(evals == total && evals > attempts && attempts < 100);
  N_VConst(1, y);
  CHECK_EQ(ERKStepReInit(mem, decay, 0, y), ARK_SUCCESS);
  ERKStepEvolve(mem, 1, y, &t, ARK_NORMAL);
  CHECK_NEAR(NV_Ith_S(y, 0), exp(-2), 1e-5);
  ERKStepFree(&mem);
}

static void test_newton_options_change_nothing(N_Vector y) {
  void* mem = new_imex(y);
  const double plain = value_at(mem, 1, y);
  ARKStepFree(&mem);
  mem = new_imex(y);
  CHECK_EQ(ARKStepSetMaxNonlinIters(mem, 1) | ARKStepSetPredictorMethod(mem, 3) |
               ARKStepSetJacEvalFrequency(mem, 50),
           0);
  CHECK(value_at(mem, 1, y) == plain);
  long count[7] = {0};
  ARKStepGetTimestepperStats(mem, count, count + 1, count + 2, count + 3, count + 4, count + 5,
                             count + 6);
  CHECK(count[3] > 0 && count[4] > 0 && count[5] > 0);
  ARKStepFree(&mem);
}

#if VERSION_NUMBER >= 60600
static int entropy(N_Vector y, double* value, void* data) {
  (void)data;
  *value = NV_Ith_S(y, 0);
  return 0;
}
#endif

static void test_refusals(N_Vector y) {
  void* mem = new_imex(y);
  ARKodeButcherTable tables[2];
  CHECK_EQ(ARKStepGetCurrentButcherTables(mem, tables, tables + 1), ARK_ILL_INPUT);
  CHECK(said(mem, "no Butcher table"));
  CHECK_EQ(ARKStepSetLinearSolver(mem, NULL, NULL), ARKLS_ILL_INPUT);
  CHECK_EQ(ARKStepGetNumNonlinSolvIters(mem, NULL), ARK_ILL_INPUT);
#if VERSION_NUMBER >= 60600
  CHECK_EQ(ARKStepSetRelaxFn(mem, NULL, NULL), ARK_SUCCESS);
  CHECK_EQ(ARKStepSetRelaxFn(mem, entropy, NULL), ARK_ILL_INPUT);
  CHECK(said(mem, "no relaxation"));
#endif
  ARKStepFree(&mem);
  CHECK_EQ(ARKStepSetOrder(NULL, 2), ARK_MEM_NULL);
  char* const name = ARKStepGetReturnFlagName(ARK_TOO_MUCH_WORK);
  CHECK(strcmp(name, "ARK_TOO_MUCH_WORK") == 0);
  free(name);
}

/* The band preconditioner counts calls only if the real library has been given it. */
static void test_beside_real_mristep(N_Vector y) {
  N_VConst(1, y);
  void* inner = ARKStepCreate(NULL, square, 0, y, test_context());
  ARKStepSStolerances(inner, 1e-9, 1e-11);
  MRIStepInnerStepper stepper = NULL;
  CHECK_EQ(ARKStepCreateMRIStepInnerStepper(inner, &stepper), ARK_SUCCESS);
  void* outer = MRIStepCreate(NULL, decay, 0, y, stepper, test_context());
  SUNLinearSolver LS = SUNLinSol_SPGMR(y, SUN_PREC_LEFT, 1, test_context());
  MRIStepSetLinearSolver(outer, LS, NULL);
  MRIStepSStolerances(outer, 1e-9, 1e-11);
  MRIStepSetFixedStep(outer, 0.02);
  CHECK_EQ(ARKBandPrecInit(outer, 1, 0, 0), ARKLS_SUCCESS);
  double t = 0;
  long calls = 0, inner_steps = 0;
  CHECK_EQ(MRIStepEvolve(outer, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  CHECK_NEAR(NV_Ith_S(y, 0), logistic_solution(1), 1e-5);
  ARKBandPrecGetNumRhsEvals(outer, &calls);
  CHECK(calls > 0);
  CHECK_EQ(PEXPStepGetNumSteps(inner, &inner_steps), ARK_SUCCESS);
  CHECK(inner_steps >= 100);
#if VERSION_NUMBER >= 70100
  ARKodeGetNumSteps(outer, &calls);
  CHECK_EQ(calls, 50);
  ARKodeGetNumSteps(inner, &calls);
  CHECK_EQ(calls, inner_steps);
  ARKodeFree(&outer);
#else
  MRIStepFree(&outer);
#endif
  SUNLinSolFree(LS);
  MRIStepInnerStepper_Free(&stepper);
  ARKStepFree(&inner);
}

#if VERSION_NUMBER >= 70500
static void test_command_line(N_Vector y) {
  char* words[] = {"program",
                   "arkode.table_names",
                   "ARKODE_SDIRK_2_1_2",
                   "ARKODE_ERK_NONE",
                   "arkode.jac_eval_frequency",
                   "9",
                   "arkode.fixed_step",
                   "0.25"};
  void* mem = new_imex(y);
  long steps = 0;
  CHECK_EQ(ARKodeSetOptions(mem, NULL, NULL, 8, words), ARK_SUCCESS);
  CHECK_NEAR(value_at(mem, 1, y), exp(-2), 1e-7);
  ARKodeGetNumSteps(mem, &steps);
  CHECK(steps == 4 && order_of(mem) == 3 /* the least that a fixed step is checked at */);
  ARKodeGetNumRhsEvals(mem, 0, &steps);
  CHECK_EQ(steps, 0);
  CHECK_EQ(ARKodeGetNumRhsEvals(mem, 2, &steps), ARK_ILL_INPUT);
  ARKodeFree(&mem);
}
#endif

int main(void) {
  N_Vector y = scalar(1);
  test_tables(y);
  test_erk_is_exponential(y);
  test_newton_options_change_nothing(y);
  test_refusals(y);
  test_beside_real_mristep(y);
#if VERSION_NUMBER >= 70500
  test_command_line(y);
#endif
  N_VDestroy(y);
  return check_summary();
}

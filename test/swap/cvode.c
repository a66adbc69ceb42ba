/* CVODE's life cycle, flags, monitors and linear-solver calls under the swap. */
#include "models.h"

#include <cvode/cvode.h>
#include <cvode/cvode_diag.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>

static void* new_cvode(CVRhsFn f, N_Vector y) {
  N_VConst(1, y);
  void* const mem = CVodeCreate(CV_BDF, test_context());
  CHECK_EQ(PEXPStepSetErrFile(mem, NULL), ARK_SUCCESS); /* so it is ours */
  CVodeInit(mem, f, 0, y);
  CVodeSStolerances(mem, 1e-8, 1e-10);
  return mem;
}

static int sink(double t, N_Vector y, N_Vector ydot, void* rate) {
  (void)t, (void)y;
  N_VConst(-*(const double*)rate, ydot);
  return 0;
}

static void keep_flag(int flag, const char* module, const char* function, char* message, void* to) {
  (void)module, (void)function, (void)message;
  *(int*)to = flag;
}

/* y = 1 - 4 t leaves y >= 0 at t = 0.25. */
static void test_options_before_init(void) {
  N_Vector y = test_vector(3, (const double[]){1, 1, 1});
  void* mem = CVodeCreate(CV_ADAMS, test_context());
  double rate = 4, t = 0;
  int reported = 0;
  PEXPStepSetErrHandlerFn(mem, keep_flag, &reported);
  CHECK_EQ(CVodeSetUserData(mem, &rate) | CVodeSetConstraints(mem, y), CV_SUCCESS);
  CHECK_EQ(CVodeSStolerances(mem, 1e-6, 1e-9), CV_NO_MALLOC);
  CHECK_EQ(CVodeReInit(mem, 0, y), CV_NO_MALLOC);
  CHECK_EQ(CVode(mem, 1, y, &t, CV_NORMAL), CV_NO_MALLOC);
  CHECK_EQ(CVodeInit(mem, NULL, 0, y), CV_ILL_INPUT);
  CHECK_EQ(CVodeInit(mem, sink, 0, NULL), CV_ILL_INPUT);
  CHECK_EQ(CVodeInit(mem, sink, 0, y), CV_SUCCESS);
  CHECK_EQ(CVode(mem, 1, y, &t, CV_NORMAL), CV_ILL_INPUT);
  CHECK(said(mem, "tolerances"));
  CVodeSStolerances(mem, 1e-6, 1e-9);
  CVodeSetMinStep(mem, 1e-4);
  CHECK_EQ(CVode(mem, 1, y, &t, CV_NORMAL), CV_CONSTR_FAIL);
  CHECK_EQ(reported, CV_CONSTR_FAIL);
  CHECK_NEAR(t, 0.25, 1e-3);
  CVodeFree(&mem);
  N_VDestroy(y);
}

static bool is_named(char* name, const char* wanted) {
  const bool same = strcmp(name, wanted) == 0;
  free(name);
  return same;
}

static void test_flags(N_Vector y) {
  void* mem = new_cvode(logistic, y);
  CHECK(!CVodeCreate(3, test_context()));
  CHECK_EQ(CVodeSetMaxStep(mem, -1), CV_ILL_INPUT);
  CHECK_EQ(CVodeSetLinearSolver(mem, NULL, NULL), CVLS_ILL_INPUT);
  CHECK_EQ(CVodeSetJacFn(NULL, NULL), CVLS_MEM_NULL);
  CHECK_EQ(CVodeSetMaxOrd(NULL, 1), CV_MEM_NULL);
  CHECK_EQ(CVodeComputeState(mem, y, y), CV_ILL_INPUT);
  CHECK(said(mem, "no nonlinear system"));
  CHECK(is_named(CVodeGetReturnFlagName(-15), "CV_CONSTR_FAIL"));
  CHECK(is_named(CVodeGetLinReturnFlagName(-3), "CVLS_ILL_INPUT"));
  CHECK(is_named(CVDiagGetReturnFlagName(77), "NONE"));
  CVodeFree(&mem);
}

static void test_stop_time(N_Vector y) {
  const bool old_rule = VERSION_NUMBER < 60601;
  void* mem = new_cvode(logistic, y);
  double t = 0;
  CVodeSetStopTime(mem, 1);
  CVodeReInit(mem, 0, y); /* which keeps it */
  CHECK_EQ(CVode(mem, 1, y, &t, CV_NORMAL), old_rule ? CV_SUCCESS : CV_TSTOP_RETURN);
  CHECK_EQ(CVode(mem, 2, y, &t, CV_NORMAL), old_rule ? CV_TSTOP_RETURN : CV_SUCCESS);
  CHECK(t == (old_rule ? 1 : 2));
  CHECK_NEAR(NV_Ith_S(y, 0), logistic_solution(t), 1e-7);
  CVodeFree(&mem);
}

static int watch(void* mem, void* calls) {
  long steps = 0;
  double t = 0;
  N_Vector y = NULL;
  CVodeGetNumSteps(mem, &steps);
  CVodeGetCurrentTime(mem, &t);
  CVodeGetCurrentState(mem, &y);
  CHECK_EQ(steps, 3 * ++*(long*)calls);
  CHECK_NEAR(NV_Ith_S(y, 0), logistic_solution(t), 1e-7);
  return 0;
}

static void test_monitor_and_statistics(N_Vector y) {
  void* mem = new_cvode(logistic, y);
  long calls = 0, n[8] = {0};
  double t = 0, x[4] = {0};
  int order[2] = {0};
  CVodeSetUserData(mem, &calls);
  CHECK_EQ(CVodeSetMonitorFn(mem, watch) | CVodeSetMonitorFrequency(mem, 3), CV_SUCCESS);
  CVode(mem, 2, y, &t, CV_NORMAL);
  CVodeGetIntegratorStats(mem, n, n + 1, n + 2, n + 3, order, order + 1, x, x + 1, x + 2, x + 3);
  CHECK(calls > 0 && calls == n[0] / 3);
  CHECK(n[1] > n[0] && n[2] >= n[0] && order[0] >= 4 && x[3] >= 2);
  CVodeGetLinSolveStats(mem, n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6, n + 7);
  CVodeGetNonlinSolvStats(mem, n + 3, n + 4);
  CHECK(n[0] > 0 && n[2] > 0 && n[3] > 0); /* programs divide by these */
  N_Vector state = NULL, other[3];
  void* data = NULL;
  CVodeGetNonlinearSystemData(mem, &t, other, &state, other + 1, x, x + 1, other + 2, &data);
  CHECK(data == &calls);
  CHECK_NEAR(NV_Ith_S(state, 0), logistic_solution(t), 1e-7);
  CVodeFree(&mem);
}

static int decay_system(double t, N_Vector y, N_Vector fy, SUNMatrix A, sunbooleantype jok,
                        sunbooleantype* jcur, double gamma, void* calls, N_Vector tmp1,
                        N_Vector tmp2, N_Vector tmp3) {
  (void)t, (void)y, (void)fy, (void)jok, (void)tmp1, (void)tmp2, (void)tmp3;
  SM_ELEMENT_D(A, 0, 0) = 1 + 2 * gamma;
  *jcur = SUNTRUE;
  ++*(long*)calls;
  return 0;
}

/* With the exact operator, a linear problem is solved to rounding in a few steps. */
static void test_linear_system_function(N_Vector y) {
  void* mem = new_cvode(decay, y);
  SUNMatrix A = SUNDenseMatrix(1, 1, test_context());
  SUNLinearSolver LS = SUNLinSol_Dense(y, A, test_context());
  long calls = 0;
  double t = 0;
  CVodeSetUserData(mem, &calls);
  CHECK_EQ(CVodeSetLinearSolver(mem, LS, A) | CVodeSetLinSysFn(mem, decay_system), CVLS_SUCCESS);
  CVode(mem, 1, y, &t, CV_NORMAL);
  CHECK_NEAR(NV_Ith_S(y, 0), exp(-2), 1e-13);
  CHECK(calls > 0 && calls < 8);

  SUNLinSolFree(LS);
  SUNMatDestroy(A);
  calls = 0;
  CHECK_EQ(CVDiag(mem), CVDIAG_SUCCESS);
  CHECK_EQ(CVode(mem, 2, y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_NEAR(NV_Ith_S(y, 0), exp(-4), 1e-8);
  CHECK_EQ(calls, 0);
  CVodeFree(&mem);
}

#if VERSION_NUMBER >= 70500
static void test_resize_and_command_line(N_Vector y) {
  void* mem = new_cvode(decay, y);
  char* words[] = {"program", "cvode.eta_max",   "1.5", "cvode.eta_max_first_step",
                   "1.25",    "cvode.init_step", "0.01"};
  double t = 0;
  CHECK_EQ(CVodeSetOptions(mem, NULL, NULL, 7, words), CV_SUCCESS);
  for (int step = 0; step < 3; step++) CVode(mem, 10, y, &t, CV_ONE_STEP);
  CHECK_NEAR(t, 0.01 * (1 + 1.25 + 1.25 * 1.5), 1e-12);
  N_Vector longer = test_vector(2, (const double[]){1, 3});
  double then = 1;
  CHECK_EQ(CVodeResizeHistory(mem, &then, &longer, &longer, 1, 1), CV_SUCCESS);
  CHECK_EQ(CVode(mem, 2, longer, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_NEAR(NV_Ith_S(longer, 1), 3 * exp(-2), 1e-7);
  N_VDestroy(longer);
  CVodeFree(&mem);
}
#endif

int main(void) {
  N_Vector y = scalar(1);
  test_options_before_init();
  test_flags(y);
  test_stop_time(y);
  test_monitor_and_statistics(y);
  test_linear_system_function(y);
#if VERSION_NUMBER >= 70500
  test_resize_and_command_line(y);
#endif
  N_VDestroy(y);
  return check_summary();
}

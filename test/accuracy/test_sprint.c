/* Explicit sprints, on a front that is carried across a grid: when they run, and that they keep
 * the integrator's promises. */
#include "check.h"
#include "problem.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <sunlinsol/sunlinsol_spgmr.h>

static const double tol = 1e-7;

typedef struct {
  problem model; /* first, so that the model's callbacks take this too */
  double latest;
  long calls, fail_at;
  int failure;
} watched;

static int reaction(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  watched* const w = data;
  w->latest = fmax(w->latest, t);
  problem_reaction(t, y, f, data);
  return ++w->calls == w->fail_at ? w->failure : 0;
}

static void reference(problem* p, double t_end, N_Vector y) {
  void* mem = CVodeCreate(CV_ADAMS, test_context());
  SUNLinearSolver LS = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 10, test_context());
  p->initial(p, NV_DATA_S(y));
  CVodeInit(mem, problem_rhs, 0, y);
  CVodeSetUserData(mem, p);
  CVodeSStolerances(mem, 1e-10, 1e-10);
  CVodeSetMaxNumSteps(mem, -1);
  CVodeSetLinearSolver(mem, LS, NULL);
  CHECK_EQ(CVode(mem, t_end, y, &t_end, CV_NORMAL), CV_SUCCESS);
  CVodeFree(&mem);
  SUNLinSolFree(LS);
}

typedef struct {
  const char* method;
  int failure; /* what the hundredth call of the reaction returns */
} setting;

/* Returns the number of explicit steps. After a fatal failure it goes on from the state given. */
static long run(problem* p, setting s, double t_stop, N_Vector want) {
  watched w = {*p, 0, 0, 100, s.failure};
  N_Vector y = N_VClone(want);
  SUNMatrix J = problem_sparse_matrix(p, test_context());
  p->initial(p, NV_DATA_S(y));
  void* mem = PEXPStepCreate(reaction, problem_transport, 0, y, test_context());
  double t = 0;
  long explicit_steps = 0;
  PEXPStepSetUserData(mem, &w);
  PEXPStepSetErrFile(mem, NULL);
  PEXPStepSetPartitionJacFn(mem, 0, J, problem_transport_jacobian);
  PEXPStepSetLinear(mem, 0);
  PEXPStepSStolerances(mem, tol, tol);
  PEXPStepSetStopTime(mem, t_stop);
  if (s.method) PEXPStepSetMethodName(mem, s.method);
  if (s.failure < 0) {
    CHECK_EQ(PEXPStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_RHSFUNC_FAIL);
    CHECK(t > 0 && t < t_stop);
  }
  CHECK_EQ(PEXPStepEvolve(mem, 1, y, &t, ARK_NORMAL), ARK_TSTOP_RETURN);
  CHECK(t == t_stop && w.latest <= t_stop);
  CHECK_BELOW(rms_difference(y, want), 10 * tol);
  CHECK_EQ(PEXPStepGetDky(mem, t_stop * (1 - 1e-6), 1, y), ARK_SUCCESS);
  PEXPStepGetNumExpSteps(mem, &explicit_steps);
  PEXPStepFree(&mem);
  SUNMatDestroy(J);
  N_VDestroy(y);
  return explicit_steps;
}

int main(void) {
  const double t_stop = 0.03;
  problem* const p = problem_create("advection", 100);
  N_Vector want = test_vector(p->size, NULL);
  reference(p, t_stop, want);
  for (int failure = -1; failure <= 1; failure++)
    CHECK(run(p, (setting){NULL, failure}, t_stop, want) > 10);
  CHECK_EQ(run(p, (setting){"ERK43ZB", 0}, t_stop, want), 0);
  N_VDestroy(want);
  problem_free(p);
  return check_summary();
}

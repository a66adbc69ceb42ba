/* Explicit steps, on a front that is carried across a grid: when they run, that they pay, and that
 * they keep every promise of the other steps. */
#define _POSIX_C_SOURCE 200809L
#include "problem.h"
#include "rig.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_spgmr.h>

/* The swapped names, beside the real ones that give the reference. */
void* pexprk_CVodeCreate(int method, SUNContext ctx);
int pexprk_CVodeInit(void* mem, CVRhsFn f, double t0, N_Vector y0);

static const double tol = 1e-7, t_end = 0.03;

typedef struct {
  problem model; /* first, so that the model's callbacks take this too */
  rig rig;
  double latest;
  long calls, hooks;
  int failure;    /* what the hundredth call of the reaction returns */
  double stop_at; /* how far ahead it sets a stop time, unless 0; then that time */
} watched;

static bool is_explicit(const rig* r) {
  const char* name = NULL;
  PEXPStepGetMethodName(r->mem, &name);
  return !strcmp(name, "DOPRI5");
}

static int reaction(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  watched* const w = data;
  w->latest = fmax(w->latest, t);
  problem_reaction(t, y, f, data);
  if (++w->calls != 100) return 0;
  if (w->failure || w->stop_at > 0) CHECK(is_explicit(&w->rig));
  if (w->stop_at > 0) CHECK_OK(PEXPStepSetStopTime(w->rig.mem, w->stop_at += t));
  return w->failure;
}

/* The error of derivative k, over its own size if k > 0. */
static double error_at(problem* p, double t, int k, N_Vector got) {
  N_Vector y = N_VClone(got), f = N_VClone(got);
  void* mem = CVodeCreate(CV_ADAMS, test_context());
  SUNLinearSolver LS = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 10, test_context());
  p->initial(p, NV_DATA_S(y));
  CVodeInit(mem, problem_rhs, 0, y);
  CVodeSetUserData(mem, p);
  CVodeSStolerances(mem, 1e-10, 1e-10);
  CVodeSetMaxNumSteps(mem, -1);
  CVodeSetLinearSolver(mem, LS, NULL);
  CHECK_EQ(CVode(mem, t, y, &t, CV_NORMAL), CV_SUCCESS);
  problem_rhs(t, y, f, p);
  const double error = k ? rms_difference(got, f) / N_VMaxNorm(f) : rms_difference(got, y);
  CVodeFree(&mem);
  SUNLinSolFree(LS);
  N_VDestroy(y);
  N_VDestroy(f);
  return error;
}

static rig* open_front(watched* w, problem* p) {
  N_Vector y = test_vector(p->size, NULL);
  rig* const r = &w->rig;
  w->model = *p;
  p->initial(p, NV_DATA_S(y));
  rig_adopt(r, PEXPStepCreate(reaction, problem_transport, 0, y, test_context()), y);
  r->matrix = problem_sparse_matrix(p, test_context());
  PEXPStepSetUserData(r->mem, w);
  PEXPStepSetPartitionJacFn(r->mem, 0, r->matrix, problem_transport_jacobian);
  PEXPStepSetLinear(r->mem, 0);
  PEXPStepSStolerances(r->mem, tol, tol);
  return r;
}

static long explicit_steps(const rig* r) { return rig_count(r, PEXPStepGetNumExplicitSteps); }

/* After a fatal failure the run goes on from the state given. */
static void failures_and_stop_times(problem* p, int failure) {
  watched w = {.failure = failure};
  rig* const r = open_front(&w, p);
  PEXPStepSetStopTime(r->mem, t_end);
  if (failure < 0) CHECK(rig_evolve(r, 1) == ARK_RHSFUNC_FAIL && r->t > 0 && r->t < t_end);
  CHECK_EQ(rig_evolve(r, 1), ARK_TSTOP_RETURN);
  CHECK(r->t == t_end && w.latest <= t_end);
  CHECK_BELOW(error_at(p, t_end, 0, r->y), 10 * tol);
  CHECK_OK(PEXPStepGetDky(r->mem, t_end * (1 - 1e-6), 1, r->y));
  CHECK(explicit_steps(r) > 10 && explicit_steps(r) == rig_count(r, PEXPStepGetNumExpSteps));
  rig_close(r);
}

static void stop_time_from_a_callback(problem* p) {
  watched w = {.stop_at = t_end / 10};
  rig* const r = open_front(&w, p);
  CHECK_EQ(rig_evolve(r, 1), ARK_TSTOP_RETURN);
  CHECK(r->t == w.stop_at && w.latest <= w.stop_at);
  rig_close(r);
}

ROOTS(halfway, g[0] = t - t_end / 2)

static int count_hook(sunrealtype t, N_Vector y, void* data) {
  ((watched*)data)->hooks++;
  return 0;
}

static void roots_hooks_and_dense_output(problem* p) {
  watched w = {.calls = 0};
  rig* const r = open_front(&w, p);
  PEXPStepRootInit(r->mem, 1, halfway);
  PEXPStepSetPostprocessStepFn(r->mem, count_hook);
  CHECK_EQ(rig_evolve(r, t_end), ARK_ROOT_RETURN);
  CHECK(is_explicit(r) && w.hooks == rig_count(r, PEXPStepGetNumSteps));
  CHECK_NEAR(r->t, t_end / 2, 1e-15);
  CHECK_BELOW(error_at(p, r->t, 0, r->y), 10 * tol);
  CHECK_OK(PEXPStepGetDky(r->mem, r->t, 1, r->y));
  CHECK_BELOW(error_at(p, r->t, 1, r->y), 100 * tol);
  rig_close(r);
}

typedef enum { AS_IT_IS, BY_SWITCH, BY_NAME, BY_ENVIRONMENT, BY_METHOD, BY_ORDER, WAYS } way;

/* Passes over the grid: a product is one, and so is each of fe and fi. */
static long work_of(problem* p, way off) {
  watched w = {.calls = 0};
  if (off == BY_ENVIRONMENT) setenv("PEXPRK_EXPLICIT_STEPS", "0", 1);
  rig* const r = open_front(&w, p);
  unsetenv("PEXPRK_EXPLICIT_STEPS");
  if (off == BY_SWITCH) CHECK_OK(PEXPStepSetExplicitSteps(r->mem, SUNFALSE));
  if (off == BY_NAME) CHECK_OK(PEXPStepSetPolicy(r->mem, "explicit_steps", SUNFALSE));
  if (off == BY_METHOD) CHECK_OK(PEXPStepSetMethodName(r->mem, "ERK43ZB"));
  if (off == BY_ORDER) CHECK_OK(PEXPStepSetOrder(r->mem, 4));
  CHECK_OK(rig_evolve(r, t_end));
  CHECK_EQ(explicit_steps(r) > 0, off == AS_IT_IS);
  const PEXPPartitionStats s = rig_stats(r, -1);
  rig_close(r);
  return s.fe_evals + s.fi_evals + s.phi.products;
}

static void under_the_swap(problem* p) {
  rig r;
  N_Vector y = test_vector(p->size, NULL);
  p->initial(p, NV_DATA_S(y));
  rig_adopt(&r, pexprk_CVodeCreate(CV_BDF, test_context()), y);
  CHECK_OK(pexprk_CVodeInit(r.mem, problem_rhs, 0, y));
  PEXPStepSetUserData(r.mem, p);
  PEXPStepSStolerances(r.mem, tol, tol);
  for (int i = 1; i <= 10; i++) CHECK_OK(rig_evolve(&r, t_end * i / 10));
  CHECK(explicit_steps(&r) > 10);
  CHECK_BELOW(error_at(p, t_end, 0, y), 10 * tol);
  rig_close(&r);
}

int main(void) {
  problem* const p = problem_create("advection", 100);
  for (int failure = -1; failure <= 1; failure++) failures_and_stop_times(p, failure);
  stop_time_from_a_callback(p);
  roots_hooks_and_dense_output(p);
  const long work = work_of(p, AS_IT_IS);
  for (way off = BY_SWITCH; off < WAYS; off++) CHECK_BELOW(work, 0.8 * work_of(p, off));
  under_the_swap(p);
  problem_free(p);
  return check_summary();
}

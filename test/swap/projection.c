/* CVODE's projection under the swap, on a rotation whose speed depends on the place. */
#include "check.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>

typedef struct {
  long interval;
  bool leaves_error;
  int failure, failures_left, most_fails;
  /* What came of the run. */
  int flag;
  long steps, evals, fails, errors_seen;
  double drift, error;
} run;

/* The angle obeys a' = 2 + cos a. */
static int rotate(double t, N_Vector y, N_Vector ydot, void* data) {
  (void)t, (void)data;
  const double speed = 2 + NV_Ith_S(y, 0);
  NV_Ith_S(ydot, 0) = -speed * NV_Ith_S(y, 1);
  NV_Ith_S(ydot, 1) = speed * NV_Ith_S(y, 0);
  return 0;
}

static int onto_circle(double t, N_Vector y, N_Vector correction, double tol, N_Vector error,
                       void* data) {
  (void)t, (void)tol;
  run* const r = data;
  if (r->failures_left-- > 0) return r->failure;
  const double radius = sqrt(N_VDotProd(y, y));
  N_VScale(1 / radius - 1, y, correction);
  if (error) N_VLinearSum(1, error, -N_VDotProd(error, y) / (radius * radius), y, error);
  r->errors_seen += error != NULL;
  return 0;
}

/* Five turns, each of which takes 2 pi / sqrt(3). */
static run integrate(run r) {
  const double end = 10 * acos(-1) / sqrt(3);
  N_Vector y = test_vector(2, (const double[]){1, 0});
  void* mem = CVodeCreate(CV_BDF, test_context());
  CVodeInit(mem, rotate, 0, y);
  CVodeSStolerances(mem, 1e-5, 1e-5);
  CVodeSetUserData(mem, &r);
  CVodeSetStopTime(mem, end);
  CHECK_EQ(CVodeSetProjFn(mem, NULL), CV_ILL_INPUT);
  CHECK_EQ(CVodeSetProjFn(mem, onto_circle), CV_SUCCESS);
  CVodeSetProjFrequency(mem, r.interval);
  CVodeSetProjErrEst(mem, !r.leaves_error);
  CVodeSetMaxNumProjFails(mem, r.most_fails);
  double t = 0;
  r.flag = CVode(mem, 2 * end, y, &t, CV_NORMAL);
  r.drift = fabs(sqrt(N_VDotProd(y, y)) - 1);
  r.error = hypot(NV_Ith_S(y, 0) - 1, NV_Ith_S(y, 1));
  CVodeGetNumSteps(mem, &r.steps);
  CVodeGetNumProjEvals(mem, &r.evals);
  CVodeGetNumProjFails(mem, &r.fails);
  CVodeFree(&mem);
  N_VDestroy(y);
  return r;
}

static void test_options(void) {
  const run always = integrate((run){.interval = 1}), never = integrate((run){.interval = 0});
  CHECK_EQ(always.flag, CV_TSTOP_RETURN);
  CHECK_BELOW(always.drift, 1e-15);
  CHECK_BELOW(always.error, 1e-3);
  CHECK(always.evals >= always.steps && always.errors_seen == always.evals);
  CHECK(never.evals == 0 && never.drift > 1e-9);
  const run seldom = integrate((run){.interval = 5, .leaves_error = true});
  CHECK(seldom.evals >= seldom.steps / 5 && seldom.evals < seldom.steps / 2);
  CHECK_EQ(seldom.errors_seen, 0);
}

static void test_failures(void) {
  const run mended = integrate((run){.interval = 1, .failure = 1, .failures_left = 3});
  CHECK(mended.flag == CV_TSTOP_RETURN && mended.fails == 3);
  CHECK_BELOW(mended.error, 1e-3);
  for (int most = 2; most <= 14; most += 12) {
    const run r =
        integrate((run){.interval = 1, .failure = 1, .failures_left = 99, .most_fails = most});
    CHECK_EQ(r.flag, CV_REPTD_PROJFUNC_ERR);
    CHECK_EQ(r.fails, most < 10 ? most : 10); /* MaxConvFails bounds all retries */
  }
  const run fatal = integrate((run){.interval = 1, .failure = -1, .failures_left = 1});
  CHECK(fatal.flag == CV_PROJFUNC_FAIL && fatal.steps == 0);
}

int main(void) {
  test_options();
  test_failures();
  return check_summary();
}

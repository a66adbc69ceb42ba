/* The stock and the swapped integrator get the same random sequence of legal calls, and must answer
 * alike: in flags, return times, roots and states. Steps differ, so a call of one step is repeated
 * up to a stop time. An argument sets the number of sequences. */
#include "driver.h"

#include <stdlib.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { CALLS = 30, ROOTS = 2 };
static const double close_in_time = 1e-5, close_in_state = 1e-4;
/* Stock ARKStep of 6.4.1 errs by 1e-5 in one sequence, so ours is also held to an independent
 * solution. */
static const double close_to_truth = 1e-7;

typedef struct {
  long seed;
  uint64_t state;
  driver side[2]; /* stock, then swapped */
  double direction, t_stop;
  double t_truth, truth[2];
  bool has_stop, has_roots, started;
  bool turned; /* until its first step, stock ARKODE then judges a stop time by the old direction */
} sequence;

static int pendulum(double t, N_Vector y, N_Vector f, void* data) {
  NV_Ith_S(f, 0) = NV_Ith_S(y, 1);
  NV_Ith_S(f, 1) = -sin(NV_Ith_S(y, 0)) + 0.1 * cos(2 * t);
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                    N_Vector b, N_Vector c) {
  SM_ELEMENT_D(J, 0, 1) = 1;
  SM_ELEMENT_D(J, 1, 0) = -cos(NV_Ith_S(y, 0));
  return 0;
}

static int events(double t, N_Vector y, double* g, void* data) {
  g[0] = NV_Ith_S(y, 0) - 0.1;
  g[1] = sin(1.3 * t + 0.4);
  return 0;
}

static int pick(sequence* s, int n) { return (int)(random_unit(&s->state) * n); }

#define ALIKE(s, condition)                                                                        \
  CHECK_MSG(condition, "seed %ld, package %d, at t = %g: %s", (s)->seed, (s)->side->package,       \
            (s)->side->t, #condition)

/* Both get the call, with d for the driver. */
#define BOTH(s, call)                                                                              \
  __extension__({                                                                                  \
    int flags[2] = {0, 0};                                                                         \
    for (driver* d = (s)->side; d < (s)->side + 2; d++) flags[d->swapped] = (call);                \
    CHECK_MSG(flags[0] == flags[1], "seed %ld, package %d: %s gives %d, and swapped %d",           \
              (s)->seed, (s)->side->package, #call, flags[0], flags[1]);                           \
    flags[0];                                                                                      \
  })

static double gap(N_Vector a, N_Vector b) {
  return hypot(NV_Ith_S(a, 0) - NV_Ith_S(b, 0), NV_Ith_S(a, 1) - NV_Ith_S(b, 1));
}

/* The classical Runge-Kutta method in short steps, up to the swapped integrator's time. */
static double error_of_ours(sequence* s) {
  const driver* const ours = s->side + 1;
  const int steps = 1 + (int)(1e3 * fabs(ours->t - s->t_truth));
  const double h = (ours->t - s->t_truth) / steps, node[] = {0, 0.5, 0.5, 1},
               weight[] = {1, 2, 2, 1};
  for (int n = 0; n < steps; n++) {
    double k[2] = {0, 0}, sum[2] = {0, 0};
    for (int i = 0; i < 4; i++) {
      const double x = s->truth[0] + node[i] * h * k[0], v = s->truth[1] + node[i] * h * k[1];
      sum[0] += weight[i] * (k[0] = v);
      sum[1] += weight[i] * (k[1] = -sin(x) + 0.1 * cos(2 * (s->t_truth + (n + node[i]) * h)));
    }
    for (int i = 0; i < 2; i++) s->truth[i] += h * sum[i] / 6;
  }
  s->t_truth = ours->t;
  return hypot(NV_Ith_S(ours->y, 0) - s->truth[0], NV_Ith_S(ours->y, 1) - s->truth[1]);
}

static void compare_returns(sequence* s, int flag) {
  const driver *const stock = s->side, *const ours = s->side + 1;
  int found[2][ROOTS] = {{0}};
  ALIKE(s,
        flag == ARK_ROOT_RETURN ? fabs(stock->t - ours->t) < close_in_time : stock->t == ours->t);
  ALIKE(s, gap(stock->y, ours->y) < close_in_state);
  ALIKE(s, error_of_ours(s) < close_to_truth);
  s->started |= flag >= 0;
  if (flag == ARK_TSTOP_RETURN) s->has_stop = false;
  if (flag != ARK_ROOT_RETURN) return;
  BOTH(s, DRIVE(d, GetRootInfo, found[d->swapped]));
  ALIKE(s, found[0][0] == found[1][0] && found[0][1] == found[1][1]);
}

static void evolve(sequence* s) {
  const double ahead[] = {1e-9, 1e-3, 0.1, 0.3, 1, 3};
  double tout = s->side->t + s->direction * ahead[pick(s, 6)] * (1 + random_unit(&s->state));
  if (s->has_stop && !pick(s, 3))
    tout = s->t_stop * (1 - 4e-16 * pick(s, 2) * s->direction * copysign(1, s->t_stop));
  if (s->has_roots && fabs(tout - s->side->t) < close_in_time)
    return; /* the two may be that far apart */
  compare_returns(s, BOTH(s, driver_evolve(d, tout, false)));
  /* Before 6.6.1 a stop time stays set when it has been reached with success. */
  if (s->has_stop && fabs(s->side->t - s->t_stop) < 1e-12)
    compare_returns(s, BOTH(s, driver_evolve(d, tout + s->direction, false)));
}

static int step_to_an_event(driver* d, double tout) {
  int flag = 0;
  for (int step = 0; !flag && step < 100000; step++) flag = driver_evolve(d, tout, true);
  return flag;
}

/* Stock refuses a stop time within its last step. */
static void set_stop(sequence* s) {
  double t = s->side->t;
  if (s->started) DRIVE(s->side, GetCurrentTime, &t);
  s->t_stop = t + s->direction * (0.01 + 2 * random_unit(&s->state));
  s->has_stop = !BOTH(s, DRIVE(d, SetStopTime, s->t_stop));
}

static void derivative(sequence* s) {
  const int k = pick(s, 2);
  N_Vector out[] = {N_VClone(s->side->y), N_VClone(s->side->y)};
  if (!BOTH(s, DRIVE(d, GetDky, d->t, k, out[d->swapped])))
    ALIKE(s, gap(out[0], out[1]) < (k ? 10 : 1) * close_in_state);
  BOTH(s, DRIVE(d, GetDky, d->t + 1e3 * s->direction, 0, out[d->swapped]));
  N_VDestroy(out[0]);
  N_VDestroy(out[1]);
}

static int reset(driver* d, double t) {
  const bool swapped = d->swapped;
  d->t = t;
  return d->package == ARKSTEP ? CALL(ARKStepReset, d->mem, t, d->y)
                               : CALL(ERKStepReset, d->mem, t, d->y);
}

/* Whether a restart keeps a stop time depends on the version, so none is set then. Stock reads root
 * functions from the start alone. */
static void restart(sequence* s) {
  const double t = s->side->t, x = 0.5 + random_unit(&s->state);
  const bool whole = s->side->package == CVODE || pick(s, 2);
  int directions[ROOTS] = {pick(s, 3) - 1, pick(s, 3) - 1};
  for (driver* d = s->side; d < s->side + 2; d++) NV_Ith_S(d->y, 0) = x, NV_Ith_S(d->y, 1) = 0;
  BOTH(s, whole ? driver_reinit(d, pendulum, t, d->y) : reset(d, t));
  const double direction = !whole ? s->direction : pick(s, 4) ? 1 : -1;
  s->turned = (s->turned && !s->started) || direction != s->direction;
  s->direction = direction;
  s->t_truth = t;
  s->truth[0] = x;
  s->truth[1] = 0;
  s->started = false;
  s->has_roots = pick(s, 2);
  BOTH(s, DRIVE(d, RootInit, s->has_roots ? ROOTS : 0, events));
  if (s->has_roots) BOTH(s, DRIVE(d, SetRootDirection, directions));
}

static void set_an_option(sequence* s) {
  const int which = pick(s, 6), choice = pick(s, 2);
  /* Stock CVODE crashes on tolerances that are set in mid-run. */
  if (which == 0 && (s->side->package != CVODE || !s->started))
    BOTH(s, DRIVE(d, SStolerances, choice ? 1e-9 : 1e-10, 1e-10));
  if (which == 1) BOTH(s, DRIVE(d, SetMaxStep, choice ? 0.05 : 0));
  if (which == 2) BOTH(s, DRIVE_IMPLICIT(d, SetJacFn, choice ? jacobian : NULL));
  if (which == 3) BOTH(s, DRIVE(d, SetUserData, s));
  if (which == 4) BOTH(s, DRIVE(d, SetMaxErrTestFails, 9 * choice));
  if (which == 5) BOTH(s, DRIVE(d, SStolerances, -1, 1e-10));
}

static void run_sequence(long seed) {
  sequence s = {seed, (uint64_t)seed * 2654435761U + 1, .direction = 1, .truth = {1, 0}};
  for (int i = 0; i < 2; i++)
    s.side[i] = driver_open((package)(seed % PACKAGES), i, pendulum,
                            test_vector(2, (double[]){1, 0}), 1e-10);
  BOTH(&s, driver_attach_dense(d) || DRIVE(d, SetMaxNumSteps, 100000));
  for (int call = 0; call < CALLS; call++) {
    const int kind = pick(&s, 10);
    if (kind < 4) evolve(&s);
    if (kind == 4 && (s.started || !s.turned)) set_stop(&s);
    if (kind == 5 && s.has_stop)
      compare_returns(&s, BOTH(&s, step_to_an_event(d, s.t_stop + s.direction)));
    if (kind == 6 && s.started) derivative(&s);
    if (kind == 7 && !s.has_stop) restart(&s);
    if (kind > 7) set_an_option(&s);
  }
  driver_close(s.side);
  driver_close(s.side + 1);
}

int main(int argc, char** argv) {
  const long sequences = argc > 1 ? strtol(argv[1], NULL, 10) : 300;
  for (long seed = 0; seed < sequences; seed++) run_sequence(seed);
  return check_summary();
}

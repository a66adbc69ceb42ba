/* The contract holds on a large, barely stiff problem too, where explicit steps stand in. */
#include "rig.h"

enum { SIZE = 10000 };

typedef struct {
  double latest, fails_from;
  int returned; /* from then on; 0 gives NaN */
} watch;

static double profile(long i, double t) { return sin(2 * PI * (double)i / SIZE - 40 * t); }

/* Each entry is drawn to a travelling wave, at a rate that an explicit step just resolves. */
static int wave(double t, N_Vector state, N_Vector slope, void* data) {
  watch* const w = data;
  const double* const y = N_VGetArrayPointer(state);
  double* const f = N_VGetArrayPointer(slope);
  double s = profile(0, t), c = profile(SIZE / 4, t);
  const double turn_s = sin(2 * PI / SIZE), turn_c = cos(2 * PI / SIZE);
  for (long i = 0; i < SIZE; i++) {
    f[i] = -(1 + 0.02 * (double)i) * (y[i] - s) - 40 * c;
    const double next = s * turn_c + c * turn_s;
    c = c * turn_c - s * turn_s;
    s = next;
  }
  w->latest = fmax(w->latest, t);
  if (t < w->fails_from) return 0;
  f[0] = NAN;
  return w->returned;
}

static void check_on_the_wave(const rig* r) {
  double sum = 0;
  for (long i = 0; i < SIZE; i++) sum += pow(rig_y(r, i) - profile(i, r->t), 2);
  CHECK_BELOW(sqrt(sum / SIZE), 1e-4);
}

static void open_wave(rig* r, watch* w) {
  rig_open(r, wave, SIZE, NULL, 1e-5);
  for (long i = 0; i < SIZE; i++) N_VGetArrayPointer(r->y)[i] = profile(i, 0);
  PEXPStepReset(r->mem, 0, r->y);
  PEXPStepSetPolicy(r->mem, "stand_in", SUNFALSE); /* on a line, solves would cost still less */
  PEXPStepSetUserData(r->mem, w);
}

static void stop_time_and_dense_output(void) {
  rig r;
  watch w = {.fails_from = INFINITY};
  open_wave(&r, &w);
  PEXPStepSetStopTime(r.mem, 0.5);
  CHECK(rig_evolve(&r, 9) == ARK_TSTOP_RETURN && r.t == 0.5 && w.latest <= 0.5);
  check_on_the_wave(&r);
  r.t -= rig_real(&r, PEXPStepGetLastStep) / 2;
  CHECK_OK(PEXPStepGetDky(r.mem, r.t, 0, r.y));
  check_on_the_wave(&r);
  CHECK(rig_count(&r, PEXPStepGetNumExpSteps) > 0);
  rig_close(&r);
}

static void failure_leaves_the_last_good_state(int returned, int flag) {
  rig r;
  watch w = {.fails_from = 0.2, .returned = returned};
  open_wave(&r, &w);
  CHECK_REPORT(&r, rig_evolve(&r, 0.4), flag, "right-hand side");
  CHECK(r.t > 0.1 && r.t <= 0.2);
  check_on_the_wave(&r);
  w.fails_from = INFINITY;
  CHECK_OK(rig_evolve(&r, 0.25));
  check_on_the_wave(&r);
  rig_close(&r);
}

int main(void) {
  stop_time_and_dense_output();
  failure_leaves_the_last_good_state(-1, ARK_RHSFUNC_FAIL);
  failure_leaves_the_last_good_state(0, ARK_RHSFUNC_FAIL);
  return check_summary();
}

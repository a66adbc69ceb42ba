/* The policies that guard against hard models: without each, its model is wrong or costs far more.
 */
#include "rig.h"

RHS(end_stop, f[0] = y[1], f[1] = -y[0] - 1000 * fmax(y[0] - 0.7, 0))
RHS(pulse, f[0] = t > 61 && t < 62.1)
RHS(square_wave, f[0] = (sin(PI * t) > 0) - y[0] * y[0])
RHS(equilibrium, const double r = 1e12 * (y[0] - 2 * y[1]); f[0] = -r, f[1] = r - 1e-3 * y[1])
RHS(tank, f[0] = 1 - sqrt(y[0]))

static int tank_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                      N_Vector tmp) {
  N_VScale(-0.5 / sqrt(N_VGetArrayPointer(y)[0]), v, Jv);
  return 0;
}

typedef struct {
  ARKRhsFn f;
  long n;
  double start[2], end, right;
  ARKLsJacTimesVecFn times;
} model;

/* The attempts that it took, or infinity if the answer is wrong. */
static double cost(const model* m, const char* policy, bool on) {
  rig r;
  rig_open(&r, m->f, m->n, m->start, 1e-8);
  CHECK_OK(PEXPStepSetPolicy(r.mem, policy, on));
  PEXPStepSetPolicy(r.mem, "multistep", SUNFALSE); /* which needs no rounding guard */
  PEXPStepSetJacTimes(r.mem, NULL, m->times);
  PEXPStepSetMaxNumSteps(r.mem, 5000);
  const bool right = !rig_evolve(&r, m->end) && fabs(rig_y(&r, 0) - m->right) < 1e-4;
  const long attempts = rig_count(&r, PEXPStepGetNumStepAttempts);
  rig_close(&r);
  return right ? (double)attempts : INFINITY;
}

static void pays(const char* policy, model m, double factor) {
  const double with = cost(&m, policy, true), without = cost(&m, policy, false);
  CHECK_MSG(factor * with < without, "%s: %g attempts with it, and %g without", policy, with,
            without);
}

/* y = tanh(t + c) while the source is on, and 1 / (t + c) while it is off. */
static double after_periods(int periods) {
  double y = 0;
  for (int i = 0; i < periods; i++) y = 1 / (1 + 1 / tanh(1 + atanh(y)));
  return y;
}

int main(void) {
  pays("defect_sampling", (model){end_stop, 2, {0, 1}, 30, 0.376939603116}, 100);
  pays("forcing_scan", (model){pulse, 1, {0}, 100, 1.1}, 100);
  pays("switch_landing", (model){square_wave, 1, {0}, 20, after_periods(10)}, 1.5);
  pays("rounding_guard", (model){equilibrium, 2, {1, 0}, 1e4, 2 * exp(-10.0 / 3) / 3}, 10);
  pays("method_fallback", (model){tank, 1, {0}, -2 * (0.8 + log(0.2)), 0.64, tank_times}, 100);
  return check_summary();
}

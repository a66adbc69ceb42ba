/* Notices an additive split that is unstable. Each partition's rate along one direction stands for
 * its eigenvalue there, and the method's stability function gives the verdict. */
#include "step/state.h"

#include <math.h>

enum { MOST_PARTITIONS = 64, SAMPLES_TO_WARN = 2 };

/* The Rayleigh quotient of partition p's Jacobian, at the start of the last attempt. */
static bool rate_along(pexp_step* m, int p, N_Vector moved, N_Vector shift, double* rate) {
  const pexp_kernel* const kernel = m->stepper.kernel;
  pexp_lane* const lane = &m->stepper.lane[p];
  pexp_sum f;
  if (pexp_evaluate(m, p, m->last.t, moved, PEXP_AT_STAGE, &f)) return false;
  pexp_vec_sum(kernel, 1, f.term[0], -1, lane->f, lane->product);
  double dots[2];
  pexp_vec_dots(kernel, 2, (N_Vector[]){lane->product, shift}, shift, dots);
  *rate = dots[0] / dots[1];
  return isfinite(*rate);
}

/* Step control holds the step at the edge of stability, so one twice as long is judged. */
static bool is_unstable(pexp_step* m, N_Vector moved, N_Vector shift, double* z) {
  const int count = m->stepper.count;
  const double stretch = m->last.estimate ? 2 : 1;
  sunbooleantype is_explicit[MOST_PARTITIONS];
  double sum = 0, amplification = 0;
  for (int p = 0; p < count; p++) {
    if (!rate_along(m, p, moved, shift, &z[p])) return false;
    z[p] *= stretch * m->last.h;
    sum += z[p];
    is_explicit[p] = !m->stepper.lane[p].solver;
  }
  PEXPTableStability(&m->schemes[0]->table, count, z, NULL, is_explicit, &amplification, NULL);
  return sum < -1 && fabs(amplification) > 1.05;
}

void pexp_watch_stability(pexp_step* m) {
  if (m->stepper.count > MOST_PARTITIONS || m->unstable_samples >= SAMPLES_TO_WARN) return;
  const pexp_kernel* const kernel = m->stepper.kernel;
  N_Vector shift = m->dense.node[0], moved = m->dense.node[1];
  pexp_stepper_gather(&m->stepper, m->last.estimate ? PEXP_ERROR : PEXP_SOLUTION, NULL, shift);
  const double size = pexp_vec_norm(kernel, shift, m->stepper.weights) / m->stepper.unit;
  if (!(size > 1e-100 && size < 1e100)) return;
  pexp_vec_scale(kernel, 1e-6 * fmax(1, m->y_norm) / size, shift, shift);
  pexp_vec_sum(kernel, 1, m->last.y, 1, shift, moved);
  double z[MOST_PARTITIONS];
  if (!is_unstable(m, moved, shift, z)) return;
  /* A fixed step is judged as it is, and may not have many samples left. */
  m->unstable_samples += m->last.estimate ? 1 : SAMPLES_TO_WARN;
  if (m->unstable_samples < SAMPLES_TO_WARN) return;
  pexp_message_set(&m->message,
                   "at t = %g the additive split is unstable %s, with h lambda =", m->t,
                   m->last.estimate ? "and limits the step" : "at this fixed step");
  for (int p = 0; p < m->stepper.count && p < 8; p++)
    pexp_message_set(&m->message, "%s %.2g", m->message.text, z[p]);
  pexp_message_set(&m->message,
                   "%s in the partitions. Merge those that are stiff in the same modes, and make "
                   "no stiff one explicit",
                   m->message.text);
  pexp_report(m, "PEXPStepEvolve", ARK_WARNING);
}

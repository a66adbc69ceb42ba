/* The right-hand side of a partition: its functions, a forcing, and the mass matrix. */
#include "step/state.h"

#include <math.h>

int pexp_call_rhs(const pexp_step* m, ARKRhsFn fn, double t, N_Vector y, N_Vector ydot) {
  pexp_vec_zero(ydot);
  return fn(t, y, ydot, m->user_data);
}

static int add_function(pexp_partition* part, ARKRhsFn fn, double t, N_Vector y, N_Vector ydot,
                        pexp_sum* f) {
  pexp_step* const m = part->owner;
  const int returned = pexp_agree(m, pexp_call_rhs(m, fn, t, y, ydot));
  f->term[f->count++] = pexp_lane_view(part->lane, ydot);
  if (!returned) return 0;
  return pexp_fail(&m->message, returned < 0 ? ARK_RHSFUNC_FAIL : PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR),
                   "the right-hand side of partition %d failed with %d%s",
                   (int)(part - m->partition), returned, returned > 0 ? " (recoverable)" : "");
}

static void collapse(pexp_step* m, const pexp_lane* lane, pexp_sum* f) {
  N_Vector sum = pexp_lane_view(lane, m->scratch[0]);
  pexp_vec_combine(m->stepper.kernel, f->count, (const double[]){1, 1}, f->term, sum);
  *f = (pexp_sum){1, {sum}};
}

static void add_forcing(pexp_step* m, const pexp_lane* lane, double t, pexp_sum* f) {
  const pexp_extension* const e = &m->extension;
  collapse(m, lane, f);
  double power = 1;
  for (int i = 0; i < e->forcing_count; i++) {
    pexp_vec_sum(m->stepper.kernel, 1, f->term[0], power, pexp_lane_view(lane, e->forcing[i]),
                 f->term[0]);
    power *= (t - e->forcing_shift) / e->forcing_scale;
  }
}

int pexp_evaluate(void* system, int p, double t, N_Vector y, pexp_place place, pexp_sum* f) {
  pexp_step* const m = system;
  pexp_partition* const part = &m->partition[p];
  const pexp_lane* const lane = part->lane;
  /* The operator wants fi on its own, at the start of this step or the next. */
  const bool keeps = place != PEXP_AT_STAGE && part->source != PEXP_NO_OPERATOR;
  N_Vector kept = place == PEXP_AT_END ? part->fi_end : part->fi_start;
  f->count = 0;
  if (part->fi) {
    part->stats.fi_evals++;
    PEXP_TRY(
        add_function(part, part->fi, t, y, keeps && lane->block < 0 ? kept : m->scratch[0], f));
    if (keeps && lane->block >= 0) pexp_vec_scale(m->stepper.kernel, 1, f->term[0], kept);
  }
  if (part->fe) {
    part->stats.fe_evals++;
    PEXP_TRY(add_function(part, part->fe, t, y, m->scratch[1], f));
  }
  if (m->extension.forcing_count && (p == 0 || lane->block >= 0)) add_forcing(m, lane, t, f);
  if (!m->mass.solver) return 0;
  collapse(m, lane, f);
  f->term[0] = m->scratch[1];
  return pexp_mass_solve(m, t, m->scratch[0], m->scratch[1]);
}

int pexp_full_rhs(pexp_step* m, double t, N_Vector y, N_Vector f) {
  pexp_vec_zero(f);
  for (int p = 0; p < m->stepper.count; p++) {
    pexp_sum sum;
    N_Vector target = pexp_lane_view(&m->stepper.lane[p], f);
    PEXP_TRY(pexp_evaluate(m, p, t, y, PEXP_AT_STAGE, &sum));
    for (int n = 0; n < sum.count; n++)
      pexp_vec_sum(m->stepper.kernel, 1, target, 1, sum.term[n], target);
  }
  return 0;
}

int pexp_finish_stage(void* system, double t, N_Vector y) {
  pexp_step* const m = system;
  if (!m->after_stage) return 0;
  const bool was_finite = isfinite(pexp_vec_norm(m->stepper.kernel, y, m->stepper.weights));
  PEXP_TRY(pexp_callback_flag(m, "the stage postprocessing function",
                              m->after_stage(t, y, m->user_data), ARK_POSTPROCESS_STAGE_FAIL,
                              ARK_POSTPROCESS_STAGE_FAIL));
  if (!was_finite || isfinite(pexp_vec_norm(m->stepper.kernel, y, m->stepper.weights))) return 0;
  return pexp_fail(&m->message, ARK_POSTPROCESS_STAGE_FAIL,
                   "the stage postprocessing function gave NaN or Inf");
}

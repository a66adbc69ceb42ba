#include "step/guard.h"

#include <math.h>

/* Weights that the program has made entry by entry tell the scales of its fields. */
static bool keeps_weights(const pexp_step* m) {
  return m->tolerances.weight_fn || m->tolerances.abstol_vector;
}

static int weigh_inner_step(pexp_step* m) {
  pexp_tolerances* const given = &m->tolerances;
  pexp_guard* const guard = &m->grid.guard;
  const double largest = pexp_vec_largest(m->y);
  if (isfinite(largest)) guard->largest = fmax(guard->largest, largest);
  if (keeps_weights(m)) return pexp_weigh(given, &m->env, m->y, false);
  const pexp_guard_tolerances loose =
      pexp_guard_loose(guard, (pexp_guard_tolerances){given->reltol, given->abstol});
  pexp_tolerances own = {.reltol = loose.relative, .abstol = loose.absolute};
  PEXP_TRY(pexp_weigh(&own, &m->env, m->y, false));
  given->size = own.size;
  return 0;
}

int pexp_weigh_state(pexp_step* m) {
  if (pexp_has_grid(m)) return weigh_inner_step(m);
  return pexp_weigh(&m->tolerances, &m->env, m->y, pexp_is_adaptive(m));
}

int pexp_program_weights(pexp_step* m, N_Vector weights) {
  if (pexp_has_grid(m)) return pexp_compute_weights(&m->tolerances, &m->env, m->y, weights);
  pexp_copy(&m->env, m->env.weights, weights);
  return 0;
}

/* The plain 2-norm of a combination, whose squares may be beyond the range of a double. */
static double plain_norm(const pexp_env* env, pexp_combination sum, const N_Vector* work) {
  pexp_vec_combine(env->kernel, sum.count, sum.c, sum.x, work[0]);
  return pexp_vec_safe_norm(env->kernel, work[0], NULL, work[1]);
}

static int measure(pexp_step* m, N_Vector* work, pexp_guard_facts* facts) {
  const int usual_order = 4; /* ARKODE's */
  const pexp_attempt* const a = &m->attempt;
  const pexp_env* const env = &m->env;
  N_Vector slope = NULL;
  PEXP_TRY(pexp_stepper_whole_slope(&m->stepper, false, &work[2], &slope));
  *facts = (pexp_guard_facts){
      .order = m->grid.order > 0 ? m->grid.order : usual_order,
      .part = fabs(a->h) / m->controller.limits.fixed,
      .size = pexp_vec_safe_norm(env->kernel, a->y_end, NULL, work[0]),
      .move = plain_norm(env, (pexp_combination){2, {1, -1}, {a->y_end, a->y}}, work),
      .bend =
          plain_norm(env, (pexp_combination){3, {1, -1, -a->h}, {a->y_end, a->y, slope}}, work)};
  pexp_stepper_gather(&m->stepper, PEXP_ERROR, NULL, work[0]);
  facts->estimate = pexp_vec_safe_norm(env->kernel, work[0], NULL, work[1]);
  return 0;
}

int pexp_guard_attempt(pexp_step* m, pexp_guard_facts* facts, double* error) {
  N_Vector work[3] = {NULL, NULL, NULL};
  PEXP_TRY(pexp_take(&m->env, 2, work));
  const int flag = measure(m, work, facts);
  pexp_give(&m->env, 3, work);
  PEXP_TRY(flag);
  facts->loose = *error * (keeps_weights(m) ? pexp_guard_loose_factor(m->tolerances.size) : 1);
  *error = pexp_guard_error(&m->grid.guard, facts);
  return 0;
}

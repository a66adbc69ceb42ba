#include "method/balance.h"

#include <float.h>

static pexp_stages* end_of(const pexp_stepper* s) { return s->stages + s->problem->count; }

/* At first, entry by entry, f_p + s_p = f |f_p| / sum of |f_q|. That is f_p where nothing cancels,
 * and 0 in a steady state. */
static void share_out(pexp_stepper* s, N_Vector ratio, N_Vector sum) {
  const pexp_kernel* const kernel = s->env->kernel;
  N_VConst(DBL_MIN / DBL_EPSILON, sum);
  for (pexp_stages* z = s->stages; z < end_of(s); z++) {
    N_VAbs(z->f, z->shift);
    pexp_vec_sum(kernel, 1, sum, 1, z->shift, sum);
    pexp_stages_add(z, NULL, z->f, ratio);
  }
  pexp_vec_invert(sum, 0);
  pexp_vec_product(ratio, sum, ratio);
  for (pexp_stages* z = s->stages; z < end_of(s); z++) {
    pexp_vec_product(z->shift, ratio, z->shift);
    pexp_vec_sum(kernel, 1, z->shift, -1, z->f, z->shift);
  }
}

static int start_shifts(pexp_stepper* s) {
  N_Vector work[2];
  for (pexp_stages* z = s->stages; z < end_of(s); z++)
    if (!pexp_vec_provide(z->f, &z->shift, 1) || !pexp_vec_provide(z->f, &z->shifted, 1))
      return pexp_no_memory(s->env);
  PEXP_TRY(pexp_take(s->env, 2, work));
  share_out(s, work[0], work[1]);
  pexp_give(s->env, 2, work);
  s->has_shifts = true;
  return 0;
}

/* The last shift is minus the sum of the others, or rounding would add up to a forcing. */
static void close_sum(pexp_stepper* s) {
  N_Vector last = end_of(s)[-1].shift;
  pexp_vec_scale(s->env->kernel, -1, s->stages->shift, last);
  for (const pexp_stages* z = s->stages + 1; z + 1 < end_of(s); z++)
    pexp_vec_sum(s->env->kernel, 1, last, -1, z->shift, last);
}

int pexp_balance_begin(pexp_stepper* s, bool on) {
  if (on && !s->has_shifts) PEXP_TRY(start_shifts(s));
  s->has_shifts = on;
  if (on) close_sum(s);
  for (pexp_stages* z = s->stages; z < end_of(s); z++) {
    z->first = on ? z->shifted : z->f;
    if (on) pexp_vec_sum(s->env->kernel, 1, z->f, 1, z->shift, z->shifted);
    z->first_norm = on ? pexp_partition_norm(z->part, z->shifted) : z->f_norm;
  }
  return 0;
}

void pexp_balance_update(pexp_stepper* s, double h) {
  const double share = 1 / (h * s->problem->count);
  for (const pexp_stages* z = s->stages; z + 1 < end_of(s) && s->has_shifts; z++) {
    pexp_combination sum = {1, {1}, {z->shift}};
    for (const pexp_stages* other = s->stages; other < end_of(s); other++) {
      pexp_include(&sum, other == z ? share - 1 / h : share, other->row[PEXP_SOLUTION]);
      if (sum.count < PEXP_GROUP && other + 1 < end_of(s)) continue;
      pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, z->shift);
      sum.count = 1;
    }
  }
}

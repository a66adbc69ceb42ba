#include "problem/quotient_setup.h"

#include "problem/products.h"

#include <math.h>

static const struct {
  double part_of_change; /* over a step, which gives the scale where y is 0 */
  double excess;         /* of a typical magnitude over the whole state, from which it is capped */
  double least_state;    /* that a state of zeros is taken for, if its tolerances say more */
  long review_interval;  /* in steps */
  long failures;         /* of one step's attempts, after which a matrix's quotients are checked */
} policy = {1e-2, 10, 1e-6, 16, 3};

/* A huge absolute tolerance takes an entry out of the error test, and says nothing of its size. No
 * entry is then taken for larger than the whole state. */
static int cap_magnitudes(pexp_partition* part, const pexp_point* point, N_Vector work) {
  pexp_quotient* const q = &part->quotient;
  pexp_quotient_memory* const kept = &part->kept;
  if (!q->review && !kept->is_capped) return 0;
  const double state = fmax(pexp_vec_largest(q->x), point->h * pexp_vec_largest(q->fx));
  const double least = point->adaptive || state == 0
                           ? fmin(1 / pexp_vec_largest(q->weights), policy.least_state)
                           : 0;
  const double largest = fmax(state, least);
  kept->is_capped = q->size / pexp_vec_least(q->weights) > policy.excess * largest;
  if (!kept->is_capped) return 0;
  if (!pexp_vec_provide(work, &kept->weights, 1)) return pexp_no_memory(part->env);
  pexp_vec_shift(q->weights, q->size / largest, kept->weights);
  q->weights = kept->weights;
  return 0;
}

static void place(pexp_partition* part, const pexp_point* point) {
  const pexp_env* const env = part->env;
  pexp_quotient_memory* const kept = &part->kept;
  const bool review =
      !part->at.valid || point->failures != kept->failures || point->steps >= kept->next_review;
  part->quotient = (pexp_quotient){
      .kernel = env->kernel,
      .data = part,
      .evaluate = pexp_quotient_function,
      .x = pexp_view(part, point->y),
      .fx = part->at.fi,
      .weights = pexp_view(part, env->weights),
      .moved = pexp_view(part, part->moved),
      .size = fmax(fmax(point->size, 1), policy.part_of_change * (point->h * point->slope)),
      .unit = env->unit,
      .h = point->h,
      .linear = part->given.linear,
      .spoils_point = env->after_stage || env->calls.writes_argument,
      .first_order = (point->lasting || part->source != PEXP_QUOTIENT_MATRIX) &&
                     !point->wants_exact && point->failures < kept->failures + policy.failures,
      .sparing = point->stands_in && !review && !env->distributed,
      .review = review,
      .rough = part->at.valid && part->quotient.rough};
  kept->failures = point->failures;
  if (review)
    kept->next_review =
        point->steps +
        (point->steps < policy.review_interval ? point->steps + 1 : policy.review_interval);
  if (part->block >= 0) pexp_copy(env, point->y, part->moved);
  part->at.fi_stale = part->given.quotient_rhs != NULL;
}

static int keep_centre(pexp_partition* part) {
  pexp_quotient_memory* const kept = &part->kept;
  if (!pexp_vec_provide(kept->differences.centre, &kept->inside, 1))
    return pexp_no_memory(part->env);
  pexp_copy(part->env, kept->differences.centre, kept->inside);
  kept->differences.centre = kept->inside;
  PEXP_TRACE(&part->env->trace, "jacobian",
             "quotients from a point nearby, because the domain of f ends at the state");
  return 0;
}

/* The bias of forward differences acts on f for the whole step, and no estimate sees the drift that
 * it leaves. Where that could matter, products are central differences. */
static int choose_differences(pexp_partition* part, const pexp_point* point, const N_Vector* tmp) {
  pexp_differences* const d = &part->kept.differences;
  double bias = 0;
  *d = (pexp_differences){.coarseness = d->coarseness, .centre = part->quotient.x};
  if (part->source != PEXP_QUOTIENT_PRODUCT || part->given.linear) return 0;
  PEXP_TRY(pexp_solver_flag(part, pexp_refresh_base(part)));
  const int returned = pexp_quotient_survey(&part->quotient, d, tmp[3], tmp, &bias);
  if (returned > 0 && point->adaptive && !part->env->distributed) {
    PEXP_TRACE(&part->env->trace, "jacobian", "none, because f takes no point near the state");
    part->suspended = true;
    return 0;
  }
  PEXP_TRY(pexp_solver_flag(part, pexp_note_quotient(part, returned)));
  const double drift = point->h * bias * fmax(1, point->h * point->slope);
  d->back = drift < point->most_drift ? NULL : part->work;
  return d->centre == tmp[3] ? keep_centre(part) : 0;
}

int pexp_take_setup_vectors(const pexp_partition* part, N_Vector* whole, N_Vector* tmp) {
  PEXP_TRY(pexp_take(part->env, PEXP_SETUP_VECTORS, whole));
  for (int i = 0; i < PEXP_SETUP_VECTORS; i++) tmp[i] = pexp_view(part, whole[i]);
  return 0;
}

int pexp_place_quotients(pexp_partition* part, const pexp_point* point, N_Vector work) {
  part->at.t = point->t;
  part->at.y = point->y;
  place(part, point);
  return cap_magnitudes(part, point, work);
}

int pexp_set_up_quotients(pexp_partition* part, const pexp_point* point, const N_Vector* tmp) {
  PEXP_TRY(pexp_place_quotients(part, point, tmp[0]));
  return choose_differences(part, point, tmp);
}

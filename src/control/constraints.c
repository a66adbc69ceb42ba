/* An entry that decays to its bound overshoots it by rounding or by a product's error, at any step
 * size. A solution that truly crosses does so because f points across the bound, and is not let
 * through. */
#include "control/constraints.h"

#include <math.h>

/* Sizes are in tolerance units. */
static const struct {
  double noise;         /* the violation that is clipped: a few phi errors */
  double part_of_move;  /* and at a second try, by how far the step moved */
  double most_flux;     /* in any one entry, over a run of clipped steps */
  double safety, least; /* of the factor that would end the step at the bound, as in SUNDIALS */
} policy = {0.3, 0.01, 3, 0.9, 0.1};

enum { VIOLATION, MASK, CLIPPED, SCRATCH, VECTORS };

static double largest(const pexp_env* env, N_Vector x, N_Vector scratch) {
  return pexp_sum_largest(env->kernel, &(pexp_combination){1, {1}, {x}}, env->weights, scratch);
}

/* h f at the clipped state, in those entries that were clipped and where it points outward. */
static int measure_flux(pexp_stepper* s, const pexp_attempt* a, const N_Vector* work,
                        double* flux) {
  N_Vector loan = NULL, slope = NULL, outward = work[VIOLATION];
  const double violation = largest(s->env, work[VIOLATION], work[SCRATCH]);
  PEXP_TRY(pexp_stepper_end_slope(s, a));
  PEXP_TRY(pexp_stepper_whole_slope(s, true, &loan, &slope));
  pexp_vec_mask(work[CLIPPED], slope, outward);
  pexp_give(s->env, 1, &loan);
  N_VScale(a->h, outward, outward);
  pexp_signs_hold(s->problem, outward, work[MASK]);
  pexp_vec_mask(work[MASK], outward, outward);
  *flux = fmin(violation, largest(s->env, outward, work[SCRATCH]));
  return 0;
}

static int clip(pexp_stepper* s, const pexp_attempt* a, double before, const N_Vector* work,
                pexp_constrained* result) {
  double flux = 0;
  pexp_copy(s->env, work[MASK], work[CLIPPED]);
  pexp_signs_clip(s->problem, a->y_end, work[MASK], work[SCRATCH]);
  PEXP_TRY(measure_flux(s, a, work, &flux));
  const double shrink =
      before > policy.most_flux && flux > 0 ? 0 : fmin(1, fmax(policy.least, 1 / flux));
  *result = (pexp_constrained){shrink == 1, shrink < 1 ? policy.safety * shrink : 1,
                               flux > 0 ? before + flux : 0};
  return 0;
}

static int judge(pexp_stepper* s, const pexp_attempt* a, bool first_try, double flux,
                 const N_Vector* work, pexp_constrained* result) {
  N_Vector move = work[SCRATCH];
  if (pexp_signs_hold(s->problem, a->y_end, work[MASK])) return 0;
  pexp_vec_mask(work[MASK], a->y_end, work[VIOLATION]);
  const double violation = pexp_size(s->env, work[VIOLATION]);
  N_VLinearSum(1, a->y, -1, a->y_end, move);
  if (violation <= policy.noise &&
      (first_try || violation <= policy.part_of_move * pexp_size(s->env, move)))
    return clip(s, a, flux, work, result);
  pexp_vec_mask(work[MASK], move, move);
  result->shrink = fmax(policy.least, policy.safety * fmin(1, N_VMinQuotient(a->y, move)));
  return 0;
}

int pexp_constrain(pexp_stepper* s, const pexp_attempt* a, bool first_try, double flux,
                   pexp_constrained* result) {
  N_Vector work[VECTORS];
  *result = (pexp_constrained){false, 1, 0};
  if (!s->problem->signs) return 0;
  PEXP_TRY(pexp_take(s->env, VECTORS, work));
  const int flag = judge(s, a, first_try, flux, work, result);
  pexp_give(s->env, VECTORS, work);
  if (result->clipped || result->shrink < 1)
    PEXP_TRACE(&s->env->trace, "constraints", "%s",
               result->clipped ? "the state is clipped, because it is wrong by no more than noise"
                               : "the step is shortened, because the state crosses a bound");
  return flag;
}

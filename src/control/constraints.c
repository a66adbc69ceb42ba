/* An entry that decays to its bound overshoots it by rounding or by a product's error, at any step
 * size. A solution that truly crosses does so by as much as it moves, and is not let through. */
#include "control/constraints.h"

#include <math.h>

static const struct {
  double noise;         /* the violation that is clipped, in tolerance units: a few phi errors */
  double part_of_move;  /* and at a second try, by how far the step moved */
  double safety, least; /* of the factor that would end the step at the bound, as in SUNDIALS */
} policy = {0.3, 0.01, 0.9, 0.1};

static pexp_constrained judge(const pexp_problem* problem, N_Vector y, N_Vector y_end,
                              bool first_try, N_Vector mask, N_Vector work) {
  if (pexp_signs_hold(problem, y_end, mask)) return (pexp_constrained){false, 1};
  N_VProd(mask, y_end, work);
  const double violation = pexp_size(problem->env, work);
  N_VLinearSum(1, y, -1, y_end, work);
  if (violation <= policy.noise &&
      (first_try || violation <= policy.part_of_move * pexp_size(problem->env, work))) {
    pexp_signs_clip(problem, y_end, mask, work);
    return (pexp_constrained){true, 1};
  }
  N_VProd(mask, work, work);
  return (pexp_constrained){false,
                            fmax(policy.least, policy.safety * fmin(1, N_VMinQuotient(y, work)))};
}

int pexp_constrain(const pexp_problem* problem, N_Vector y, N_Vector y_end, bool first_try,
                   pexp_constrained* result) {
  N_Vector work[2];
  *result = (pexp_constrained){false, 1};
  if (!problem->signs) return 0;
  PEXP_TRY(pexp_take(problem->env, 2, work));
  *result = judge(problem, y, y_end, first_try, work[0], work[1]);
  pexp_give(problem->env, 2, work);
  if (result->clipped || result->shrink < 1)
    PEXP_TRACE(&problem->env->trace, "constraints", "%s",
               result->clipped ? "the state is clipped, because it is wrong by no more than noise"
                               : "the step is shortened, because the state crosses a bound");
  return 0;
}

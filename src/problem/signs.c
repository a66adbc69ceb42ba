/* The signs that entries of the solution must keep. */
#include "problem/problem.h"

static const double inside_strict_bound = 1e-6; /* in tolerance units */

bool pexp_signs_hold(const pexp_problem* problem, N_Vector y, N_Vector mask) {
  return !problem->signs || N_VConstrMask(problem->signs, y, mask);
}

void pexp_signs_clip(const pexp_problem* problem, N_Vector y, N_Vector mask, N_Vector work) {
  pexp_vec_mask(mask, y, work);
  N_VLinearSum(-1, work, 1, y, y);
  if (pexp_signs_hold(problem, y, mask)) return;
  pexp_vec_mask(mask, problem->signs, work);
  N_VInv(problem->env->weights, mask);
  pexp_vec_mask(work, mask, work);
  N_VLinearSum(inside_strict_bound, work, 1, y, y);
}

int pexp_signs_impose(const pexp_problem* problem, N_Vector y) {
  N_Vector work[2];
  if (!problem->signs || problem->signs_unchecked) return 0;
  PEXP_TRY(pexp_take(problem->env, 2, work));
  if (!pexp_signs_hold(problem, y, work[0])) pexp_signs_clip(problem, y, work[0], work[1]);
  pexp_give(problem->env, 2, work);
  return 0;
}

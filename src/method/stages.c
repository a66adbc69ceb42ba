#include "method/stages.h"

#include "small/phi.h"

#include <float.h>
#include <math.h>

int pexp_stages_accumulate(const pexp_stages* z, pexp_request* r, double* tol, double relative) {
  SUNExpSolver solver = pexp_has_operator(z->part) ? z->part->solver : NULL;
  if (r->norm == 0 || r->terms == 0) return 0;
  double size[2 * PEXP_ROWS] = {0}, at_zero[2 * PEXP_ROWS] = {0};
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++) {
    size[t->output] += fabs(t->weight) * pexp_inverse_factorial(t->k) * r->norm;
    at_zero[t->output] += t->weight * pexp_inverse_factorial(t->k);
  }
  for (int o = 0; o < r->outputs && !solver; o++)
    pexp_vec_sum(z->part->env->kernel, 1, r->w[o], at_zero[o], r->v, r->w[o]);
  for (int o = 0; o < r->outputs; o++) tol[o] = fmax(DBL_MIN, fmin(tol[o], relative * size[o]));
  r->tol = tol;
  return solver ? pexp_stepping_accumulate(solver, r) : 0;
}

void pexp_stages_add(const pexp_stages* z, N_Vector base, N_Vector increment, N_Vector out) {
  const pexp_partition* const part = z->part;
  N_Vector target = pexp_view(part, out);
  if (part->additive && part->index > 0)
    pexp_vec_sum(part->env->kernel, 1, target, 1, increment, target);
  else if (base)
    pexp_vec_sum(part->env->kernel, 1, pexp_view(part, base), 1, increment, target);
  else
    pexp_copy(part->env, increment, target);
}

int pexp_unbounded(pexp_env* env) {
  return pexp_fail(&env->message, PEXP_RETRY(ARK_CONV_FAILURE),
                   "the phi products failed: no bound on the operator's growth holds");
}

int pexp_not_finite(const pexp_partition* part) {
  return pexp_fail(&part->env->message, PEXP_RETRY(ARK_RHSFUNC_FAIL),
                   "the right-hand side of partition %d is not finite (NaN or Inf)", part->index);
}

#include "method/damping.h"

#include "problem/products.h"

#include <math.h>

static const double accuracy = 0.1; /* of the product, by what is enough and by the vector */

/* Sets the partition's block of `out`. A product that cannot be had damps nothing. */
static int damp(const pexp_stages* z, N_Vector v, double tau, double enough, N_Vector out) {
  pexp_partition* const part = z->part;
  const SUNExpTerm term = {0, 1, tau, tau};
  N_Vector w = pexp_view(part, out), forcing = pexp_view(part, v);
  int flag = PEXP_REPEAT;
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS && flag == PEXP_REPEAT; repeat++) {
    double tol = accuracy * enough * part->env->unit;
    pexp_request r = {forcing, pexp_partition_norm(part, forcing), 1, 1, &term, .w = &w};
    pexp_vec_zero(w);
    flag = pexp_solver_flag(part, pexp_stages_accumulate(z, &r, &tol, accuracy));
  }
  if (flag > 0) pexp_vec_scale(part->env->kernel, tau, forcing, w);
  return flag < 0 ? flag : 0;
}

/* Of additive partitions, the one that damps most counts. */
int pexp_damped_size(pexp_stepper* s, const pexp_attempt* a, N_Vector v, double duration,
                     double enough, double* size) {
  N_Vector out = NULL;
  int flag = 0;
  *size = duration * pexp_size(s->env, v);
  if (!a->scheme || !(*size > enough) || isinf(*size)) return 0;
  PEXP_TRY(pexp_take(s->env, 1, &out));
  for (int p = 0; p < s->problem->count && !flag && *size > enough; p++) {
    flag = damp(&s->stages[p], v, copysign(duration, a->h), enough, out);
    if (s->stages[p].part->additive || p + 1 == s->problem->count)
      *size = fmin(*size, pexp_size(s->env, out));
  }
  pexp_give(s->env, 1, &out);
  return flag;
}

#include "method/damping.h"

#include "method/rodas.h"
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

/* tau / (1 - gamma h z) is no less than tau phi_1(tau z) while tau >= gamma h, and has the factors
 * of the step. */
static int damp_by_resolvent(pexp_partition* part, double shift, N_Vector v, double duration,
                             N_Vector out, double* size) {
  const double close = 0.01;
  const int flag =
      pexp_solver_flag(part, pexp_stepping_resolve(part->solver, shift, v, close, out));
  pexp_vec_scale(part->env->kernel, flag ? duration : fmax(duration, fabs(shift)), flag ? v : out,
                 out);
  *size = pexp_size(part->env, out);
  return flag < 0 ? flag : 0;
}

/* Of additive partitions, the one that damps most counts. */
int pexp_damp(pexp_stepper* s, const pexp_attempt* a, N_Vector v, double duration, double enough,
              N_Vector out, double* size) {
  if (a->rodas)
    return damp_by_resolvent(s->stages->part,
                             pexp_is_multistep(a) ? s->past.shift : a->rodas->gamma * a->h, v,
                             duration, out, size);
  N_Vector other = NULL;
  const bool additive = s->problem->partitioning == PEXP_ADDITIVE;
  int flag = additive ? pexp_take(s->env, 1, &other) : 0;
  *size = INFINITY;
  for (int p = 0; p < s->problem->count && !flag && *size > enough; p++) {
    flag = damp(&s->stages[p], v, copysign(duration, a->h), enough, additive && p ? other : out);
    if (!additive && p + 1 < s->problem->count) continue;
    const double own = pexp_size(s->env, additive && p ? other : out);
    if (additive && p && own < *size) pexp_copy(s->env, other, out);
    *size = fmin(*size, own);
  }
  pexp_give(s->env, 1, &other);
  return flag;
}

int pexp_damped_size(pexp_stepper* s, const pexp_attempt* a, N_Vector v, double duration,
                     double enough, double* size) {
  N_Vector out = NULL;
  double damped = INFINITY;
  *size = duration * pexp_size(s->env, v);
  if (pexp_is_explicit(a) || !(*size > enough) || isinf(*size)) return 0;
  PEXP_TRY(pexp_take(s->env, 1, &out));
  const int flag = pexp_damp(s, a, v, duration, enough, out, &damped);
  pexp_give(s->env, 1, &out);
  *size = fmin(*size, damped);
  return flag;
}

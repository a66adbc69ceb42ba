#include "method/probes.h"

#include "problem/products.h"

#include <float.h>
#include <math.h>

/* Increments, relative to the state: about eps^(1/3) for the central difference, and a little less
 * for the forward one, which needs few digits. */
static const double central_step = 1e-5, forward_step = 1e-6;

/* The direction looks random. Entries of y move in proportion to themselves, so that none changes
 * sign. */
static int compare(pexp_stepper* s, const pexp_attempt* a, const N_Vector* work,
                   pexp_jacobian_probe* probe) {
  const double roundings = 10;
  const pexp_env* const env = s->env;
  N_Vector v = work[0], difference = work[1], moved = work[2], f = work[3];
  pexp_vec_noise(a->y, difference, v);
  N_VProd(v, a->y, v);
  pexp_vec_zero(difference);
  for (int side = -1; side <= 1; side += 2) {
    pexp_vec_sum(env->kernel, 1, a->y, side * central_step, v, moved);
    const int flag = pexp_problem_slope(s->problem, 0, a->t, moved, PEXP_AT_STAGE,
                                        pexp_view(s->stages->part, f));
    if (flag) return flag < 0 ? flag : 0;
    pexp_vec_sum(env->kernel, 1, difference, side / (2 * central_step), f, difference);
  }
  PEXP_TRY(pexp_partition_times(s->stages->part, pexp_view(s->stages->part, v),
                                pexp_view(s->stages->part, f)));
  *probe =
      (pexp_jacobian_probe){true, pexp_size(env, f), pexp_size(env, difference), 0,
                            roundings * DBL_EPSILON / central_step * pexp_stepper_slope_size(s)};
  pexp_vec_sum(env->kernel, 1, difference, -1, f, difference);
  probe->mismatch = pexp_size(env, difference);
  return 0;
}

int pexp_probe_jacobian(pexp_stepper* s, const pexp_attempt* a, pexp_jacobian_probe* probe) {
  N_Vector work[4];
  *probe = (pexp_jacobian_probe){0};
  PEXP_TRY(pexp_take(s->env, 4, work));
  const int flag = compare(s, a, work, probe);
  pexp_give(s->env, 4, work);
  return flag;
}

static int measure_rates(pexp_stepper* s, const pexp_attempt* a, double size, const N_Vector* work,
                         double* rates, bool* measured) {
  const double in_range = 1e100;
  const pexp_kernel* const kernel = s->env->kernel;
  N_Vector shift = work[0], moved = work[1], change = work[2];
  pexp_stepper_gather(s, a->estimate ? PEXP_ERROR : PEXP_SOLUTION, NULL, shift);
  const double length = pexp_size(s->env, shift);
  if (!(length > 1 / in_range && length < in_range)) return 0;
  pexp_vec_scale(kernel, forward_step * fmax(1, size) / length, shift, shift);
  pexp_vec_sum(kernel, 1, a->y, 1, shift, moved);
  for (int p = 0; p < s->problem->count; p++) {
    double dots[2];
    const int flag = pexp_problem_slope(s->problem, p, a->t, moved, PEXP_AT_STAGE, change);
    if (flag) return flag < 0 ? flag : 0;
    pexp_vec_sum(kernel, 1, change, -1, s->stages[p].f, change);
    pexp_vec_dots(kernel, 2, (N_Vector[]){change, shift}, shift, dots);
    rates[p] = dots[0] / dots[1];
    if (!isfinite(rates[p])) return 0;
  }
  *measured = true;
  return 0;
}

int pexp_probe_rates(pexp_stepper* s, const pexp_attempt* a, double size, double* rates,
                     bool* measured) {
  N_Vector work[3];
  *measured = false;
  PEXP_TRY(pexp_take(s->env, 3, work));
  const int flag = measure_rates(s, a, size, work, rates, measured);
  pexp_give(s->env, 3, work);
  return flag;
}

/* With g(d) = f(t + d, y) - f(t, y) at two distances a < b, to second order
 *
 *   df/dt = (b g(a) / a - a g(b) / b) / (b - a). */
#include "method/rate.h"

#include <float.h>
#include <math.h>

/* The distance a as a part of the step. f is taken to be noisy by a rounding of t, and the cube
 * root balances that against the error of the formula. */
static double part_of_step(double t, double h) {
  const double factor = 5, least = 1e-4, most = 0.25;
  return fmin(most, fmax(least, factor * cbrt(DBL_EPSILON * fmax(fabs(t), h) / h)));
}

/* rate = keep * rate + factor * g(distance) */
static int add_difference(pexp_stepper* s, const pexp_attempt* a, double distance, double keep,
                          double factor) {
  pexp_stages* const z = s->stages;
  N_Vector g = pexp_view(z->part, z->loan);
  PEXP_TRY(pexp_problem_slope(s->problem, 0, a->t + distance, a->y, PEXP_AT_STAGE, g));
  pexp_vec_sum(s->env->kernel, 1, g, -1, z->f, g);
  const int skip = keep == 0;
  pexp_vec_combine(s->env->kernel, 2 - skip, (const double[]){keep, factor} + skip,
                   (const N_Vector[]){z->rate, g} + skip, z->rate);
  z->rate_norm = pexp_partition_norm(z->part, z->rate);
  return isfinite(z->rate_norm) ? 0 : pexp_not_finite(z->part);
}

int pexp_find_rate(pexp_stepper* s, const pexp_attempt* a) {
  const double t = a->t;
  const double near = (t + part_of_step(t, fabs(a->h)) * a->h) - t, far = (t + 2 * near) - t;
  s->stages->rate_norm = 0;
  if (pexp_problem_is_autonomous(s->problem) || near == 0 || far == near) return 0;
  PEXP_TRY(add_difference(s, a, near, 0, far / (far - near) / near));
  return s->stages->rate_norm > 0 ? add_difference(s, a, far, 1, -near / (far - near) / far) : 0;
}

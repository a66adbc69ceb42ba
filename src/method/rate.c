/* With g(d) = f(t + d, y) - f(t, y) at a few distances d_i, df/dt is the value at 0 of the
 * polynomial through the slopes g(d_i) / d_i. */
#include "method/rate.h"

#include <float.h>
#include <math.h>

enum { MOST_POINTS = 3 };

/* The spacing of the distances, as a part of the step. f is taken to be noisy by a rounding of t,
 * and a root of that balances the noise against the error of the formula. Far from t = 0 a third
 * point allows a much wider spacing. Fitted to the forced family of the random models. */
static double spacing_for(double t, double h, int* points) {
  static const struct { double factor, least, most; } two = {5, 1e-4, 1e-3}, three = {15, 0, 0.2};
  const double noise = DBL_EPSILON * fmax(fabs(t), h) / h, narrow = two.factor * cbrt(noise);
  *points = narrow > two.most ? MOST_POINTS : 2;
  return *points == 2 ? fmax(two.least, narrow)
                      : fmin(three.most, three.factor * sqrt(sqrt(noise)));
}

/* rate = factor * g(distance), or it gains that. */
static int add_difference(pexp_stepper* s, const pexp_attempt* a, N_Vector f, double distance,
                          bool first, double factor) {
  pexp_stages* const z = s->stages;
  N_Vector g = pexp_view(z->part, z->loan);
  PEXP_TRY(pexp_problem_slope(s->problem, 0, a->t + distance, a->y,
                              a->rodas ? PEXP_AT_RAW_STAGE : PEXP_AT_STAGE, g));
  pexp_vec_sum(s->env->kernel, 1, g, -1, f, g);
  pexp_vec_combine(s->env->kernel, 2 - first, (const double[]){1, factor} + first,
                   (const N_Vector[]){z->rate, g} + first, z->rate);
  z->rate_norm = pexp_partition_norm(z->part, z->rate);
  return isfinite(z->rate_norm) ? 0 : pexp_not_finite(z->part);
}

int pexp_find_rate(pexp_stepper* s, const pexp_attempt* a, N_Vector first) {
  double distance[MOST_POINTS], weight[MOST_POINTS];
  int points = 0;
  s->stages->rate_norm = 0;
  if (pexp_problem_is_autonomous(s->problem)) return 0;
  const double spacing = spacing_for(a->t, fabs(a->h), &points) * a->h;
  for (int i = 0; i < points; i++) {
    distance[i] = (a->t + (i + 1) * spacing) - a->t;
    if (distance[i] == (i ? distance[i - 1] : 0)) return 0;
  }
  pexp_lagrange_at(distance, points, 0, weight);
  for (int i = 0; i < points && (!i || s->stages->rate_norm > 0); i++)
    PEXP_TRY(add_difference(s, a, first, distance[i], i == 0, weight[i] / distance[i]));
  return 0;
}

/* With unit iterates x0, x1 = A x0 / s0 and x2 = A x1 / s1, the least-squares fit x2 = a x1 + b x0
 * gives two eigenvalues as the roots of z^2 = a s1 z + b s0 s1. Unlike a Rayleigh quotient, that
 * finds a complex pair (Wilkinson, The Algebraic Eigenvalue Problem, chapter 9). */
#include "operator/power.h"

#include "operator/flags.h"

#include <math.h>

static const double least_norm = 1e-300;
static const double least_sine_squared = 1e-8; /* below it x0 and x1 are one eigenvector */
static const double most_over_norms = 1.5;     /* a root far beyond sqrt(s0 s1) is spurious */

static int power_step(pexp_operator* op, double sign, N_Vector x, N_Vector y, double* norm) {
  PEXP_TRY(pexp_operator_times(op, x, y));
  *norm = pexp_vec_safe_norm(op->kernel, y, NULL, op->scratch);
  if (!isfinite(*norm)) return pexp_product_not_finite(op->message);
  if (*norm < least_norm) *norm = 0;
  if (*norm > 0) pexp_vec_scale(op->kernel, sign / *norm, y, y);
  return 0;
}

static pexp_dominant_pair fit_pair(const pexp_kernel* kernel, N_Vector* x, const double* s) {
  double g[2], g01 = 0;
  pexp_vec_dots(kernel, 2, x, x[2], g);
  pexp_vec_dots(kernel, 1, x, x[1], &g01);
  const double apart = 1 - g01 * g01, radius = sqrt(s[0]) * sqrt(s[1]);
  if (apart < least_sine_squared) return (pexp_dominant_pair){{g01 * radius, 0}, 0};
  const double a = (g[1] - g01 * g[0]) / apart, b = (g[0] - g01 * g[1]) / apart;
  const double half = a * s[1] / radius / 2;
  const double complex root = csqrt(half * half + b) * (half < 0 ? -1 : 1);
  const double excess = fmax(1, cabs(half + root) / most_over_norms);
  return (pexp_dominant_pair){{(half + root) * radius / excess, (half - root) * radius / excess},
                              fabs(1 - a * g[1] - b * g[0])};
}

static int iterate(pexp_operator* op, double sign, int steps, const N_Vector* x,
                   pexp_dominant_pair* pair) {
  double s[2] = {0, pexp_vec_safe_norm(op->kernel, x[0], NULL, op->scratch)};
  if (s[1] > least_norm) pexp_vec_scale(op->kernel, 1 / s[1], x[0], x[0]);
  for (int k = 0; k < steps && s[1] > least_norm; k++) {
    s[0] = s[1];
    PEXP_TRY(power_step(op, sign, x[k % 3], x[(k + 1) % 3], &s[1]));
  }
  N_Vector last[3] = {x[(steps - 2) % 3], x[(steps - 1) % 3], x[steps % 3]};
  if (s[1] > least_norm) *pair = fit_pair(op->kernel, last, s);
  return 0;
}

int pexp_power_iterate(pexp_operator* op, double sign, int steps, N_Vector start,
                       pexp_dominant_pair* pair) {
  N_Vector x[3] = {start};
  *pair = (pexp_dominant_pair){0};
  PEXP_TRY(pexp_operator_take(op, 2, x + 1));
  const int flag = iterate(op, sign, steps, x, pair);
  pexp_pool_give(&op->pool, 2, x + 1);
  return flag;
}

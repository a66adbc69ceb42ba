/* The weights b integrate a polynomial forcing exactly, so the same integral up to theta h is as
 * accurate as the step. With V_k the Taylor coefficients of that forcing at the anchor a:
 *
 *   Z(a + s) = Z(a) + h s phi_1(s h L) (L Z(a) + V_1) + h sum_{k > 1} s^k phi_k(s h L) V_k
 *
 * Going on from the last point makes many outputs cost little more than one. */
#include "method/stepper.h"
#include "small/phi.h"

#include <math.h>

static const double accuracy = 1e-3; /* the least, relative to each vector */

/* lane->product = carry * lane->product + V_k at `place`; returns its norm. */
static double form_coefficient(const pexp_stepper* s, pexp_lane* lane, const pexp_attempt* a, int k,
                               double place, double carry) {
  double c[PEXP_COLUMNS + 1] = {carry};
  N_Vector x[PEXP_COLUMNS + 1] = {lane->product};
  int count = carry != 0;
  for (int j = 0; j < PEXP_COLUMNS; j++) {
    c[count] = 0;
    for (int l = k; l <= a->scheme->dense_kmax; l++)
      c[count] += a->scheme->dense[l][j] * pow(place, l - k) * pexp_inverse_factorial(l - k);
    if (j == PEXP_RATE) c[count] *= lane->rate_norm > 0 ? a->h : 0;
    x[count] = j == PEXP_RATE ? lane->rate : j ? lane->row[j] : lane->f;
    count += c[count] != 0;
  }
  if (count) pexp_vec_combine(s->kernel, count, c, x, lane->product);
  if (!count) pexp_vec_zero(lane->product);
  return pexp_lane_norm(s, lane, lane->product);
}

static int accumulate(pexp_stepper* s, pexp_lane* lane, pexp_request* r, double tol) {
  if (!isfinite(r->norm))
    return pexp_fail(s->message, ARK_LSOLVE_FAIL, "a product with the Jacobian is NaN or Inf");
  double tols[PEXP_MAX_DENSE_POINTS + 1];
  for (int o = 0; o < r->outputs; o++) tols[o] = tol * s->unit;
  return pexp_lane_verdict(s, lane, pexp_lane_accumulate(s, lane, r, tols, accuracy));
}

static int advance_lane(pexp_stepper* s, pexp_lane* lane, const pexp_attempt* a, double anchor,
                        int count, const double* theta, const N_Vector* out) {
  SUNExpTerm terms[PEXP_MAX_DENSE_POINTS + 1];
  N_Vector w[PEXP_MAX_DENSE_POINTS + 1];
  for (int i = 0; i < count; i++) w[i] = pexp_lane_view(lane, out[i]);
  w[count] = lane->row[PEXP_SOLUTION];
  const bool carries = anchor > 0 && lane->solver;
  if (carries) PEXP_TRY(pexp_lane_times(s, lane, lane->row[PEXP_SOLUTION]));
  /* The errors of the hops add up, so each gets its share. */
  const double tol = a->phi_tol * fmax(theta[count - 1] - anchor, 1e-3);
  for (int k = 1; k <= a->scheme->dense_kmax; k++) {
    const double norm = form_coefficient(s, lane, a, k, anchor, k == 1 && carries);
    for (int i = 0; i <= count; i++) {
      const double ahead = theta[i < count ? i : count - 1] - anchor;
      terms[i] = (SUNExpTerm){i, k, ahead * a->h, a->h * pow(ahead, k)};
    }
    pexp_request r = {lane->product, norm, count + 1, count + 1, terms, w, NULL};
    PEXP_TRY(accumulate(s, lane, &r, tol));
  }
  return 0;
}

static int advance(pexp_stepper* s, const pexp_attempt* a, double anchor, int count,
                   const double* theta, const N_Vector* out) {
  for (int p = 0; p < s->count && anchor == 0; p++) pexp_vec_zero(s->lane[p].row[PEXP_SOLUTION]);
  for (int i = 0; i < count; i++) pexp_stepper_gather(s, PEXP_SOLUTION, a->y, out[i]);
  for (int p = 0; p < s->count; p++)
    PEXP_TRY(advance_lane(s, &s->lane[p], a, anchor, count, theta, out));
  return 0;
}

int pexp_stepper_dense(pexp_stepper* s, const pexp_attempt* a, double* anchor, int count,
                       const double* theta, const N_Vector* out) {
  if (theta[0] < *anchor) *anchor = 0;
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS; repeat++) {
    const int flag = advance(s, a, *anchor, count, theta, out);
    *anchor = flag ? 0 : theta[count - 1];
    if (flag != PEXP_REPEAT) return flag;
  }
  return pexp_stepper_unbounded(s);
}

/* In theta, derivative d is exp(theta h L) (V_d + hL V_d-1 + ...) plus the sum over k > d of
 * theta^(k-d) phi_k-d(theta h L) V_k. */
static int differentiate_lane(pexp_stepper* s, pexp_lane* lane, const pexp_attempt* a, double theta,
                              int d, N_Vector out) {
  const double per_time = pow(a->h, 1 - d);
  N_Vector spare = lane->row[PEXP_SOLUTION];
  for (int k = 1; k <= d || k <= a->scheme->dense_kmax; k++) {
    const bool carries = k > 1 && k <= d && lane->solver;
    if (carries) {
      pexp_vec_scale(s->kernel, 1, lane->product, spare);
      PEXP_TRY(pexp_lane_times(s, lane, spare));
    }
    const double norm = form_coefficient(s, lane, a, k, 0, carries ? a->h : 0);
    if (k < d) continue;
    const SUNExpTerm term = {0, k - d, theta * a->h, per_time * pow(theta, k - d)};
    pexp_request r = {lane->product, norm, 1, 1, &term, &out, NULL};
    PEXP_TRY(accumulate(s, lane, &r, 0.1 * a->phi_tol * fabs(per_time / a->h)));
  }
  return 0;
}

int pexp_stepper_derivative(pexp_stepper* s, const pexp_attempt* a, double* anchor, double theta,
                            int d, N_Vector out) {
  *anchor = 0;
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS; repeat++) {
    int flag = 0;
    pexp_vec_zero(out);
    for (pexp_lane* lane = s->lane; lane < s->lane + s->count && !flag; lane++)
      flag = differentiate_lane(s, lane, a, theta, d, pexp_lane_view(lane, out));
    if (flag != PEXP_REPEAT) return flag;
  }
  return pexp_stepper_unbounded(s);
}

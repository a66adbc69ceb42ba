/* The weights b integrate a polynomial forcing exactly, so the same integral up to theta h is as
 * accurate as the step. With V_k the Taylor coefficients of that forcing at the anchor a:
 *
 *   Z(a + s) = Z(a) + h s phi_1(s h L) (L Z(a) + V_1) + h sum_{k > 1} s^k phi_k(s h L) V_k
 *
 * Going on from the last point makes many outputs cost little more than one. */
#include "method/dense_output.h"

#include "method/polynomial.h"
#include "problem/products.h"
#include "small/phi.h"

#include <math.h>

static const double accuracy = 1e-3;    /* the least, relative to each vector */
static const double least_share = 1e-3; /* of the step's phi tolerance, for one hop */
static const double derivative_share = 0.1;

/* v = carry * v + V_k at `place`; returns its norm. */
static double form_coefficient(const pexp_stages* z, const pexp_attempt* a, int k, double place,
                               double carry, N_Vector v) {
  double c[PEXP_COLUMNS + 1] = {carry};
  N_Vector x[PEXP_COLUMNS + 1] = {v};
  double taylor[PEXP_MAX_TABLE_PHI + 1] = {1};
  int count = carry != 0;
  for (int n = 1; n <= a->scheme->dense_kmax - k; n++) taylor[n] = taylor[n - 1] * place / n;
  for (int j = 0; j < PEXP_COLUMNS; j++) {
    c[count] = 0;
    for (int l = k; l <= a->scheme->dense_kmax; l++)
      c[count] += a->scheme->dense[l][j] * taylor[l - k];
    if (j == PEXP_RATE) c[count] *= z->rate_norm > 0 ? a->h : 0;
    if (a->euler && j && j != PEXP_RATE) c[count] = 0;
    x[count] = j == PEXP_RATE ? z->rate : j ? z->row[j] : z->first;
    count += c[count] != 0;
  }
  if (count) pexp_vec_combine(z->part->env->kernel, count, c, x, v);
  if (!count) pexp_vec_zero(v);
  return pexp_partition_norm(z->part, v);
}

static int accumulate(const pexp_stages* z, pexp_request* r, double tol) {
  pexp_env* const env = z->part->env;
  if (!isfinite(r->norm))
    return pexp_fail(&env->message, PEXP_RETRY(ARK_LSOLVE_FAIL),
                     "a product with the Jacobian is NaN or Inf");
  double tols[PEXP_MAX_DENSE_POINTS + 1];
  for (int o = 0; o < r->outputs; o++) tols[o] = tol * env->unit;
  return pexp_solver_flag(z->part, pexp_stages_accumulate(z, r, tols, accuracy));
}

/* --- Values --- */

typedef struct {
  double from; /* the anchor's place */
  int count;
  const double* theta;
  const N_Vector* out;
} hop;

/* Components share one vector, each in its own block. */
static N_Vector increment_of(const pexp_anchor* anchor, const pexp_partition* part) {
  return pexp_view(part, anchor->increment[part->block < 0 ? part->index : 0]);
}

static int increments_of(const pexp_stepper* s) {
  return s->problem->partitioning == PEXP_ADDITIVE ? s->problem->count : 1;
}

void pexp_anchor_lift(pexp_anchor* anchor, pexp_stepper* s) {
  anchor->place = 0;
  pexp_give(s->env, increments_of(s), anchor->increment);
}

static int advance_partition(const pexp_stages* z, const pexp_attempt* a, hop to,
                             N_Vector increment, N_Vector v) {
  SUNExpTerm terms[PEXP_MAX_DENSE_POINTS + 1];
  N_Vector w[PEXP_MAX_DENSE_POINTS + 1];
  for (int i = 0; i < to.count; i++) w[i] = pexp_view(z->part, to.out[i]);
  w[to.count] = increment;
  const bool carries = to.from > 0 && pexp_has_operator(z->part);
  if (carries) PEXP_TRY(pexp_partition_times(z->part, increment, v));
  /* The errors of the hops add up, so each gets its share. */
  const double tol = a->phi_tol * fmax(to.theta[to.count - 1] - to.from, least_share);
  for (int k = 1; k <= a->scheme->dense_kmax; k++) {
    const double norm = form_coefficient(z, a, k, to.from, k == 1 && carries, v);
    const double reach =
        fabs(a->h) * pow(to.theta[to.count - 1] - to.from, k) * pexp_inverse_factorial(k);
    if (a->coarse && k > 1 && reach * norm <= tol * z->part->env->unit) continue;
    for (int i = 0; i <= to.count; i++) {
      const double ahead = to.theta[i < to.count ? i : to.count - 1] - to.from;
      terms[i] = (SUNExpTerm){i, k, ahead * a->h, a->h * pow(ahead, k)};
    }
    pexp_request r = {v, norm, to.count + 1, to.count + 1, terms, .w = w};
    PEXP_TRY(accumulate(z, &r, tol));
  }
  return 0;
}

static int advance(pexp_stepper* s, const pexp_attempt* a, const pexp_anchor* anchor, hop to,
                   N_Vector work) {
  const pexp_stages* const end = s->stages + s->problem->count;
  for (const pexp_stages* z = s->stages; z < end; z++) {
    if (to.from == 0) pexp_vec_zero(increment_of(anchor, z->part));
    for (int i = 0; i < to.count; i++)
      pexp_stages_add(z, a->y, increment_of(anchor, z->part), to.out[i]);
  }
  for (const pexp_stages* z = s->stages; z < end; z++)
    PEXP_TRY(advance_partition(z, a, to, increment_of(anchor, z->part), pexp_view(z->part, work)));
  return 0;
}

int pexp_dense_values(pexp_stepper* s, const pexp_attempt* a, pexp_anchor* anchor, int count,
                      const double* theta, const N_Vector* out) {
  N_Vector work = NULL;
  int flag = PEXP_REPEAT;
  if (theta[0] < anchor->place || a->by_images) anchor->place = 0;
  if (!anchor->increment[0]) PEXP_TRY(pexp_take(s->env, increments_of(s), anchor->increment));
  PEXP_TRY(pexp_take(s->env, 1, &work));
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS && flag == PEXP_REPEAT; repeat++) {
    flag = advance(s, a, anchor, (hop){anchor->place, count, theta, out}, work);
    anchor->place = flag ? 0 : theta[count - 1];
  }
  pexp_give(s->env, 1, &work);
  return flag == PEXP_REPEAT ? pexp_unbounded(s->env) : flag;
}

/* y' = L Z + V_1 at the anchor. An error of Z is then no part of the defect f(y) - y'. */
static int slope_at_anchor(pexp_stepper* s, const pexp_attempt* a, const pexp_anchor* anchor,
                           N_Vector work, N_Vector slope) {
  for (const pexp_stages* z = s->stages; z < s->stages + s->problem->count; z++) {
    const bool adds = z->part->additive && z > s->stages, carries = pexp_has_operator(z->part);
    N_Vector v = pexp_view(z->part, adds ? work : slope);
    if (carries) PEXP_TRY(pexp_partition_times(z->part, increment_of(anchor, z->part), v));
    form_coefficient(z, a, 1, anchor->place, carries, v);
    if (adds) pexp_stages_add(z, NULL, v, slope);
  }
  return 0;
}

int pexp_dense_point(pexp_stepper* s, const pexp_attempt* a, pexp_anchor* anchor, double theta,
                     N_Vector y, N_Vector slope) {
  N_Vector work = NULL;
  pexp_attempt path = *a;
  for (int d = 0; d < 2 && !a->scheme; d++) pexp_polynomial_dense(s, a, theta, d, d ? slope : y);
  if (!a->scheme) return 0;
  path.coarse = true;
  PEXP_TRY(pexp_dense_values(s, &path, anchor, 1, &theta, &y));
  PEXP_TRY(pexp_take(s->env, 1, &work));
  const int flag = slope_at_anchor(s, a, anchor, work, slope);
  pexp_give(s->env, 1, &work);
  return flag;
}

int pexp_dense_remainder(pexp_stepper* s, const pexp_attempt* a, double* size) {
  N_Vector work = NULL;
  *size = 0;
  PEXP_TRY(pexp_take(s->env, 1, &work));
  for (const pexp_stages* z = s->stages; z < s->stages + s->problem->count; z++) {
    pexp_combination sum = {0};
    for (int j = 1; j < a->scheme->table.stages; j++) {
      double weight = 0;
      for (int k = 1; k <= a->scheme->dense_kmax; k++)
        weight += a->scheme->dense[k][j] * pexp_inverse_factorial(k - 1);
      if (sum.count < PEXP_GROUP) pexp_include(&sum, weight, z->row[j]);
    }
    if (sum.count)
      *size += pexp_sum_norm(s->env->kernel, &sum, pexp_view(z->part, s->env->weights),
                             pexp_view(z->part, work));
  }
  *size /= s->env->unit;
  pexp_give(s->env, 1, &work);
  return 0;
}

/* --- Derivatives --- */

/* In theta, derivative d is exp(theta h L) (V_d + hL V_d-1 + ...) plus the sum over k > d of
 * theta^(k-d) phi_k-d(theta h L) V_k. */
static int differentiate(const pexp_stages* z, const pexp_attempt* a, double theta, int d,
                         const N_Vector* work, N_Vector whole) {
  const double per_time = pow(a->h, 1 - d);
  N_Vector v = pexp_view(z->part, work[0]), last = pexp_view(z->part, work[1]);
  N_Vector out = pexp_view(z->part, whole);
  for (int k = 1; k <= d || k <= a->scheme->dense_kmax; k++) {
    const bool carries = k > 1 && k <= d && pexp_has_operator(z->part);
    pexp_vec_swap(&v, &last);
    if (carries) PEXP_TRY(pexp_partition_times(z->part, last, v));
    const double norm = form_coefficient(z, a, k, 0, carries ? a->h : 0, v);
    if (k < d) continue;
    const SUNExpTerm term = {0, k - d, theta * a->h, per_time * pow(theta, k - d)};
    pexp_request r = {v, norm, 1, 1, &term, .w = &out};
    PEXP_TRY(accumulate(z, &r, derivative_share * a->phi_tol * fabs(per_time / a->h)));
  }
  return 0;
}

int pexp_dense_derivative(pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                          N_Vector out) {
  N_Vector work[2];
  int flag = PEXP_REPEAT;
  PEXP_TRY(pexp_take(s->env, 2, work));
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS && flag == PEXP_REPEAT; repeat++) {
    flag = 0;
    pexp_vec_zero(out);
    for (int p = 0; p < s->problem->count && !flag; p++)
      flag = differentiate(&s->stages[p], a, theta, d, work, out);
  }
  pexp_give(s->env, 2, work);
  return flag == PEXP_REPEAT ? pexp_unbounded(s->env) : flag;
}

/* For u' = sum of f_p(t, u) with operators L_p:
 *
 *   Z_ip = h c_i phi_1(c_i h L_p) f_p(t, u) + h sum_j a_ij(h L_p) D_jp
 *   U_i  = u + sum_p Z_ip
 *   D_ip = f_p(t + c_i h, U_i) - f_p(t, u) - L_p Z_ip
 *
 * This is the transformed method of Narayanamurthi and Sandu, with the forward substitution behind
 * its coefficients done on vectors. It runs by columns: one request for each vector adds that
 * vector's share to every later row. */
#include "method/stepper.h"

#include <float.h>
#include <math.h>

/* Even a vector far below the tolerance gets these relative accuracies: f, so that a slow growth
 * is followed, and the others so that the estimate can steer. */
static const double f_accuracy = 1e-3, column_accuracy = 0.25;
static const double estimate_tol = 0.05;

static int not_finite(pexp_stepper* s, int p) {
  return pexp_fail(s->message, PEXP_RETRY(ARK_RHSFUNC_FAIL),
                   "the right-hand side of partition %d is not finite (NaN or Inf)", p);
}

int pexp_stepper_slope(pexp_stepper* s, double t, N_Vector y, pexp_place place) {
  for (int p = 0; p < s->count; p++) {
    pexp_lane* const lane = &s->lane[p];
    N_Vector f = place == PEXP_AT_END ? lane->f_end : lane->f;
    double* const norm = place == PEXP_AT_END ? &lane->f_end_norm : &lane->f_norm;
    pexp_sum sum;
    PEXP_TRY(s->evaluate(s->system, p, t, y, place, &sum));
    pexp_vec_combine(s->kernel, sum.count, (const double[]){1, 1}, sum.term, f);
    *norm = pexp_lane_norm(s, lane, f);
    if (!isfinite(*norm)) return not_finite(s, p);
  }
  return 0;
}

/* rate = keep * rate + factor * (f(t, y) - f) */
static int add_difference(pexp_stepper* s, int p, double t, N_Vector y, double keep,
                          double factor) {
  pexp_lane* const lane = &s->lane[p];
  pexp_sum sum;
  PEXP_TRY(s->evaluate(s->system, p, t, y, PEXP_AT_STAGE, &sum));
  pexp_vec_combine(s->kernel, sum.count, (const double[]){1, 1}, sum.term, lane->product);
  pexp_vec_sum(s->kernel, 1, lane->product, -1, lane->f, lane->product);
  const int skip = keep == 0;
  pexp_vec_combine(s->kernel, 2 - skip, (const double[]){keep, factor} + skip,
                   (const N_Vector[]){lane->rate, lane->product} + skip, lane->rate);
  lane->rate_norm = pexp_lane_norm(s, lane, lane->rate);
  return isfinite(lane->rate_norm) ? 0 : not_finite(s, p);
}

int pexp_stepper_rate(pexp_stepper* s, double t, N_Vector y, double reach) {
  const double wanted =
      fmin(fmax(1e-4 * fabs(reach), 1e4 * DBL_EPSILON * fabs(t)), fabs(reach) / 4);
  const double near = (t + copysign(wanted, reach)) - t, far = (t + 2 * near) - t;
  for (int p = 0; p < s->count; p++) {
    s->lane[p].rate_norm = 0;
    if (near == 0 || far == near) continue;
    PEXP_TRY(add_difference(s, p, t + near, y, 0, far / (far - near) / near));
    if (s->lane[p].rate_norm > 0)
      PEXP_TRY(add_difference(s, p, t + far, y, 1, -near / (far - near) / far));
  }
  return 0;
}

/* --- Columns --- */

static bool is_active(const pexp_attempt* a, int row) {
  return a->estimate || row < a->scheme->table.stages || row == PEXP_SOLUTION;
}

static bool error_gives_solution(const pexp_attempt* a) {
  return a->estimate && a->scheme->solution_is_error;
}

static double tolerance_of(const pexp_attempt* a, int row) {
  if (row != PEXP_ERROR) return a->phi_tol;
  return error_gives_solution(a) ? a->phi_tol * a->scheme->table.caution : estimate_tol;
}

static int add_column(const pexp_stepper* s, pexp_lane* lane, const pexp_attempt* a, int column) {
  const pexp_scheme* const scheme = a->scheme;
  SUNExpTerm terms[PEXP_MAX_COLUMN_TERMS];
  N_Vector w[PEXP_ROWS];
  double tol[PEXP_ROWS];
  const bool rate = column == PEXP_RATE;
  const bool apart = scheme->second_estimate && column == scheme->table.stages;
  if (apart) pexp_vec_zero(lane->product);
  pexp_request r = {.v = rate     ? lane->rate
                         : column ? lane->row[column]
                                  : lane->f,
                    .norm = rate     ? lane->rate_norm
                            : column ? lane->column_norm
                                     : lane->f_norm,
                    .term = terms,
                    .w = w};
  for (int n = scheme->column_start[column], row = -1; n < scheme->column_start[column + 1]; n++) {
    const pexp_term* const t = &scheme->terms.at[n];
    if (!is_active(a, t->row) || (t->row == PEXP_SOLUTION && error_gives_solution(a))) continue;
    if (t->row != row) {
      tol[r.outputs] = s->unit * tolerance_of(a, t->row);
      row = t->row;
      w[r.outputs++] = apart ? lane->product : lane->row[row];
    }
    const double weight = t->weight * a->h * (rate ? a->h : 1);
    terms[r.terms++] = (SUNExpTerm){r.outputs - 1, t->k, t->c * a->h, weight};
  }
  return pexp_lane_accumulate(s, lane, &r, tol, column ? column_accuracy : f_accuracy);
}

static int start_rows(const pexp_stepper* s, pexp_lane* lane, const pexp_attempt* a) {
  const pexp_scheme* const scheme = a->scheme;
  for (int row = 1; row < scheme->stages - scheme->checks_end && is_active(a, row); row++)
    pexp_vec_zero(lane->row[row]);
  if (!error_gives_solution(a)) pexp_vec_zero(lane->row[PEXP_SOLUTION]);
  if (a->estimate) pexp_vec_zero(lane->row[PEXP_ERROR]);
  PEXP_TRY(add_column(s, lane, a, 0));
  return scheme->table.rosenbrock ? add_column(s, lane, a, PEXP_RATE) : 0;
}

static void run_lane(const pexp_stepper* s, int p, const pexp_attempt* a, int column) {
  pexp_lane* const lane = &s->lane[p];
  lane->flag = column ? add_column(s, lane, a, column) : start_rows(s, lane, a);
}

static int add_columns(pexp_stepper* s, const pexp_attempt* a, int column) {
  if (s->concurrent) {
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic)
#endif
    for (int p = 0; p < s->count; p++) run_lane(s, p, a, column);
  }
  for (int p = 0; p < s->count; p++) {
    if (!s->concurrent) run_lane(s, p, a, column);
    PEXP_TRY(pexp_lane_verdict(s, &s->lane[p], s->lane[p].flag));
  }
  return 0;
}

/* --- Stages --- */

typedef struct {
  int count;
  double c[PEXP_COLUMNS + 4];
  N_Vector x[PEXP_COLUMNS + 4];
} combination;

static void include(combination* sum, double c, N_Vector x) {
  if (c == 0) return;
  sum->c[sum->count] = c;
  sum->x[sum->count++] = x;
}

/* Overwrites row i, whose increment was z, with E_i. L z is in lane->product. */
static int form_column(pexp_stepper* s, int p, const pexp_attempt* a, int i, const pexp_sum* f) {
  pexp_lane* const lane = &s->lane[p];
  combination sum = {0};
  for (int n = 0; n < f->count; n++) include(&sum, 1, f->term[n]);
  include(&sum, -1, lane->f);
  if (lane->solver) include(&sum, -1, lane->product);
  if (a->scheme->table.rosenbrock && lane->rate_norm > 0)
    include(&sum, -a->scheme->c[i] * a->h, lane->rate);
  for (int l = 1; l < i; l++)
    if (fabs(a->scheme->prediction[i][l]) > 1e-12)
      include(&sum, -a->scheme->prediction[i][l], lane->row[l]);
  pexp_vec_combine(s->kernel, sum.count, sum.c, sum.x, lane->row[i]);
  lane->column_norm = pexp_lane_norm(s, lane, lane->row[i]);
  if (isfinite(lane->column_norm)) return 0;
  if (!isfinite(pexp_lane_norm(s, lane, pexp_lane_view(lane, a->y_end))))
    return pexp_fail(s->message, PEXP_RETRY(ARK_ERR_FAILURE), "the solution is no longer finite");
  if (!lane->solver || isfinite(pexp_lane_norm(s, lane, lane->product))) return not_finite(s, p);
  return pexp_fail(s->message, PEXP_RETRY(ARK_LSOLVE_FAIL),
                   "a product with the Jacobian of partition %d is not finite (NaN or Inf)", p);
}

static int apply_operator(pexp_stepper* s, pexp_lane* lane, int row) {
  return lane->solver ? pexp_lane_times(s, lane, lane->row[row]) : 0;
}

/* Adds a finished stage to the rows that are differences from it. */
static void hand_down(const pexp_stepper* s, pexp_lane* lane, const pexp_attempt* a, int i) {
  for (int row = i + 1; row <= PEXP_SOLUTION; row++) {
    if (a->scheme->base[row] != i) continue;
    if (row == PEXP_SOLUTION && error_gives_solution(a))
      pexp_vec_scale(s->kernel, 1, lane->row[i], lane->row[row]);
    else
      pexp_vec_sum(s->kernel, 1, lane->row[row], 1, lane->row[i], lane->row[row]);
  }
}

static int take_stage(pexp_stepper* s, const pexp_attempt* a, int i) {
  const double c = a->scheme->c[i], t = c == 1 ? a->t_end : a->t + c * a->h;
  pexp_stepper_gather(s, i, a->y, a->y_end);
  PEXP_TRY(s->finish_stage(s->system, t, a->y_end));
  for (int p = 0; p < s->count; p++) {
    pexp_sum f;
    hand_down(s, &s->lane[p], a, i);
    PEXP_TRY(apply_operator(s, &s->lane[p], i));
    PEXP_TRY(s->evaluate(s->system, p, t, a->y_end, PEXP_AT_STAGE, &f));
    PEXP_TRY(form_column(s, p, a, i, &f));
  }
  return add_columns(s, a, i);
}

static int check_end(pexp_stepper* s, const pexp_attempt* a) {
  const int i = a->scheme->table.stages;
  for (int p = 0; p < s->count; p++) PEXP_TRY(apply_operator(s, &s->lane[p], PEXP_SOLUTION));
  PEXP_TRY(pexp_stepper_slope(s, a->t_end, a->y_end, PEXP_AT_END));
  for (int p = 0; p < s->count; p++)
    PEXP_TRY(form_column(s, p, a, i, &(pexp_sum){1, {s->lane[p].f_end}}));
  PEXP_TRY(add_columns(s, a, i));
  /* Added to the first estimate it could cancel it, and the step would grow unchecked. */
  for (const pexp_lane* lane = s->lane; lane < s->lane + s->count && a->scheme->second_estimate;
       lane++)
    s->second_estimate += pexp_lane_norm(s, lane, lane->product) / s->unit;
  return 0;
}

static int run_stages(pexp_stepper* s, const pexp_attempt* a) {
  const pexp_scheme* const scheme = a->scheme;
  s->second_estimate = 0;
  PEXP_TRY(add_columns(s, a, 0));
  for (int i = 1; i < scheme->stages - scheme->checks_end && is_active(a, i); i++)
    PEXP_TRY(take_stage(s, a, i));
  for (const pexp_lane* lane = s->lane; lane < s->lane + s->count && error_gives_solution(a);
       lane++)
    pexp_vec_sum(s->kernel, 1, lane->row[PEXP_SOLUTION], 1 / scheme->table.caution,
                 lane->row[PEXP_ERROR], lane->row[PEXP_SOLUTION]);
  pexp_stepper_gather(s, PEXP_SOLUTION, a->y, a->y_end);
  return a->estimate && scheme->checks_end ? check_end(s, a) : 0;
}

int pexp_stepper_attempt(pexp_stepper* s, const pexp_attempt* a) {
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS; repeat++) {
    const int flag = run_stages(s, a);
    if (flag != PEXP_REPEAT) return flag;
  }
  return pexp_stepper_unbounded(s);
}

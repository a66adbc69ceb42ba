/* For u' = sum of f_p(t, u) with operators L_p:
 *
 *   Z_ip = h c_i phi_1(c_i h L_p) f_p(t, u) + h sum_j a_ij(h L_p) D_jp
 *   U_i  = u + sum_p Z_ip
 *   D_ip = f_p(t + c_i h, U_i) - f_p(t, u) - L_p Z_ip
 *
 * This is the transformed method of Narayanamurthi and Sandu, with the forward substitution behind
 * its coefficients done on vectors. It runs by columns: one request for each vector adds that
 * vector's share to every later row. */
#include "kernel/traps.h"
#include "method/images.h"
#include "method/rate.h"
#include "problem/products.h"

#include <math.h>

/* Even a vector far below the tolerance gets these relative accuracies: f, so that a slow growth
 * is followed, and the others so that the estimate can steer. */
static const double f_accuracy = 1e-3, column_accuracy = 0.25;

static N_Vector loan_of(const pexp_stages* z) { return pexp_view(z->part, z->loan); }

static bool has_images(const pexp_stages* z, const pexp_attempt* a) {
  return a->by_images && pexp_has_operator(z->part);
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
  return error_gives_solution(a) ? a->phi_tol * a->scheme->table.estimate_factor : a->estimate_tol;
}

/* A second estimate goes to the partition's loan. Added to the first it could cancel it, and the
 * step would grow unchecked. */
static int add_column(pexp_stages* z, const pexp_attempt* a, int column) {
  const pexp_scheme* const scheme = a->scheme;
  pexp_column_request c;
  pexp_request* const r = &c.request;
  const bool rate = column == PEXP_RATE;
  const bool apart = scheme->second_estimate && column == scheme->table.stages;
  if (apart) pexp_vec_zero(loan_of(z));
  *r = (pexp_request){.v = rate     ? z->rate
                           : column ? z->row[column]
                                    : z->first,
                      .norm = rate     ? z->rate_norm
                              : column ? z->column_norm
                                       : z->first_norm,
                      .term = c.term,
                      .w = c.w};
  for (int n = scheme->column_start[column], row = -1; n < scheme->column_start[column + 1]; n++) {
    const pexp_term* const t = &scheme->terms.at[n];
    if (!is_active(a, t->row) || (t->row == PEXP_SOLUTION && error_gives_solution(a))) continue;
    if (t->row != row) {
      c.tol[r->outputs] = z->part->env->unit * tolerance_of(a, t->row);
      row = t->row;
      c.w[r->outputs++] = apart ? loan_of(z) : z->row[row];
    }
    const double weight = t->weight * a->h * (rate ? a->h : 1);
    c.term[r->terms++] = (SUNExpTerm){r->outputs - 1, t->k, t->c * a->h, weight};
  }
  if (has_images(z, a)) pexp_images_extend(z, a, column, &c);
  return pexp_stages_accumulate(z, r, c.tol, column ? column_accuracy : f_accuracy);
}

static int start_rows(pexp_stages* z, const pexp_attempt* a) {
  const pexp_scheme* const scheme = a->scheme;
  for (int row = 1; row < scheme->stages - scheme->checks_end && is_active(a, row); row++)
    pexp_vec_zero(z->row[row]);
  if (!error_gives_solution(a)) pexp_vec_zero(z->row[PEXP_SOLUTION]);
  if (a->estimate) pexp_vec_zero(z->row[PEXP_ERROR]);
  if (z->part->solver) pexp_stepping_round_alike(z->part->solver, a->by_images);
  if (has_images(z, a)) pexp_images_clear(z);
  PEXP_TRY(add_column(z, a, 0));
  return scheme->table.rosenbrock ? add_column(z, a, PEXP_RATE) : 0;
}

static void run_partition(pexp_stages* z, const pexp_attempt* a, int column) {
  z->flag = column ? add_column(z, a, column) : start_rows(z, a);
}

/* After partitions that ran side by side, a fatal flag of any outranks the others. */
static int add_columns(pexp_stepper* s, const pexp_attempt* a, int column) {
  const int count = s->problem->count;
  int flag = 0;
  if (s->concurrent) {
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic)
#endif
    for (int p = 0; p < count; p++) {
      const fenv_t traps = pexp_mask_traps();
      run_partition(&s->stages[p], a, column);
      pexp_restore_traps(&traps, 0);
    }
  }
  for (pexp_stages* z = s->stages; z < s->stages + count && (!flag || s->concurrent); z++) {
    if (!s->concurrent) run_partition(z, a, column);
    if (!flag || (flag > 0 && z->part->fault.flag < 0)) flag = pexp_solver_flag(z->part, z->flag);
    z->part->fault.flag = 0;
  }
  return flag;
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

static int blame(const pexp_stages* z, N_Vector state) {
  const pexp_partition* const part = z->part;
  if (!isfinite(pexp_partition_norm(part, pexp_view(part, state))))
    return pexp_fail(&part->env->message, PEXP_RETRY(ARK_ERR_FAILURE),
                     "the solution is no longer finite");
  if (!pexp_has_operator(part) || isfinite(pexp_partition_norm(part, loan_of(z))))
    return pexp_not_finite(part);
  return pexp_fail(&part->env->message, PEXP_RETRY(ARK_LSOLVE_FAIL),
                   "a product with the Jacobian of partition %d is not finite (NaN or Inf)",
                   part->index);
}

/* Overwrites row i, whose increment was Z, with E_i. L Z is in the loan. */
static int form_column(pexp_stages* z, const pexp_attempt* a, int i, N_Vector state,
                       const pexp_sum* f) {
  combination sum = {0};
  for (int n = 0; n < f->count; n++) include(&sum, 1, f->term[n]);
  include(&sum, -1, z->f);
  if (pexp_has_operator(z->part)) include(&sum, -1, loan_of(z));
  if (a->scheme->table.rosenbrock && z->rate_norm > 0)
    include(&sum, -a->scheme->c[i] * a->h, z->rate);
  for (int l = 1; l < i; l++) include(&sum, -a->scheme->prediction[i][l], z->row[l]);
  pexp_vec_combine(z->part->env->kernel, sum.count, sum.c, sum.x, z->row[i]);
  z->column_norm = pexp_partition_norm(z->part, z->row[i]);
  return isfinite(z->column_norm) ? 0 : blame(z, state);
}

static int apply_operator(pexp_stages* z, const pexp_attempt* a, int row) {
  if (has_images(z, a)) pexp_copy(z->part->env, z->image[row], loan_of(z));
  return pexp_has_operator(z->part) && !a->by_images
             ? pexp_partition_times(z->part, z->row[row], loan_of(z))
             : 0;
}

/* Adds a finished stage to the rows that are differences from it. */
static void hand_down(pexp_stages* z, const pexp_attempt* a, int i) {
  for (int row = i + 1; row <= PEXP_SOLUTION; row++) {
    if (a->scheme->base[row] != i) continue;
    if (has_images(z, a))
      pexp_vec_sum(z->part->env->kernel, 1, z->image[row], 1, z->image[i], z->image[row]);
    if (row == PEXP_SOLUTION && error_gives_solution(a))
      pexp_copy(z->part->env, z->row[i], z->row[row]);
    else
      pexp_vec_sum(z->part->env->kernel, 1, z->row[row], 1, z->row[i], z->row[row]);
  }
}

static void note_column(pexp_stepper* s, const pexp_attempt* a, int i, double size) {
  if (i == 1) s->remainder = size;
  /* Additive partitions see each other's increments in D, and always need the second stage. */
  if (i == 2 && a->scheme->c[2] == a->scheme->c[1] && s->problem->partitioning != PEXP_ADDITIVE)
    s->unsettled = size > s->remainder / 2 && size * fabs(a->h) > 1;
  s->largest_column = fmax(s->largest_column, size);
}

static int take_stage(pexp_stepper* s, const pexp_attempt* a, int i, const N_Vector* room) {
  const double t = pexp_time_at(a, a->scheme->c[i]);
  const bool keeps = a->keeps_middle && i == a->scheme->middle;
  if (keeps && !s->middle[0]) PEXP_TRY(pexp_take(s->env, 2, s->middle));
  double size = 0;
  N_Vector state = keeps ? s->middle[0] : a->y_end;
  pexp_stepper_gather(s, i, a->y, state);
  for (int p = 0; p < s->problem->count; p++) {
    pexp_stages* const z = &s->stages[p];
    pexp_sum f;
    hand_down(z, a, i);
    PEXP_TRY(apply_operator(z, a, i));
    PEXP_TRY(pexp_problem_terms(s->problem, p, t, state, PEXP_AT_STAGE, room, &f));
    if (keeps) pexp_add_to_total(z->part, &f, s->middle[1]);
    PEXP_TRY(form_column(z, a, i, state, &f));
    size += z->column_norm / s->env->unit;
  }
  note_column(s, a, i, size);
  return add_columns(s, a, i);
}

static int check_end(pexp_stepper* s, const pexp_attempt* a) {
  const int i = a->scheme->table.stages;
  pexp_stages* const end = s->stages + s->problem->count;
  for (pexp_stages* z = s->stages; z < end; z++) PEXP_TRY(apply_operator(z, a, PEXP_SOLUTION));
  PEXP_TRY(pexp_stepper_end_slope(s, a));
  for (pexp_stages* z = s->stages; z < end; z++)
    PEXP_TRY(form_column(z, a, i, a->y_end, &(pexp_sum){1, {z->f_end}}));
  PEXP_TRY(add_columns(s, a, i));
  for (const pexp_stages* z = s->stages; z < end && a->scheme->second_estimate; z++)
    s->second_estimate += pexp_partition_norm(z->part, loan_of(z)) / s->env->unit;
  return 0;
}

static int run_stages(pexp_stepper* s, const pexp_attempt* a) {
  const pexp_scheme* const scheme = a->scheme;
  N_Vector room[2];
  PEXP_TRY(pexp_take(s->env, 2, room));
  s->second_estimate = s->remainder = s->largest_column = 0;
  s->unsettled = false;
  int flag = add_columns(s, a, 0);
  for (int i = 1; !flag && i < scheme->stages - scheme->checks_end && is_active(a, i); i++)
    flag = take_stage(s, a, i, room);
  pexp_give(s->env, 2, room);
  PEXP_TRY(flag);
  for (int p = 0; p < s->problem->count && error_gives_solution(a); p++) {
    N_Vector* const row = s->stages[p].row;
    pexp_vec_sum(s->env->kernel, 1, row[PEXP_SOLUTION], 1 / scheme->table.estimate_factor,
                 row[PEXP_ERROR], row[PEXP_SOLUTION]);
  }
  pexp_stepper_gather(s, PEXP_SOLUTION, a->y, a->y_end);
  return a->estimate && scheme->checks_end ? check_end(s, a) : 0;
}

static int attempt(pexp_stepper* s, const pexp_attempt* a) {
  for (pexp_stages* z = s->stages; z < s->stages + s->problem->count; z++)
    if (has_images(z, a)) PEXP_TRY(pexp_images_provide(z, a));
  if (a->scheme->table.rosenbrock) PEXP_TRY(pexp_find_rate(s, a, s->stages->f));
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS; repeat++) {
    const int flag = run_stages(s, a);
    if (flag != PEXP_REPEAT) return flag;
  }
  return pexp_unbounded(s->env);
}

/* Components share one loan, each in its own block. */
int pexp_exponential_attempt(pexp_stepper* s, const pexp_attempt* a) {
  int flag = 0, lent = 0;
  pexp_stepper_forget_slope(s);
  for (; lent < s->problem->count && !flag; lent++) {
    pexp_stages* const z = &s->stages[lent];
    z->loan = z->part->block > 0 ? s->stages->loan : NULL;
    if (!z->loan) flag = pexp_take(s->env, 1, &z->loan);
  }
  if (!flag) flag = attempt(s, a);
  while (lent--) pexp_give(s->env, 1, &s->stages[lent].loan);
  return flag;
}

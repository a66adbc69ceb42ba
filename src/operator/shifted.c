#include "operator/shifted.h"

#include "operator/flags.h"
#include "operator/zeros.h"

#include <float.h>
#include <math.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_band.h>

typedef enum { NO_WAY, OWN_FACTORS, USER_MATRIX, USER_FOREIGN_MATRIX, USER_MATRIX_FREE } route;

static SUNMatrix shape_of(const pexp_shifted* s) { return s->shape ? s->shape : s->op->source; }

static bool solver_takes(SUNLinearSolver solver, SUNMatrix A) {
  const SUNMatrix_ID kind = SUNMatGetID(A);
  switch (pexp_linear_id(solver)) {
  case SUNLINEARSOLVER_DENSE:
  case SUNLINEARSOLVER_LAPACKDENSE: return kind == SUNMATRIX_DENSE;
  case SUNLINEARSOLVER_BAND:
  case SUNLINEARSOLVER_LAPACKBAND: return kind == SUNMATRIX_BAND;
  case SUNLINEARSOLVER_KLU:
  case SUNLINEARSOLVER_SUPERLUMT: return kind == SUNMATRIX_SPARSE;
  default: return true;
  }
}

static bool is_home_made(SUNLinearSolver solver) {
  return pexp_linear_is_direct(solver) && pexp_linear_id(solver) == SUNLINEARSOLVER_CUSTOM;
}

static bool can_shift(SUNMatrix A) { return A->ops->clone && A->ops->copy && A->ops->scaleaddi; }

/* Ours see the zeros, and need no copy in another form. KLU's module may not be linked. */
static bool is_no_better_than_ours(SUNLinearSolver S) {
#if defined(PEXPRK_HAVE_KLU) && defined(SUNDIALS_SUNLINSOL_KLU)
  extern __typeof__(SUNLinSolSolve_Dense) SUNLinSolSolve_KLU __attribute__((weak));
  extern __typeof__(SUNLinSolSetup_Dense) SUNLinSolSetup_KLU __attribute__((weak));
  if (S->ops->solve == SUNLinSolSolve_KLU && S->ops->setup == SUNLinSolSetup_KLU) return true;
#endif
  const uintptr_t dense = PEXP_SHIFT(S->ops->gettype, SUNLinSolGetType_Dense);
  const uintptr_t band = PEXP_SHIFT(S->ops->gettype, SUNLinSolGetType_Band);
  return (PEXP_IS_STOCK(S->ops->solve, SUNLinSolSolve_Dense, dense) &&
          PEXP_IS_STOCK(S->ops->setup, SUNLinSolSetup_Dense, dense)) ||
         (PEXP_IS_STOCK(S->ops->solve, SUNLinSolSolve_Band, band) &&
          PEXP_IS_STOCK(S->ops->setup, SUNLinSolSetup_Band, band));
}

static route route_of(const pexp_shifted* s) {
  const pexp_operator* const op = s->op;
  const bool entries_known = op->form == PEXP_MATRIX && (!op->mass || op->mass->matrix);
  const route own = entries_known ? OWN_FACTORS : NO_WAY;
  if (s->declined) return NO_WAY;
  if (!s->solver || SUNLinSolGetType(s->solver) == SUNLINEARSOLVER_MATRIX_EMBEDDED) return own;
  if (entries_known && s->replaceable && is_no_better_than_ours(s->solver)) return own;
  if (SUNLinSolGetType(s->solver) == SUNLINEARSOLVER_ITERATIVE) return USER_MATRIX_FREE;
  if (op->form == PEXP_FOREIGN_MATRIX)
    return op->mass || !can_shift(op->source) ? NO_WAY : USER_FOREIGN_MATRIX;
  SUNMatrix shape = shape_of(s);
  const bool fits = shape && pexp_matrix_readable(shape) && solver_takes(s->solver, shape) &&
                    (shape->ops->clone || SUNMatGetID(shape) != SUNMATRIX_SPARSE);
  return entries_known && fits && !s->inexact ? USER_MATRIX : own;
}

void pexp_shifted_use(pexp_shifted* s, SUNLinearSolver solver, SUNMatrix shape) {
  if (s->driven.matrix) SUNMatDestroy(s->driven.matrix);
  s->driven.matrix = NULL;
  s->inexact &= solver == s->solver;
  s->solver = solver;
  s->shape = shape;
  s->gamma = 0;
  s->analysed = s->guessed = 0;
  s->factored = (pexp_version){0};
}

void pexp_shifted_drop_factors(pexp_shifted* s) {
  const double slack = s->factor.slack;
  pexp_csr_free(&s->system);
  pexp_csr_free(&s->transposed);
  pexp_factor_free(&s->factor);
  s->factor = (pexp_factor){.slack = slack};
  s->gamma = 0;
  s->analysed = 0;
}

void pexp_shifted_free(pexp_shifted* s) {
  pexp_shifted_use(s, NULL, NULL);
  pexp_shifted_drop_factors(s);
  pexp_vec_release(s->work, 4);
  pexp_buffer_free(&s->flat);
  pexp_buffer_free(&s->zeros);
}

bool pexp_shifted_possible(const pexp_shifted* s) { return route_of(s) != NO_WAY; }

bool pexp_shifted_is_iterative(const pexp_shifted* s) {
  return route_of(s) > OWN_FACTORS && !pexp_linear_is_direct(s->solver);
}

double pexp_shifted_gamma(const pexp_shifted* s) {
  return s->factored.values == s->op->version.values ? s->gamma : 0;
}

static int form_system(pexp_shifted* s, double gamma) {
  const pexp_csr* const M = s->op->mass ? s->op->mass->matrix : NULL;
  return pexp_csr_shift(M, gamma, &s->op->matrix, &s->system)
             ? 0
             : pexp_no_room(s->op->message, "I - gamma A");
}

/* The pattern of a mass matrix that varies is not tracked, so it is taken to change each time. */
static unsigned long pattern_of(const pexp_operator* op) {
  return op->version.pattern + (op->mass && op->mass->varies ? op->version.values : 0);
}

static int analyse(pexp_shifted* s) {
  if (s->analysed == pattern_of(s->op)) return 0;
  s->analysed = 0;
  s->gamma = 0;
  s->factor.kernel = s->op->kernel;
  PEXP_TRY(form_system(s, 1));
  PEXP_TRY(pexp_factor_analyse(&s->factor, &s->system, &s->size, s->op->message));
  s->analysed = s->guessed = pattern_of(s->op);
  return 0;
}

bool pexp_shifted_has_factors(const pexp_shifted* s) {
  return !pexp_shifted_is_iterative(s) && route_of(s) != USER_FOREIGN_MATRIX;
}

pexp_factor_size pexp_shifted_size(pexp_shifted* s, pexp_factor_size limit, bool with_analysis) {
  const double headroom = 1.2; /* so that a limit that creeps up does not repeat the count */
  const route way = route_of(s);
  SUNMatrix shape = shape_of(s);
  if (way == USER_MATRIX && SUNMatGetID(shape) == SUNMATRIX_DENSE)
    return (pexp_factor_size){.lower = s->op->length, .upper = s->op->length};
  if (way == USER_MATRIX && SUNMatGetID(shape) == SUNMATRIX_BAND)
    return (pexp_factor_size){.lower = (double)SM_LBAND_B(shape),
                              .upper = (double)SM_UBAND_B(shape) + 1};
  if (way == OWN_FACTORS && with_analysis && !analyse(s)) return s->size;
  const bool cut_short = s->size.partial && pexp_factor_within(s->size, limit);
  if (s->guessed == pattern_of(s->op) && !cut_short) return s->size;
  limit.fill *= headroom;
  limit.flops *= headroom;
  s->size = pexp_factor_guess(&s->op->matrix, limit, &s->flat);
  s->guessed = pattern_of(s->op);
  return s->size;
}

int pexp_shifted_times(void* data, N_Vector x, N_Vector y) {
  pexp_shifted* const s = data;
  const pexp_mass* const mass = s->op->mass;
  const int flag = pexp_operator_jacobian_times(s->op, x, y);
  if (flag) return flag > 0 ? 1 : -1;
  if (mass) PEXP_TRY(mass->times(mass->data, x, s->work[1]));
  pexp_vec_sum(s->op->kernel, -s->gamma, y, 1, mass ? s->work[1] : x, y);
  return 0;
}

/* Where a preconditioner fails on one rank, all must give up together. */
static int agreed(pexp_operator* op, int returned) {
  if (!pexp_is_distributed(op->scratch)) return returned;
  if (returned && op->failure >= 0) op->failure = returned;
  return pexp_operator_share_failure(op, 0);
}

static int precondition(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  const pexp_shifted* const s = data;
  return agreed(s->op, s->preconditioner_solve(s->preconditioner_data, r, z, tol, side));
}

int pexp_shifted_reserve(pexp_shifted* s) {
  const route way = route_of(s);
  if (way == NO_WAY)
    return pexp_fail(s->op->message, SUNEXP_UNSUPPORTED,
                     "the rational method needs a matrix or an iterative linear solver");
  if (!pexp_vec_provide(s->op->scratch, s->work, s->op->mass ? 2 : 0) ||
      !pexp_vec_provide(s->op->scratch, s->work + 2,
                        way != OWN_FACTORS && is_home_made(s->solver) ? 2 : 0))
    return pexp_no_room(s->op->message, "I - gamma A");
  if (way == OWN_FACTORS) return analyse(s);
  if (way == USER_MATRIX_FREE) return 0;
  if (s->driven.matrix && s->factored.epoch == s->op->version.epoch) return 0;
  pexp_shifted_use(s, s->solver, s->shape);
  s->factored.epoch = s->op->version.epoch;
  PEXP_TRY(pexp_matrix_clone(shape_of(s), &s->driven.matrix, s->op->message));
  return way == USER_MATRIX ? form_system(s, 1) : 0;
}

static int fill_user_matrix(pexp_shifted* s, route way) {
  SUNMatrix A = s->driven.matrix;
  if (way == USER_MATRIX) {
    PEXP_TRY(form_system(s, s->gamma));
    return pexp_matrix_export(&s->system, A, &s->transposed, s->op->message);
  }
  if (way == USER_MATRIX_FREE || (!SUNMatCopy(s->op->source, A) && !SUNMatScaleAddI(-s->gamma, A)))
    return 0;
  return pexp_fail(s->op->message, SUNEXP_UNSUPPORTED, "the matrix cannot form I - gamma A");
}

static int prepare_user_solver(pexp_shifted* s, route way) {
  pexp_operator* const op = s->op;
  PEXP_TRY(fill_user_matrix(s, way));
  if (s->preconditioner_setup && !pexp_linear_is_direct(s->solver)) {
    const bool fresh = s->factored.values != op->version.values;
    PEXP_TRY(pexp_operator_callback_flag(
        op, "preconditioner setup",
        agreed(op, s->preconditioner_setup(s->preconditioner_data, s->gamma, fresh))));
  }
  s->unverified = is_home_made(s->solver);
  s->driven.solver = s->solver;
  s->driven.kernel = op->kernel;
  s->driven.data = s;
  s->driven.times = pexp_shifted_times;
  s->driven.precondition = s->preconditioner_solve ? precondition : NULL;
  const bool new_pattern = !s->factored.values || s->factored.pattern != pattern_of(op);
  return pexp_linear_setup(&s->driven, new_pattern, op->message);
}

int pexp_shifted_prepare(pexp_shifted* s, double gamma) {
  PEXP_TRY(pexp_shifted_reserve(s));
  if (pexp_shifted_gamma(s) == gamma) return 0;
  const route way = route_of(s);
  s->gamma = gamma;
  s->setups++;
  s->has_own_factors = way == OWN_FACTORS;
  int flag = way == OWN_FACTORS ? form_system(s, gamma) : prepare_user_solver(s, way);
  if (way == OWN_FACTORS && !flag)
    flag = pexp_factor_compute(&s->factor, &s->system, s->op->message);
  s->factored = s->op->version;
  s->factored.pattern = pattern_of(s->op);
  if (flag) s->factored.values = 0;
  return flag;
}

/* x may be b. */
static void solve_arrays(pexp_shifted* s, const double* b, double* x) {
  const bool* const zero = pexp_sure_zeros(&s->system, b, &s->zeros);
  pexp_factor_solve(&s->factor, b, x);
  for (int32_t i = 0; zero && i < s->system.n; i++) x[i] = zero[i] ? 0 : x[i];
}

static int solve_own(pexp_shifted* s, N_Vector b, N_Vector x) {
  pexp_array in, out;
  if (pexp_vec_array(b, &in) && pexp_vec_array(x, &out)) {
    solve_arrays(s, in.data, out.data);
    return 0;
  }
  double* const flat = pexp_buffer_reserve(&s->flat, (size_t)s->op->length, sizeof *flat);
  if (!flat) return pexp_no_room(s->op->message, "I - gamma A");
  pexp_vec_pack(b, flat);
  solve_arrays(s, flat, flat);
  pexp_vec_unpack(flat, x);
  return 0;
}

/* To an iterative solver, NaN from the operator is just a failure to converge. */
static int diagnose(pexp_shifted* s, N_Vector b, N_Vector x, int flag) {
  pexp_operator* const op = s->op;
  PEXP_TRY(pexp_operator_jacobian_times(op, b, x));
  if (isfinite(pexp_vec_safe_norm(op->kernel, x, NULL, op->scratch))) return flag;
  return pexp_product_not_finite(op->message);
}

/* One step of iterative refinement. *change is its size, relative to x. */
static int correct(pexp_shifted* s, N_Vector b, N_Vector x, N_Vector weights, double* change) {
  pexp_operator* const op = s->op;
  N_Vector residual = s->work[2], correction = s->work[3];
  PEXP_TRY(pexp_operator_callback_flag(op, "product", pexp_shifted_times(s, x, residual)));
  pexp_vec_sum(op->kernel, -1, residual, 1, b, residual);
  PEXP_TRY(pexp_linear_solve(&s->driven, residual, correction, NULL, 0, op->message));
  pexp_vec_sum(op->kernel, 1, x, 1, correction, x);
  *change = pexp_vec_norm(op->kernel, correction, weights) /
            (pexp_vec_norm(op->kernel, x, weights) + DBL_MIN);
  return 0;
}

/* Newton's method forgives a direct solver that works in single precision, or drops entries. So the
 * first solve after each set-up is checked. A solver that fails gives way to our own factors, or
 * where the entries are unknown has every solve refined. */
static int verify(pexp_shifted* s, N_Vector b, N_Vector x, N_Vector weights) {
  const double exact = 1e-10, usable = 1e-7, slowest = 0.7;
  double change = 0, before = INFINITY;
  PEXP_TRY(correct(s, b, x, weights, &change));
  s->inexact |= !(change <= exact);
  s->unverified = s->inexact;
  if (route_of(s) == OWN_FACTORS) {
    const double gamma = s->gamma;
    s->gamma = 0;
    PEXP_TRY(pexp_shifted_prepare(s, gamma));
    return solve_own(s, b, x);
  }
  while (change > exact && change < slowest * before) {
    before = change;
    PEXP_TRY(correct(s, b, x, weights, &change));
  }
  return change <= usable ? 0
                          : pexp_fail(s->op->message, SUNEXP_CONV_FAIL,
                                      "the direct solver errs by %.1e of its solution", change);
}

int pexp_shifted_solve_system(pexp_shifted* s, N_Vector b, N_Vector x, N_Vector weights,
                              double residual) {
  s->solves++;
  if (s->has_own_factors) return solve_own(s, b, x);
  const int flag = pexp_linear_solve(&s->driven, b, x, weights, residual, s->op->message);
  if (!flag && s->unverified) return verify(s, b, x, weights);
  if (flag) s->factored.values = 0; /* the set-up may be what is wrong */
  return flag == SUNEXP_CONV_FAIL || flag == SUNEXP_UNSUPPORTED ? diagnose(s, b, x, flag) : flag;
}

int pexp_shifted_solve(pexp_shifted* s, N_Vector b, N_Vector x, N_Vector weights, double accuracy) {
  pexp_operator* const op = s->op;
  if (op->mass) {
    PEXP_TRY(pexp_operator_callback_flag(op, "mass product",
                                         op->mass->times(op->mass->data, b, s->work[0])));
    b = s->work[0];
  }
  const bool iterates = !s->has_own_factors && pexp_shifted_is_iterative(s);
  return pexp_shifted_solve_system(s, b, x, weights,
                                   iterates ? accuracy * pexp_vec_norm(op->kernel, b, weights) : 0);
}

int pexp_shifted_residual(pexp_shifted* s, N_Vector b, N_Vector x, N_Vector r) {
  const pexp_csr* const A = &s->op->matrix;
  double* const in = pexp_buffer_reserve(&s->flat, 2 * (size_t)A->n, sizeof *in);
  if (!in) return pexp_no_room(s->op->message, "I - gamma A");
  double* const out = in + A->n;
  pexp_vec_pack(x, in);
  pexp_vec_pack(b, out);
  for (int32_t i = 0; i < A->n; i++) {
    long double sum = 0;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      sum += (long double)A->value[e] * in[A->column[e]];
    out[i] = (double)(s->gamma * sum + out[i] - in[i]);
  }
  pexp_vec_unpack(out, r);
  return 0;
}

/* The public products: their checks before and after, and Solve in terms of Apply. */
#include "expsol/solver.h"
#include "kernel/traps.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>

static const double margin = 0.4; /* the engines aim at their tolerance, and may just miss it */
/* However loose the tolerance, a vector gets a few digits: less would not reveal that it grows. */
static const double least_accuracy = 1e-5;
static const double most_rounding =
    8; /* the likely rounding error, by tol, that passes unflagged */
static const double wide_weights = 1e3; /* the span from which weights may balance the operator */

/* What one public call asks for. Solve leaves `term` NULL. */
typedef struct {
  int inputs, outputs, terms;
  N_Vector *v, *w;
  const double* times;
  const SUNExpTerm* term;
  double tol;
  double norm[SUNEXP_MAX_PHI + 1];
  bool weighted_basis;
  pexp_rounding rounding;
} call;

static int refuse(pexp_solver* s, const char* reason) {
  return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT, "%s", reason);
}

static int ensure_operator(pexp_solver* s) {
  pexp_operator* const op = &s->core.op;
  if (op->form != PEXP_UNSET) return 0;
  if (s->deferred ? op->source || op->times : !op->source && op->times)
    return pexp_solver_take_operator(s, (pexp_entries){.matrix = op->source}, NULL, false);
  return refuse(s, "there is no operator: SUNExpSolSetup was not called, or it failed");
}

static int check_outputs(pexp_solver* s, const call* c) {
  if (c->outputs < 1 || !c->w) return refuse(s, "there are no outputs, or w is NULL");
  for (int i = 0; i < c->outputs; i++) {
    PEXP_TRY(pexp_solver_check_vector(s, c->w[i]));
    for (int j = 0; j < i; j++)
      if (c->w[j] == c->w[i]) return refuse(s, "two outputs are the same vector");
    for (int k = 0; k < c->inputs; k++)
      if (c->v[k] == c->w[i]) return refuse(s, "an output is also an input");
  }
  return 0;
}

static int check_inputs(pexp_solver* s, call* c) {
  if (pexp_core_least_weight(&s->core) <= 0)
    return refuse(s, "the scaling vector must be positive");
  for (int k = 0; k < c->inputs; k++) {
    if (!c->v[k]) continue;
    PEXP_TRY(pexp_solver_check_vector(s, c->v[k]));
    c->norm[k] = pexp_core_norm(&s->core, c->v[k]);
    if (!isfinite(c->norm[k]))
      return pexp_fail(&s->core.message, SUNEXP_NOT_FINITE,
                       "input vector %d, or the scaling vector, holds NaN or Inf", k);
  }
  return 0;
}

static int check_terms(pexp_solver* s, const call* c) {
  for (int i = 0; c->times && i < c->outputs; i++)
    if (!isfinite(c->times[i])) return refuse(s, "a time is NaN or Inf");
  for (const SUNExpTerm* t = c->term; t && t < c->term + c->terms; t++) {
    if (t->output < 0 || t->output >= c->outputs)
      return refuse(s, "a term's output is out of range");
    if (t->k < 0 || t->k > SUNEXP_MAX_PHI) return refuse(s, "a term's k is out of range");
    if (!isfinite(t->time) || !isfinite(t->weight))
      return refuse(s, "a term's time or weight is NaN or Inf");
  }
  return 0;
}

static int check_call(SUNExpSolver S, call* c) {
  pexp_solver* const s = S->state;
  if (!(c->tol > 0)) return refuse(s, "the tolerance must be positive");
  if (!c->v || c->inputs < 1 || c->inputs > SUNEXP_MAX_PHI + 1)
    return refuse(s, "v is NULL, or the number of vectors is out of range");
  PEXP_TRY(check_outputs(s, c));
  PEXP_TRY(pexp_solver_check(S, c->w[0]));
  PEXP_TRY(check_terms(s, c));
  PEXP_TRY(check_inputs(s, c));
  const bool needs_operator = s->kind != PEXP_USER || s->core.op.times || s->core.op.source;
  return needs_operator ? ensure_operator(s) : 0;
}

static int accumulate_input(SUNExpSolver S, call* c, int k, double share) {
  pexp_solver* const s = S->state;
  SUNExpTerm* const own = pexp_buffer_reserve(&s->own_terms, (size_t)c->outputs, sizeof *own);
  double* const tol = pexp_buffer_reserve(&s->own_tol, (size_t)c->outputs, sizeof *tol);
  if (!own || !tol) return pexp_core_no_memory(&s->core);
  for (int i = 0; c->times && i < c->outputs; i++)
    own[i] = (SUNExpTerm){i, k, c->times[i], pow(c->times[i], k)};
  const pexp_request r = {c->v[k],
                          c->norm[k],
                          c->times ? c->outputs : c->terms,
                          c->outputs,
                          c->times ? own : c->term,
                          c->w,
                          tol,
                          1,
                          c->weighted_basis,
                          &c->rounding};
  for (int i = 0; i < c->outputs; i++) tol[i] = c->tol * share;
  for (const SUNExpTerm* t = r.term; t < r.term + r.terms; t++) {
    const double size = fabs(t->weight) * pexp_inverse_factorial(t->k) * r.norm;
    if (!isfinite(size)) return pexp_result_overflows(&s->core.message);
    if (size > DBL_MIN) tol[t->output] = fmin(tol[t->output], least_accuracy * size);
  }
  return pexp_solver_dispatch(S, &r);
}

static int accumulate_all(SUNExpSolver S, call* c) {
  int nonzero = 0;
  c->rounding = (pexp_rounding){0};
  for (int i = 0; i < c->outputs; i++) pexp_vec_zero(c->w[i]);
  for (int k = 0; k < c->inputs; k++) nonzero += c->norm[k] > 0;
  for (int k = 0; k < c->inputs; k++)
    if (c->norm[k] > 0) PEXP_TRY(accumulate_input(S, c, k, margin / nonzero));
  return 0;
}

static bool user_serves(SUNExpSolver S, const call* c) {
  if (S->state->kind != PEXP_USER) return false;
  for (int k = 0; k < c->inputs; k++)
    if (!c->v[k]) return false;
  return c->times ? S->ops->solve != NULL : S->ops->apply != NULL;
}

static int compute(SUNExpSolver S, call* c) {
  pexp_solver* const s = S->state;
  if (user_serves(S, c)) {
    s->engines.last = PEXP_USER;
    return pexp_user_flag(
        &s->core, c->times
                      ? S->ops->solve(S, c->outputs, c->times, c->inputs, c->v, c->w, c->tol)
                      : S->ops->apply(S, c->v[0], c->terms, c->term, c->outputs, c->w, c->tol));
  }
  for (s->core.repeats = 0; s->core.repeats < PEXP_MAX_REPEATS;) {
    const int flag = accumulate_all(S, c);
    if (flag != PEXP_REPEAT) return flag;
  }
  return pexp_fail(&s->core.message, SUNEXP_CONV_FAIL, "no bound on the operator's growth holds");
}

/* Rounding the entries of A moves each eigenvalue by about eps |A|, and with it whatever part of
 * the result has not decayed. The flag is raised where the likely error is several times tol. */
static int judge(pexp_solver* s, const call* c) {
  double rounding = 0;
  for (int i = 0; i < c->outputs; i++) {
    const double norm = pexp_core_norm(&s->core, c->w[i]);
    if (!isfinite(norm)) return pexp_result_overflows(&s->core.message);
    rounding =
        fmax(rounding, c->rounding.absolute + DBL_EPSILON * (1 + c->rounding.condition) * norm);
  }
  if (rounding <= most_rounding * c->tol) return 0;
  return pexp_fail(&s->core.message, SUNEXP_ROUNDOFF,
                   "the tolerance %.1e is below the rounding error, which may reach %.1e", c->tol,
                   rounding);
}

static int attempt(SUNExpSolver S, call* c) {
  PEXP_TRY(pexp_operator_share_failure(&S->state->core.op, compute(S, c)));
  return judge(S->state, c);
}

/* Krylov bases are orthogonal without the weights, which keeps symmetry. If the weights are what
 * balances the operator, that loses digits, and a second attempt uses them. */
static bool weights_may_help(const pexp_solver* s, int flag) {
  const bool arnoldi = s->engines.last == PEXP_KRYLOV || s->engines.last == PEXP_RATIONAL;
  return arnoldi && flag == SUNEXP_ROUNDOFF && pexp_core_weights_span(&s->core, wide_weights);
}

static int serve_masked(SUNExpSolver S, call* c) {
  pexp_solver* const s = S->state;
  PEXP_TRY(check_call(S, c));
  pexp_core_begin_call(&s->core);
  pexp_auto_forgive(&s->chooser);
  const int flag = attempt(S, c);
  if (!weights_may_help(s, flag)) return flag;
  s->core.stats.retries++;
  c->weighted_basis = true;
  return attempt(S, c);
}

static int serve(SUNExpSolver S, call* c) {
  const fenv_t traps = pexp_mask_traps();
  return pexp_restore_traps(&traps, serve_masked(S, c));
}

int SUNExpSolSolve(SUNExpSolver S, int ntimes, const sunrealtype* times, int nvecs, N_Vector* v,
                   N_Vector* w, sunrealtype tol) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  call c = {.inputs = nvecs, .outputs = ntimes, .v = v, .w = w, .times = times, .tol = tol};
  return pexp_solver_report(S, __func__, times ? serve(S, &c) : refuse(S->state, "times is NULL"));
}

int SUNExpSolApply(SUNExpSolver S, N_Vector v, int nterms, const SUNExpTerm* terms, int nout,
                   N_Vector* w, sunrealtype tol) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  if (!v || !terms || nterms < 1)
    return pexp_solver_report(S, __func__, refuse(S->state, "v or terms is NULL, or nterms < 1"));
  call c = {
      .inputs = 1, .outputs = nout, .terms = nterms, .v = &v, .w = w, .term = terms, .tol = tol};
  return pexp_solver_report(S, __func__, serve(S, &c));
}

static int checked_times(SUNExpSolver S, N_Vector x, N_Vector y) {
  PEXP_TRY(pexp_solver_check_vector(S->state, x));
  PEXP_TRY(pexp_solver_check_vector(S->state, y));
  if (x == y) return refuse(S->state, "x and y are the same vector");
  PEXP_TRY(ensure_operator(S->state));
  return pexp_operator_share_failure(&S->state->core.op,
                                     pexp_operator_times(&S->state->core.op, x, y));
}

int SUNExpSolMatvec(SUNExpSolver S, N_Vector x, N_Vector y) {
  return pexp_solver_report(S, __func__, S ? checked_times(S, x, y) : 0);
}

/* The life and the options of a SUNExpSolver. */
#include "expsol/solver.h"
#include "small/phi.h"

#include <math.h>
#include <stdlib.h>

enum { DEFAULT_MAX_WORK = 10000000, DEFAULT_BASIS = 64, AUTO_BASIS = 40, LEAST_BASIS = 4 };

/* Without Auto, which has other engines to turn to, one may take this many substeps. */
static const double most_substeps = 1e5;

int pexp_solver_report(SUNExpSolver S, const char* function, int flag) {
  if (!S) pexp_log_error(NULL, SUNEXP_ILL_INPUT, function, "the solver is NULL");
  if (S && flag < 0) pexp_log_error(S->sunctx, flag, function, S->state->core.message.text);
  return S ? flag : SUNEXP_MEM_NULL;
}

static int refuse(SUNExpSolver S, const char* function, const char* reason) {
  pexp_message_set(&S->state->core.message, "%s", reason);
  return pexp_solver_report(S, function, SUNEXP_ILL_INPUT);
}

/* --- Creation --- */

typedef struct {
  struct SUNExpSolver_ handle;
  struct SUNExpSolverOps_ ops;
  pexp_solver state;
} whole_solver;

SUNExpSolver SUNExpSolNewEmpty(SUNContext ctx) {
  whole_solver* const whole = ctx ? calloc(1, sizeof *whole) : NULL;
  if (!whole) {
    pexp_log_error(ctx, SUNEXP_ILL_INPUT, __func__,
                   ctx ? "out of memory" : "the SUNContext is NULL");
    return NULL;
  }
  pexp_solver* const s = &whole->state;
  whole->handle = (struct SUNExpSolver_){.ops = &whole->ops, .sunctx = ctx, .state = s};
  s->kind = PEXP_USER;
  s->engines.last = PEXP_NO_KIND;
  s->chooser = (pexp_auto){.trace = pexp_trace_open(), .told = PEXP_NO_KIND};
  s->core.op.kernel = pexp_kernel_select();
  s->core.op.message = &s->core.message;
  s->core.shifted.op = &s->core.op;
  s->core.max_substeps = most_substeps;
  s->core.max_work = DEFAULT_MAX_WORK;
  return &whole->handle;
}

void SUNExpSolFreeEmpty(SUNExpSolver S) {
  if (!S) return;
  pexp_solver* const s = S->state;
  pexp_engines_free(&s->engines);
  pexp_user_release(&s->user);
  pexp_shifted_free(&s->core.shifted);
  pexp_operator_free(&s->core.op);
  pexp_buffer_free(&s->own_terms);
  pexp_buffer_free(&s->own_tol);
  pexp_buffer_free(&s->pass_terms);
  free(S);
}

int SUNExpSolFree(SUNExpSolver S) {
  if (S && S->ops->free) return S->ops->free(S);
  if (S) free(S->content);
  SUNExpSolFreeEmpty(S);
  return SUNEXP_SUCCESS;
}

int pexp_solver_check_vector(pexp_solver* s, N_Vector y) {
  if (!y || !y->ops) return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT, "a vector is NULL");
  if (s->core.op.scratch) {
    if (pexp_vec_alike(s->core.op.scratch, y)) return 0;
    return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT,
                     "size mismatch: a vector differs in length or kind from the solver's (%ld)",
                     (long)s->core.op.length);
  }
  const char* const missing = pexp_vec_missing_operation(y);
  if (missing) return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT, "the vector lacks %s", missing);
  if (pexp_vec_length(y) < 1)
    return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT, "the vector is empty");
  s->core.op.length = (double)pexp_vec_length(y);
  if (!pexp_vec_provide(y, &s->core.op.scratch, 1)) return pexp_core_no_memory(&s->core);
  s->core.op.pool.like = s->core.op.scratch;
  s->core.has_other_engines = s->kind == PEXP_AUTO && !pexp_is_distributed(y);
  return 0;
}

int pexp_solver_check(SUNExpSolver S, N_Vector y) {
  if (S->state->kind == PEXP_USER && !S->ops->solve && !S->ops->apply)
    return pexp_fail(&S->state->core.message, SUNEXP_ILL_INPUT,
                     "the solver has neither solve nor apply");
  return pexp_solver_check_vector(S->state, y);
}

static int equip(pexp_solver* s, N_Vector y) {
  PEXP_TRY(pexp_solver_check_vector(s, y));
  return pexp_engines_create(&s->engines, s->kind) ? 0 : pexp_core_no_memory(&s->core);
}

static SUNExpSolver create(const char* function, pexp_kind kind, N_Vector y, int max_basis,
                           SUNContext ctx) {
  SUNExpSolver S = SUNExpSolNewEmpty(ctx);
  if (!S) return NULL;
  S->state->kind = kind;
  S->state->core.max_basis = max_basis;
  if (!pexp_solver_report(S, function, equip(S->state, y))) return S;
  SUNExpSolFreeEmpty(S);
  return NULL;
}

SUNExpSolver SUNExpSol_Auto(N_Vector y, SUNContext ctx) {
  return create(__func__, PEXP_AUTO, y, AUTO_BASIS, ctx);
}

SUNExpSolver SUNExpSol_Krylov(N_Vector y, int maxl, SUNContext ctx) {
  const int basis = maxl > 0 ? maxl : DEFAULT_BASIS;
  return create(__func__, PEXP_KRYLOV, y, basis > LEAST_BASIS ? basis : LEAST_BASIS, ctx);
}

SUNExpSolver SUNExpSol_Chebyshev(N_Vector y, SUNContext ctx) {
  return create(__func__, PEXP_CHEBYSHEV, y, 0, ctx);
}

SUNExpSolver SUNExpSol_Rational(N_Vector y, SUNLinearSolver LS, SUNContext ctx) {
  SUNExpSolver S = create(__func__, PEXP_RATIONAL, y, AUTO_BASIS, ctx);
  if (S) SUNExpSolSetLinearSolver(S, LS);
  return S;
}

SUNExpSolver SUNExpSol_Dense(N_Vector y, SUNContext ctx) {
  return create(__func__, PEXP_DENSE, y, 0, ctx);
}

SUNExpSolver SUNExpSol_Diagonal(N_Vector y, SUNContext ctx) {
  return create(__func__, PEXP_DIAGONAL, y, 0, ctx);
}

SUNExpSolver SUNExpSol_Cells(N_Vector y, SUNContext ctx) {
  return create(__func__, PEXP_CELL_ENGINE, y, 0, ctx);
}

/* --- The operator --- */

int SUNExpSolSetATimes(SUNExpSolver S, void* data, SUNATimesFn times) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  if (!times) return refuse(S, __func__, "the ATimes function is NULL");
  pexp_operator* const op = &S->state->core.op;
  op->times = times;
  op->times_data = data;
  if (!op->source) op->form = PEXP_UNSET;
  return S->ops->setatimes ? S->ops->setatimes(S, data, times) : SUNEXP_SUCCESS;
}

int pexp_solver_take_operator(pexp_solver* s, pexp_entries A, const pexp_mass* mass, bool related) {
  s->core.op.mass = mass;
  s->deferred = false;
  PEXP_TRY(pexp_operator_set(&s->core.op, A, related));
  if (s->kind < PEXP_ENGINES && s->kind != PEXP_CELL_ENGINE)
    PEXP_TRY(pexp_operator_spell_out(&s->core.op));
  const int flag = pexp_engines_admit(&s->engines, s->kind, &s->core);
  if (flag) s->core.op.form = PEXP_UNSET;
  return flag;
}

int pexp_solver_setup(SUNExpSolver S, pexp_entries A, const pexp_mass* mass, bool related) {
  pexp_solver* const s = S->state;
  s->core.stats.setups++;
  if (s->core.op.scratch) {
    PEXP_TRY(pexp_solver_take_operator(s, A, mass, related));
  } else { /* a user's solver has no template until its first product */
    s->core.op.source = A.matrix;
    s->deferred = true;
  }
  const int flag = S->ops->setup ? S->ops->setup(S, A.matrix) : 0;
  return flag ? pexp_fail(&s->core.message, flag, "the solver's setup failed with %d", flag) : 0;
}

int SUNExpSolSetup(SUNExpSolver S, SUNMatrix A) {
  return pexp_solver_report(S, __func__,
                            S ? pexp_solver_setup(S, (pexp_entries){.matrix = A}, NULL, false) : 0);
}

int SUNExpSolUpdate(SUNExpSolver S, SUNMatrix A) {
  return pexp_solver_report(S, __func__,
                            S ? pexp_solver_setup(S, (pexp_entries){.matrix = A}, NULL, true) : 0);
}

/* --- Options --- */

int SUNExpSolSetScalingVector(SUNExpSolver S, N_Vector scaling) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  const int flag = scaling ? pexp_solver_check_vector(S->state, scaling) : 0;
  if (!flag) S->state->core.weights = scaling;
  return pexp_solver_report(S, __func__, flag);
}

int SUNExpSolSetMaxWork(SUNExpSolver S, long int limit) {
  if (S) S->state->core.max_work = limit > 0 ? limit : DEFAULT_MAX_WORK;
  return pexp_solver_report(S, __func__, 0);
}

int SUNExpSolSetOrthogonalization(SUNExpSolver S, int window) {
  if (S && window < 0) return refuse(S, __func__, "the window is negative");
  if (S) S->state->core.window = window;
  return pexp_solver_report(S, __func__, 0);
}

int SUNExpSolSetSpectrum(SUNExpSolver S, sunrealtype left, sunrealtype right, sunrealtype height) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  if (!isfinite(right - left + height) || left > right || height < 0)
    return refuse(S, __func__, "the bounds must be finite, with left <= right and height >= 0");
  S->state->core.op.spectra.given = (pexp_region){left, right, height};
  S->state->core.op.spectra.has_given = true;
  return SUNEXP_SUCCESS;
}

int SUNExpSolSetLinearSolver(SUNExpSolver S, SUNLinearSolver LS) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  pexp_shifted_use(&S->state->core.shifted, LS, NULL);
  S->state->owns_linear_solver = LS != NULL;
  return SUNEXP_SUCCESS;
}

int SUNExpSolSetPreconditioner(SUNExpSolver S, void* data, SUNExpPSetupFn setup,
                               SUNPSolveFn solve) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  pexp_shifted* const shifted = &S->state->core.shifted;
  shifted->preconditioner_data = data;
  shifted->preconditioner_setup = setup;
  shifted->preconditioner_solve = solve;
  shifted->factored.values = 0;
  return SUNEXP_SUCCESS;
}

/* --- Outputs --- */

int SUNExpSolGetStats(SUNExpSolver S, SUNExpStats* stats) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  if (!stats) return refuse(S, __func__, "stats is NULL");
  const pexp_solver* const s = S->state;
  *stats = s->core.stats;
  stats->products = s->core.op.products;
  stats->linear_setups += s->core.shifted.setups;
  stats->linear_solves += s->core.shifted.solves;
  stats->linear_iters = s->core.shifted.driven.iterations;
  stats->linear_fails = s->core.shifted.driven.failures;
  return SUNEXP_SUCCESS;
}

const char* SUNExpSolLastMethod(SUNExpSolver S) {
  return pexp_kind_name(S ? S->state->engines.last : PEXP_NO_KIND);
}

const char* SUNExpSolLastMessage(SUNExpSolver S) {
  return S ? S->state->core.message.text : "the solver is NULL";
}

N_Vector SUNExpSolGetScalingVector(SUNExpSolver S) { return S ? S->state->core.weights : NULL; }

const char* SUNExpSolFlagName(int flag) {
  static const char* const names[] = {
      "SUNEXP_UNSUPPORTED", "SUNEXP_CALLBACK_FAIL", "SUNEXP_NOT_FINITE", "SUNEXP_MEM_FAIL",
      "SUNEXP_ILL_INPUT",   "SUNEXP_MEM_NULL",      "SUNEXP_SUCCESS",    "SUNEXP_ROUNDOFF",
      "SUNEXP_WORK_LIMIT",  "SUNEXP_CONV_FAIL",     "SUNEXP_OVERFLOW",   "SUNEXP_CALLBACK_RECVR"};
  if (flag < SUNEXP_UNSUPPORTED || flag > SUNEXP_CALLBACK_RECVR) return "NONE";
  return names[flag - SUNEXP_UNSUPPORTED];
}

int SUNExpPhi(sunrealtype re, sunrealtype im, int kmax, sunrealtype* phi_re, sunrealtype* phi_im) {
  if (!phi_re || kmax < 0 || kmax > SUNEXP_MAX_PHI) {
    pexp_log_error(NULL, SUNEXP_ILL_INPUT, __func__, "phi_re is NULL, or kmax is out of range");
    return SUNEXP_ILL_INPUT;
  }
  double complex phi[SUNEXP_MAX_PHI + 1];
  pexp_phi_complex(re + im * I, kmax, phi);
  for (int k = 0; k <= kmax; k++) {
    phi_re[k] = creal(phi[k]);
    if (phi_im) phi_im[k] = cimag(phi[k]);
  }
  return SUNEXP_SUCCESS;
}

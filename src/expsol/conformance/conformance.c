/* Each check gives its largest error in units of the tolerance, or infinity for a wrong flag. */
#include "expsol/conformance/reference.h"
#include "expsol/solver.h"

#include <math.h>
#include <pexprk/sunexpsolver_conformance.h>

enum { FUNCTIONS = 5, TIMES = 5 };
enum { IN = 0, OUT = FUNCTIONS, EXACT = OUT + TIMES, SPARE, WEIGHTS, WORK, VECTORS = WORK + 2 };

static const double allowed_error = 10, usual_tol = 1e-8, largest_stiffness = 1e5;

typedef struct {
  SUNExpSolver S;
  pexp_reference reference;
  N_Vector v, x[VECTORS];
  double t, back; /* the longest times forward and backward */
  double size;    /* of v and of exp(tA) v */
  int flag;       /* the last one that was not expected */
} kit;

static double norm_of(N_Vector x) { return sqrt(fabs(N_VDotProd(x, x))); }

static double worse(double a, double b) { return isnan(b) ? INFINITY : fmax(a, b); }

/* x[EXACT] += weight t^k phi_k(tA) v */
static void expect(kit* c, double weight, int k, double t, N_Vector v) {
  pexp_reference_product(&c->reference, k, t, v, c->x[SPARE]);
  N_VLinearSum(1, c->x[EXACT], weight, c->x[SPARE], c->x[EXACT]);
}

/* The distance of w from x[EXACT], which becomes zero again. */
static double take_error(kit* c, N_Vector w) {
  N_Vector weights = SUNExpSolGetScalingVector(c->S);
  N_VLinearSum(1, w, -1, c->x[EXACT], c->x[SPARE]);
  N_VConst(0, c->x[EXACT]);
  if (weights) N_VProd(weights, c->x[SPARE], c->x[SPARE]);
  return norm_of(c->x[SPARE]);
}

static bool gives(kit* c, int flag, int wanted) {
  if (flag != wanted) c->flag = flag;
  return flag == wanted;
}

/* Outputs start as NaN, which no solver may read. */
static N_Vector* outputs(kit* c) {
  for (int i = 0; i < TIMES; i++) N_VConst(NAN, c->x[OUT + i]);
  return c->x + OUT;
}

static double solve(kit* c, int ntimes, const double* times, int nvecs, N_Vector* v, double tol) {
  if (!gives(c, SUNExpSolSolve(c->S, ntimes, times, nvecs, v, outputs(c), tol), 0)) return INFINITY;
  double worst = 0;
  for (int i = 0; i < ntimes; i++) {
    for (int k = 0; k < nvecs; k++)
      if (v[k]) expect(c, 1, k, times[i], v[k]);
    worst = worse(worst, take_error(c, c->x[OUT + i]) / tol);
  }
  return worst;
}

/* Unlike vectors, scaled so that each term of a sum is about as large as v. */
static N_Vector* inputs(kit* c) {
  const double offset = 0.3;
  for (int k = 0; k < FUNCTIONS; k++) {
    N_VAddConst(c->v, offset * k * N_VMaxNorm(c->v) / sqrt(c->S->state->core.op.length),
                c->x[IN + k]);
    N_VScale(pow(-c->t, -k), c->x[IN + k], c->x[IN + k]);
  }
  return c->x + IN;
}

/* --- The checks --- */

static double check_tolerances(kit* c) {
  double worst = 0;
  static const double tolerances[] = {1e-2, 1e-6, 1e-10};
  for (int i = 0; i < 3; i++)
    worst = worse(worst, solve(c, 1, &c->t, 1, &c->v, c->size * tolerances[i]));
  return worst;
}

static double check_each_function(kit* c) {
  double worst = 0;
  for (int k = 1; k < FUNCTIONS; k++) {
    N_Vector v[FUNCTIONS] = {NULL};
    v[k] = inputs(c)[k];
    worst = worse(worst, solve(c, 1, &c->t, k + 1, v, usual_tol * c->size));
  }
  return worst;
}

static double check_sum(kit* c) {
  return solve(c, 1, &c->t, FUNCTIONS, inputs(c), usual_tol * c->size);
}

static double check_times(kit* c) {
  const double times[TIMES] = {c->t / 3, -c->back, c->t, 0, c->t / 3};
  return solve(c, TIMES, times, 2, inputs(c), usual_tol * c->size);
}

/* The textbook recurrence for phi_k loses every digit here. */
static double check_short_time(kit* c) {
  const double t = 1e-7 * c->back;
  N_Vector v[] = {NULL, NULL, NULL, c->v};
  return solve(c, 1, &t, 4, v, usual_tol * c->size * t * t * t);
}

static double check_apply(kit* c) {
  const SUNExpTerm terms[] = {
      {2, 1, c->t, 2}, {0, 0, c->t / 2, -1}, {2, 3, c->t / 2, 5}, {0, 2, -c->back, 1}};
  const double tol = usual_tol * c->size;
  if (!gives(c, SUNExpSolApply(c->S, c->v, 4, terms, 3, outputs(c), tol), 0)) return INFINITY;
  double worst = 0;
  for (int i = 0; i < 3; i++) {
    for (const SUNExpTerm* t = terms; t < terms + 4; t++)
      if (t->output == i) expect(c, t->weight / pow(t->time, t->k), t->k, t->time, c->v);
    worst = worse(worst, take_error(c, c->x[OUT + i]) / tol);
  }
  return worst;
}

static double check_zero_vector(kit* c) {
  const double exact = 1e-100;
  N_VConst(0, c->x[IN]);
  return solve(c, 1, &c->t, 1, c->x + IN, exact);
}

static double check_scales(kit* c) {
  double worst = 0;
  static const double scales[] = {1e-100, 1e100};
  for (int i = 0; i < 2; i++) {
    const double scale = scales[i];
    N_VScale(scale / c->size, c->v, c->x[IN]);
    worst = worse(worst, solve(c, 1, &c->t, 1, c->x + IN, usual_tol * scale));
  }
  return worst;
}

static double check_weights(kit* c) {
  N_Vector weights = c->x[WEIGHTS];
  const double large = 1e5, least = 1e4;
  N_VAbs(c->v, weights);
  N_VScale(large / N_VMaxNorm(c->v), weights, weights);
  N_VAddConst(weights, least, weights);
  if (!gives(c, SUNExpSolSetScalingVector(c->S, weights), 0)) return INFINITY;
  const double error = solve(c, 1, &c->t, 2, inputs(c), large * usual_tol * c->size);
  SUNExpSolSetScalingVector(c->S, NULL);
  return error;
}

static double check_input_kept(kit* c) {
  N_VScale(1, c->v, c->x[IN]);
  SUNExpSolSolve(c->S, 1, &c->t, 1, c->x + IN, outputs(c), usual_tol * c->size);
  N_VScale(1, c->v, c->x[EXACT]);
  return take_error(c, c->x[IN]) == 0 ? 0 : INFINITY;
}

static double check_unreachable_tolerance(kit* c) {
  const int flag = SUNExpSolSolve(c->S, 1, &c->back, 1, &c->v, outputs(c), 1e-30 * c->size);
  return flag > 0 || gives(c, flag, SUNEXP_ROUNDOFF) ? 0 : INFINITY;
}

static double check_nan(kit* c) {
  N_VConst(NAN, c->x[IN]);
  const int flag = SUNExpSolSolve(c->S, 1, &c->t, 1, c->x + IN, outputs(c), c->size);
  return gives(c, flag, SUNEXP_NOT_FINITE) ? 0 : INFINITY;
}

static const struct {
  const char* name;
  double (*run)(kit* c);
} checks[] = {{"exp at three tolerances", check_tolerances},
              {"phi_1 to phi_4", check_each_function},
              {"a sum of five terms", check_sum},
              {"times of either sign, in any order", check_times},
              {"phi_3 near zero", check_short_time},
              {"Apply", check_apply},
              {"a zero vector", check_zero_vector},
              {"huge and tiny vectors", check_scales},
              {"a scaling vector", check_weights},
              {"the input is kept", check_input_kept},
              {"a flag for a tolerance below rounding", check_unreachable_tolerance},
              {"a flag for NaN", check_nan},
              {"exp again, after those failures", check_tolerances}};

/* --- Running them --- */

static int prepare(kit* c) {
  pexp_solver* const s = c->S->state;
  if (!c->reference.times || !(c->t > 0))
    return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT, "times is NULL, or t is not positive");
  PEXP_TRY(pexp_solver_check_vector(s, c->v));
  if (!isnormal(norm_of(c->v)))
    return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT, "v must be finite and not zero");
  if (!pexp_vec_provide(c->v, c->x, VECTORS)) return pexp_core_no_memory(&s->core);
  for (int i = 0; i < 2; i++) c->reference.work[i] = c->x[WORK + i];
  pexp_reference_measure(&c->reference, c->v);
  if (!(c->t * c->reference.norm <= largest_stiffness))
    return pexp_fail(&s->core.message, SUNEXP_ILL_INPUT,
                     "|tA| is %.1e, too large for the reference", c->t * c->reference.norm);
  c->back = fmin(c->t, 2 / c->reference.norm);
  pexp_reference_product(&c->reference, 0, c->t, c->v, c->x[EXACT]);
  c->size = fmax(norm_of(c->v), norm_of(c->x[EXACT]));
  N_VConst(0, c->x[EXACT]);
  return SUNExpSolSetScalingVector(c->S, NULL);
}

static int run_checks(kit* c, FILE* report, int* failures) {
  PEXP_TRY(prepare(c));
  for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
    c->flag = 0;
    const double error = checks[i].run(c);
    if (c->reference.failure)
      return pexp_fail(&c->S->state->core.message, SUNEXP_CALLBACK_FAIL,
                       "the reference operator failed with %d", c->reference.failure);
    const bool passed = error <= allowed_error;
    *failures += !passed;
    if (report)
      fprintf(report, "%s %-40s error %.1e tol %s\n", passed ? "PASSED" : "FAILED", checks[i].name,
              error, c->flag ? SUNExpSolFlagName(c->flag) : "");
  }
  return 0;
}

int SUNExpSolTestConformance(SUNExpSolver S, void* data, SUNATimesFn times, N_Vector v,
                             sunrealtype t, FILE* report) {
  if (!S) return pexp_solver_report(S, __func__, 0);
  kit c = {.S = S, .reference = {.data = data, .times = times}, .v = v, .t = t};
  int failures = 0;
  const int flag = run_checks(&c, report, &failures);
  pexp_vec_release(c.x, VECTORS);
  return flag ? pexp_solver_report(S, __func__, flag) : failures;
}

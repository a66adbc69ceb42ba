/* Shift-and-invert Krylov (van den Eshof and Hochbruck, 2006): Arnoldi on B = (I - gamma A)^-1,
 * and the phi functions of (I - H^-1) / gamma. */
#include "expsol/krylov/resolvent.h"

#include <float.h>
#include <math.h>

/* Convergence is fastest near t = 10 gamma, and holds up over this range of t / gamma. */
static const double best_ratio = 10, least_ratio = 3.5, most_ratio = 30;
static const double time_span = 40; /* times further apart get shifts of their own */
static const double finest_accuracy = 50 * DBL_EPSILON; /* that an iterative solver is asked for */

typedef struct {
  pexp_resolvent space;
  double tau;
  double accuracy;        /* of the solves in the basis */
  unsigned long searched; /* the operator that showed no hidden growth, and up to what time */
  double searched_time;
  pexp_buffer terms;
} rational;

static bool shift_serves(double gamma, double time) {
  return gamma != 0 && time / gamma >= least_ratio && time / gamma <= most_ratio;
}

/* With a power of two, I - gamma A is formed almost without rounding. */
static int choose_shift(pexp_solver* s, double time, double* gamma) {
  *gamma = pexp_shifted_gamma(&s->shifted);
  if (!shift_serves(*gamma, time))
    *gamma = ldexp(copysign(1, time), ilogb(1.4 * time / best_ratio));
  const int flag = pexp_shifted_prepare(&s->shifted, *gamma);
  if (flag != SUNEXP_CONV_FAIL) return flag;
  *gamma *= 0.83; /* 1 / gamma may be an eigenvalue */
  return pexp_shifted_prepare(&s->shifted, *gamma);
}

static int solve(pexp_solver* s, const rational* k, N_Vector b, N_Vector x) {
  PEXP_TRY(pexp_solver_check_work(s, 1));
  return pexp_shifted_solve(&s->shifted, b, x, s->weights, k->accuracy);
}

static bool audits_factors(const pexp_solver* s) {
  return s->audit && pexp_operator_matrix(&s->op) && !pexp_shifted_is_iterative(&s->shifted);
}

/* Pivots are chosen by size, which on a badly scaled matrix swamps the small unknowns. One step of
 * refinement makes each accurate by its own scale. */
static int refine(pexp_solver* s, const rational* k, N_Vector b, N_Vector x) {
  N_Vector residual = s->op.scratch;
  PEXP_TRY(pexp_shifted_residual(&s->shifted, b, x, residual));
  PEXP_TRY(solve(s, k, residual, residual));
  pexp_vec_sum(s->op.kernel, 1, x, 1, residual, x);
  return 0;
}

/* A check costs as much as a solve on a few thousand unknowns. No solve is likely to gain more than
 * a factor of 30. */
static int solves_until_check(const pexp_solver* s, double error) {
  return (int)fmax(1, fmin(s->op.length < 4000 ? 5 : 2, log(error) / log(30)));
}

static int build(pexp_solver* s, rational* k, const pexp_request* r, bool* serves) {
  pexp_arnoldi* const a = &k->space.basis;
  PEXP_TRY(pexp_arnoldi_start(s, a, r));
  const bool refines =
      audits_factors(s) && !s->op.bounds.symmetric && pexp_solver_weights_span(s, 1e4);
  bool passed = false;
  *serves = false;
  for (int check = 1; !*serves && !a->exhausted && a->size < a->capacity;) {
    const bool due = a->size + 1 >= check || a->size + 1 == a->capacity;
    PEXP_TRY(solve(s, k, a->V[a->size], a->V[a->size + 1]));
    if (refines) PEXP_TRY(refine(s, k, a->V[a->size], a->V[a->size + 1]));
    PEXP_TRY(pexp_arnoldi_extend(s, a, 0, due || s->audit));
    if (!due && !a->exhausted) continue;
    const double error = pexp_resolvent_error(s, &k->space, r);
    *serves = error <= 1 && (passed || pexp_arnoldi_is_trusted(s, a));
    passed = error <= 1;
    check = a->size + solves_until_check(s, error);
  }
  return 0;
}

/* The error that the residuals of an iterative solver leave in an output. */
static double residual_error(const rational* k, const pexp_request* r, int output) {
  const double solves_in_time = pexp_request_time(r) / k->space.gamma;
  return k->accuracy * solves_in_time * r->norm *
         pexp_projection_gain(&k->space.projection, output);
}

/* Growth shows only once the basis is built. It is then built again, from closer solves. */
static int build_accurately(pexp_solver* s, rational* k, const pexp_request* r, bool* serves) {
  PEXP_TRY(pexp_resolvent_reserve(s, &k->space, r->outputs));
  PEXP_TRY(choose_shift(s, pexp_request_time(r), &k->space.gamma));
  k->accuracy = exp(-pexp_request_digits(r)) / (10 * best_ratio);
  for (;;) {
    k->accuracy = fmax(k->accuracy, finest_accuracy);
    PEXP_TRY(build(s, k, r, serves));
    if (!*serves || !pexp_shifted_is_iterative(&s->shifted)) return 0;
    double error = 0, excess = 0;
    for (int o = 0; o < r->outputs; o++) {
      error = fmax(error, residual_error(k, r, o));
      excess = fmax(excess, residual_error(k, r, o) / r->tol[o]);
    }
    if (excess <= 2 || k->accuracy <= finest_accuracy) {
      s->noise += error;
      return 0;
    }
    k->accuracy /= 10 * excess;
  }
}

/* An ellipse that is long beside its height damps whatever oscillates fast. */
static double expected_substeps(const pexp_solver* s, double time) {
  const pexp_region* const e = &s->history.region;
  const double turns = fabs(time) * e->height * fmin(1, 2 * e->height / (e->right - e->left));
  return e->height > 0 ? fmax(1, turns / 4) : 1;
}

static int substep(pexp_solver* s, void* self, pexp_march* m) {
  rational* const k = self;
  const pexp_request* part = NULL;
  for (bool serves = false; !serves; k->tau /= serves ? 1 : 2) {
    /* Auto has better methods for what needs many more substeps than it reckoned with. */
    if (k->tau < m->end / (s->kind == PEXP_AUTO ? 4 * expected_substeps(s, m->end) : 1e5))
      return pexp_fail(&s->message, SUNEXP_CONV_FAIL,
                       "shift-and-invert does not converge: the operator oscillates or grows");
    part = pexp_march_plan(m, k->tau < pexp_march_left(m) / 1.01 ? k->tau : INFINITY);
    PEXP_TRY(build_accurately(s, k, part, &serves));
  }
  PEXP_TRY(pexp_march_open(s));
  pexp_projection_assemble(s, &k->space.projection, &k->space.basis, part, pexp_resolvent_reduce,
                           &k->space);
  return 0;
}

/* A direct solve may be wrong by eps |gamma A| in the slow modes, but often is far better. Where
 * that matters, one step of refinement on the latest output tells how good it is. */
static int audit_solves(pexp_solver* s, rational* k, const pexp_request* r) {
  const double time = pexp_request_time(r);
  double blur = fabs(time) * pexp_bounds_radius(&s->op.bounds);
  const SUNExpTerm* last = r->term;
  while (last->time != time) last++;
  const double size = pexp_solver_norm(s, r->w[last->output]);
  if (size > DBL_MIN &&
      DBL_EPSILON * blur * fmax(size, r->norm * fabs(last->weight)) > r->tol[last->output]) {
    N_Vector b = k->space.basis.V[0], x = k->space.basis.V[1];
    pexp_vec_scale(s->op.kernel, 1 / size, r->w[last->output], b);
    PEXP_TRY(solve(s, k, b, x));
    PEXP_TRY(pexp_shifted_residual(&s->shifted, b, x, b));
    const double damping = fmax(0.2, fmin(1, pexp_solver_norm(s, x)));
    PEXP_TRY(solve(s, k, b, x));
    blur = 1.3 * pexp_solver_norm(s, x) / DBL_EPSILON * time / k->space.gamma / (damping * damping);
  }
  s->blur = fmax(s->blur, blur);
  return 0;
}

/* Where Gershgorin's discs leave room for fast growth, shorter times bring it into view. */
static int search_growth(pexp_solver* s, rational* k, const pexp_request* r) {
  const double time = pexp_request_time(r), reach = time / k->searched_time;
  const double bound = time > 0 ? s->op.bounds.spectrum.right : s->op.bounds.spectrum.left;
  if (time * bound <= 30 || (k->searched == s->op.version.values && reach > 0 && reach < 3))
    return 0;
  PEXP_TRY(pexp_march_reserve(s));
  N_Vector noise = s->march.x[0];
  pexp_vec_noise(r->v, s->march.x[1], noise);
  const double norm = pexp_solver_norm(s, noise), tol = 1e-7 * norm;
  for (SUNExpTerm shorter = {0, 0, time / 10, 1}; shorter.time * bound > 3; shorter.time /= 10) {
    const pexp_request trial = {noise, norm, 1, 1, &shorter, NULL, &tol};
    bool serves = false;
    PEXP_TRY(build_accurately(s, k, &trial, &serves));
    const double growth = pexp_resolvent_rightmost(&k->space, shorter.time);
    if (growth < 3 || !(k->space.projection.growth > 10)) continue;
    k->space.hidden_growth = growth / shorter.time;
    return 0;
  }
  k->searched = s->op.version.values;
  k->searched_time = time;
  return 0;
}

/* A public product has no step control behind it to notice what was wrongly damped. */
static int find_hidden_modes(pexp_solver* s, rational* k, const pexp_request* r) {
  const pexp_csr* const A = pexp_operator_matrix(&s->op);
  k->space.hidden_growth = 0;
  k->space.hidden_wave = 0;
  if (!s->audit || !A) return 0;
  PEXP_TRY(search_growth(s, k, r));
  if (!s->op.bounds.symmetric)
    k->space.hidden_wave = pexp_resolvent_fastest_pair(A, pexp_request_time(r));
  return 0;
}

static int accumulate(pexp_solver* s, void* self, const pexp_request* r) {
  rational* const k = self;
  const double sign = copysign(1, r->term->time);
  SUNExpTerm* const terms = pexp_buffer_reserve(&k->terms, (size_t)r->terms + 64, sizeof *terms);
  if (!terms) return pexp_solver_no_memory(s);
  PEXP_TRY(pexp_operator_bound(&s->op));
  PEXP_TRY(find_hidden_modes(s, k, r));
  for (pexp_request part = *r; part.terms;) {
    const double longest = k->tau = fabs(pexp_request_time(&part));
    part = pexp_request_select(r, sign, longest / time_span, longest, terms);
    PEXP_TRY(pexp_march_run(s, &part, substep, k));
    if (audits_factors(s)) PEXP_TRY(audit_solves(s, k, &part));
    part = pexp_request_select(r, sign, 0, longest / time_span, terms);
  }
  return 0;
}

static int admit(pexp_solver* s, void* self) {
  (void)self;
  return pexp_shifted_reserve(&s->shifted);
}

static int cost(pexp_solver* s, void* self, const pexp_request* r, double to_beat,
                pexp_cost* cost) {
  (void)self;
  const double time = pexp_request_time(r), m = fmin(s->op.length, pexp_request_digits(r));
  const double substeps = expected_substeps(s, time);
  const double basis = pexp_arnoldi_cost(s, m, false) + 6000 * m;
  if (substeps * (basis + 2 * m * s->op.length) >= to_beat || !pexp_shifted_possible(&s->shifted))
    return 0;
  /* Where polynomials have cost far more than an analysis, the guess is worth checking. */
  const bool analyse = s->history.spent + fmin(to_beat, 1e300) > 50000 * s->op.length &&
                       pexp_operator_matrix(&s->op) && to_beat > 5000 * s->op.length;
  const pexp_factor_cost limit = {to_beat * fmax(s->reuse, s->history.near_time),
                                  to_beat / (substeps * m)};
  const pexp_factor_cost each = pexp_shifted_cost(&s->shifted, limit, analyse);
  cost->setup = shift_serves(pexp_shifted_gamma(&s->shifted), time) ? 0 : each.factor;
  cost->run = substeps * (basis + m * each.solve);
  return 0;
}

static int reserve(pexp_solver* s, void* self, double horizon) {
  (void)horizon;
  rational* const k = self;
  PEXP_TRY(pexp_resolvent_reserve(s, &k->space, 1));
  if (!pexp_buffer_reserve(&k->terms, 128, sizeof(SUNExpTerm))) return pexp_solver_no_memory(s);
  return pexp_shifted_reserve(&s->shifted);
}

static void release(void* self) {
  rational* const k = self;
  pexp_resolvent_free(&k->space);
  pexp_buffer_free(&k->terms);
}

const pexp_engine pexp_rational = {"rational", sizeof(rational), admit,  cost,
                                   reserve,    accumulate,       release};

/* Shift-and-invert Krylov (van den Eshof and Hochbruck, "Preconditioning Lanczos approximations to
 * the matrix exponential", 2006). Arnoldi's process on B = (I - gamma A)^-1 gives
 * B V_m = V_m+1 H, and since A = (I - B^-1) / gamma,
 *
 *   phi_k(tA) v ~ beta V_m phi_k((t / gamma) (I - H_m^-1)) e_1.
 *
 * B maps the left half plane into the disc |z - 1/2| <= 1/2, so m does not grow with |tA|. It also
 * maps fast growth and fast oscillation near 0, where they would pass for stiff decay, and so the
 * operator is searched for those. resolvent.c estimates the error. */
#include "expsol/krylov/rational.h"

#include "expsol/core/substeps.h"
#include "expsol/krylov/resolvent.h"

#include <float.h>
#include <math.h>

/* In t / gamma. Convergence is fastest near 10 in that paper, and was measured to hold up over the
 * range below. */
static const struct {
  double best, least, most;
  double centring; /* about sqrt(2), so that rounding down to a power of two keeps near the best */
  double dodge;    /* moves a shift whose inverse is an eigenvalue */
  double span;     /* times further apart than this get shifts of their own */
} ratio = {10, 3.5, 30, 1.4, 0.83, 40};

static const struct {
  double finest;       /* the least relative residual that an iterative solver is asked for */
  double margin;       /* by which it stays below what the outputs can bear */
  double wide_weights; /* the span of weights from which a direct solve is refined */
  double best_gain;    /* the factor that one solve is unlikely to beat */
  double cheap_below;  /* the unknowns below which an error check costs more than a solve */
  double unchecked[2]; /* the most solves between checks: above that size, and below */
} solves = {50 * DBL_EPSILON, 10, 1e4, 30, 4000, {2, 5}};

/* The search for growth that B hides, in units of t A. Fitted to the growing family of the property
 * test. */
static const struct {
  double hidden;      /* the room in Gershgorin's discs from which growth can hide */
  double visible;     /* the growth that counts as found, and the room below which none can hide */
  double confirmed;   /* the norm of the projected exponential that bears it out */
  double shortening;  /* of the time, from one try to the next */
  double tol;         /* relative, of each try */
  double still_holds; /* a search holds for times, and room, up to this factor larger */
  long amortised;     /* and for related operators of a run, until this many more solves are made */
} search = {30, 3, 10, 10, 1e-7, 3, 2000};

enum { SPARE_TERMS = 64 };

typedef struct {
  pexp_substeps substeps;
  pexp_resolvent space;
  double tau;
  double accuracy; /* of the solves in the basis */
  struct {
    pexp_version version;
    double time, room;
    long solves;
  } searched; /* the last search that found no growth */
  pexp_buffer terms;
} rational;

bool pexp_rational_has_shift(const pexp_core* s, double time) {
  const double gamma = pexp_shifted_gamma(&s->shifted);
  return gamma != 0 && time / gamma >= ratio.least && time / gamma <= ratio.most;
}

/* With a power of two, I - gamma A is formed almost without rounding. */
static int choose_shift(pexp_core* s, double time, double* gamma) {
  pexp_shifted_allow_slack(&s->shifted, solves.finest);
  *gamma = pexp_shifted_gamma(&s->shifted);
  if (!pexp_rational_has_shift(s, time))
    *gamma = ldexp(copysign(1, time), ilogb(ratio.centring * time / ratio.best));
  const int flag = pexp_shifted_prepare(&s->shifted, *gamma);
  if (flag != SUNEXP_CONV_FAIL) return flag;
  *gamma *= ratio.dodge;
  return pexp_shifted_prepare(&s->shifted, *gamma);
}

static int solve(pexp_core* s, const rational* k, N_Vector b, N_Vector x) {
  PEXP_TRY(pexp_core_check_work(s, 1));
  return pexp_shifted_solve(&s->shifted, b, x, s->weights, k->accuracy);
}

static bool has_exact_factors(const pexp_core* s) {
  return pexp_operator_matrix(&s->op) && !pexp_shifted_is_iterative(&s->shifted);
}

/* Pivots are chosen by size, which on a badly scaled matrix swamps the small unknowns. One step of
 * refinement makes each accurate by its own scale. */
static int refine(pexp_core* s, const rational* k, N_Vector b, N_Vector x) {
  N_Vector residual = NULL;
  PEXP_TRY(pexp_operator_take(&s->op, 1, &residual));
  int flag = pexp_shifted_residual(&s->shifted, b, x, residual);
  if (!flag) flag = solve(s, k, residual, residual);
  if (!flag) pexp_vec_sum(s->op.kernel, 1, x, 1, residual, x);
  pexp_pool_give(&s->op.pool, 1, &residual);
  return flag;
}

static int solves_until_check(const pexp_core* s, double error) {
  return (int)fmax(1, fmin(solves.unchecked[s->op.length < solves.cheap_below],
                           log(error) / log(solves.best_gain)));
}

static int build(pexp_core* s, rational* k, const pexp_request* r, bool* serves) {
  pexp_arnoldi* const a = &k->space.basis;
  PEXP_TRY(pexp_arnoldi_start(s, a, r));
  const bool refines = has_exact_factors(s) && !s->op.bounds.symmetric &&
                       pexp_core_weights_span(s, solves.wide_weights);
  bool passed = false;
  *serves = false;
  for (int check = 1; !*serves && !a->exhausted && a->size < a->capacity;) {
    const bool due = a->size + 1 >= check || a->size + 1 == a->capacity;
    PEXP_TRY(solve(s, k, a->V[a->size], a->V[a->size + 1]));
    if (refines) PEXP_TRY(refine(s, k, a->V[a->size], a->V[a->size + 1]));
    PEXP_TRY(pexp_arnoldi_extend(s, a, 0, due || r->rounding));
    if (!due && !a->exhausted) continue;
    const double error = pexp_resolvent_error(s, &k->space, r);
    *serves = error <= 1 && (passed || pexp_arnoldi_is_trusted(a));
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
static int build_accurately(pexp_core* s, rational* k, const pexp_request* r, bool* serves) {
  PEXP_TRY(pexp_resolvent_reserve(s, &k->space, r->outputs));
  PEXP_TRY(choose_shift(s, pexp_request_time(r), &k->space.gamma));
  k->accuracy = exp(-pexp_request_digits(r)) / (solves.margin * ratio.best);
  for (;;) {
    k->accuracy = fmax(k->accuracy, solves.finest);
    PEXP_TRY(build(s, k, r, serves));
    if (!*serves || !pexp_shifted_is_iterative(&s->shifted)) return 0;
    double error = 0, excess = 0;
    for (int o = 0; o < r->outputs; o++) {
      error = fmax(error, residual_error(k, r, o));
      excess = fmax(excess, residual_error(k, r, o) / r->tol[o]);
    }
    if (excess <= 2 || k->accuracy <= solves.finest) {
      pexp_request_note_rounding(r, 0, error);
      return 0;
    }
    k->accuracy /= solves.margin * excess;
  }
}

/* One basis follows about four radians of oscillation. An ellipse that is long beside its height
 * damps whatever oscillates fast. */
double pexp_rational_substeps(pexp_region e, double time) {
  if (!(e.height > 0)) return 1;
  return fmax(1, fabs(time) * e.height * fmin(1, 2 * e.height / (e.right - e.left)) / 4);
}

static int substep(pexp_core* s, void* self, pexp_substeps* m) {
  const double stretch = 1.01; /* rather than leave a sliver */
  rational* const k = self;
  const pexp_request* part = NULL;
  for (bool serves = false; !serves; k->tau /= serves ? 1 : 2) {
    if (k->tau < m->end / s->max_substeps)
      return pexp_fail(&s->message, SUNEXP_CONV_FAIL,
                       "shift-and-invert does not converge: the operator oscillates or grows");
    part = pexp_substeps_plan(m, k->tau < pexp_substeps_left(m) / stretch ? k->tau : INFINITY);
    PEXP_TRY(build_accurately(s, k, part, &serves));
  }
  PEXP_TRY(pexp_substeps_open(s, m));
  pexp_projection_assemble(s, &k->space.projection, &k->space.basis, part, pexp_resolvent_reduce,
                           &k->space);
  return 0;
}

/* --- The rounding of direct solves --- */

/* One step of refinement on b gives the error e of a solve. It acts t / gamma times, and a result
 * that B damps by d = |B b| has lost less of its slow modes: condition = |e| t / (eps gamma d^2).
 */
static int measure_condition(pexp_core* s, const rational* k, double time, N_Vector b, N_Vector x,
                             double* condition) {
  const double fitted_factor = 1.3, least_damping = 0.2; /* to the property test */
  PEXP_TRY(solve(s, k, b, x));
  PEXP_TRY(pexp_shifted_residual(&s->shifted, b, x, b));
  const double d = fmax(least_damping, fmin(1, pexp_core_norm(s, x)));
  PEXP_TRY(solve(s, k, b, x));
  *condition = fitted_factor * pexp_core_norm(s, x) / DBL_EPSILON * time / k->space.gamma / (d * d);
  return 0;
}

/* A direct solve may be wrong by eps |gamma A| in the slow modes, but often is far better. Where
 * that matters, it is measured on the latest output. */
static int estimate_rounding(pexp_core* s, const rational* k, const pexp_request* r) {
  const double time = pexp_request_time(r);
  double condition = fabs(time) * pexp_bounds_radius(&s->op.bounds);
  const SUNExpTerm* last = r->term;
  while (last->time != time) last++;
  const double size = pexp_core_norm(s, r->w[last->output]);
  const double bound = DBL_EPSILON * condition * fmax(size, r->norm * fabs(last->weight));
  int flag = 0;
  if (size > DBL_MIN && bound > r->tol[last->output]) {
    N_Vector work[2];
    PEXP_TRY(pexp_operator_take(&s->op, 2, work));
    pexp_vec_scale(s->op.kernel, 1 / size, r->w[last->output], work[0]);
    flag = measure_condition(s, k, time, work[0], work[1], &condition);
    pexp_pool_give(&s->op.pool, 2, work);
  }
  pexp_request_note_rounding(r, condition, 0);
  return flag;
}

/* --- Modes that B hides --- */

static bool search_holds(const pexp_core* s, const rational* k, const pexp_request* r,
                         double room) {
  const double reach = k->searched.time != 0 ? pexp_request_time(r) / k->searched.time : 0;
  if (k->searched.version.values == s->op.version.values)
    return reach > 0 && reach < search.still_holds;
  return r->sharing > 1 && k->searched.version.epoch == s->op.version.epoch && reach > 0 &&
         room < search.still_holds * k->searched.room &&
         s->shifted.solves < k->searched.solves + search.amortised;
}

/* Shorter times bring fast growth into view, from a vector that holds every mode. */
static int search_growth(pexp_core* s, rational* k, const pexp_request* r, double bound,
                         N_Vector noise) {
  const double time = pexp_request_time(r);
  pexp_vec_noise(r->v, noise);
  const double norm = pexp_core_norm(s, noise), tol = search.tol * norm;
  for (SUNExpTerm shorter = {0, 0, time / search.shortening, 1};
       shorter.time * bound > search.visible; shorter.time /= search.shortening) {
    const pexp_request trial = {
        noise, norm, 1, 1, &shorter, .tol = &tol, .weighted_basis = r->weighted_basis};
    bool serves = false;
    PEXP_TRY(build_accurately(s, k, &trial, &serves));
    const double growth = pexp_resolvent_rightmost(&k->space, shorter.time);
    if (growth < search.visible || !(k->space.projection.growth > search.confirmed)) continue;
    k->space.hidden_growth = growth / shorter.time;
    return 0;
  }
  k->searched.version = s->op.version;
  k->searched.time = time;
  k->searched.room = time * bound;
  k->searched.solves = s->shifted.solves;
  return 0;
}

static int find_hidden_modes(pexp_core* s, rational* k, const pexp_request* r) {
  const pexp_csr* const A = pexp_operator_matrix(&s->op);
  const double time = pexp_request_time(r);
  const double bound = time > 0 ? s->op.bounds.spectrum.right : s->op.bounds.spectrum.left;
  k->space.hidden_growth = 0;
  k->space.hidden_wave = 0;
  if (!A) return 0;
  if (time * bound > search.hidden && !search_holds(s, k, r, time * bound)) {
    N_Vector noise = NULL;
    PEXP_TRY(pexp_operator_take(&s->op, 1, &noise));
    const int flag = search_growth(s, k, r, bound, noise);
    pexp_pool_give(&s->op.pool, 1, &noise);
    PEXP_TRY(flag);
  }
  /* No eigenvalue has an imaginary part beyond the skew part's norm (Bendixson). */
  if (fabs(time) * s->op.bounds.skew > 1)
    k->space.hidden_wave = pexp_resolvent_fastest_pair(A, time);
  return 0;
}

/* --- The engine --- */

static int accumulate(pexp_core* s, void* self, const pexp_request* r) {
  rational* const k = self;
  const double sign = copysign(1, r->term->time);
  SUNExpTerm* const terms =
      pexp_buffer_reserve(&k->terms, (size_t)r->terms + SPARE_TERMS, sizeof *terms);
  if (!terms) return pexp_core_no_memory(s);
  PEXP_TRY(pexp_operator_bound(&s->op));
  PEXP_TRY(find_hidden_modes(s, k, r));
  for (pexp_request part = *r; part.terms;) {
    const double longest = k->tau = fabs(pexp_request_time(&part));
    part = pexp_request_select(r, sign, longest / ratio.span, longest, terms);
    PEXP_TRY(pexp_substeps_run(s, &k->substeps, &part, substep, k));
    if (r->rounding && has_exact_factors(s)) PEXP_TRY(estimate_rounding(s, k, &part));
    part = pexp_request_select(r, sign, 0, longest / ratio.span, terms);
  }
  return 0;
}

static int admit(pexp_core* s, void* self) {
  (void)self;
  return pexp_shifted_reserve(&s->shifted);
}

static int reserve(pexp_core* s, void* self, double horizon) {
  (void)horizon;
  rational* const k = self;
  PEXP_TRY(pexp_resolvent_reserve(s, &k->space, 1));
  PEXP_TRY(pexp_substeps_reserve(s, &k->substeps));
  PEXP_TRY(pexp_core_reserve(s, 2));
  if (!pexp_buffer_reserve(&k->terms, (size_t)2 * SPARE_TERMS, sizeof(SUNExpTerm)))
    return pexp_core_no_memory(s);
  return pexp_shifted_reserve(&s->shifted);
}

static void release(void* self) {
  rational* const k = self;
  pexp_substeps_free(&k->substeps);
  pexp_resolvent_free(&k->space);
  pexp_buffer_free(&k->terms);
}

const pexp_engine pexp_rational = {"rational", sizeof(rational), admit,
                                   reserve,    accumulate,       release};

/* A Chebyshev series on an ellipse around the spectrum (Tal-Ezer and Kosloff, 1984; Moret and
 * Novati, 2001). One recurrence serves every output.
 *
 * While the spectrum lies in the ellipse, the terms of the recurrence stay as large as v. Their
 * norm is taken at a few degrees: mild growth raises the degree, and strong growth widens the
 * ellipse. Either way the request is repeated. */
#include "expsol/chebyshev/chebyshev.h"

#include "expsol/chebyshev/expansion.h"
#include "expsol/core/substeps.h"
#include "kernel/threads.h"

#include <float.h>
#include <math.h>

enum { MAX_DEGREE = 30000, PIECE = 1024, SERIES_VECTORS = 3, SPARE_OUTPUTS = 16 };

/* How the growth of the terms is watched. Fitted to the non-normal families of the property test.
 */
static const struct {
  int first, spacing;   /* the first degree at which norms are taken, and the ratio to the next */
  double suspicious;    /* growth that is extrapolated to the last degree */
  double most;          /* growth beyond this is put down to the ellipse, not to non-normality */
  double deepest_dip;   /* the factor by which two terms in a row can understate their neighbours */
  double most_error;    /* by the tolerance: the bound on the tail overstates by about this */
  double power, addend; /* the next try expects growth^power e^addend, after one that fell short */
  double unit;          /* growth up to which a quotient may take the terms to have a norm of 1 */
  double comparable; /* the ratio of degrees within which a series replaces the growth on record */
} watch = {32, 4, 1e3, 1e7, 4, 3, 1.3, 0.5, 100, 1.5};

typedef struct {
  pexp_expansion expansion;
  pexp_substeps substeps;
  N_Vector work[SERIES_VECTORS]; /* borrowed for one series: two terms, and a callback's product */
  N_Vector weights;              /* in the order of the terms */
  pexp_buffer arrays;
} chebyshev;

bool pexp_chebyshev_is_fused(const pexp_operator* op) {
  pexp_array array;
  return pexp_operator_matrix(op) && pexp_vec_array(op->scratch, &array);
}

static int vectors_for_series(const pexp_operator* op) {
  return SERIES_VECTORS - pexp_chebyshev_is_fused(op);
}

/* --- The recurrence --- */

/* What follows a product that came from a callback, fused into one pass over the arrays. */
typedef struct {
  const pexp_recurrence* r;
  const double* product;
  int k;
} fused_step;

static void run_fused_step(const void* data, pexp_part part) {
  const fused_step* const step = data;
  const pexp_recurrence* const r = step->r;
  const double c[] = {r->series->alpha, r->series->beta, pexp_series_gamma(r->series, step->k)};
  double *const x = r->term[(step->k - 1) % 2], *const y = r->term[step->k % 2];
  const double *previous = NULL, *current = NULL;
  const int due = pexp_series_due(r->series, step->k, &previous, &current);
  const unsigned mode = pexp_denormals_flush(r->flush_denormals);
  for (size_t i = part.first; i < part.last; i += PIECE) {
    const size_t end = i + PIECE < part.last ? i + PIECE : part.last;
    r->kernel->combine(end - i, c[2] != 0 ? 3 : 2, c,
                       (const double*[]){step->product + i, x + i, y + i}, y + i);
    if (due) r->kernel->spread(i, end, x, y, due, previous, current, r->out);
  }
  pexp_denormals_restore(mode);
}

static void step_by_operations(pexp_core* s, chebyshev* c, const pexp_request* r, int k) {
  const pexp_series* const series = &c->expansion.series;
  N_Vector x = c->work[(k - 1) % 2], y = c->work[k % 2];
  const double factors[] = {pexp_series_gamma(series, k), series->alpha, series->beta};
  const N_Vector operands[] = {y, c->work[2], x};
  const int skip = factors[0] == 0;
  pexp_vec_combine(s->op.kernel, 3 - skip, factors + skip, operands + skip, y);
  const double *previous = NULL, *current = NULL;
  for (int slot = pexp_series_due(series, k, &previous, &current) - 1; slot >= 0; slot--) {
    N_Vector w = r->w[c->expansion.order[slot]];
    pexp_vec_combine(s->op.kernel, 3, (const double[]){1, previous[slot], current[slot]},
                     (const N_Vector[]){w, x, y}, w);
  }
}

/* The arrays behind the vectors, if they have any. */
static bool open_arrays(pexp_core* s, chebyshev* c, const pexp_request* r,
                        pexp_recurrence* arrays) {
  const double far_from_denormal = 1e-100;
  pexp_array array;
  if (!pexp_vec_array(c->work[0], &array)) return false;
  double** const out = c->arrays.data;
  for (int slot = 0; slot < c->expansion.series.outputs; slot++)
    out[slot] = N_VGetArrayPointer(r->w[c->expansion.order[slot]]);
  *arrays =
      (pexp_recurrence){s->op.kernel,
                        &s->op.sliced,
                        &s->op.levels,
                        &c->expansion.series,
                        {array.data, N_VGetArrayPointer(c->work[1])},
                        out,
                        array.threads,
                        r->norm > far_from_denormal &&
                            r->tol[c->expansion.order[0]] > far_from_denormal * far_from_denormal};
  return true;
}

static bool expects_unit_terms(const pexp_core* s, const pexp_request* r) {
  return pexp_spectrum_of(&s->op, r->term->time)->log_growth <= log(watch.unit);
}

static int run_degrees(pexp_core* s, chebyshev* c, const pexp_request* r, int first, int last) {
  pexp_recurrence arrays;
  const bool has_arrays = open_arrays(s, c, r, &arrays);
  if (has_arrays && pexp_chebyshev_is_fused(&s->op)) {
    pexp_recurrence_run(&arrays, first, last);
    s->op.products += last - first + 1;
    return 0;
  }
  const size_t n = (size_t)s->op.length;
  for (int k = first; k <= last; k++) {
    s->op.unit_operands = expects_unit_terms(s, r);
    const int flag = pexp_operator_times(&s->op, c->work[(k - 1) % 2], c->work[2]);
    s->op.unit_operands = false;
    PEXP_TRY(flag);
    if (has_arrays)
      pexp_in_parts(pexp_useful_threads(arrays.threads, n), n, PIECE, run_fused_step,
                    &(fused_step){&arrays, N_VGetArrayPointer(c->work[2]), k});
    else
      step_by_operations(s, c, r, k);
  }
  return 0;
}

/* The terms of a non-normal operator swell and dip, in a wave from one degree to the next, so this
 * allows for having met a dip. Those of a symmetric matrix do not. */
static pexp_growth size_of_terms(pexp_core* s, const chebyshev* c, int degree, double so_far) {
  const double last = pexp_vec_norm(s->op.kernel, c->work[degree % 2], c->weights) / 2;
  if ((pexp_operator_matrix(&s->op) && s->op.bounds.symmetric) || !isfinite(last))
    return (pexp_growth){last, 0};
  const double before = pexp_vec_norm(s->op.kernel, c->work[1 - degree % 2], c->weights) / 2;
  const double size = fmax(last, before);
  /* A leap beyond any wave is that of a mode far outside the ellipse, which has just come into
   * view. The odd and even terms of an oscillator differ too, but are no larger than earlier ones.
   */
  const bool leaps = degree > 1 && last > so_far && last > watch.deepest_dip * before && before > 0;
  return (pexp_growth){size * fmin(watch.deepest_dip, fmax(1, size)),
                       leaps ? log(last / before) : 0};
}

/* Runs the whole series, or as far as it takes to see that growth will ruin it. */
static int run_series(pexp_core* s, chebyshev* c, const pexp_request* r, pexp_growth* growth,
                      int* reached) {
  const int degree = c->expansion.degree[0];
  *growth = (pexp_growth){1, 0};
  for (*reached = 0; *reached < degree;) {
    const int ahead = *reached ? watch.spacing * *reached : watch.first;
    const int check = ahead < degree * 2 / 3 ? ahead : degree;
    PEXP_TRY(run_degrees(s, c, r, *reached + 1, check));
    const pexp_growth now = size_of_terms(s, c, check, growth->factor);
    const double factor = isfinite(now.factor) ? fmax(1, now.factor) : INFINITY;
    *growth =
        (pexp_growth){factor, fmax(now.rate, log(factor / growth->factor) / (check - *reached))};
    *reached = check;
    if (factor > watch.suspicious && factor * exp(growth->rate * (degree - check)) > watch.most)
      break;
  }
  return 0;
}

static void reorder(const pexp_core* s, const chebyshev* c, const pexp_request* r, bool back) {
  for (int k = 0; k <= back; k++) pexp_operator_reorder(&s->op, c->work[k], back, c->work[k]);
  for (int slot = 0; slot < c->expansion.series.outputs; slot++) {
    N_Vector w = r->w[c->expansion.order[slot]];
    pexp_operator_reorder(&s->op, w, back, w);
  }
}

/* The vectors take the order of the slices for the length of the series. */
static int run_in_order(pexp_core* s, chebyshev* c, const pexp_request* r, pexp_growth* growth,
                        int* reached) {
  pexp_vec_scale(s->op.kernel, 1 / r->norm, r->v, c->work[0]);
  c->weights = s->weights;
  if (!pexp_chebyshev_is_fused(&s->op) || !pexp_operator_is_renumbered(&s->op))
    return run_series(s, c, r, growth, reached);
  N_Vector weights = NULL;
  PEXP_TRY(pexp_operator_take(&s->op, 1, &weights));
  if (s->weights) pexp_operator_reorder(&s->op, s->weights, false, c->weights = weights);
  reorder(s, c, r, false);
  const int flag = run_series(s, c, r, growth, reached);
  reorder(s, c, r, true);
  pexp_pool_give(&s->op.pool, 1, &weights);
  return flag;
}

/* --- Substeps --- */

/* Beyond the origin the terms of the series outgrow its sum by exp(right tau), which costs digits.
 * The substeps are equal, and as long as the digits to spare and the degree allow. */
static double longest_substep(const pexp_spectrum* spectrum, double left, double digits,
                              int most_degree) {
  const double least_spare = 1.5, most_spare = 10, guard = 5; /* natural-logarithm digits */
  const pexp_region e = pexp_spectrum_at(spectrum, left);
  const double spare = fmin(most_spare, fmax(least_spare, -log(DBL_EPSILON) - digits - guard));
  double tau = e.right * left > fmax(2, spare) ? spare / e.right : left;
  while (tau > 0 && isfinite(tau) && !(pexp_expansion_degree(e, tau, digits) < most_degree))
    tau /= 2;
  return left / ceil(left / tau);
}

static double products_for(const pexp_spectrum* spectrum, double time, double digits) {
  const double tau = longest_substep(spectrum, time, digits, MAX_DEGREE);
  const pexp_region e = pexp_spectrum_at(spectrum, tau);
  return time / tau * pexp_expansion_degree(e, tau, digits + e.right * tau);
}

/* The coefficients of phi_k start lower than those of exp, by about a factor of e for each k. */
double pexp_chebyshev_products(const pexp_operator* op, const pexp_request* r) {
  const double time = pexp_request_time(r);
  return products_for(pexp_spectrum_of(op, time), fabs(time),
                      fmax(1, pexp_request_digits(r) - pexp_request_kmax(r)));
}

static int widen(pexp_core* s, chebyshev* c, const pexp_request* r, pexp_region e,
                 pexp_growth growth, int reached) {
  const double rate = fmax(growth.rate, log(growth.factor) / reached);
  if (reached % 2) pexp_vec_swap(&c->work[0], &c->work[1]);
  if (!isfinite(rate)) pexp_vec_scale(s->op.kernel, 1, r->v, c->work[0]);
  pexp_pool_give(&s->op.pool, SERIES_VECTORS - 1, c->work + 1);
  PEXP_TRY(pexp_spectrum_widen(&s->op, r->term->time, e, rate, c->work[0]));
  return PEXP_REPEAT;
}

/* Runs the series on the ellipse e, and accepts it unless the terms grew too much. */
static int sum_series(pexp_core* s, chebyshev* c, const pexp_request* r, pexp_region e) {
  const pexp_spectrum* const spectrum = pexp_spectrum_of(&s->op, r->term->time);
  pexp_growth growth;
  int reached = 0;
  PEXP_TRY(run_in_order(s, c, r, &growth, &reached));
  if (reached < c->expansion.degree[0] || growth.factor > watch.most)
    return widen(s, c, r, e, growth, reached);
  if (s->op.uses_unit_operands && expects_unit_terms(s, r) && growth.factor > watch.unit) {
    pexp_spectrum_note_growth(&s->op, r->term->time, log(growth.factor), reached);
    return PEXP_REPEAT;
  }
  double rounding = 0;
  const bool met = pexp_expansion_error(&c->expansion, r, growth, &rounding) <= watch.most_error;
  const double expected = pexp_spectrum_margin(spectrum, reached), seen = log(growth.factor);
  /* A higher degree cannot help where growth was foreseen and the error is still too large. */
  if (!met && growth.factor <= expected) return widen(s, c, r, e, growth, reached);
  if (growth.factor > expected ||
      (!s->repeats && reached >= spectrum->growth_degree / watch.comparable))
    pexp_spectrum_note_growth(&s->op, r->term->time, met ? seen : watch.power * seen + watch.addend,
                              reached);
  pexp_request_note_rounding(r, c->substeps.end * ((e.right - e.left) / 2 + e.height), rounding);
  return met ? 0 : PEXP_REPEAT;
}

static int substep(pexp_core* s, void* self, pexp_substeps* m) {
  chebyshev* const c = self;
  const pexp_spectrum* const spectrum = pexp_spectrum_of(&s->op, m->sign);
  const double left = pexp_substeps_left(m), digits = pexp_request_digits(m->whole);
  /* Growth may overflow long before the work is done, and that is the better answer. */
  const double overflowing = 1e3;
  if (!(spectrum->region.right * left > overflowing))
    PEXP_TRY(pexp_core_check_work(s, products_for(spectrum, left, digits) / 2));
  const pexp_request* const r = pexp_substeps_plan(
      m, longest_substep(spectrum, left, digits, MAX_DEGREE >> s->degree_halvings));
  const pexp_region e = pexp_spectrum_at(spectrum, m->tau);
  PEXP_TRY(pexp_substeps_open(s, m));
  if (!pexp_expansion_build(&c->expansion, e, spectrum, r) ||
      !pexp_buffer_reserve(&c->arrays, (size_t)r->outputs + SPARE_OUTPUTS, sizeof(double*)))
    return pexp_core_no_memory(s);
  if (!c->expansion.series.outputs) return 0;
  PEXP_TRY(pexp_core_check_work(s, c->expansion.degree[0]));
  c->work[SERIES_VECTORS - 1] = NULL;
  PEXP_TRY(pexp_operator_take(&s->op, vectors_for_series(&s->op), c->work));
  const int flag = sum_series(s, c, r, e);
  pexp_pool_give(&s->op.pool, SERIES_VECTORS, c->work);
  return flag;
}

/* --- The engine --- */

static int prepare(pexp_core* s, double time, N_Vector seed) {
  PEXP_TRY(pexp_operator_slice(&s->op));
  if (pexp_chebyshev_is_fused(&s->op)) PEXP_TRY(pexp_operator_level(&s->op));
  return pexp_spectrum_refresh(&s->op, time, seed);
}

static int accumulate(pexp_core* s, void* self, const pexp_request* r) {
  chebyshev* const c = self;
  const double repays_order = 100; /* products */
  PEXP_TRY(prepare(s, r->term->time, r->v));
  if (pexp_chebyshev_is_fused(&s->op) &&
      (double)s->op.products + pexp_chebyshev_products(&s->op, r) > repays_order) {
    PEXP_TRY(pexp_operator_renumber(&s->op));
    PEXP_TRY(pexp_operator_level(&s->op));
  }
  return pexp_substeps_run(s, &c->substeps, r, substep, c);
}

static int reserve(pexp_core* s, void* self, double horizon) {
  const double ample_digits = 70, spare_degrees = 32, t = fabs(horizon);
  chebyshev* const c = self;
  PEXP_TRY(prepare(s, horizon, s->weights));
  const pexp_region e = pexp_spectrum_at(pexp_spectrum_of(&s->op, horizon), t);
  const double length =
      fmin(pexp_expansion_degree(e, t, ample_digits) + spare_degrees, 2 * MAX_DEGREE);
  if (!pexp_expansion_reserve(&c->expansion, (size_t)length, SPARE_OUTPUTS / 2) ||
      !pexp_buffer_reserve(&c->arrays, (size_t)2 * SPARE_OUTPUTS, sizeof(double*)))
    return pexp_core_no_memory(s);
  PEXP_TRY(pexp_substeps_reserve(s, &c->substeps));
  return pexp_core_reserve(s, vectors_for_series(&s->op));
}

static void release(void* self) {
  chebyshev* const c = self;
  pexp_expansion_free(&c->expansion);
  pexp_substeps_free(&c->substeps);
  pexp_buffer_free(&c->arrays);
}

const pexp_engine pexp_chebyshev = {"chebyshev", sizeof(chebyshev), NULL,
                                    reserve,     accumulate,        release};

/* A Chebyshev series on an ellipse around the spectrum (Tal-Ezer and Kosloff, 1984; Moret and
 * Novati, 2001). One recurrence serves every output.
 *
 * While the spectrum lies in the ellipse, the terms of the recurrence stay as large as v. Their
 * norm is taken at a few degrees: mild growth raises the degree, and strong growth widens the
 * ellipse. Either way the request is repeated. */
#include "expsol/chebyshev/expansion.h"
#include "kernel/threads.h"

#include <float.h>
#include <math.h>

enum { MAX_DEGREE = 30000, FIRST_CHECK = 32, MAX_WIDENINGS = 16, PIECE = 1024 };

/* Growth beyond this is put down to the ellipse, not to the operator's departure from normality. */
static const double most_growth = 1e7;

typedef struct {
  pexp_spectrum spectrum[2]; /* of A and of -A */
  pexp_expansion expansion;
  N_Vector work[3];
  pexp_buffer arrays;
} chebyshev;

static pexp_spectrum* spectrum_of(chebyshev* c, double time) { return &c->spectrum[time < 0]; }

static bool is_tuned(const pexp_solver* s) {
  pexp_array array;
  return pexp_operator_matrix(&s->op) && pexp_vec_array(s->op.scratch, &array);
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

static void step_by_operations(pexp_solver* s, chebyshev* c, const pexp_request* r, int k) {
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
static bool open_arrays(pexp_solver* s, chebyshev* c, const pexp_request* r,
                        pexp_recurrence* arrays) {
  pexp_array array;
  if (!pexp_vec_array(c->work[0], &array)) return false;
  double** const out = c->arrays.data;
  for (int slot = 0; slot < c->expansion.series.outputs; slot++)
    out[slot] = N_VGetArrayPointer(r->w[c->expansion.order[slot]]);
  *arrays = (pexp_recurrence){s->op.kernel,
                              &s->op.sliced,
                              &s->op.levels,
                              &c->expansion.series,
                              {array.data, N_VGetArrayPointer(c->work[1])},
                              out,
                              array.threads,
                              r->norm > 1e-100 && r->tol[c->expansion.order[0]] > 1e-200};
  return true;
}

static int run_degrees(pexp_solver* s, chebyshev* c, const pexp_request* r, int first, int last) {
  pexp_recurrence arrays;
  const bool has_arrays = open_arrays(s, c, r, &arrays);
  if (has_arrays && is_tuned(s)) {
    pexp_recurrence_run(&arrays, first, last);
    s->op.products += last - first + 1;
    return 0;
  }
  const size_t n = (size_t)s->op.length;
  for (int k = first; k <= last; k++) {
    s->op.unit_operands = true;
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

/* The terms of a non-normal operator swell and dip, in a wave from one degree to the next. A public
 * product, which has no step control behind it, allows for having met a dip. */
static double size_of_terms(pexp_solver* s, const chebyshev* c, int degree) {
  const double last = pexp_vec_norm(s->op.kernel, c->work[degree % 2], s->weights) / 2;
  if (!s->audit || !isfinite(last)) return last;
  const double size =
      fmax(last, pexp_vec_norm(s->op.kernel, c->work[1 - degree % 2], s->weights) / 2);
  return size * fmin(4, fmax(1, size));
}

/* Runs the whole series, or as far as it takes to see that growth will ruin it. */
static int run_series(pexp_solver* s, chebyshev* c, const pexp_request* r, pexp_growth* growth,
                      int* reached) {
  const int degree = c->expansion.degree[0];
  pexp_vec_scale(s->op.kernel, 1 / r->norm, r->v, c->work[0]);
  *growth = (pexp_growth){1, 0};
  for (*reached = 0; *reached < degree;) {
    const int ahead = *reached ? 4 * *reached : FIRST_CHECK;
    const int check = ahead < degree * 2 / 3 ? ahead : degree;
    PEXP_TRY(run_degrees(s, c, r, *reached + 1, check));
    const double size = size_of_terms(s, c, check);
    const double factor = isfinite(size) ? fmax(1, size) : INFINITY;
    *growth = (pexp_growth){factor, fmax(0, log(factor / growth->factor) / (check - *reached))};
    *reached = check;
    if (factor > 1e3 && factor * exp(growth->rate * (degree - check)) > most_growth) break;
  }
  return 0;
}

/* --- Substeps --- */

/* Beyond the origin the terms of the series outgrow its sum, which costs digits. */
static double longest_substep(const pexp_spectrum* spectrum, double left, double digits) {
  const pexp_region e = pexp_spectrum_at(spectrum, left);
  const double spare_digits = fmin(10, fmax(1.5, -log(DBL_EPSILON) - digits - 5));
  double tau = e.right * left > fmax(2, spare_digits) ? spare_digits / e.right : left;
  for (int i = 0; i < 2200 && !(pexp_expansion_degree(e, tau, digits) < MAX_DEGREE); i++) tau /= 2;
  return left / ceil(left / tau);
}

static double products_for(const pexp_spectrum* spectrum, double time, double digits) {
  const double tau = longest_substep(spectrum, time, digits);
  const pexp_region e = pexp_spectrum_at(spectrum, tau);
  return time / tau * pexp_expansion_degree(e, tau, digits + e.right * tau);
}

static int widen(pexp_solver* s, chebyshev* c, const pexp_request* r, pexp_region e,
                 pexp_growth growth, int reached) {
  const double time = pexp_request_time(r);
  pexp_spectrum* const spectrum = spectrum_of(c, time);
  if (spectrum->widenings >= MAX_WIDENINGS) {
    spectrum->version.values = 0;
    return pexp_fail(&s->message, SUNEXP_CONV_FAIL, "no ellipse holds the operator's spectrum");
  }
  if (reached % 2) pexp_vec_scale(s->op.kernel, 1, c->work[1], c->work[0]);
  const double rate = fmax(growth.rate, log(growth.factor) / reached);
  PEXP_TRY(pexp_spectrum_widen(s, spectrum, copysign(1, time), e, rate, r->v, c->work));
  return PEXP_REPEAT;
}

static int judge(pexp_solver* s, chebyshev* c, const pexp_request* r, pexp_region e,
                 pexp_growth growth, int reached) {
  pexp_spectrum* const spectrum = spectrum_of(c, pexp_request_time(r));
  if (reached < c->expansion.degree[0] || growth.factor > most_growth)
    return widen(s, c, r, e, growth, reached);
  double rounding = 0;
  const bool met = pexp_expansion_error(&c->expansion, r, growth, &rounding) <= 3;
  const double expected = pexp_spectrum_margin(spectrum, reached);
  /* A higher degree cannot help where growth was foreseen and the error is still too large. */
  if (!met && growth.factor <= expected) return widen(s, c, r, e, growth, reached);
  if (growth.factor > expected || (!s->repeats && reached >= spectrum->growth_degree / 1.5)) {
    spectrum->log_growth = log(growth.factor) * (met ? 1 : 1.3) + (met ? 0 : 0.5);
    spectrum->growth_degree = reached;
  }
  s->noise += rounding;
  return met ? 0 : PEXP_REPEAT;
}

static int substep(pexp_solver* s, void* self, pexp_march* m) {
  chebyshev* const c = self;
  const pexp_spectrum* const spectrum = spectrum_of(c, m->sign);
  const double left = pexp_march_left(m), digits = pexp_request_digits(m->whole);
  /* Growth may overflow long before the work is done, and that is the better answer. */
  const bool grows = spectrum->region.right * left > 1e3;
  if (!grows) PEXP_TRY(pexp_solver_check_work(s, products_for(spectrum, left, digits) / 2));
  const pexp_request* const r = pexp_march_plan(m, longest_substep(spectrum, left, digits));
  const pexp_region e = pexp_spectrum_at(spectrum, m->tau);
  PEXP_TRY(pexp_march_open(s));
  if (!pexp_expansion_build(&c->expansion, e, spectrum, r) ||
      !pexp_buffer_reserve(&c->arrays, (size_t)r->outputs + 16, sizeof(double*)))
    return pexp_solver_no_memory(s);
  if (!c->expansion.series.outputs) return 0;
  PEXP_TRY(pexp_solver_check_work(s, c->expansion.degree[0]));
  pexp_growth growth;
  int reached = 0;
  PEXP_TRY(run_series(s, c, r, &growth, &reached));
  s->blur = fmax(s->blur, m->end * ((e.right - e.left) / 2 + e.height));
  return judge(s, c, r, e, growth, reached);
}

/* --- The engine --- */

static int prepare(pexp_solver* s, chebyshev* c) {
  if (!pexp_vec_provide(s->op.scratch, c->work, is_tuned(s) ? 2 : 3))
    return pexp_solver_no_memory(s);
  PEXP_TRY(pexp_operator_slice(&s->op));
  return is_tuned(s) ? pexp_operator_level(&s->op) : 0;
}

static int refresh(pexp_solver* s, chebyshev* c, double time, N_Vector v) {
  return pexp_spectrum_refresh(s, spectrum_of(c, time), copysign(1, time), v, c->work);
}

static int accumulate(pexp_solver* s, void* self, const pexp_request* r) {
  PEXP_TRY(prepare(s, self));
  PEXP_TRY(refresh(s, self, r->term->time, r->v));
  return pexp_march_run(s, r, substep, self);
}

static int cost(pexp_solver* s, void* self, const pexp_request* r, double to_beat,
                pexp_cost* cost) {
  (void)to_beat;
  const double time = pexp_request_time(r), n = s->op.length;
  const pexp_spectrum* const spectrum = spectrum_of(self, time);
  PEXP_TRY(refresh(s, self, time, r->v));
  s->history.region = spectrum->region;
  s->history.clustered = spectrum->clustered;
  const double digits = fmax(1, pexp_request_digits(r) - pexp_request_kmax(r));
  const double vectors = (is_tuned(s) ? 0.1 : 0.5) * n + 0.06 * r->outputs * n;
  const double each = pexp_operator_cost(&s->op) + vectors + 30 + 8 * r->terms;
  const bool stale = s->op.form == PEXP_MATRIX && s->op.sliced_version != s->op.version.values;
  cost->setup = stale ? 3 * (double)pexp_csr_entries(&s->op.matrix) : 0;
  cost->run = 1000 + n + each * products_for(spectrum, fabs(time), digits);
  return 0;
}

static int reserve(pexp_solver* s, void* self, double horizon) {
  chebyshev* const c = self;
  PEXP_TRY(prepare(s, c));
  PEXP_TRY(refresh(s, c, horizon, s->weights));
  const double digits = 70, t = fabs(horizon);
  const double length =
      pexp_expansion_degree(pexp_spectrum_at(spectrum_of(c, horizon), t), t, digits);
  if (!pexp_expansion_reserve(&c->expansion, (size_t)fmin(length + 32, 2 * MAX_DEGREE), 8) ||
      !pexp_buffer_reserve(&c->arrays, 32, sizeof(double*)))
    return pexp_solver_no_memory(s);
  return 0;
}

static void release(void* self) {
  chebyshev* const c = self;
  pexp_expansion_free(&c->expansion);
  pexp_vec_release(c->work, 3);
  pexp_buffer_free(&c->arrays);
}

const pexp_engine pexp_chebyshev = {"chebyshev", sizeof(chebyshev), NULL,   cost,
                                    reserve,     accumulate,        release};

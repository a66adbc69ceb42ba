#include "expsol/chebyshev/spectrum.h"

#include <complex.h>
#include <math.h>

/* The two eigenvalues that best explain x, Ax and A^2 x; the larger first. */
typedef struct {
  double complex value[2];
  double misfit;
} dominant_pair;

static int power_step(pexp_solver* s, double sign, N_Vector x, N_Vector y, double* norm) {
  PEXP_TRY(pexp_operator_times(&s->op, x, y));
  *norm = pexp_vec_safe_norm(s->op.kernel, y, NULL, s->op.scratch);
  if (!isfinite(*norm))
    return pexp_fail(&s->message, SUNEXP_NOT_FINITE, "a product with the operator gave NaN or Inf");
  if (*norm < 1e-300) *norm = 0;
  if (*norm > 0) pexp_vec_scale(s->op.kernel, sign / *norm, y, y);
  return 0;
}

/* x holds three successive unit iterates, and `stretch` the norms that were divided out. */
static dominant_pair fit_pair(pexp_solver* s, N_Vector* x, const double* stretch) {
  double g[2], g01 = 0;
  pexp_vec_dots(s->op.kernel, 2, x, x[2], g);
  pexp_vec_dots(s->op.kernel, 1, x, x[1], &g01);
  const double apart = 1 - g01 * g01, radius = sqrt(stretch[0]) * sqrt(stretch[1]);
  if (apart < 1e-8) return (dominant_pair){{g01 * radius, 0}, 0};
  const double a = (g[1] - g01 * g[0]) / apart, b = (g[0] - g01 * g[1]) / apart;
  const double half = a * stretch[1] / radius / 2;
  const double complex root = csqrt(half * half + b) * (half < 0 ? -1 : 1);
  const double excess = fmax(1, cabs(half + root) / 1.5); /* a fit far off the norms is spurious */
  return (dominant_pair){{(half + root) * radius / excess, (half - root) * radius / excess},
                         fabs(1 - a * g[1] - b * g[0])};
}

/* `steps` products from work[0], at least two. */
static int iterate(pexp_solver* s, double sign, int steps, N_Vector* work, dominant_pair* pair) {
  N_Vector x[3] = {work[0], work[1], work[2]};
  double stretch[2] = {0, pexp_vec_safe_norm(s->op.kernel, x[0], NULL, s->op.scratch)};
  *pair = (dominant_pair){0};
  if (stretch[1] > 1e-300) pexp_vec_scale(s->op.kernel, 1 / stretch[1], x[0], x[0]);
  for (int k = 0; k < steps && stretch[1] > 1e-300; k++) {
    stretch[0] = stretch[1];
    PEXP_TRY(power_step(s, sign, x[k % 3], x[(k + 1) % 3], &stretch[1]));
  }
  N_Vector last[3] = {x[(steps - 2) % 3], x[(steps - 1) % 3], x[steps % 3]};
  if (stretch[1] > 1e-300) *pair = fit_pair(s, last, stretch);
  return 0;
}

static void enclose(pexp_region* region, double complex z) {
  const double re = creal(z), im = fabs(cimag(z));
  const bool real = im < 0.05 * fabs(re), imaginary = fabs(re) < 0.05 * im;
  if (!real) region->height = fmax(region->height, 1.06 * cabs(z));
  if (imaginary) return;
  /* A complex eigenvalue is put near the top of the ellipse, and a real one near its end. */
  region->left = fmin(region->left, (real ? 1.06 : 2) * re);
  region->right = fmax(region->right, 1.06 * re);
}

static int survey(pexp_solver* s, pexp_spectrum* spectrum, double sign, N_Vector v, N_Vector* work,
                  pexp_region* region) {
  if (!pexp_vec_provide(s->op.scratch, work, 3)) return pexp_solver_no_memory(s);
  PEXP_TRY(pexp_operator_slice(&s->op));
  dominant_pair pair;
  pexp_vec_noise(v, work[1], work[0]);
  PEXP_TRY(iterate(s, sign, PEXP_SURVEY_PRODUCTS, work, &pair));
  *region = (pexp_region){0};
  enclose(region, pair.value[0]);
  if (cabs(pair.value[1]) > 0.5 * cabs(pair.value[0])) enclose(region, pair.value[1]);
  spectrum->clustered = pair.misfit < 1e-7;
  spectrum->products_at_survey = s->op.products;
  return 0;
}

static pexp_interval oriented(pexp_interval x, double sign) {
  return sign > 0 ? x : (pexp_interval){-x.right, -x.left};
}

/* False where the discs say too little: they reach far to the right of the diagonal. */
static bool from_discs(const pexp_operator* op, double sign, pexp_spectrum* spectrum,
                       pexp_region* region) {
  const pexp_bounds* const b = &op->bounds;
  const pexp_interval field = oriented(b->field, sign), real = oriented(b->spectrum, sign);
  const double edge = fmax(0, fmin(oriented(b->diagonal, sign).right, real.right));
  const double width = field.right - field.left;
  spectrum->sure_right = real.right;
  /* Long rows make the discs too large, and the cost is linear in the height. */
  const bool short_rows = (double)pexp_csr_entries(&op->matrix) < 16 * op->length;
  const bool skew_is_typical = b->mean_skew >= b->skew / 4 || b->skew > width / 2;
  if (skew_is_typical && field.right - edge <= 0.05 * (width + 2 * b->skew)) {
    *region = (pexp_region){fmin(field.left, 0), edge, b->symmetric ? 0 : b->skew};
    return short_rows || b->skew < 0.01 * width;
  }
  const bool round = skew_is_typical && b->mean_skew > (real.right - real.left) / 4;
  *region = (pexp_region){fmin(real.left, 0), edge, round ? b->mean_skew : 0};
  return real.right - edge <= 0.05 * (real.right - region->left);
}

static double extent(pexp_region e) { return e.right - e.left + e.height; }

static void adopt_guess(pexp_spectrum* spectrum, pexp_region guess, bool fresh) {
  const double change = fabs(extent(guess) - extent(spectrum->first_guess));
  if (!fresh && spectrum->widenings && change < 0.1 * extent(guess)) return;
  spectrum->region = spectrum->first_guess = guess;
  spectrum->widenings = 0;
  if (!fresh) return;
  /* Off the real axis a margin costs a few degrees, and the lack of one a whole recurrence. */
  spectrum->log_growth = guess.height > 0 ? 4 : 0;
  spectrum->growth_degree = 1;
}

int pexp_spectrum_refresh(pexp_solver* s, pexp_spectrum* spectrum, double sign, N_Vector v,
                          N_Vector* work) {
  pexp_operator* const op = &s->op;
  const bool fresh = spectrum->version.epoch != op->version.epoch || !spectrum->version.values;
  if (!fresh && spectrum->version.values == op->version.values && !s->region_given) return 0;
  pexp_region guess = {0};
  spectrum->sure_right = INFINITY;
  if (pexp_operator_matrix(op)) PEXP_TRY(pexp_operator_bound(op));
  if (s->region_given) {
    const pexp_region given = s->given_region;
    const pexp_interval real = oriented((pexp_interval){given.left, given.right}, sign);
    adopt_guess(spectrum, (pexp_region){fmin(real.left, 0), fmax(real.right, 0), given.height},
                true);
    s->region_given = false;
  } else if (pexp_operator_matrix(op) && from_discs(op, sign, spectrum, &guess)) {
    adopt_guess(spectrum, guess, fresh);
  } else if (fresh || op->products - spectrum->products_at_survey > 40L * PEXP_SURVEY_PRODUCTS) {
    PEXP_TRY(survey(s, spectrum, sign, v, work, &guess));
    adopt_guess(spectrum, guess, fresh);
  }
  spectrum->version = op->version;
  return 0;
}

pexp_region pexp_spectrum_at(const pexp_spectrum* spectrum, double t) {
  pexp_region e = spectrum->region;
  if (spectrum->sure_right * t <= 2) e.right = fmax(e.right, spectrum->sure_right);
  if (e.height * t < 1 && e.height < (e.right - e.left) / 20) e.height = 0;
  if (extent(e) * t < 1e-8) e.left = -1e-8 / t;
  return e;
}

/* The ellipse with the same foci, on which the recurrence grows by exp(rate) with each degree. */
static pexp_region inflate(pexp_region e, double rate) {
  const double a = (e.right - e.left) / 2, centre = e.left + a;
  const double wider = a * cosh(rate) + e.height * sinh(rate);
  return (pexp_region){centre - wider, centre + wider, e.height * cosh(rate) + a * sinh(rate)};
}

/* The inflated ellipse is sure to hold the culprit, but it reaches into the right half plane, which
 * costs substeps. So it is first moved only on the side where the culprit lies. */
static pexp_region widened(pexp_region e, pexp_region sure, double complex culprit, int widenings) {
  const double a = (sure.right - sure.left) / 2, place = (creal(culprit) - sure.left) / a - 1;
  if (widenings >= 6 || (place > 0.6 && a > sure.height / 4)) return sure;
  const bool real = fabs(cimag(culprit)) < 0.3 * sure.height && place < -0.6;
  if (real && a > sure.height / 4) {
    e.left = 1.03 * fmin(sure.left, creal(culprit));
    return e;
  }
  e.left = fmin(e.left, a < sure.height ? sure.left : 1.03 * creal(culprit));
  e.height = 1.05 * sure.height;
  return e;
}

int pexp_spectrum_widen(pexp_solver* s, pexp_spectrum* spectrum, double sign, pexp_region used,
                        double rate, N_Vector v, N_Vector* work) {
  if (!pexp_vec_provide(s->op.scratch, work, 3)) return pexp_solver_no_memory(s);
  dominant_pair pair;
  const bool far_off = rate > 2;
  if (!isfinite(rate)) pexp_vec_scale(s->op.kernel, 1, v, work[0]);
  PEXP_TRY(iterate(s, sign, far_off ? PEXP_SURVEY_PRODUCTS : 2, work, &pair));
  pexp_region e = used;
  if (far_off) enclose(&e, pair.value[0]);
  /* Terms overflow only on an ellipse that is far too small, and the survey would have seen that.
   */
  if (!isfinite(rate) && extent(e) < 2 * extent(used))
    return pexp_fail(&s->message, SUNEXP_NOT_FINITE, "a product with the operator gave NaN or Inf");
  if (extent(e) < 2 * extent(used))
    e = widened(used, inflate(used, 1.1 * fmin(rate, 10)), pair.value[0], spectrum->widenings);
  spectrum->region = e;
  spectrum->widenings++;
  spectrum->log_growth = 0;
  return 0;
}

/* A little growth comes from the weights, at any degree; the rest is exponential. */
double pexp_spectrum_margin(const pexp_spectrum* spectrum, int degree) {
  const double steady = fmin(spectrum->log_growth, 2), rest = spectrum->log_growth - steady;
  return exp(steady + (rest > 0 ? rest * fmin(1.5, degree / spectrum->growth_degree) : 0));
}

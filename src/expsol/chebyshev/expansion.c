/* Faber series of the phi functions on an ellipse, which are Chebyshev series on its foci (Tal-Ezer
 * and Kosloff, 1984; Moret and Novati, 2001).
 *
 * An ellipse with semi-axes a and b is z = centre + gamma (w + q/w) on |w| = 1, where
 * gamma = (a + b) / 2 and q = (a - b) / (a + b). Its Faber polynomials are F_0 = 1 and
 * F_k = w^k + (q/w)^k, and with x = alpha z + beta = w + q/w they obey x F_k = F_k+1 + q F_k-1.
 *
 * For exp(t z) = sum of c_k F_k and tau = t gamma, the c_k are scaled Bessel functions:
 *
 *   c_k-1 = (k / tau) c_k + q c_k+1,
 *
 * which is stable backwards (Miller's algorithm), and the value at w = 1 fixes the scale. Those of
 * phi_k+1(z) = (phi_k(z) - phi_k(0)) / z follow by synthetic division. Both take time linear in the
 * degree, and neither cancels, because the origin lies in the ellipse. */
#include "expsol/chebyshev/expansion.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The backward recurrence grows fast, and is scaled down whenever it reaches `rescale_at`. */
static const double rescale_at = 1e100, negligible_power = 1e-20, least_tau = 1e-20;

/* Coefficients are computed for this many more natural-logarithm digits than are asked: a guard,
 * more for each division, and more for the growth that the recurrence is expected to have. */
static const struct { double guard, each_division, each_growth; } extra_digits = {12, 3, 1.5};

/* The three regimes of the Bessel coefficients, added up: sqrt(t width digits) on a segment,
 * t height and an Airy layer on the imaginary axis, and Taylor's series for a short time. */
double pexp_expansion_degree(pexp_region e, double t, double digits) {
  const double real = t * (e.right - e.left), imaginary = t * e.height;
  const double taylor = digits / log(2 + 2 * digits / (real / 2 + imaginary + DBL_MIN));
  return imaginary + sqrt(real * digits) + cbrt(imaginary * digits * digits) + taylor / 2 + 1;
}

void pexp_expansion_free(pexp_expansion* x) {
  pexp_buffer_free(&x->numbers);
  pexp_buffer_free(&x->integers);
}

bool pexp_expansion_reserve(pexp_expansion* x, size_t length, size_t outputs) {
  const size_t spare = 32;
  x->exact = pexp_buffer_reserve(&x->numbers, (2 * outputs + 1) * (length + 2), sizeof *x->exact);
  x->order = pexp_buffer_reserve(&x->integers, 2 * outputs + spare, sizeof *x->order);
  x->degree = x->order ? x->order + outputs : NULL;
  return x->exact && x->order;
}

/* The index by which the coefficients of exp(tau (w + q/w)) have fallen by `digits`. Their ratios
 * approach the larger root of tau r^2 - k r - q tau. */
static int decay_length(double tau, double q, double digits) {
  int k = (int)(tau * (1 - q));
  for (double fall = exp(-digits); fall < 1;) {
    k++;
    fall *= (k + sqrt(fmax(0, (double)k * k + 4 * q * tau * tau))) / (2 * tau);
  }
  return k;
}

static void exp_coefficients(const pexp_series* s, double tau, int length, double* c) {
  c[length] = 0;
  c[length - 1] = 1;
  const double inverse = 1 / tau;
  for (int k = length - 1; k > 0; k--) {
    c[k - 1] = k * inverse * c[k] + s->q * c[k + 1];
    if (fabs(c[k - 1]) < rescale_at) continue;
    for (int j = k - 1; j < length && (c[j] != 0 || c[j + 1] != 0); j++)
      c[j] = fabs(c[j]) > 1 / (rescale_at * rescale_at) ? c[j] / rescale_at : 0;
  }
  double sum = c[0], power = 1; /* the series at w = 1, the right end */
  for (int k = 1; k < length; k++) {
    power = fabs(power) > negligible_power ? power * s->q : 0;
    sum += c[k] * (1 + power);
  }
  const double scale = exp(tau * ((1 + s->q) - s->beta)) / sum;
  for (int k = 0; k < length; k++) c[k] *= scale;
}

/* c becomes the series d of (c(z) - c(0)) / (t z), by d_k-1 = c_k / tau + beta d_k - q d_k+1. It is
 * run on the differences d_k-1 - d_k, or rounding would grow like length^2. */
static void divide(const pexp_series* s, double tau, int length, double* c) {
  const double bend = s->beta - (1 + s->q), inverse = 1 / tau;
  double quotient = 0, difference = 0;
  for (int k = length - 1; k >= 0; k--) {
    difference = c[k] * inverse + s->q * difference + bend * quotient;
    c[k] = quotient;
    quotient += difference;
  }
}

static void add_terms_at(pexp_expansion* x, const pexp_request* r, int first, double* c) {
  const double time = r->term[first].time;
  const double tau = fmax(time / x->series.alpha, least_tau);
  exp_coefficients(&x->series, tau, x->length, c);
  for (int k = 0, higher = 1; higher; k++) {
    if (k) divide(&x->series, tau, x->length, c);
    higher = 0;
    for (const SUNExpTerm* t = r->term + first; t < r->term + r->terms; t++) {
      higher += t->time == time && t->k > k;
      if (t->time != time || t->k != k) continue;
      double* const sum = x->exact + (ptrdiff_t)t->output * x->length;
      for (int j = 0; j < x->length; j++) sum[j] += t->weight * c[j];
    }
  }
}

static double magnitude(const double* c, int length) {
  double sum = 0;
  for (int k = 0; k < length; k++) sum += fabs(c[k]);
  return sum;
}

/* Relative to the norm of v, and no less than rounding. */
static double tolerance_of(const pexp_expansion* x, const pexp_request* r, int output) {
  const double* const c = x->exact + (ptrdiff_t)output * x->length;
  const double rounding = DBL_EPSILON / 8;
  return fmax(r->tol[output] / r->norm, rounding * magnitude(c, x->length));
}

/* |F_k| is at most 2. -1 stands for an output with no terms. */
static int degree_for(const pexp_expansion* x, const pexp_spectrum* spectrum, const pexp_request* r,
                      int output) {
  const double* const c = x->exact + (ptrdiff_t)output * x->length;
  if (magnitude(c, x->length) == 0) return -1;
  const double tol = tolerance_of(x, r, output);
  int degree = x->length - 1;
  for (int refinement = 0; refinement < 2; refinement++) {
    const double allowed = tol / (2 * pexp_spectrum_margin(spectrum, degree));
    degree = x->length - 1;
    for (double tail = 0; degree > 1 && (tail += fabs(c[degree])) <= allowed;) degree--;
  }
  return degree;
}

static void sort_outputs(pexp_expansion* x, const pexp_spectrum* spectrum, const pexp_request* r) {
  int count = 0;
  for (int o = 0; o < r->outputs; o++) {
    const int degree = degree_for(x, spectrum, r, o);
    if (degree < 0) continue;
    int place = count++;
    for (; place > 0 && x->degree[place - 1] < degree; place--) {
      x->degree[place] = x->degree[place - 1];
      x->order[place] = x->order[place - 1];
    }
    x->degree[place] = degree;
    x->order[place] = o;
  }
  x->series.outputs = count;
  x->series.degree = x->degree;
}

/* The tail beyond degree d is folded back, as interpolation would alias it:
 *
 *   c[m] += c[k] (1 + q^k) / (1 + q^m),   m = max(1, 2d + 1 - k).
 *
 * That keeps the sum at w = 1, the right end, where the slow modes lie and errors would add up over
 * the steps. It is left out near q = -1, an upright ellipse, where 1 + q^m may vanish. */
static void fill_column(const pexp_expansion* x, int slot, double scale, double* column) {
  const double* const c = x->exact + (ptrdiff_t)x->order[slot] * x->length;
  const ptrdiff_t stride = x->series.outputs;
  const int degree = x->degree[slot];
  const double q = x->series.q;
  for (int k = 0; k <= degree; k++) column[k * stride] = scale * c[k];
  const double upright = -0.9;
  const int last_power = 64; /* beyond it, q^m is below rounding unless |q| > 1/2 */
  if (q < upright) return;
  double beyond = pow(q, degree + 1), within = pow(q, degree);
  for (int k = degree + 1, mirror = degree; k < x->length; k++, beyond *= q) {
    column[mirror * stride] += scale * c[k] * (1 + beyond) / (1 + within);
    if (mirror > 1) within = --mirror < last_power || fabs(q) > 0.5 ? pow(q, mirror) : 0;
  }
}

bool pexp_expansion_build(pexp_expansion* x, pexp_region e, const pexp_spectrum* spectrum,
                          const pexp_request* r) {
  const double time = pexp_request_time(r), a = (e.right - e.left) / 2;
  const double gamma = (a + e.height) / 2, q = (a - e.height) / (a + e.height);
  const int kmax = pexp_request_kmax(r);
  x->series = (pexp_series){copysign(1 / gamma, time), (1 + q) - e.right / gamma, q, 0, NULL, NULL};
  const double digits = pexp_request_digits(r) + extra_digits.each_growth * spectrum->log_growth +
                        e.right * fabs(time);
  x->length = decay_length(fabs(time) * gamma, q,
                           digits + extra_digits.guard + extra_digits.each_division * kmax) +
              kmax + 3;
  const size_t length = (size_t)x->length, outputs = (size_t)r->outputs;
  if (!pexp_expansion_reserve(x, length, outputs)) return false;
  double* const table = x->exact + outputs * length;
  memset(x->exact, 0, outputs * length * sizeof *x->exact);
  for (int i = 0; i < r->terms; i++)
    if (pexp_request_first_at_time(r, i)) add_terms_at(x, r, i, table);
  sort_outputs(x, spectrum, r);
  if (!x->series.outputs) return true;
  memset(table, 0, (size_t)(x->degree[0] + 2) * (size_t)x->series.outputs * sizeof *table);
  for (int slot = 0; slot < x->series.outputs; slot++) fill_column(x, slot, r->norm, table + slot);
  x->series.coefficient = table;
  return true;
}

/* The tail is 2 sum of |c_k| g_k, where the size g_k of term k grows as the recurrence did on the
 * whole up to the output's degree, and from there as it did lately. */
double pexp_expansion_error(const pexp_expansion* x, const pexp_request* r, pexp_growth growth,
                            double* rounding) {
  const double early = pow(growth.factor, 1.0 / x->degree[0]), late = exp(growth.rate);
  const double from_weights = 8; /* growth up to this may be there from the first degree on */
  double worst = 0;
  *rounding = 0;
  for (int slot = 0; slot < x->series.outputs; slot++) {
    const double* const c = x->exact + (ptrdiff_t)x->order[slot] * x->length;
    double kept = 0, tail = 0, size = 1;
    for (int k = 0; k <= x->degree[slot]; k++, size *= early) kept += fabs(c[k]) * size;
    size = fmax(size, fmin(growth.factor, from_weights));
    for (int k = x->degree[slot] + 1; k < x->length; k++) tail += fabs(c[k]) * (size *= late);
    const double ratio = 2 * tail / tolerance_of(x, r, x->order[slot]);
    worst = isnan(ratio) ? INFINITY : fmax(worst, ratio);
    *rounding = fmax(*rounding, 2 * DBL_EPSILON * kept * r->norm);
  }
  return worst;
}

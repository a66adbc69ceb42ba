#include "operator/optional.h"

#include "operator/vector.h"

#include <float.h>
#include <math.h>

/* The search for the largest entry ends when a round adds less than this part, or after so many.
 * Set from spikes on a flat ground, bumps and noise, of up to 1e6 entries. */
static const struct {
  double gain;
  int rounds;
} peeling = {0.05, 6};

/* The one array of a vector whose program has vouched for no more than that. */
static double* entries_of(N_Vector v) {
  return pexp_vec_repertoire(v) == PEXP_MATRIX_OPERATIONS ? N_VGetArrayPointer(v) : NULL;
}

/* Fills the slots, of which the first gets ones. */
static bool provide_ones(N_Vector like, N_Vector* slots, int count) {
  if (!pexp_vec_provide(like, slots, count)) return false;
  N_VConst(1, slots[0]);
  return true;
}

/* --- Entry by entry --- */

void pexp_vec_shift(N_Vector x, double c, N_Vector z) {
  N_Vector ones = NULL;
  if (z->ops->nvaddconst && pexp_vec_offers(z, PEXP_THE_REST)) {
    N_VAddConst(x, c, z);
  } else if (x != z) {
    N_VConst(c, z);
    N_VLinearSum(1, x, 1, z, z);
  } else if (provide_ones(z, &ones, 1)) {
    N_VLinearSum(c, ones, 1, z, z);
  } else {
    N_VConst(NAN, z);
  }
  pexp_vec_release(&ones, 1);
}

void pexp_vec_invert(N_Vector z, double c) {
  N_Vector sum = pexp_vec_is_foreign(z) ? pexp_vec_clone(z) : z;
  if (sum && (sum != z || c != 0)) pexp_vec_shift(z, c, sum);
  if (sum) N_VInv(sum, z);
  if (!sum) N_VConst(NAN, z);
  if (sum != z) pexp_vec_release(&sum, 1);
}

/* sqrt(sum of x^4 / sum of x^2) is at most the largest magnitude, equals it if all that are not 0
 * are alike, and does not depend on the length. The scaling keeps x^4 in range. */
static double typical_peak(N_Vector x, N_Vector ones, N_Vector work) {
  const double rms = N_VWrmsNorm(x, ones);
  if (!isnormal(rms)) return rms;
  N_VAbs(x, work);
  N_VScale(1 / rms, work, work);
  return N_VWrmsNorm(x, work);
}

/* u becomes (s + 1) (s + 2) - 3 s = u^2 + 2, where s = |u|, since the product is the inverse of
 * 1 / (s + 1) - 1 / (s + 2). */
static void square_plus_two(N_Vector u, N_Vector ones, const N_Vector* work) {
  N_Vector s = work[0], a = work[1], b = work[2];
  N_VAbs(u, s);
  N_VLinearSum(1, s, 1, ones, u);
  N_VInv(u, a);
  N_VLinearSum(1, s, 2, ones, u);
  N_VInv(u, b);
  N_VLinearSum(1, a, -1, b, b);
  N_VInv(b, u);
  N_VLinearSum(-3, s, 1, u, u);
}

/* z = (|p + b| - |p - b|) / 2, which is p held within [-b, b]. */
static void clamp(N_Vector p, N_Vector b, const N_Vector* work, N_Vector z) {
  N_VLinearSum(1, p, 1, b, work[0]);
  N_VAbs(work[0], work[1]);
  N_VLinearSum(1, p, -1, b, work[0]);
  N_VAbs(work[0], z);
  N_VLinearSum(0.5, work[1], -0.5, z, z);
}

enum { ONES, PLUS, MINUS, WORK, SQUARING_VECTORS = WORK + 3 };

/* 4 u v = (u + v)^2 - (u - v)^2, for u and v that are x and y scaled to about 1. */
static void multiply_by_squares(N_Vector x, N_Vector y, const N_Vector* t, N_Vector z) {
  const double a = fmax(DBL_MIN, pexp_vec_largest(x)), b = fmax(DBL_MIN, pexp_vec_largest(y));
  N_VLinearSum(1 / a, x, 1 / b, y, t[PLUS]);
  N_VLinearSum(1 / a, x, -1 / b, y, t[MINUS]);
  square_plus_two(t[PLUS], t[ONES], t + WORK);
  square_plus_two(t[MINUS], t[ONES], t + WORK);
  N_VLinearSum(a * b / 4, t[PLUS], -a * b / 4, t[MINUS], t[MINUS]);
  N_VAbs(y, t[PLUS]);
  N_VScale(2 * a, t[PLUS], t[PLUS]);
  clamp(t[MINUS], t[PLUS], t + WORK, z);
}

/* Without N_VProd, x y = x / (1 / y), also where y is 0. A foreign one may copy an operand to the
 * result before it reads the other. */
static void multiply(N_Vector x, N_Vector y, N_Vector z) {
  if (z->ops->nvprod && ((z != x && z != y) || !pexp_vec_is_foreign(z))) {
    N_VProd(x, y, z);
    return;
  }
  N_Vector t[2] = {NULL, NULL};
  if (!pexp_vec_provide(z, t, z->ops->nvprod ? 1 : 2)) {
    N_VConst(NAN, z);
  } else {
    if (t[1]) N_VInv(y, t[1]);
    if (t[1]) N_VDiv(x, t[1], t[0]);
    if (!t[1]) N_VProd(x, y, t[0]);
    N_VScale(1, t[0], z);
  }
  pexp_vec_release(t, 2);
}

bool pexp_vec_has_product(N_Vector v) {
  return pexp_vec_offers(v, PEXP_PRODUCTS) || pexp_vec_offers(v, PEXP_ENTRIES);
}

static void multiply_somehow(N_Vector x, N_Vector y, N_Vector z) {
  N_Vector t[SQUARING_VECTORS] = {NULL};
  double* const out = entries_of(z);
  if (out) {
    const double *const a = N_VGetArrayPointer(x), *const b = N_VGetArrayPointer(y);
    for (sunindextype i = 0, n = pexp_vec_length(z); i < n; i++) out[i] = a[i] * b[i];
  } else if (pexp_vec_offers(z, PEXP_PRODUCTS)) {
    multiply(x, y, z);
  } else {
    if (provide_ones(z, t, SQUARING_VECTORS))
      multiply_by_squares(x, y, t, z);
    else
      N_VConst(NAN, z);
    pexp_vec_release(t, SQUARING_VECTORS);
  }
}

void pexp_vec_product(N_Vector x, N_Vector y, N_Vector z) {
  (pexp_vec_is_plain(z) && z->ops->nvprod ? N_VProd : multiply_somehow)(x, y, z);
}

void pexp_vec_mask(N_Vector mask, N_Vector y, N_Vector z) {
  (entries_of(z) ? pexp_vec_product : multiply)(mask, y, z);
}

/* --- Extremes --- */

/* max e = p + max (e - p)+ for any p below it. So each round takes the typical peak off the excess
 * e, and keeps what is left above 0, which is (d + |d|) / 2 for d = e - p. */
static double peel(N_Vector excess, N_Vector ones, N_Vector work) {
  double sum = 0;
  for (int round = 0; round < peeling.rounds; round++) {
    const double peak = typical_peak(excess, ones, work);
    sum += peak;
    if (!(peak > peeling.gain * sum)) break;
    N_VLinearSum(-peak, ones, 1, excess, excess);
    N_VAbs(excess, work);
    N_VLinearSum(0.5, work, 0.5, excess, excess);
  }
  return sum;
}

static double largest_of_array(const double* x, sunindextype n) {
  double largest = 0;
  for (sunindextype i = 0; i < n; i++) largest = fmax(largest, fabs(x[i]));
  return largest;
}

/* SUNDIALS gives N_VMaxNorm no negative entry, unless there are constraints. */
double pexp_vec_largest(N_Vector x) {
  if (pexp_vec_is_plain(x) && x->ops->nvmaxnorm) return N_VMaxNorm(x);
  const bool has_own = x->ops->nvmaxnorm && pexp_vec_offers(x, PEXP_THE_REST);
  if (has_own && !pexp_vec_is_foreign(x)) return N_VMaxNorm(x);
  if (entries_of(x)) return largest_of_array(entries_of(x), pexp_vec_length(x));
  N_Vector t[3] = {NULL};
  double largest = NAN;
  if (has_own ? pexp_vec_provide(x, t + 1, 1) : provide_ones(x, t, 3)) {
    N_VAbs(x, t[1]);
    largest = has_own ? N_VMaxNorm(t[1]) : peel(t[1], t[0], t[2]);
  }
  pexp_vec_release(t, 3);
  return largest;
}

bool pexp_vec_has_min(N_Vector v) { return v->ops->nvmin && pexp_vec_offers(v, PEXP_THE_REST); }

double pexp_vec_least(N_Vector x) {
  const double least_seen = 1e-150; /* the square of its inverse is finite */
  if (pexp_vec_has_min(x)) return N_VMin(x);
  N_Vector t[2] = {NULL, NULL};
  double least = NAN;
  if (pexp_vec_provide(x, t, 2)) {
    pexp_vec_shift(x, least_seen, t[0]);
    N_VInv(t[0], t[1]);
    least = 1 / pexp_vec_largest(t[1]);
  }
  pexp_vec_release(t, 2);
  return least;
}

/* --- Dot products --- */

/* 4 u . v = |u + v|^2 - |u - v|^2, which cancels least for unit vectors. b is the norm of y. */
static double mean_product(N_Vector x, N_Vector y, double b, N_Vector w, N_Vector sum) {
  const double a = x == y ? b : N_VWrmsNorm(x, w);
  if (x == y || !isnormal(a) || !isnormal(b)) return a * b;
  N_VLinearSum(1 / a, x, 1 / b, y, sum);
  const double plus = N_VWrmsNorm(sum, w);
  N_VLinearSum(1 / a, x, -1 / b, y, sum);
  const double minus = N_VWrmsNorm(sum, w);
  return a * b * (plus - minus) * (plus + minus) / 4;
}

void pexp_vec_polarise(int count, const N_Vector* x, N_Vector y, N_Vector w, double* dots) {
  N_Vector ones = NULL, sum = NULL;
  const bool has_room =
      (w || provide_ones(y, &ones, 1)) && pexp_vec_provide(y, &sum, count > 1 || x[0] != y);
  const double n = (double)pexp_vec_length(y), b = has_room ? N_VWrmsNorm(y, w ? w : ones) : NAN;
  for (int j = 0; j < count; j++)
    dots[j] = has_room ? n * mean_product(x[j], y, b, w ? w : ones, sum) : NAN;
  pexp_vec_release(&ones, 1);
  pexp_vec_release(&sum, 1);
}

/* Where the length is a guess, the vector's own product would not agree with its norms. */
bool pexp_vec_has_dot(N_Vector v) {
  pexp_array array;
  return pexp_vec_array(v, &array) || entries_of(v) ||
         (v->ops->nvdotprod && pexp_vec_offers(v, PEXP_PRODUCTS) && pexp_vec_has_length(v));
}

double pexp_vec_dot(N_Vector x, N_Vector y) {
  const double* const b = entries_of(y);
  double dot = 0;
  if (b) {
    const double* const a = N_VGetArrayPointer(x);
    for (sunindextype i = 0, n = pexp_vec_length(y); i < n; i++) dot += a[i] * b[i];
  } else if (y->ops->nvdotprod && pexp_vec_has_dot(y)) {
    dot = N_VDotProd(x, y);
  } else {
    pexp_vec_polarise(1, &x, y, NULL, &dot);
  }
  return dot;
}

/* SUNDIALS' square root turns NaN into 0 in some versions, and a maximum passes over it. A dot
 * product does not, and the norm of 1 + 0 x is otherwise 1. */
bool pexp_vec_hides_nan(N_Vector x, N_Vector w) {
  if (pexp_vec_has_dot(w)) return isnan(pexp_vec_dot(x, w));
  N_Vector ones = NULL;
  if (!provide_ones(w, &ones, 1)) return true;
  N_VLinearSum(0, x, 1, ones, ones);
  const bool hides = !(N_VWrmsNorm(ones, ones) > 0);
  pexp_vec_release(&ones, 1);
  return hides;
}

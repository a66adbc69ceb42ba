/* The ellipse comes from Gershgorin's discs where those are tight, and otherwise from a power
 * iteration. It widens when a Chebyshev recurrence on it grows, in the manner of Manteuffel,
 * "Adaptive procedure for estimating parameters for the nonsymmetric Tchebychev iteration", 1978.
 *
 * A wrong guess costs a repeated product and no accuracy. So the shapes below are not bounds: they
 * are fitted to the operators of the solvers' benchmark and property tests. */
#include "operator/spectrum.h"

#include "operator/flags.h"
#include "operator/power.h"

#include <math.h>

static const struct {
  int products;      /* of one power iteration */
  long between;      /* products with related operators before it is run again */
  double margin;     /* around the eigenvalues that it finds */
  double off_axis;   /* the angle within which one of them is real, or imaginary */
  double clustered;  /* the misfit below which they stand apart from the others */
  double overreach;  /* how far to the right of the diagonal useful discs reach, by their width */
  double long_row;   /* entries from which a row's disc overstates the height */
  double thin;       /* a height, by the width, that costs nothing even if overstated */
  double same;       /* a relative change of the guess that leaves a widened ellipse in place */
  double log_growth; /* expected at first off the real axis, where its lack costs a recurrence */
} guess = {14, 560, 1.06, 0.05, 1e-7, 0.05, 16, 0.01, 0.1, 4};

static const struct {
  int most, most_aimed; /* widenings in all, and those on one side only */
  double far_off;       /* the rate of growth that calls for a whole power iteration */
  double most_rate, rate_margin;
  double near_end;  /* the place on the real axis, from -1 to 1, beyond which an end is to blame */
  double near_axis; /* the same for the imaginary part, by the height */
  double left_margin, height_margin;
} widening = {16, 6, 2, 10, 1.1, 0.6, 0.3, 1.03, 1.05};

static pexp_spectrum* cached(pexp_operator* op, double sign) { return &op->spectra.of[sign < 0]; }

/* --- The first guess --- */

static void enclose(pexp_region* region, double complex z) {
  const double re = creal(z), im = fabs(cimag(z));
  const bool real = im < guess.off_axis * fabs(re), imaginary = fabs(re) < guess.off_axis * im;
  if (!real) region->height = fmax(region->height, guess.margin * cabs(z));
  if (imaginary) return;
  /* A complex eigenvalue is put near the top of the ellipse, and a real one near its end. */
  region->left = fmin(region->left, (real ? guess.margin : 2) * re);
  region->right = fmax(region->right, guess.margin * re);
}

static int from_iteration(pexp_operator* op, double sign, N_Vector seed, pexp_region* region) {
  N_Vector start = NULL;
  pexp_dominant_pair pair;
  PEXP_TRY(pexp_operator_slice(op));
  PEXP_TRY(pexp_operator_take(op, 1, &start));
  pexp_vec_noise(seed, start);
  const int flag = pexp_power_iterate(op, sign, guess.products, start, &pair);
  pexp_pool_give(&op->pool, 1, &start);
  PEXP_TRY(flag);
  *region = (pexp_region){0};
  enclose(region, pair.value[0]);
  if (cabs(pair.value[1]) > cabs(pair.value[0]) / 2) enclose(region, pair.value[1]);
  cached(op, sign)->clustered = pair.misfit < guess.clustered;
  cached(op, sign)->products_at_iteration = op->products;
  return 0;
}

static pexp_interval oriented(pexp_interval x, double sign) {
  return sign > 0 ? x : (pexp_interval){-x.right, -x.left};
}

/* False where the discs say too little: they reach far to the right of the diagonal. */
static bool from_discs(const pexp_operator* op, double sign, pexp_region* region) {
  const pexp_bounds* const b = &op->bounds;
  const pexp_interval field = oriented(b->field, sign), real = oriented(b->spectrum, sign);
  const double edge = fmax(0, fmin(oriented(b->diagonal, sign).right, real.right));
  const double width = field.right - field.left;
  const bool short_rows = (double)pexp_csr_entries(&op->matrix) < guess.long_row * op->length;
  const bool skew_is_typical = b->mean_skew >= b->skew / 4 || b->skew > width / 2;
  if (skew_is_typical && field.right - edge <= guess.overreach * (width + 2 * b->skew)) {
    *region = (pexp_region){fmin(field.left, 0), edge, b->symmetric ? 0 : b->skew};
    return short_rows || b->skew < guess.thin * width;
  }
  const bool round = skew_is_typical && b->mean_skew > (real.right - real.left) / 4;
  *region = (pexp_region){fmin(real.left, 0), edge, round ? b->mean_skew : 0};
  return real.right - edge <= guess.overreach * (real.right - region->left);
}

static void adopt(pexp_spectrum* spectrum, pexp_region region, bool fresh) {
  const double extent = pexp_region_extent(region);
  const double change = fabs(extent - pexp_region_extent(spectrum->first_guess));
  if (!fresh && spectrum->widenings && change < guess.same * extent) return;
  spectrum->region = spectrum->first_guess = region;
  spectrum->widenings = 0;
  if (!fresh) return;
  spectrum->log_growth = region.height > 0 ? guess.log_growth : 0;
  spectrum->growth_degree = 1;
}

static pexp_region take_given(pexp_spectra* spectra, double sign) {
  const pexp_region e = spectra->given;
  const pexp_interval real = oriented((pexp_interval){e.left, e.right}, sign);
  spectra->has_given = false;
  return (pexp_region){fmin(real.left, 0), fmax(real.right, 0), e.height};
}

/* Between power iterations the discs, however loose, show how the spectrum grows. */
static void follow_discs(pexp_spectrum* spectrum, double left) {
  const double before = spectrum->sure_left, end = spectrum->region.left;
  if (!(left < before && before < 0 && left < end && end < 0)) return;
  const double growth = fmin(left / before, left / end);
  spectrum->region.left *= growth;
  spectrum->first_guess.left *= growth;
}

int pexp_spectrum_refresh(pexp_operator* op, double sign, N_Vector seed) {
  pexp_spectrum* const spectrum = cached(op, sign);
  const bool fresh = spectrum->version.epoch != op->version.epoch || !spectrum->version.values;
  const bool given = op->spectra.has_given, has_discs = pexp_operator_matrix(op);
  if (!fresh && spectrum->version.values == op->version.values && !given) return 0;
  pexp_region region = {0};
  if (has_discs) PEXP_TRY(pexp_operator_bound(op));
  spectrum->sure_right = has_discs && !given ? oriented(op->bounds.spectrum, sign).right : INFINITY;
  const double left = has_discs && !given ? oriented(op->bounds.spectrum, sign).left : 0;
  if (!fresh) follow_discs(spectrum, left);
  spectrum->sure_left = left;
  if (given) {
    adopt(spectrum, take_given(&op->spectra, sign), true);
  } else if (has_discs && from_discs(op, sign, &region)) {
    adopt(spectrum, region, fresh);
  } else if (fresh || op->products - spectrum->products_at_iteration > guess.between) {
    PEXP_TRY(from_iteration(op, copysign(1, sign), seed, &region));
    adopt(spectrum, region, fresh);
  }
  spectrum->version = op->version;
  return 0;
}

pexp_region pexp_spectrum_at(const pexp_spectrum* spectrum, double t) {
  const double flat = 20;           /* width over height from which a low ellipse is a segment */
  const double least_extent = 1e-8; /* of t A, so that the series has a scale */
  pexp_region e = spectrum->region;
  if (spectrum->sure_right * t <= 2) e.right = fmax(e.right, spectrum->sure_right);
  if (e.height * t < 1 && e.height < (e.right - e.left) / flat) e.height = 0;
  if (pexp_region_extent(e) * t < least_extent) e.left = -least_extent / t;
  return e;
}

/* The end of a segment, or the shoulder of an ellipse, whichever is further from the origin. */
double pexp_spectrum_radius(const pexp_spectrum* spectrum) {
  const double shoulder = 0.7, width = spectrum->region.right - spectrum->region.left;
  return fmax(width, hypot(shoulder * width, spectrum->region.height));
}

/* --- What recurrences teach --- */

/* The ellipse with the same foci, on which the recurrence grows by exp(rate) with each degree. Its
 * semi-axes are a cosh(rate) + b sinh(rate) and b cosh(rate) + a sinh(rate). */
static pexp_region inflate(pexp_region e, double rate) {
  const double a = (e.right - e.left) / 2, centre = e.left + a;
  const double wider = a * cosh(rate) + e.height * sinh(rate);
  return (pexp_region){centre - wider, centre + wider, e.height * cosh(rate) + a * sinh(rate)};
}

/* The inflated ellipse is sure to hold the outlying eigenvalue z, but it reaches into the right
 * half plane, which costs substeps. So it is first moved only on the side where z lies. */
static pexp_region widened(pexp_region e, pexp_region sure, double complex z, int widenings) {
  const double a = (sure.right - sure.left) / 2, place = (creal(z) - sure.left) / a - 1;
  const bool long_axis = a > sure.height / 4;
  if (widenings >= widening.most_aimed || (place > widening.near_end && long_axis)) return sure;
  if (fabs(cimag(z)) < widening.near_axis * sure.height && place < -widening.near_end &&
      long_axis) {
    e.left = widening.left_margin * fmin(sure.left, creal(z));
    return e;
  }
  e.left = fmin(e.left, a < sure.height ? sure.left : widening.left_margin * creal(z));
  e.height = widening.height_margin * sure.height;
  return e;
}

int pexp_spectrum_widen(pexp_operator* op, double sign, pexp_region used, double rate,
                        N_Vector term) {
  pexp_spectrum* const spectrum = cached(op, sign);
  if (spectrum->widenings >= widening.most) {
    spectrum->version.values = 0;
    return pexp_fail(op->message, SUNEXP_CONV_FAIL, "no ellipse holds the operator's spectrum");
  }
  pexp_dominant_pair pair;
  const bool far_off = rate > widening.far_off;
  PEXP_TRY(pexp_power_iterate(op, copysign(1, sign), far_off ? guess.products : 2, term, &pair));
  pexp_region e = used;
  if (far_off) enclose(&e, pair.value[0]);
  if (pexp_region_extent(e) < 2 * pexp_region_extent(used)) {
    /* Terms overflow only on an ellipse that is far too small, which the iteration would show. */
    if (!isfinite(rate)) return pexp_product_not_finite(op->message);
    e = widened(used, inflate(used, widening.rate_margin * fmin(rate, widening.most_rate)),
                pair.value[0], spectrum->widenings);
  }
  spectrum->region = e;
  spectrum->widenings++;
  spectrum->log_growth = 0;
  return 0;
}

void pexp_spectrum_note_growth(pexp_operator* op, double sign, double log_growth, int degree) {
  cached(op, sign)->log_growth = log_growth;
  cached(op, sign)->growth_degree = degree;
}

/* Growth up to e^2 comes from the weights, at any degree. The rest is exponential in the degree,
 * and is extrapolated only a little beyond the degree at which it was seen. */
double pexp_spectrum_margin(const pexp_spectrum* spectrum, int degree) {
  const double furthest = 1.5;
  const double steady = fmin(spectrum->log_growth, 2), rest = spectrum->log_growth - steady;
  return exp(steady + (rest > 0 ? rest * fmin(furthest, degree / spectrum->growth_degree) : 0));
}

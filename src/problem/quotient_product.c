/* J v = (f(x + s v) - f(x)) / s, or (f(x + s v) - f(x - s v)) / 2s. At each new point one second
 * difference, in a direction that looks random, tells how curved or noisy f is and whether its
 * domain ends there. Curvature grows with the increment and noise does not (More and Wild,
 * "Estimating computational noise", 2011), so a longer increment tells them apart. */
#include "operator/measure.h"
#include "problem/quotient.h"

#include <float.h>
#include <math.h>

/* Increments, relative to the typical magnitudes. The first is near the root of the rounding unit.
 * The survey's is longer, so that its second difference rises above rounding. */
static const double nonlinear_step = 2e-8, linear_step = 1e-4, survey_step = 2e-6;

/* Second differences over first ones, and the ratio of the survey's increments. Fitted to the noisy
 * and the smooth families of the random models. */
static const struct {
  double smooth;      /* below this a review looks no further */
  double rough;       /* above this any survey does */
  double improvement; /* by which a longer increment must do better to be taken */
  double far_side;    /* unequal sides keep the steps of a rounded function from cancelling */
  double bias_margin;
} survey = {1e-5, 1e-3, 3, 0.62, 1.5};

static int evaluate_along(const pexp_quotient* q, N_Vector from, double sigma, N_Vector v,
                          N_Vector value) {
  pexp_vec_sum(q->kernel, 1, from, sigma, v, q->moved);
  return q->evaluate(q->data, q->moved, value);
}

/* One entry of a product's operand can hold all of its norm. This is well beyond where that entry
 * then goes, relative to its typical magnitude. */
static double beyond_products(const pexp_quotient* q) { return 4 * nonlinear_step * q->unit; }

/* The survey must meet every kink that a product can. */
static double survey_increment(const pexp_quotient* q, int coarseness) {
  return fmax(survey_step * pow(PEXP_COARSENING, coarseness), beyond_products(q)) * q->size;
}

int pexp_quotient_times(const pexp_quotient* q, const pexp_differences* d, N_Vector v,
                        double v_norm, N_Vector Jv) {
  if (v_norm < DBL_MIN / DBL_EPSILON) {
    pexp_vec_zero(Jv);
    return 0;
  }
  const double usual = (q->linear ? linear_step : nonlinear_step) * q->size;
  double sigma =
      fmax(usual, d->coarseness ? survey_increment(q, d->coarseness) : 0) * q->unit / v_norm;
  int flag = 1;
  /* A function that refuses a point may take one on the other side, or a nearer one. */
  for (int tries = 0; tries < 3 && flag > 0; tries++) {
    if (tries) sigma /= -4;
    flag = evaluate_along(q, d->centre, sigma, v, Jv);
  }
  if (flag) return flag;
  const int back_flag = d->back ? evaluate_along(q, d->centre, -sigma, v, d->back) : 1;
  if (back_flag < 0 || (back_flag && d->centre != q->x)) return back_flag;
  const double factor = (back_flag ? 1 : 0.5) / sigma;
  pexp_vec_sum(q->kernel, factor, Jv, -factor, back_flag ? q->fx : d->back, Jv);
  return 0;
}

/* --- The survey --- */

/* As rates: the second difference over the increment, and the same relative to the first. */
typedef struct {
  double absolute, relative;
} roughness;

/* Leaves f at either side of `centre` in work[1] and work[2]; the direction is in work[0]. */
static int evaluate_sides(const pexp_quotient* q, N_Vector centre, double sigma,
                          const N_Vector* work) {
  int flag = evaluate_along(q, centre, sigma, work[0], work[1]);
  if (!flag) flag = evaluate_along(q, centre, -survey.far_side * sigma, work[0], work[2]);
  if (flag) return flag;
  const pexp_combination both = {2, {1, 1}, {work[1], work[2]}};
  return !isfinite(pexp_sum_norm(q->kernel, &both, q->weights, q->moved));
}

static int measure_roughness(const pexp_quotient* q, int coarseness, const N_Vector* work,
                             roughness* r) {
  const double sigma = survey_increment(q, coarseness), b = survey.far_side,
               length = sigma * q->unit;
  const int flag = evaluate_sides(q, q->x, sigma, work);
  if (flag) return flag;
  const double scale = 2 / (b * (1 + b));
  const pexp_combination first = {2, {1 / (1 + b), -1 / (1 + b)}, {work[1], work[2]}};
  const pexp_combination second = {
      3, {scale * b, scale, -scale * (1 + b)}, {work[1], work[2], q->fx}};
  r->absolute = pexp_sum_norm(q->kernel, &second, q->weights, q->moved) / length;
  r->relative =
      r->absolute / (pexp_sum_norm(q->kernel, &first, q->weights, q->moved) / length + 1 / q->h);
  return 0;
}

/* Noise that swamps the first difference leaves the ratio near 1 at any increment, so it is the
 * absolute roughness that must fall. */
static int coarsen(const pexp_quotient* q, pexp_differences* d, const N_Vector* work,
                   roughness* r) {
  while (d->coarseness < PEXP_COARSEST &&
         r->relative > (q->review ? survey.smooth : survey.rough)) {
    roughness longer;
    const int flag = measure_roughness(q, d->coarseness + 1, work, &longer);
    if (flag || !(survey.improvement * longer.absolute < r->absolute)) return flag < 0 ? flag : 0;
    d->coarseness++;
    *r = longer;
  }
  return 0;
}

typedef enum { FROM_ZERO, TO_ZERO, WITH_THE_FLOW, TO_THE_MIDDLE, SIDES } side;

static void point_inward(const pexp_quotient* q, side way, N_Vector work, N_Vector sign) {
  if (way == TO_THE_MIDDLE) {
    N_VScale(-1, q->x, work);
    pexp_vec_shift(work, pexp_vec_largest(q->x) / 2, work);
  }
  pexp_vec_sign(way == TO_THE_MIDDLE ? work : way == WITH_THE_FLOW ? q->fx : q->x, sign, work);
  if (way == TO_ZERO) N_VScale(-1, sign, sign);
}

static int move_inside(const pexp_quotient* q, N_Vector inside, const N_Vector* work) {
  const double depth = beyond_products(q) * q->size;
  int flag = 1;
  for (side way = 0; way < SIDES && flag > 0; way++) {
    point_inward(q, way, work[2], work[1]);
    N_VInv(q->weights, work[2]);
    pexp_vec_product(work[1], work[2], work[1]);
    pexp_vec_sum(q->kernel, 1, q->x, depth, work[1], inside);
    flag = evaluate_sides(q, inside, depth / 2, work);
  }
  return flag;
}

int pexp_quotient_survey(pexp_quotient* q, pexp_differences* d, N_Vector inside,
                         const N_Vector* work, double* bias) {
  roughness r = {INFINITY, INFINITY};
  pexp_vec_noise(q->x, work[2]);
  N_VInv(q->weights, work[0]);
  pexp_vec_product(work[2], work[0], work[0]);
  if (q->review) d->coarseness = 0;
  d->centre = q->x;
  int flag = measure_roughness(q, d->coarseness, work, &r);
  if (!flag) flag = coarsen(q, d, work, &r);
  if (flag > 0) {
    *d = (pexp_differences){.centre = inside};
    flag = move_inside(q, inside, work);
  }
  q->rough = d->coarseness || r.relative > survey.rough;
  *bias = q->rough
              ? INFINITY
              : survey.bias_margin * r.absolute * nonlinear_step * q->size / survey_increment(q, 0);
  return flag;
}

void pexp_quotient_generic_point(const pexp_quotient* q, bool displaced, N_Vector point,
                                 N_Vector step, N_Vector work) {
  const double relative = 1e-3;
  pexp_vec_noise(q->x, work);
  N_VAbs(work, point);
  N_VInv(q->weights, work);
  pexp_vec_product(point, work, point);
  pexp_vec_sign(q->x, step, work);
  pexp_vec_product(point, step, step);
  pexp_vec_scale(q->kernel, relative * q->size, step, step);
  pexp_vec_sum(q->kernel, 1, q->x, displaced, step, point);
}

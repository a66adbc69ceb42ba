#include "operator/optional.h"

#include "operator/vector.h"

#include <math.h>

/* x y = x / (1 / y), also where y is 0. */
void pexp_vec_product(N_Vector x, N_Vector y, N_Vector z) {
  if (z->ops->nvprod) {
    N_VProd(x, y, z);
    return;
  }
  N_Vector inverse = pexp_vec_clone(z);
  if (inverse) N_VInv(y, inverse);
  if (inverse) N_VDiv(x, inverse, z);
  if (!inverse) N_VConst(NAN, z);
  pexp_vec_release(&inverse, 1);
}

void pexp_vec_shift(N_Vector x, double c, N_Vector z) {
  if (z->ops->nvaddconst) {
    N_VAddConst(x, c, z);
    return;
  }
  N_Vector constant = pexp_vec_clone(z);
  if (constant) N_VConst(c, constant);
  if (constant) N_VLinearSum(1, x, 1, constant, z);
  if (!constant) N_VConst(NAN, z);
  pexp_vec_release(&constant, 1);
}

static double two_norm(N_Vector x, N_Vector ones) {
  return N_VWrmsNorm(x, ones) * sqrt((double)pexp_vec_length(x));
}

double pexp_vec_largest(N_Vector x) {
  if (x->ops->nvmaxnorm) return N_VMaxNorm(x);
  N_Vector ones = pexp_vec_clone(x);
  if (ones) N_VConst(1, ones);
  const double bound = ones ? two_norm(x, ones) : NAN;
  pexp_vec_release(&ones, 1);
  return bound;
}

/* 4 u . v = |u + v|^2 - |u - v|^2, which cancels least for unit vectors. */
static double polarise(N_Vector x, N_Vector y, N_Vector ones, N_Vector sum) {
  N_VConst(1, ones);
  const double a = two_norm(x, ones), b = x == y ? a : two_norm(y, ones);
  if (x == y || !isnormal(a) || !isnormal(b)) return a * b;
  N_VLinearSum(1 / a, x, 1 / b, y, sum);
  const double plus = two_norm(sum, ones);
  N_VLinearSum(1 / a, x, -1 / b, y, sum);
  const double minus = two_norm(sum, ones);
  return a * b * (plus - minus) * (plus + minus) / 4;
}

/* Where the length is a guess, the vector's own product would not agree with its norms. */
double pexp_vec_dot(N_Vector x, N_Vector y) {
  if (y->ops->nvdotprod && pexp_vec_has_length(y)) return N_VDotProd(x, y);
  N_Vector work[2] = {NULL, NULL};
  const double dot = pexp_vec_provide(y, work, 2) ? polarise(x, y, work[0], work[1]) : NAN;
  pexp_vec_release(work, 2);
  return dot;
}

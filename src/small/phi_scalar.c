/* phi_k(z) comes up from exp(z) where |z| is large beside k, and otherwise down from a Taylor
 * series of phi_kmax. Each recurrence cancels where the other is used. */
#include "small/phi.h"

#include <float.h>
#include <math.h>

double pexp_inverse_factorial(int k) {
  static const double table[PEXP_MAX_FACTORIAL + 1] = {1.0,
                                                       1.0,
                                                       0.5,
                                                       0.16666666666666666,
                                                       0.041666666666666664,
                                                       0.008333333333333333,
                                                       0.001388888888888889,
                                                       0.0001984126984126984,
                                                       2.48015873015873e-05,
                                                       2.7557319223985893e-06,
                                                       2.755731922398589e-07,
                                                       2.505210838544172e-08,
                                                       2.08767569878681e-09,
                                                       1.6059043836821613e-10,
                                                       1.1470745597729725e-11,
                                                       7.647163731819816e-13,
                                                       4.779477332387385e-14,
                                                       2.8114572543455206e-15,
                                                       1.5619206968586225e-16,
                                                       8.22063524662433e-18,
                                                       4.110317623312165e-19,
                                                       1.9572941063391263e-20,
                                                       8.896791392450574e-22,
                                                       3.868170170630684e-23,
                                                       1.6117375710961184e-24,
                                                       6.446950284384474e-26,
                                                       2.4795962632247976e-27,
                                                       9.183689863795546e-29,
                                                       3.279889237069838e-30,
                                                       1.1309962886447716e-31,
                                                       3.7699876288159054e-33,
                                                       1.216125041553518e-34,
                                                       3.8003907548547434e-36,
                                                       1.151633562077195e-37,
                                                       3.387157535521162e-39,
                                                       9.67759295863189e-41,
                                                       2.6882202662866363e-42,
                                                       7.265460179153071e-44,
                                                       1.911963205040282e-45,
                                                       4.902469756513544e-47,
                                                       1.2256174391283858e-48,
                                                       2.9893108271424046e-50,
                                                       7.117406731291439e-52,
                                                       1.6552108677421951e-53,
                                                       3.7618428812322616e-55,
                                                       8.359650847182804e-57,
                                                       1.817315401561479e-58,
                                                       3.866628513960594e-60,
                                                       8.055476070751236e-62};
  return k >= 0 && k <= PEXP_MAX_FACTORIAL ? table[k] : 0;
}

static int highest_from_below(double size, int kmax) { return size >= kmax ? kmax : (int)size; }

/* The index of the last Taylor coefficient that phi_kmax needs, for size < kmax. */
static int series_end(double size, int kmax) {
  int k = kmax;
  const double negligible = DBL_EPSILON / 8 * pexp_inverse_factorial(kmax);
  for (double power = 1; k < PEXP_MAX_FACTORIAL && power * pexp_inverse_factorial(k) > negligible;
       k++)
    power *= size;
  return k;
}

void pexp_phi_real(double z, int kmax, double* phi) {
  const int split = isnan(z) ? kmax : highest_from_below(fabs(z), kmax);
  const double near_underflow = -700;
  phi[0] = z < near_underflow ? 0 : exp(z);
  for (int k = 1; k <= split; k++) phi[k] = (phi[k - 1] - pexp_inverse_factorial(k - 1)) / z;
  double sum = 0;
  for (int k = split < kmax ? series_end(fabs(z), kmax) : 0; k > split; k--) {
    sum = sum * z + pexp_inverse_factorial(k);
    if (k <= kmax) phi[k] = sum;
  }
}

void pexp_phi_complex(double complex z, int kmax, double complex* phi) {
  const double size = cabs(z);
  const int split = isnan(size) ? kmax : highest_from_below(size, kmax);
  const double complex inverse = split ? conj(z) / size / size : 0;
  phi[0] = cexp(z);
  for (int k = 1; k <= split; k++) phi[k] = (phi[k - 1] - pexp_inverse_factorial(k - 1)) * inverse;
  double complex sum = 0;
  for (int k = split < kmax ? series_end(size, kmax) : 0; k > split; k--) {
    sum = sum * z + pexp_inverse_factorial(k);
    if (k <= kmax) phi[k] = sum;
  }
}

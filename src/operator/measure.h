/* Norms of a sum of vectors, which on arrays is never stored. */
#ifndef PEXP_MEASURE_H
#define PEXP_MEASURE_H

#include "operator/vector.h"

/* At most PEXP_GROUP terms. */
typedef struct {
  int count;
  double c[PEXP_GROUP];
  N_Vector x[PEXP_GROUP];
} pexp_combination;

static inline void pexp_include(pexp_combination* sum, double c, N_Vector x) {
  if (c == 0) return;
  sum->c[sum->count] = c;
  sum->x[sum->count++] = x;
}

/* The 2-norm and the largest entry of w times the sum. `work` is overwritten, and may be the first
 * term but no other. The largest entry passes over NaN, and where the vector has no product the
 * 2-norm stands in for it, as a bound. */
double pexp_sum_norm(const pexp_kernel* kernel, const pexp_combination* sum, N_Vector w,
                     N_Vector work);
double pexp_sum_largest(const pexp_kernel* kernel, const pexp_combination* sum, N_Vector w,
                        N_Vector work);

/* s = 1 where x >= 0, and -1 elsewhere. `work` may be x. */
void pexp_vec_sign(N_Vector x, N_Vector s, N_Vector work);

#endif

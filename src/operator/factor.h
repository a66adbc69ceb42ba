/* LU factors of a canonical matrix: by LAPACK where its band is narrow, and otherwise by KLU, whose
 * analysis is kept while the pattern stands. Flags are SUNEXP_*. */
#ifndef PEXP_FACTOR_H
#define PEXP_FACTOR_H

#include "kernel/csr.h"
#include "message.h"

#ifdef PEXPRK_HAVE_KLU
#include <klu.h>
#endif

/* Costs, in the unit of pexp_operator_cost. */
typedef struct {
  double factor, solve;
} pexp_factor_cost;

static inline bool pexp_factor_within(pexp_factor_cost cost, pexp_factor_cost limit) {
  return cost.factor <= limit.factor && cost.solve <= limit.solve;
}

typedef struct {
  enum { PEXP_TRIDIAGONAL, PEXP_BAND, PEXP_SPARSE } form;
  int n, lower, upper;
  pexp_buffer values, pivots;
#ifdef PEXPRK_HAVE_KLU
  klu_common common;
  klu_symbolic* symbolic;
  klu_numeric* numeric;
#endif
} pexp_factor;

void pexp_factor_free(pexp_factor* F);

/* What factors of a matrix with the pattern of A would cost, judged without an analysis. Once that
 * is seen to pass `limit`, the answer is only a lower bound. */
pexp_factor_cost pexp_factor_guess(const pexp_csr* A, pexp_factor_cost limit, pexp_buffer* scratch);
pexp_factor_cost pexp_factor_band_cost(double n, double lower, double upper);

/* Prepares for matrices with the pattern of S, and says what they cost. */
int pexp_factor_analyse(pexp_factor* F, const pexp_csr* S, pexp_factor_cost* cost,
                        pexp_message* message);

/* SUNEXP_CONV_FAIL if S is singular. */
int pexp_factor_compute(pexp_factor* F, const pexp_csr* S, pexp_message* message);

/* x may be b. */
void pexp_factor_solve(pexp_factor* F, const double* b, double* x);

#endif

/* LU factors of a canonical matrix: as a band where that is narrow or the matrix is small or full,
 * and otherwise by LDL or KLU, whose analysis is kept while the pattern stands. Flags are SUNEXP_*.
 */
#ifndef PEXP_FACTOR_H
#define PEXP_FACTOR_H

#include "kernel/csr.h"
#include "kernel/kernel.h"
#include "message.h"
#include "operator/symmetric.h"

#ifdef PEXPRK_HAVE_KLU
#include <klu.h>
#endif

/* The size of factors: a band's widths, or the entries and operations of sparse ones. */
typedef struct {
  bool sparse, symmetric;
  double lower, upper;
  double fill, flops;
  bool partial; /* the count was cut short, and is a lower bound */
} pexp_factor_size;

static inline bool pexp_factor_within(pexp_factor_size size, pexp_factor_size limit) {
  return size.fill <= limit.fill && size.flops <= limit.flops;
}

typedef struct {
  enum { PEXP_TRIDIAGONAL, PEXP_BAND, PEXP_WIDE_BAND, PEXP_SPARSE, PEXP_SYMMETRIC } form;
  const pexp_kernel* kernel;
  int n, lower, upper;
  pexp_band_lu band;
  pexp_symmetric symmetric;
  bool may_be_symmetric;
  double slack; /* by which it may be changed to make it so */
  pexp_buffer values, pivots;
#ifdef PEXPRK_HAVE_KLU
  klu_common common;
  klu_symbolic* symbolic;
  klu_numeric* numeric;
#endif
} pexp_factor;

void pexp_factor_free(pexp_factor* F);

/* The factors of a matrix with the pattern of A, judged without an analysis. The count stops once
 * it passes `limit`. */
pexp_factor_size pexp_factor_guess(const pexp_csr* A, pexp_factor_size limit, pexp_buffer* scratch);

/* Prepares for matrices with the pattern of S, and says how large their factors are. */
int pexp_factor_analyse(pexp_factor* F, const pexp_csr* S, pexp_factor_size* size,
                        pexp_message* message);

/* SUNEXP_CONV_FAIL if S is singular. */
int pexp_factor_compute(pexp_factor* F, const pexp_csr* S, pexp_message* message);

/* x may be b. */
void pexp_factor_solve(pexp_factor* F, const double* b, double* x);

#endif

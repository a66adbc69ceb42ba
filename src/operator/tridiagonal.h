/* LU factors of a tridiagonal matrix that needs no pivoting, as I - gamma A does where A diffuses.
 * They solve several times faster than LAPACK's, which divides at every row. */
#ifndef PEXP_TRIDIAGONAL_H
#define PEXP_TRIDIAGONAL_H

#include "kernel/csr.h"

/* Fills 3n factors. False if the rows must be interchanged. */
bool pexp_tridiagonal_factor(const pexp_csr* S, double* factors);

/* x may be b. */
void pexp_tridiagonal_solve(ptrdiff_t n, const double* factors, const double* b, double* x);

#endif

/* L D L^T factors by SuiteSparse's LDL, of a sparse matrix whose rows can be scaled to make it
 * symmetric and positive definite, as that of diffusion on any mesh can. They take half the work
 * and memory of LU factors. */
#ifndef PEXP_SYMMETRIC_H
#define PEXP_SYMMETRIC_H

#include "kernel/csr.h"

typedef struct {
  int n;
  double fill, flops; /* of L */
  int *order, *place, *parent, *counts, *start, *flag, *pattern, *row;
  int *mirror, *walk; /* the entry (j, i) of each (i, j); and entries that span the graph */
  double *scale, *scaled, *D, *L, *work;
  pexp_buffer integers, reals, rows, values;
} pexp_symmetric;

/* False if the pattern is not symmetric, memory is short, or the library was built without LDL. */
bool pexp_symmetric_analyse(pexp_symmetric* F, const pexp_csr* S);

/* False unless S is such a matrix, to within `slack` times the diagonal in each row. */
bool pexp_symmetric_factor(pexp_symmetric* F, const pexp_csr* S, double slack);

/* x may be b. */
void pexp_symmetric_solve(const pexp_symmetric* F, const double* b, double* x);

void pexp_symmetric_free(pexp_symmetric* F);

#endif

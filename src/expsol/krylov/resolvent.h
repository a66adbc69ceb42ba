/* A request projected onto a Krylov basis of B = (I - gamma A)^-1, and whether that is enough. */
#ifndef PEXP_RESOLVENT_H
#define PEXP_RESOLVENT_H

#include "expsol/krylov/projection.h"

#include <complex.h>

typedef struct {
  pexp_arnoldi basis;
  pexp_projection projection;
  double gamma;
  /* B maps all large eigenvalues near 0, where those that grow or oscillate would pass for stiff
   * ones. These are such eigenvalues that A is thought to have, or 0. */
  double hidden_growth;
  double complex hidden_wave;
  double *reduced, *ritz; /* a matrix; eigenvalues and their workspace */
  double complex* q;
  int* pivots;
  pexp_buffer storage;
} pexp_resolvent;

int pexp_resolvent_reserve(pexp_core* s, pexp_resolvent* k, int outputs);
void pexp_resolvent_free(pexp_resolvent* k);

/* A pexp_reduce_fn: I - H^-1, which is NaN if H is singular. */
pexp_reduced pexp_resolvent_reduce(void* self, int disturbance);

/* Projects the request, and gives the largest ratio of error to tolerance that it finds. */
double pexp_resolvent_error(pexp_core* s, pexp_resolvent* k, const pexp_request* r);

/* The largest real part of time times a Ritz value of A, or 0. */
double pexp_resolvent_rightmost(pexp_resolvent* k, double time);

/* Among the 2 x 2 principal submatrices, the fastest oscillation that lasts until `time`, or 0. */
double complex pexp_resolvent_fastest_pair(const pexp_csr* A, double time);

#endif

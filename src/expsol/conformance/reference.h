/* Phi products by short Taylor steps, from N_Vector operations and none of the solvers' code. */
#ifndef PEXP_REFERENCE_H
#define PEXP_REFERENCE_H

#include <pexprk/sunexpsolver.h>

typedef struct {
  void* data;
  SUNATimesFn times;
  N_Vector work[2];
  double norm; /* about that of the operator */
  int failure; /* what the callback returned, once it has failed */
} pexp_reference;

/* Estimates the norm by a power iteration from v. */
void pexp_reference_measure(pexp_reference* r, N_Vector v);

/* w = t^k phi_k(tA) v */
void pexp_reference_product(pexp_reference* r, int k, double t, N_Vector v, N_Vector w);

#endif

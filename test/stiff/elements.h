/* M u' = -0.02 K u + M r(u) with r = 10 u (1 - u^2) to t = 1, on linear triangles over n x n nodes
 * of the unit square, the inner ones moved at random. */
#ifndef ELEMENTS_H
#define ELEMENTS_H

#include "check.h"

#include <sundials/sundials_matrix.h>

typedef struct {
  int n;
  SUNMatrix M, K; /* K with its factor, on the same pattern */
  N_Vector start, work;
  long mass_solves; /* in the last run */
  long steps;
} elements;

elements elements_create(int n);
void elements_free(elements* e);

/* A program for ARKStep: implicit with the Jacobian and KLU, or else IMEX with products and
 * conjugate gradients. Returns its flag, or 1 if this SUNDIALS has no KLU. */
int elements_solve(elements* e, bool direct, double tol, bool swapped, N_Vector y);

#endif

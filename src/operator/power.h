/* The dominant eigenvalues of an operator, by a few steps of the power iteration. */
#ifndef PEXP_POWER_H
#define PEXP_POWER_H

#include "operator/operator.h"

#include <complex.h>

typedef struct {
  double complex value[2]; /* the larger first */
  double misfit;           /* the squared relative residual of the fit */
} pexp_dominant_pair;

/* Takes `steps` >= 2 products with sign * A from `start`, which is overwritten. */
int pexp_power_iterate(pexp_operator* op, double sign, int steps, N_Vector start,
                       pexp_dominant_pair* pair);

#endif

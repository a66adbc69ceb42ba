/* Operations that SUNDIALS' integrators can do without, and that a user's vector may therefore
 * lack. Each calls the vector's own if there is one, and otherwise makes do with those that every
 * vector has. That takes a temporary, and gives NaN if there is no memory for it. */
#ifndef PEXP_OPTIONAL_H
#define PEXP_OPTIONAL_H

#include "compat.h"

void pexp_vec_product(N_Vector x, N_Vector y, N_Vector z);
void pexp_vec_shift(N_Vector x, double c, N_Vector z);

/* The largest magnitude of an entry; at worst, a bound on it. */
double pexp_vec_largest(N_Vector x);

double pexp_vec_dot(N_Vector x, N_Vector y);

#endif

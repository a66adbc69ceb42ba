/* Operations that SUNDIALS' integrators can do without, and that a user's vector may therefore lack
 * or get wrong. Each calls the vector's own if repertoire.h allows that, and otherwise makes do
 * with those that every vector has. That takes temporaries, and gives NaN if there is no memory for
 * them. The result may be any of the operands. */
#ifndef PEXP_OPTIONAL_H
#define PEXP_OPTIONAL_H

#include "operator/repertoire.h"

/* Without a product of the vector's, an entry errs by some roundings of max |x| max |y|, but is 0
 * where y is. */
bool pexp_vec_has_product(N_Vector v);
void pexp_vec_product(N_Vector x, N_Vector y, N_Vector z);

/* The exact product for constraints, under which SUNDIALS takes it too. */
void pexp_vec_mask(N_Vector mask, N_Vector y, N_Vector z);

void pexp_vec_shift(N_Vector x, double c, N_Vector z);

/* z = 1 / (z + c) */
void pexp_vec_invert(N_Vector z, double c);

/* The largest magnitude of an entry, or an estimate that is seldom a tenth below it. */
double pexp_vec_largest(N_Vector x);

/* The least entry of a vector that has none below 0. Without N_VMin it is such an estimate, and is
 * never 0. */
bool pexp_vec_has_min(N_Vector v);
double pexp_vec_least(N_Vector x);

bool pexp_vec_has_dot(N_Vector v);
double pexp_vec_dot(N_Vector x, N_Vector y);

/* dots[j] = (w x[j]) . (w y) from norms alone. w may be NULL. */
void pexp_vec_polarise(int count, const N_Vector* x, N_Vector y, N_Vector w, double* dots);

/* Whether x holds NaN, which the weighted norm may not show. */
bool pexp_vec_hides_nan(N_Vector x, N_Vector w);

#endif

/* Phi products in long double, by code that shares nothing with the library. */
#ifndef ORACLE_H
#define ORACLE_H

#include "triplets.h"

/* w = sum over k < count of t^k phi_k(tA) v[k], where a NULL v[k] is zero. Beyond 32 rows the work
 * is linear in |tA|. */
void oracle_product(const triplets* A, double t, int count, const double* const* v, double* w);

/* The same for vectors; the caller destroys the result. */
N_Vector oracle_solve(const triplets* A, double t, int count, const N_Vector* v);

/* exp(tA) v for triplets_line(n, c, -2c, c), from the sine modes that have not died out. */
N_Vector oracle_heat(double c, double t, N_Vector v);

/* The 2-norm of weights * (a - b), at any scale. b and weights may be NULL. */
double distance(N_Vector a, N_Vector b, N_Vector weights);

#endif

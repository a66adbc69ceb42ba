/* The dense output of the steps that have no scheme, which is a polynomial in time. */
#ifndef PEXP_POLYNOMIAL_H
#define PEXP_POLYNOMIAL_H

#include "method/stepper.h"

/* Derivative d >= 0 of the last attempt's dense output, at the fraction theta of the step. */
void pexp_polynomial_dense(const pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                           N_Vector out);

/* Appends `factor` times derivative d in theta of a multistep attempt's polynomial, less its first
 * state. The first term is that of the new increment. */
void pexp_multistep_terms(const pexp_stepper* s, double theta, int d, double factor,
                          pexp_combination* sum);

/* defect = f(y) - y' there. A positive flag says that f does not take the point. */
int pexp_polynomial_defect(pexp_stepper* s, const pexp_attempt* a, double theta, N_Vector defect);

/* Sets the second estimate from the defects at the second of the nodes and the last but one, as if
 * each lasted that part of the step. The later one stays in row 1. */
int pexp_check_dense_output(pexp_stepper* s, const pexp_attempt* a, const pexp_nodes* nodes,
                            double part);

#endif

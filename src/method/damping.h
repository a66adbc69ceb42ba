/* What a forcing does to the solution in a short time, given the operators of a step. */
#ifndef PEXP_DAMPING_H
#define PEXP_DAMPING_H

#include "method/stepper.h"

/* out = tau phi_1(tau L) v, for tau of magnitude `duration`, and its size in tolerance units. That
 * is exact only if it is above `enough`. */
int pexp_damp(pexp_stepper* s, const pexp_attempt* a, N_Vector v, double duration, double enough,
              N_Vector out, double* size);

/* The size alone. Where tau v is no larger than `enough`, that stands for it. */
int pexp_damped_size(pexp_stepper* s, const pexp_attempt* a, N_Vector v, double duration,
                     double enough, double* size);

#endif

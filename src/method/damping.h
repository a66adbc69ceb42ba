/* What a forcing does to the solution in a short time, given the operators of a step. */
#ifndef PEXP_DAMPING_H
#define PEXP_DAMPING_H

#include "method/stepper.h"

/* The size of tau phi_1(tau L) v in tolerance units, for tau of magnitude `duration`. Where tau v
 * is no larger than `enough`, that stands for it. */
int pexp_damped_size(pexp_stepper* s, const pexp_attempt* a, N_Vector v, double duration,
                     double enough, double* size);

#endif

/* df/dt, which a Rosenbrock method needs beside the Jacobian. */
#ifndef PEXP_RATE_H
#define PEXP_RATE_H

#include "method/stepper.h"

/* Sets the rate of the one partition at the start of the attempt, from times within it. `first` is
 * f there. Under a table of rodas.h, both leave out M^-1. */
int pexp_find_rate(pexp_stepper* s, const pexp_attempt* a, N_Vector first);

#endif

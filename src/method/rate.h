/* df/dt, which a Rosenbrock method needs beside the Jacobian. */
#ifndef PEXP_RATE_H
#define PEXP_RATE_H

#include "method/stepper.h"

/* Sets the rate of the one partition at the start of the attempt, from times within it. */
int pexp_find_rate(pexp_stepper* s, const pexp_attempt* a);

#endif

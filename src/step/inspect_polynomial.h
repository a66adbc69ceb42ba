/* The search of a step whose dense output is a polynomial. Its estimate keeps such a step within
 * the turns of the solution, so the gaps between its nodes are all that is left to sample. */
#ifndef PEXP_INSPECT_POLYNOMIAL_H
#define PEXP_INSPECT_POLYNOMIAL_H

#include "step/inspect.h"

/* Samples are as close as the solution's shape asks, and at most the time `spacing` apart. */
int pexp_inspect_polynomial(pexp_step* m, double spacing, pexp_finding* finding);

#endif

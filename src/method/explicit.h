/* The explicit pair of Dormand and Prince, for stretches where an operator is barely stiff. */
#ifndef PEXP_EXPLICIT_H
#define PEXP_EXPLICIT_H

#include "method/stepper.h"

enum { PEXP_EXPLICIT_STAGES = 7 };

/* The longest stable step, times the spectral radius. */
#define PEXP_EXPLICIT_REACH 3.1

/* Sets `slope` to f of partition 0. */
int pexp_explicit_slope(pexp_stepper* s, double t, N_Vector y, N_Vector slope);

/* Steps from y, whose f is in k[0], to y_end, whose f it leaves in the last k. It spoils k[1]. */
int pexp_explicit_attempt(pexp_stepper* s, const pexp_attempt* a, const N_Vector* k, double* error);

#endif

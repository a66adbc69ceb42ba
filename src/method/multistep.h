/* A multistep method of order 5 with one resolvent in place of the phi functions. It needs two or
 * three calls of f and solves in a step, loses no order in stiff modes, and keeps its operator for
 * many steps. An attempt leaves in row 1 the defect of its prediction. */
#ifndef PEXP_MULTISTEP_H
#define PEXP_MULTISTEP_H

#include "method/interpolant.h"
#include "method/rodas.h"

/* Makes a history of five steps from the dense output of the last. */
int pexp_multistep_start(pexp_stepper* s, pexp_interpolant* last, N_Vector y);

/* Adds the step from y_old to y, which may be one of its `own`. */
void pexp_multistep_shift(pexp_stepper* s, N_Vector y_old, N_Vector y, double h, bool own);

/* The steps over which the errors of its steps add up. */
double pexp_multistep_errors_last(const pexp_past* past);

#endif

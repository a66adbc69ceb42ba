/* The steps' error estimates, gathered for a caller that controls a step of its own. */
#ifndef PEXP_ACCUMULATE_H
#define PEXP_ACCUMULATE_H

#include "step/object.h"

/* The estimate of the last step that the program has seen, or 0 if that has none. */
void pexp_last_estimate(const pexp_step* m, N_Vector error);

/* Enters that step, of size h, in m->accumulation. */
int pexp_accumulate_error(pexp_step* m, double h);

#endif

/* The error control of the steps inside a fixed one; policy/guard.h says what it asks. */
#ifndef PEXP_STEP_GUARD_H
#define PEXP_STEP_GUARD_H

#include "step/object.h"

/* Sets the weights for a step from the present state, be it an inner step or any other. */
int pexp_weigh_state(pexp_step* m);

/* The weights that the program's tolerances give, which those of an inner step are not. */
int pexp_program_weights(pexp_step* m, N_Vector weights);

/* Makes *error, which is that of m->attempt in its weights, the worse of the two tests. */
int pexp_guard_attempt(pexp_step* m, pexp_guard_facts* facts, double* error);

#endif

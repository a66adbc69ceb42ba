/* The kind of each step: exponential, a Rosenbrock or W method that stands in for it, or explicit.
 */
#ifndef PEXP_STEP_KIND_H
#define PEXP_STEP_KIND_H

#include "step/object.h"

/* Before a step, while m->attempt is still the last one. */
bool pexp_select_explicit(pexp_step* m);

/* Whether the options allow a stand-in, be the operator what it may. */
bool pexp_allows_stand_in(const pexp_step* m);

/* Once the operator is set up: sets m->methods.rodas. */
int pexp_select_stand_in(pexp_step* m);

/* Of the last step, for the policy. */
void pexp_note_step_for_kind(pexp_step* m, double error);

#endif

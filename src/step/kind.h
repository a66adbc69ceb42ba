/* The kind of each step: exponential, a Rosenbrock or W method that stands in for it, the multistep
 * method, or explicit. */
#ifndef PEXP_STEP_KIND_H
#define PEXP_STEP_KIND_H

#include "step/object.h"

/* Before a step, while m->attempt and the interpolant are still of the last one. Each may change
 * the step size. */
int pexp_select_multistep(pexp_step* m);
bool pexp_select_explicit(pexp_step* m);

/* The work of the first step counts from here. */
void pexp_start_tally(pexp_step* m);

/* Before each step of a call of Evolve that has taken so many. */
void pexp_watch_step_limit(pexp_step* m, long taken, double tout);

/* Once the operator is set up: sets m->methods.rodas. */
int pexp_select_stand_in(pexp_step* m);

/* After an attempt, for the next choice. */
void pexp_note_step_for_kind(pexp_step* m, double error);

static inline bool pexp_takes_multistep(const pexp_step* m) { return m->policies.multistep.rival; }

#endif

/* Gives the policies their numbers, and carries out what they decide about the method. */
#ifndef PEXP_SELECTION_H
#define PEXP_SELECTION_H

#include "step/object.h"

/* Loads a built-in table for that role. */
int pexp_load_method(pexp_step* m, pexp_role role, const char* name);

/* Before the first step: checks the user's method, or loads the defaults for this problem. */
int pexp_select_methods(pexp_step* m);

/* The order that the user has asked for, or 0 if that leaves the choice to us. */
int pexp_wanted_order(const pexp_step* m);

/* Why the operator cannot be the Jacobian of the whole right-hand side, or NULL if it can. */
const char* pexp_rosenbrock_obstacle(const pexp_step* m);

/* For an exponential step, once its operators are set up: which method is to take it. That too may
 * change the step size. */
void pexp_select_role(pexp_step* m);

/* Before each of its attempts: sets the scheme, and how it is to be run. It sets *lands if the
 * attempt must not pass an output. */
int pexp_select_scheme(pexp_step* m, bool* lands);

/* After each attempt: warns, once, if the additive split is unstable. */
int pexp_monitor_split(pexp_step* m);

/* Whether the step balances an additive split. */
bool pexp_select_balancing(const pexp_step* m);

#endif

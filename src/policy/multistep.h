/* What the multistep method needs of the step size and the operator. */
#ifndef PEXP_POLICY_MULTISTEP_H
#define PEXP_POLICY_MULTISTEP_H

#include <stdbool.h>

/* The last step again, and so its factors, if the one that is wanted is much the same. */
double pexp_held_step(double wanted, double last);

/* The next step, from the controller's and the two before it. */
double pexp_multistep_size(double wanted, double last, double before);

/* Whether an operator of that age in steps still serves, after a step of that many corrections. */
bool pexp_multistep_keeps(long age, int corrections, double solves_in_set_up);

/* Whether it goes on after that many failures in one step. They may mean a switch of f, which its
 * history cannot cross. */
bool pexp_multistep_persists(int failures, double error, bool is_starting);

#endif

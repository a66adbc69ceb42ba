/* The partitions' operators for a step: their set-up, and the checks on them. */
#ifndef PEXP_OPERATORS_H
#define PEXP_OPERATORS_H

#include "problem/linearise.h"
#include "step/object.h"

/* The start of the step, as partition p sees it. */
pexp_point pexp_point_of(const pexp_step* m, int p);

/* Takes them at the start of the step, on the way to tout. */
int pexp_set_up_operators(pexp_step* m);

/* Before the first exponential step, makes the allocations that the solvers are likely to need. */
int pexp_reserve_solvers(pexp_step* m, double tout);

/* Whether the only operator is the Jacobian of the whole of f. */
bool pexp_operator_is_exact(const pexp_step* m);

/* Raises the error of an attempt that has its end slope, for what its operator hides. */
int pexp_correct_estimate(pexp_step* m, double* error);

/* Whether every product that a callback of the user's gives is finite. */
int pexp_user_products_are_finite(pexp_step* m, bool* finite);

/* False for quotients across a kink or in noise. Only the images of method/images.h then show what
 * a phi product has really done. */
bool pexp_products_are_linear(const pexp_step* m);

#endif

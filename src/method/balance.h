/* The balanced additive split. The paper's scheme errs where its parts are large and cancel, as at
 * a fixed wall or a fast equilibrium. So the step takes f_p + s_p, with constant shifts s_p that
 * sum to 0, and after it they are moved to draw the partitions' increments level:
 *
 *   s_p += (mean of all Z - Z_p) / h
 *
 * (Speth, Green, MacNamara and Strang, "Balanced splitting and rebalanced splitting", 2013). At the
 * fixed point every Z_p is 0 in a steady state. The shifts cancel in every D, and so enter the
 * first column alone. */
#ifndef PEXP_BALANCE_H
#define PEXP_BALANCE_H

#include "method/stepper.h"

/* Sets each partition's first column for a step, once its f is known. */
int pexp_balance_begin(pexp_stepper* s, bool on);

/* Moves the shifts, after a balanced step of size h. */
void pexp_balance_update(pexp_stepper* s, double h);

/* The next balanced step starts afresh. */
static inline void pexp_balance_forget(pexp_stepper* s) { s->has_shifts = false; }

#endif

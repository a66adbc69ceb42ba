/* One fixed step of a swapped program, as inner steps that it does not see. */
#ifndef PEXP_GRID_H
#define PEXP_GRID_H

#include "step/object.h"

/* Leaves the interpolant over the whole of it, unless the program has no way to ask for that. After
 * a failure the state is that of its start. */
int pexp_advance_on_grid(pexp_step* m, double tout, bool one_step);

#endif

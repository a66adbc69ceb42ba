/* Finds the structure of each partition between steps, and changes its form. */
#ifndef PEXP_STEP_STRUCTURE_H
#define PEXP_STEP_STRUCTURE_H

#include "step/object.h"

/* At the start of a step, once f and the step size are known. If *reformed, f must be taken anew.
 */
int pexp_consider_structure(pexp_step* m, double tout, bool* reformed);

#endif

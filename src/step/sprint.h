#ifndef PEXP_SPRINT_H
#define PEXP_SPRINT_H

#include "step/state.h"

double pexp_solver_radius(SUNExpSolver S);

/* The part of an error budget that a step of size h may use, from 0.01 to 1. */
double pexp_step_share(const pexp_step* m, double h);

/* Takes explicit steps towards tout, and not up to it, if they are cheaper than exponential ones.
 */
int pexp_sprint(pexp_step* m, double tout);

#endif

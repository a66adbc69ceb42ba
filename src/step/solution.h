/* The solution at the current time, or within the last step. */
#ifndef PEXP_SOLUTION_H
#define PEXP_SOLUTION_H

#include "step/object.h"

/* How far apart two times may be and still count as one. */
double pexp_time_fuzz(const pexp_step* m);

bool pexp_solution_covers(const pexp_step* m, double t);
int pexp_solution_at(pexp_step* m, double t, N_Vector y);

#endif

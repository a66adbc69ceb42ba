/* Calls of a swapped program's f that are not made for its value. For others they do nothing. */
#ifndef PEXP_HABITS_H
#define PEXP_HABITS_H

#include "problem/problem.h"

/* Sees to it that f was last called at the solution (t, y), since the program may read what f has
 * stored. What f returns does not count. */
int pexp_problem_leave_values(pexp_problem* problem, double t, N_Vector y);

/* Finds out, once, whether f reads the vector of the results, which it overwrites. */
int pexp_problem_try_output(pexp_problem* problem, double t, N_Vector y);

#endif

/* What becomes of an attempt whose end has a wrong sign. */
#ifndef PEXP_CONSTRAINTS_H
#define PEXP_CONSTRAINTS_H

#include "problem/problem.h"

typedef struct {
  bool clipped;
  double shrink; /* the factor on the step, or 1 if the attempt stands */
} pexp_constrained;

/* Clips y_end if it is wrong by mere noise, and otherwise asks for a shorter step from y. */
int pexp_constrain(const pexp_problem* problem, N_Vector y, N_Vector y_end, bool first_try,
                   pexp_constrained* result);

#endif

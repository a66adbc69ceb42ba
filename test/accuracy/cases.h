/* The problems on which the global error is measured. */
#ifndef CASES_H
#define CASES_H

#include "problem.h"

#include <pexprk/pexpstep.h>

typedef struct {
  const char* name;
  long size;
  double t_end;
  double smallest;  /* abstol over reltol */
  bool logarithmic; /* whether the outputs are spaced so */
  ARKRhsFn rhs;
  ARKLsJacFn jacobian;
  ARKRhsFn linear, rest; /* the same in two parts, unless NULL */
  ARKLsJacFn linear_jacobian;
  void (*initial)(double* y);
  void (*exact)(double t, double* y); /* NULL where there is no closed form */
  problem* model; /* the user data, which also gives the initial state, unless NULL */
} accuracy_case;

/* Sets case number `index`; false past the last. The caller frees the model. */
bool make_case(int index, accuracy_case* c);

void start_case(const accuracy_case* c, N_Vector y);

#endif

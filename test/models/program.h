/* A small program as a SUNDIALS user writes one, run through the swap within SUNDIALS' own limit of
 * 500 steps for each output. */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "rig.h"

#include <sundials/sundials_linearsolver.h>

typedef struct {
  const char* name;
  ARKRhsFn f;
  long n;
  double start[4]; /* beyond 4 unknowns, the first is that of all */
  double t0, span;
  int outputs; /* 0 for 1 */
  double rtol, atol;
  long entry; /* which at the end must be `right`, within `slack` */
  double right, slack;
  ARKLsJacFn jac;
  bool erkstep;   /* and not CVODE with its dense solver */
  long max_steps; /* 0 for 500 */
} program;

/* Makes the integrator, which takes PEXPStep's options too. */
void program_open(rig* r, const program* p);

/* Integrates, checks the flags and the value, closes, and returns the steps taken. */
long program_finish(rig* r, const program* p);

static inline long program_run(program p) {
  rig r;
  program_open(&r, &p);
  return program_finish(&r, &p);
}

#endif

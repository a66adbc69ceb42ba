/* The solution within an exponential attempt, from its own phi functions. */
#ifndef PEXP_DENSE_OUTPUT_H
#define PEXP_DENSE_OUTPUT_H

#include "method/stepper.h"

enum { PEXP_MAX_DENSE_POINTS = 8 };

/* Where the last call ended, from which the next goes on. */
typedef struct {
  double place;        /* as a fraction of the step */
  N_Vector* increment; /* up to there: a whole vector for each partition, borrowed once needed */
} pexp_anchor;

/* Returns the anchor to the start of the step, and its vectors to the pool. */
void pexp_anchor_lift(pexp_anchor* anchor, pexp_stepper* s);

/* out[i] = y at the fractions theta[i], which ascend. The anchor moves to the last. */
int pexp_dense_values(pexp_stepper* s, const pexp_attempt* a, pexp_anchor* anchor, int count,
                      const double* theta, const N_Vector* out);

/* y and y' at theta, in an attempt of either kind, for a sample of the defect. */
int pexp_dense_point(pexp_stepper* s, const pexp_attempt* a, pexp_anchor* anchor, double theta,
                     N_Vector y, N_Vector slope);

/* The size of all that the stages add to the forcing polynomial at the end of the step. */
int pexp_dense_remainder(pexp_stepper* s, const pexp_attempt* a, double* size);

/* Derivative d >= 1 at theta. */
int pexp_dense_derivative(pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                          N_Vector out);

#endif

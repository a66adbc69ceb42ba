/* Looks for a forcing between the nodes of a step, by sampling f in t at the step's first state. */
#ifndef PEXP_FORCING_H
#define PEXP_FORCING_H

#include "method/stepper.h"

/* The places, as fractions of the step, at which its error estimate sees f. They ascend from 0
 * to 1. */
const pexp_nodes* pexp_watched_nodes(const pexp_attempt* a);

typedef struct {
  bool varies;  /* f was seen to depend on t */
  double error; /* in tolerance units: exact only if above what was enough, and NaN if f refused */
} pexp_forcing_sample;

/* What the forcing at time t that the nodes do not show adds to the error in a time of `duration`.
 */
int pexp_sample_forcing(pexp_stepper* s, const pexp_attempt* a, double t, double duration,
                        double enough, pexp_forcing_sample* sample);

/* The same for what f at the end of the attempt has changed by since it was made. */
int pexp_sample_end(pexp_stepper* s, const pexp_attempt* a, double duration, double enough,
                    double* error);

#endif

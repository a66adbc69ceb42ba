/* Measurements on the problem at the start of an attempt, for the policies. A probe that f refuses
 * measures nothing, and only a fatal flag is returned. Sizes are in tolerance units. */
#ifndef PEXP_PROBES_H
#define PEXP_PROBES_H

#include "method/stepper.h"

/* The operator against a central difference of f, in one direction. */
typedef struct {
  bool measured;
  double product, quotient, mismatch; /* the sizes of each, and of their difference */
  double rounding;                    /* of the quotient */
} pexp_jacobian_probe;

/* For a problem of one partition. */
int pexp_probe_jacobian(pexp_stepper* s, const pexp_attempt* a, pexp_jacobian_probe* probe);

/* The Rayleigh quotient of each additive partition's Jacobian, along the error of the attempt just
 * made, or along its increment. `size` is that of the solution. */
int pexp_probe_rates(pexp_stepper* s, const pexp_attempt* a, double size, double* rates,
                     bool* measured);

#endif

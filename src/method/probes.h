/* Measurements on the problem at the start of an attempt, for the policies. A probe that f refuses
 * measures nothing, and only a fatal flag is returned. Sizes are in tolerance units. */
#ifndef PEXP_PROBES_H
#define PEXP_PROBES_H

#include "method/stepper.h"

/* A partition's operator in one direction, and against a central difference of its fi there. */
typedef struct {
  double radius;    /* the root of |L^2 v| / |v|, if the attempt wants it */
  bool oscillates;  /* and then whether the largest eigenvalues are nearer the imaginary axis */
  bool sparing;     /* the operator has quotients of the first order */
  double stiffness; /* the size of the product over that of the direction */
  bool compared;
  double product, quotient, mismatch; /* the sizes of each, and of their difference */
  double rounding;                    /* of the quotient */
  double missed_rate; /* the largest entry of that difference, over the largest of the direction */
} pexp_jacobian_probe;

/* The increment of the difference is `reach` times the usual one; 0 asks for the stiffness alone.
 */
int pexp_probe_jacobian(pexp_stepper* s, int p, const pexp_attempt* a, double reach,
                        pexp_jacobian_probe* probe);

/* The part of the operators' stiffness whose rounding outlasts a step like the attempt: the size of
 * phi_1(h L) r over that of y, where r has the magnitudes of a product with y and random signs. It
 * is exact only if it is above `enough`. */
typedef struct {
  double weighted, largest; /* in the integrator's norm, and by the largest entries */
} pexp_lasting_probe;

int pexp_probe_lasting_stiffness(pexp_stepper* s, const pexp_attempt* a, double enough,
                                 pexp_lasting_probe* probe);

/* Along a column of the attempt just made: h times the rate of decay by the partition's operator,
 * and by all of f at the end. */
typedef struct {
  double by_operator, by_f;
} pexp_damping_probe;

typedef struct {
  int partition, column;
  double size;  /* of the solution */
  double least; /* by the operator, from which f is asked */
} pexp_damping_request;

int pexp_probe_damping(pexp_stepper* s, const pexp_attempt* a, pexp_damping_request request,
                       pexp_damping_probe* probe);

/* Whether a partition's operator gives finite products at all. */
int pexp_probe_finite(pexp_stepper* s, int p, bool* finite);

/* The Rayleigh quotient of each additive partition's Jacobian, along the error of the attempt just
 * made, or along its increment. `size` is that of the solution. */
int pexp_probe_rates(pexp_stepper* s, const pexp_attempt* a, double size, double* rates,
                     bool* measured);

#endif

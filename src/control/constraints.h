/* What becomes of an attempt whose end has a wrong sign. */
#ifndef PEXP_CONSTRAINTS_H
#define PEXP_CONSTRAINTS_H

#include "method/stepper.h"

typedef struct {
  bool clipped;  /* the stepper then has the slope at the new end */
  double shrink; /* the factor on the step: 1 if the attempt stands, and 0 if no step would */
  double flux;   /* what f has driven across a bound in an unbroken run of clipped steps */
} pexp_constrained;

/* Clips y_end if it is wrong by mere noise, and otherwise asks for a shorter step. `flux` is that
 * of the step before. */
int pexp_constrain(pexp_stepper* s, const pexp_attempt* a, bool first_try, double flux,
                   pexp_constrained* result);

#endif

/* What the rounding of a very stiff operator asks of a step. A product L Z errs by eps |L| |Z| in
 * every mode, and so does the operator itself: over a step, that is a leak of eps h |L| into the
 * slow modes, relative to the move. Sizes are in tolerance units. */
#ifndef PEXP_POLICY_ROUNDING_H
#define PEXP_POLICY_ROUNDING_H

#include "trace.h"

typedef struct {
  double h, stiffness;
  double move; /* a bound on the size of the step's increment */
} pexp_rounding_facts;

typedef struct {
  bool by_images;  /* L Z is not to be found by a product */
  bool is_inexact; /* the operator is no Jacobian in the slow modes, and the dense output is poor */
  double noise;    /* in the error of a sample of the defect */
} pexp_rounding_plan;

/* The stiffness up to which a step needs no such care. */
double pexp_harmless_stiffness(pexp_rounding_facts facts);

pexp_rounding_plan pexp_plan_for_rounding(pexp_rounding_facts facts, const pexp_trace* trace);

#endif

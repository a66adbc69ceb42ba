/* What the rounding of a very stiff operator asks of a step. A product L Z errs by eps |L| |Z| in
 * every mode, and so does the operator itself: over a step, that is a leak of eps h |L| into the
 * slow modes, relative to the move. Most of it lands in the stiff modes, and dies there; it takes a
 * phi product to tell what lasts. Sizes are in tolerance units. */
#ifndef PEXP_POLICY_ROUNDING_H
#define PEXP_POLICY_ROUNDING_H

#include "method/probes.h"

/* From the last check of the operators. */
typedef struct {
  pexp_lasting_probe stiffness;
  bool is_lasting;      /* it has been reduced to what outlasts a step */
  double absolute_size; /* the largest entry of y over the least absolute tolerance */
  bool by_quotients;    /* an operator is a matrix of them */
  double caution;       /* for the present attempt */
} pexp_rounding_policy;

typedef struct {
  double h, size;
  double move; /* a bound on the size of the step's increment */
} pexp_rounding_facts;

typedef struct {
  bool by_images;  /* L Z is not to be found by a product */
  bool is_inexact; /* the operator is no Jacobian in the slow modes */
  bool lands;      /* the dense output is too poor to pass an output */
  double noise;    /* in the error of a sample of the defect */
} pexp_rounding_plan;

/* The stiffness up to which a step needs no such care. */
double pexp_harmless_stiffness(const pexp_rounding_policy* state, pexp_rounding_facts facts);

pexp_rounding_plan pexp_plan_for_rounding(const pexp_rounding_policy* state,
                                          pexp_rounding_facts facts, const pexp_trace* trace);

/* Whether an absolute tolerance is below the rounding of the largest entry, so that any drift of an
 * invariant may come to matter. */
bool pexp_is_below_rounding(const pexp_rounding_policy* state);

/* The factor on the estimate of a stand-in. `size` is that of the state. */
double pexp_caution_for_drift(const pexp_rounding_policy* state, double size);

#endif

/* Where attempts keep failing, the method changes and not only the step. */
#ifndef PEXP_POLICY_FALLBACK_H
#define PEXP_POLICY_FALLBACK_H

#include "trace.h"

/* Each needs less of f than the one before. */
typedef enum {
  PEXP_AS_CHOSEN,
  PEXP_NO_ROSENBROCK, /* the Jacobian need not hold along the step */
  PEXP_LOW_ORDER,     /* no stage has a negative weight, so none leaves f's domain from its edge */
  PEXP_OPERATOR_OFF   /* no Jacobian is needed at all */
} pexp_fallback_level;

#define PEXP_LOW_ORDER_METHOD "PEXPRK2"

typedef struct {
  pexp_fallback_level level;
  long until, hold;  /* the step up to which it stands, and for how many it last did */
  int without_users; /* steps in a row at which the user's Jacobian could not be used */
} pexp_fallback;

typedef enum {
  PEXP_ERROR_TEST,
  PEXP_STAGE_REFUSED,     /* f refused a stage or a quotient, or gave NaN */
  PEXP_PRODUCT_NOT_FINITE /* by the user's callback */
} pexp_failure;

/* At the start of a step. */
void pexp_fallback_begin(pexp_fallback* state, long steps);

/* After failure number `count` of its kind in this step: whether the level has risen. */
bool pexp_fallback_update(pexp_fallback* state, pexp_failure failure, int count, long steps,
                          const pexp_trace* trace);

#endif

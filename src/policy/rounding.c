#include "policy/rounding.h"

#include <float.h>
#include <math.h>

/* Fitted to the fast equilibria of the random models, and to the invariants of E5 and Robertson. */
static const struct {
  double leak;    /* relative, that an invariant may suffer in a step */
  double error;   /* and what the solution may */
  double inexact; /* the error from which a Rosenbrock method loses its order */
  double margin;  /* on the noise */
} policy = {1e-10, 0.01, 0.3, 4};

double pexp_harmless_stiffness(pexp_rounding_facts facts) {
  return fmin(policy.leak, policy.error / facts.move) / (DBL_EPSILON * facts.h);
}

pexp_rounding_plan pexp_plan_for_rounding(pexp_rounding_facts facts, const pexp_trace* trace) {
  const double leak = DBL_EPSILON * facts.h * facts.stiffness, error = leak * facts.move;
  const pexp_rounding_plan plan = {facts.stiffness > pexp_harmless_stiffness(facts),
                                   error > policy.inexact, policy.margin * error};
  if (plan.by_images)
    PEXP_TRACE(trace, "rounding",
               "no products of the stages%s, because %.1e of the step would leak into slow modes",
               plan.is_inexact ? " and no Rosenbrock method" : "", leak);
  return plan;
}

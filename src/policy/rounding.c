#include "policy/rounding.h"

#include <float.h>
#include <math.h>

/* Fitted to the fast equilibria of the random models, and to the invariants of E5 and Robertson. */
static const struct {
  double error; /* that the leak may add in a step */
  double leak;  /* that an invariant may suffer at most */
  double
      drift; /* and in absolute tolerances, since the solution may decay until only they are left */
  double least_leak; /* which is that of y itself */
  double quotients;  /* their rounding, over that of a product */
  double margin;     /* on the noise */
} policy = {0.01, 1e-10, 0.3, 1e-15, 1e5, 4};

static double leak_for_drift(const pexp_rounding_policy* state, pexp_rounding_facts facts) {
  const double leak = policy.drift * facts.size / (state->absolute_size * facts.move);
  return fmax(policy.least_leak, state->by_quotients ? leak / policy.quotients : leak);
}

double pexp_harmless_stiffness(const pexp_rounding_policy* state, pexp_rounding_facts facts) {
  return fmin(fmin(policy.leak, leak_for_drift(state, facts)), policy.error / facts.move) /
         (DBL_EPSILON * facts.h);
}

pexp_rounding_plan pexp_plan_for_rounding(const pexp_rounding_policy* state,
                                          pexp_rounding_facts facts, const pexp_trace* trace) {
  const double leak = DBL_EPSILON * facts.h * state->stiffness.weighted, error = leak * facts.move;
  const bool errs = error > policy.error;
  const bool drifts =
      DBL_EPSILON * facts.h * state->stiffness.largest > leak_for_drift(state, facts);
  const pexp_rounding_plan plan = {errs || drifts || leak > policy.leak, errs || drifts, errs,
                                   policy.margin * error};
  if (plan.by_images)
    PEXP_TRACE(trace, "rounding",
               "no products of the stages%s, because %.1e of the step would leak into slow modes",
               plan.is_inexact ? " and no Rosenbrock method" : "", leak);
  return plan;
}

bool pexp_is_below_rounding(const pexp_rounding_policy* state) {
  return DBL_EPSILON * state->absolute_size > 1;
}

/* f rounds in proportion to how far the stages stray from the slow solution. */
double pexp_caution_for_drift(const pexp_rounding_policy* state, double size) {
  const double least_size = 1e6;
  return pexp_is_below_rounding(state) ? fmax(1, least_size / size) : 1;
}

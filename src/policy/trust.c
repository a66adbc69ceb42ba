#include "policy/trust.h"

#include <math.h>

static const struct {
  double agreement;    /* relative: a hundred times the error of the central difference */
  double informative;  /* the ratio to rounding from which a product says anything */
  int most_mismatches; /* after which there are no more checks */
  long longest_pause;  /* in steps; the pause is as long as the run so far, up to that */
} policy = {1e-8, 1e3, 2, 20};

bool pexp_trust_is_due(const pexp_trust* trust, long steps) {
  return steps >= trust->next_check && trust->mismatches < policy.most_mismatches;
}

bool pexp_trust_update(pexp_trust* trust, const pexp_jacobian_probe* probe, long steps,
                       const pexp_trace* trace) {
  const bool informative = probe->measured && fmax(probe->product, probe->quotient) >
                                                  policy.informative * probe->rounding;
  trust->exact =
      informative && probe->mismatch <= policy.agreement * probe->product + probe->rounding;
  trust->mismatches += informative && !trust->exact;
  trust->next_check = steps + (steps < policy.longest_pause ? steps + 1 : policy.longest_pause);
  if (informative)
    PEXP_TRACE(trace, "jacobian", "%s, because it differs from a quotient by %.1e of its size",
               trust->exact ? "exact" : "not exact",
               probe->mismatch / fmax(probe->product, probe->quotient));
  else
    PEXP_TRACE(trace, "jacobian", "not known to be exact, because the check measured nothing");
  return trust->mismatches == policy.most_mismatches;
}

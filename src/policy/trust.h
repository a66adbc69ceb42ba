/* Whether a Jacobian is exact, as a Rosenbrock method needs. One can be right at the start and
 * wrong later, so the check recurs, ever more rarely. Turned off, no Jacobian counts as exact. */
#ifndef PEXP_POLICY_TRUST_H
#define PEXP_POLICY_TRUST_H

#include "method/probes.h"

typedef struct {
  bool exact;
  long next_check; /* a step */
  int mismatches;
} pexp_trust;

bool pexp_trust_is_due(const pexp_trust* trust, long steps);

/* Takes in a check. True when it has just given the Jacobian up for good. */
bool pexp_trust_update(pexp_trust* trust, const pexp_jacobian_probe* probe, long steps,
                       const pexp_trace* trace);

#endif

/* The policies that can be turned off: by PEXPStepSetPolicy under their names, and by the
 * environment variables PEXPRK_<NAME>=0. */
#ifndef PEXP_SWITCHES_H
#define PEXP_SWITCHES_H

#include <stdbool.h>

typedef enum {
  PEXP_EXPLICIT_STEPS,
  PEXP_METHOD_TRIALS,
  PEXP_JACOBIAN_TRUST,
  PEXP_STABILITY_MONITOR,
  PEXP_DEFECT_SAMPLING,
  PEXP_FORCING_SCAN,
  PEXP_SWITCH_LANDING,
  PEXP_METHOD_FALLBACK,
  PEXP_ROUNDING_GUARD,
  PEXP_BALANCING,
  PEXP_FIND_STRUCTURE,
  PEXP_STAND_IN,
  PEXP_MULTISTEP,
  PEXP_FIXED_STEP_CHECK,
  PEXP_POLICIES
} pexp_policy;

const char* pexp_policy_name(pexp_policy policy);

/* PEXP_POLICIES if there is none of that name. */
pexp_policy pexp_policy_named(const char* name);

/* On, unless the environment says otherwise. */
bool pexp_policy_default(pexp_policy policy);

#endif

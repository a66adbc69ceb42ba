#include "policy/switches.h"

#include <stdlib.h>
#include <string.h>

static const struct {
  const char *name, *variable;
} switches[PEXP_POLICIES] = {
    [PEXP_EXPLICIT_STEPS] = {"explicit_steps", "PEXPRK_EXPLICIT_STEPS"},
    [PEXP_METHOD_TRIALS] = {"method_trials", "PEXPRK_METHOD_TRIALS"},
    [PEXP_JACOBIAN_TRUST] = {"jacobian_trust", "PEXPRK_JACOBIAN_TRUST"},
    [PEXP_STABILITY_MONITOR] = {"stability_monitor", "PEXPRK_STABILITY_MONITOR"},
    [PEXP_DEFECT_SAMPLING] = {"defect_sampling", "PEXPRK_DEFECT_SAMPLING"},
    [PEXP_FORCING_SCAN] = {"forcing_scan", "PEXPRK_FORCING_SCAN"},
    [PEXP_SWITCH_LANDING] = {"switch_landing", "PEXPRK_SWITCH_LANDING"},
    [PEXP_METHOD_FALLBACK] = {"method_fallback", "PEXPRK_METHOD_FALLBACK"},
    [PEXP_ROUNDING_GUARD] = {"rounding_guard", "PEXPRK_ROUNDING_GUARD"},
    [PEXP_BALANCING] = {"balancing", "PEXPRK_BALANCING"},
    [PEXP_FIND_STRUCTURE] = {"find_structure", "PEXPRK_FIND_STRUCTURE"},
    [PEXP_STAND_IN] = {"stand_in", "PEXPRK_STAND_IN"},
    [PEXP_MULTISTEP] = {"multistep", "PEXPRK_MULTISTEP"},
    [PEXP_FIXED_STEP_CHECK] = {"fixed_step_check", "PEXPRK_FIXED_STEP_CHECK"},
};

const char* pexp_policy_name(pexp_policy policy) { return switches[policy].name; }

pexp_policy pexp_policy_named(const char* name) {
  pexp_policy policy = 0;
  while (policy < PEXP_POLICIES && strcmp(name, switches[policy].name) != 0) policy++;
  return policy;
}

bool pexp_policy_default(pexp_policy policy) {
  const char* const value = getenv(switches[policy].variable);
  return !value || strcmp(value, "0") != 0;
}

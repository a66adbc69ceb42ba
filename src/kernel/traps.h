/* A program may trap floating-point exceptions. The library relies on infinities and NaN, and tries
 * f at points that the solution never visits, so it works with the traps off. The caller's traps
 * and flags are then put back as they were. */
#ifndef PEXP_TRAPS_H
#define PEXP_TRAPS_H

#include <fenv.h>

static inline fenv_t pexp_mask_traps(void) {
  fenv_t callers;
  feholdexcept(&callers);
  return callers;
}

/* Passes on a flag, so that it can wrap a call. */
static inline int pexp_restore_traps(const fenv_t* callers, int flag) {
  fesetenv(callers);
  return flag;
}

#endif

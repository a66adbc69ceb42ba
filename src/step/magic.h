/* How a PEXPStep object is told from one of SUNDIALS'. */
#ifndef PEXP_MAGIC_H
#define PEXP_MAGIC_H

#include <stdbool.h>
#include <stdint.h>

/* No pointer has this value, and every SUNDIALS integrator begins with one. */
#define PEXP_MAGIC UINT64_C(0x70657870726b2121)

static inline bool pexp_is_step(const void* mem) {
  return mem && *(const uint64_t*)mem == PEXP_MAGIC;
}

#endif

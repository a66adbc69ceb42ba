/* Turns a row of an unserved function into the function of SUNDIALS' own name. Our object goes to
 * pexprk, which refuses it. */
#ifndef PEXP_PRELOAD_REFUSE_H
#define PEXP_PRELOAD_REFUSE_H

#include "swap/preload/define.h"
#include "swap/unserved.h"

#define UNSERVED(package, kind, type, name, integrator, parameters, arguments)                     \
  PEXPRK_EXPORT type name parameters {                                                             \
    __typeof__(&(name)) const target = TARGET(name, integrator);                                   \
    if (target) {                                                                                  \
      RETURN_##kind(target arguments);                                                             \
    }                                                                                              \
    RETURN_##kind(FAILED_##kind(type, ARK_MEM_NULL));                                              \
  }

#endif

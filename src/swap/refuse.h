/* Turns a row of an unserved function into pexprk_<name>, which refuses our object. */
#ifndef PEXP_SWAP_REFUSE_H
#define PEXP_SWAP_REFUSE_H

#include "swap/swap.h"
#include "swap/unserved.h"

static inline int refuse(pexp_step* m, const char* function) {
  return pexp_swap_fail(m, function, ARK_ILL_INPUT, "pexprk does not serve %s of SUNDIALS %s",
                        function, SUNDIALS_VERSION);
}

/* ARKODE's other objects go to the real function. CVODE has no others, and is not linked. */
#define STRANGER_ARKODE(kind, type, name, arguments) name arguments
#define STRANGER_CVODE(kind, type, name, arguments) FAILED_##kind(type, pexp_report_null(#name))

#define UNSERVED(package, kind, type, name, integrator, parameters, arguments)                     \
  PEXPRK_EXPORT type pexprk_##name parameters {                                                    \
    void* const mem = integrator;                                                                  \
    if (pexp_is_step(mem)) {                                                                       \
      RETURN_##kind(FAILED_##kind(type, refuse(mem, #name)));                                      \
    }                                                                                              \
    RETURN_##kind(STRANGER_##package(kind, type, name, arguments));                                \
  }

#endif

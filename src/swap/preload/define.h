/* Turns a row into the function of SUNDIALS' own name, which passes its call on. */
#ifndef PEXP_PRELOAD_DEFINE_H
#define PEXP_PRELOAD_DEFINE_H

#include "swap/preload/dispatch.h"
#include "swap/rows.h"

#define AS_ADDRESS(type, name) , &(name)
#define ADDRESSES(...) &mem EACH(AS_ADDRESS, __VA_ARGS__)

#define PASS_ON(name, types)                                                                       \
  PEXPRK_EXPORT int name PARAMETERS types {                                                        \
    const void* const arguments[] = {ADDRESSES types};                                             \
    const pexp_call call = pexp_begin_call(#name, mem, PEXP_CALLER);                               \
    if (!call.target) return ARK_MEM_NULL;                                                         \
    return pexp_end_call(&call, arguments, ((__typeof__(&(name)))call.target)ARGUMENTS types);     \
  }

#define IN_ARKODE(name, translate, expression, types) PASS_ON(name, types)
#if defined(SUNDIALS_CVODE) || defined(SUNDIALS_CVODES)
#define IN_CVODE(name, translate, expression, types) PASS_ON(name, types)
#else
#define IN_CVODE(...)
#endif

/* --- Functions that return no flag --- */

#define TARGET(name, mem) (__typeof__(&(name)))pexp_target(#name, mem, PEXP_CALLER)

#define FLAG_NAME(name)                                                                            \
  PEXPRK_EXPORT char* name(long flag) {                                                            \
    char* (*const target)(long) = TARGET(name, NULL);                                              \
    return target ? target(flag) : NULL;                                                           \
  }

#define FREES(name)                                                                                \
  PEXPRK_EXPORT void name(void** mem) { pexp_free_integrator(#name, mem, PEXP_CALLER); }

#define WITHOUT_FLAG(prefix)                                                                       \
  FLAG_NAME(prefix##GetReturnFlagName)                                                             \
  FREES(prefix##Free)                                                                              \
  PEXPRK_EXPORT void prefix##PrintMem(void* mem, FILE* file) {                                     \
    void (*const target)(void*, FILE*) = TARGET(prefix##PrintMem, mem);                            \
    if (target) target(mem, file);                                                                 \
  }

#endif

/* Turns a row into the function pexprk_<name>, which is checked against SUNDIALS' prototype. */
#ifndef PEXP_SWAP_DEFINE_H
#define PEXP_SWAP_DEFINE_H

#include "swap/rows.h"
#include "swap/swap.h"

/* `stranger` is the result for an object that is not ours. */
#define DEFINE(name, stranger, translate, expression, types)                                       \
  _Static_assert(_Generic(&(name), int(*) PARAMETERS types : 1, default : 0), #name);              \
  PEXPRK_EXPORT int pexprk_##name PARAMETERS types {                                               \
    const char* const function = #name;                                                            \
    pexp_step* const m = mem;                                                                      \
    if (!pexp_is_step(mem)) return stranger;                                                       \
    return translate(pexp_swap_attach(m, function) ? ARK_MEM_FAIL : (expression));                 \
  }

/* The linear solver interfaces have flags of their own, alike in both packages and in CVDiag. */
static inline int linear_flag(int flag) {
  if (flag == ARK_MEM_NULL) return ARKLS_MEM_NULL;
  if (flag == ARK_MEM_FAIL) return ARKLS_MEM_FAIL;
  return flag < 0 ? ARKLS_ILL_INPUT : flag;
}

/* ARKODE's other objects go to the real function. CVODE has no others, and is not linked. */
#define IN_ARKODE(name, translate, expression, types)                                              \
  DEFINE(name, name ARGUMENTS types, translate, expression, types)
#ifdef PEXP_HAVE_CVODE
#define IN_CVODE(name, translate, ...)                                                             \
  DEFINE(name, translate(pexp_report_null(function)), translate, __VA_ARGS__)
#else
#define IN_CVODE(...)
#endif

/* --- ARKODE's functions that return no flag --- */

#define FLAG_NAME(name)                                                                            \
  PEXPRK_EXPORT char* pexprk_##name(long flag) { return name(flag); }

#define WITHOUT_FLAG(prefix)                                                                       \
  FLAG_NAME(prefix##GetReturnFlagName)                                                             \
  PEXPRK_EXPORT void pexprk_##prefix##Free(void** mem) {                                           \
    if (mem) (pexp_is_step(*mem) ? PEXPStepFree : prefix##Free)(mem);                              \
  }                                                                                                \
  PEXPRK_EXPORT void pexprk_##prefix##PrintMem(void* mem, FILE* file) {                            \
    (pexp_is_step(mem) ? PEXPStepPrintMem : prefix##PrintMem)(mem, file);                          \
  }

#endif

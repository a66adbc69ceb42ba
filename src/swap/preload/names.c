/* The names of ARKODE and CVODE, as the preloaded library exports them. */
#include "swap/preload/define.h"

#include "swap/list.h"

#define SPREAD(...) __VA_ARGS__
#define CREATES(kind, ctx, parameters, arguments)                                                  \
  PEXPRK_EXPORT void* kind##Create parameters {                                                    \
    const pexp_function target = pexp_constructor(#kind "Create", PEXP_CALLER, ctx);               \
    void* const mem = target ? ((__typeof__(&kind##Create))target)(SPREAD arguments) : NULL;       \
    pexp_start_watch(#kind, mem, PEXP_CALLER);                                                     \
    return mem;                                                                                    \
  }

/* clang-format off */
CREATES(ARKStep, sunctx, (ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0, SUNContext sunctx), (fe, fi, t0, y0, sunctx))
CREATES(ERKStep, sunctx, (ARKRhsFn f, double t0, N_Vector y0, SUNContext sunctx), (f, t0, y0, sunctx))

#if defined(SUNDIALS_CVODE) || defined(SUNDIALS_CVODES)
CREATES(CVode, sunctx, (int lmm, SUNContext sunctx), (lmm, sunctx))
FREES(CVodeFree)
FLAG_NAME(CVodeGetReturnFlagName)
FLAG_NAME(CVodeGetLinReturnFlagName)
FLAG_NAME(CVDiagGetReturnFlagName)
#if SUNDIALS_VERSION_MAJOR < 7
FLAG_NAME(CVDlsGetReturnFlagName)
FLAG_NAME(CVSpilsGetReturnFlagName)
#endif
#endif

/* ARKODE's constructors, and those of its functions that PEXPStep has no namesake for. */
#include <pexprk/swap_arkode.h>

#include "swap/swap.h"

#include <arkode/arkode_erkstep.h>
#include <string.h>

PEXPRK_EXPORT void* ARKStepCreate(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0,
                                  SUNContext sunctx) {
  return pexp_swap_create("ARKStepCreate", fe, fi, t0, y0, sunctx);
}

/* As fe, the function would get no operator, and the swap would gain nothing. */
PEXPRK_EXPORT void* ERKStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext sunctx) {
  pexp_step* const m = pexp_swap_create("ERKStepCreate", NULL, f, t0, y0, sunctx);
  if (m) pexp_swap_of(m)->one_function = true;
  return m;
}

/* --- Butcher tables --- */

int pexp_swap_use_tables(pexp_step* m, const char* function, ARKodeButcherTable implicit,
                         ARKodeButcherTable explicit) {
  if (!implicit && !explicit)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "no table is given");
  if (!pexp_swap_of(m)->one_function)
    PEXP_TRY(!implicit   ? PEXPStepSetExplicit(m)
             : !explicit ? PEXPStepSetImplicit(m)
                         : PEXPStepSetImEx(m));
  const bool explicit_limits = !implicit || (explicit && explicit->q < implicit->q);
  return pexp_swap_set_order(m, explicit_limits ? explicit->q : implicit->q);
}

/* Frees the tables, of which `wanted` were asked for. */
static int use_loaded_tables(pexp_step* m, const char* function, ARKodeButcherTable implicit,
                             ARKodeButcherTable explicit, int wanted) {
  const int flag = (implicit != NULL) + (explicit != NULL) < wanted
                       ? pexp_swap_fail(m, function, ARK_ILL_INPUT, "ARKODE has no such table")
                       : pexp_swap_use_tables(m, function, implicit, explicit);
  ARKodeButcherTable_Free(implicit);
  ARKodeButcherTable_Free(explicit);
  return flag;
}

int pexp_swap_use_table_numbers(pexp_step* m, const char* function, ARKODE_DIRKTableID implicit,
                                ARKODE_ERKTableID explicit) {
  return use_loaded_tables(m, function,
                           implicit >= 0 ? ARKodeButcherTable_LoadDIRK(implicit) : NULL,
                           explicit >= 0 ? ARKodeButcherTable_LoadERK(explicit) : NULL,
                           (implicit >= 0) + (explicit >= 0));
}

int pexp_swap_use_table_names(pexp_step* m, const char* function, const char* implicit,
                              const char* explicit) {
  const bool has_implicit = implicit && strcmp(implicit, "ARKODE_DIRK_NONE") != 0;
  const bool has_explicit = explicit && strcmp(explicit, "ARKODE_ERK_NONE") != 0;
  return use_loaded_tables(m, function,
                           has_implicit ? ARKodeButcherTable_LoadDIRKByName(implicit) : NULL,
                           has_explicit ? ARKodeButcherTable_LoadERKByName(explicit) : NULL,
                           has_implicit + has_explicit);
}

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
  if (m) pexp_swap_of(m)->package = PEXP_ERKSTEP;
  return m;
}

int pexp_swap_reset(pexp_step* m, double t, N_Vector y) {
  const pexp_accumulation kept = m->accumulation;
  const int flag = PEXPStepReset(m, t, y);
  m->accumulation = kept;
  return flag;
}

/* A program may make one set of calls for any stepper, and count on ERKStep to decline some. */
int pexp_swap_check_implicit(pexp_step* m, const char* function) {
  if (pexp_swap_of(m)->package != PEXP_ERKSTEP) return 0;
  return pexp_swap_fail(m, function, ARK_ILL_INPUT, "ERKStep does not take this option");
}

int pexp_swap_init(pexp_step* m, const char* function) {
  if (m->evolving || m->clock.steps_since_restart)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the run has already begun");
  return pexp_report(m, function, pexp_prepare(m));
}

/* Programs ask in order to do something at the first or the last stage alone. So a step has those
 * two, and a third for every other call of f. */
int pexp_swap_stage_index(pexp_step* m, const char* function, int* stage, int* stages) {
  const pexp_argument* const now = &m->env.calls.now;
  if (!stage || !stages)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the place for a result is NULL");
  m->env.calls.reads_place |= now->y != NULL;
  *stages = 3;
  *stage = !now->y                       ? (m->shown.steps && !m->shown.in_step ? 2 : 0)
           : now->place == PEXP_AT_START ? 0
           : now->place == PEXP_AT_END || now->place == PEXP_AT_OUTPUT ? 2
                                                                       : 1;
  return 0;
}

/* --- Butcher tables --- */

int pexp_swap_use_tables(pexp_step* m, const char* function, ARKodeButcherTable implicit,
                         ARKodeButcherTable explicit) {
  if (!implicit && !explicit)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "no table is given");
  if (pexp_swap_of(m)->package == PEXP_ARKSTEP)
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

#include "swap/preload/dispatch.h"

#include "step/magic.h"
#include "swap/preload/book.h"
#include "swap/preload/fit.h"
#include "swap/preload/notes.h"

#include <stdatomic.h>
#include <stdio.h>

static pexp_function or_complain(pexp_function target, const char* name) {
  if (!target) fprintf(stderr, "[pexprk] No library that is loaded can serve %s.\n", name);
  return target;
}

pexp_function pexp_constructor(const char* name, const void* caller, SUNContext ctx) {
  static atomic_flag noted = ATOMIC_FLAG_INIT;
  const pexp_function stock = pexp_stock_function(name, caller);
  if (!pexp_sundials_fits(stock, caller, ctx) || (stock && pexp_pass() == PEXP_STOCK))
    return or_complain(stock, name);
  const pexp_function own = pexp_own_function(name);
  if (!atomic_flag_test_and_set(&noted))
    pexp_leave_note(own ? PEXP_NOTE_SWAPPED : PEXP_NOTE_UNFIT, "");
  return or_complain(own ? own : stock, name);
}

/* A linker that found all of CVODE's names in this library may have left CVODE out. */
pexp_function pexp_target(const char* name, const void* mem, const void* caller) {
  const pexp_function stock = pexp_is_step(mem) ? NULL : pexp_stock_function(name, caller);
  if (stock) return stock;
  return or_complain(pexp_is_step(mem) || !mem ? pexp_own_function(name) : NULL, name);
}

pexp_call pexp_begin_call(const char* name, void* mem, const void* caller) {
  const pexp_function target = pexp_target(name, mem, caller);
  return (pexp_call){target, name, target ? pexp_enter_watch(name, mem) : NULL};
}

int pexp_end_call(const pexp_call* call, const void* const* arguments, int flag) {
  if (call->watch) pexp_leave_watch(call->watch, call->name, arguments, flag);
  return flag;
}

void pexp_free_integrator(const char* name, void** mem, const void* caller) {
  if (!mem) return;
  const pexp_function target = pexp_target(name, *mem, caller);
  pexp_end_watch(*mem);
  if (target) ((void (*)(void**))target)(mem);
}

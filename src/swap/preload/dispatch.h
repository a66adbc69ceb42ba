/* Which library serves a call. A constructor decides, and the object's first word then tells. */
#ifndef PEXP_DISPATCH_H
#define PEXP_DISPATCH_H

#include "swap/preload/watch.h"

#include <pexprk/export.h>

#define PEXP_CALLER __builtin_return_address(0)

/* Each function that is looked for is NULL, with a message, if no library has it. */
pexp_function pexp_constructor(const char* name, const void* caller, SUNContext ctx);
pexp_function pexp_target(const char* name, const void* mem, const void* caller);

typedef struct {
  pexp_function target;
  const char* name;
  pexp_watch* watch; /* in a comparison, for the outermost call on an integrator */
} pexp_call;

pexp_call pexp_begin_call(const char* name, void* mem, const void* caller);
/* `arguments` holds the address of each. It returns the flag. */
int pexp_end_call(const pexp_call* call, const void* const* arguments, int flag);

void pexp_free_integrator(const char* name, void** mem, const void* caller);

#endif

/* In a comparison each integrator is watched from its creation to its Free. Otherwise these
 * functions do nothing. */
#ifndef PEXP_WATCH_H
#define PEXP_WATCH_H

#include "swap/preload/lookup.h"

#include <arkode/arkode.h>

typedef struct pexp_watch pexp_watch;

void pexp_start_watch(const char* kind, void* mem, const void* caller);
void pexp_end_watch(void* mem);

/* Starts the clock. NULL if the integrator is not watched, or is inside another call. */
pexp_watch* pexp_enter_watch(const char* name, void* mem);
/* Stops it, and books the call. `arguments` holds the address of each. */
void pexp_leave_watch(pexp_watch* watch, const char* name, const void* const* arguments, int flag);

#endif

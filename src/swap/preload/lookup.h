/* Where a call goes on to: the program's own SUNDIALS, or pexprk. The preloaded library links
 * neither, so that it is harmless in a shell, in mpirun, and beside another SUNDIALS. Names must be
 * string constants, since results are cached by their address. Each result may be NULL. */
#ifndef PEXP_LOOKUP_H
#define PEXP_LOOKUP_H

#include <stdbool.h>

typedef void (*pexp_function)(void);

/* What the code at `caller` would have called without us. */
pexp_function pexp_stock_function(const char* name, const void* caller);

/* The function of the library that holds `neighbour`, or of one that it needs. */
pexp_function pexp_function_beside(const char* name, pexp_function neighbour);

/* pexprk's function of that name if it begins with PEXP, and otherwise its swapped form. The first
 * call loads the library, or says why it cannot. */
pexp_function pexp_own_function(const char* name);

/* Whether the address lies in the preloaded library. */
bool pexp_is_preloaded(const void* address);

#endif

/* Whether the program's SUNDIALS is one that this build of pexprk can work with. */
#ifndef PEXP_FIT_H
#define PEXP_FIT_H

#include "swap/preload/lookup.h"

#include <sundials/sundials_context.h>

/* If not, it says why on stderr, once. `constructor` is the stock one, or NULL if none is linked.
 */
bool pexp_sundials_fits(pexp_function constructor, const void* caller, SUNContext ctx);

#endif

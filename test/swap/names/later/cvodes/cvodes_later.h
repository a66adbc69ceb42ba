/* Functions that a later CVODES might have: CVODE's, and one of its own. */
#ifndef CVODES_LATER_H
#define CVODES_LATER_H

#include <cvode/cvode_later.h>

SUNDIALS_EXPORT void* CVodeGetLaterB(void* cvode_mem, int which);

#endif

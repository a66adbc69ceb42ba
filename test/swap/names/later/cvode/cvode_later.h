/* A function that a later CVODE might have. */
#ifndef CVODE_LATER_H
#define CVODE_LATER_H

#include <sundials/sundials_types.h>

SUNDIALS_EXPORT int CVodeSetLater(void* cvode_mem, sunrealtype value);

#endif

/* A vector that stands for one on a device: it has no array pointer, and only the operations that
 * ARKODE requires, with those for constraints. */
#ifndef OPAQUE_H
#define OPAQUE_H

#include <sundials/sundials_nvector.h>

N_Vector opaque_create(long n);

/* For the tests alone: the library cannot reach these values. */
double* opaque_values(N_Vector v);

#endif

/* A sample's product as the integrator asks for it, through the library's private interface. */
#ifndef STEPPING_H
#define STEPPING_H

#include "samples.h"

/* One request for each vector adds its share to all the outputs w, and the whole is repeated when a
 * solver asks for that. Gives the flag. */
int stepping_solve(subject* s, const sample* p, N_Vector* w);

#endif

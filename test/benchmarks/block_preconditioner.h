/* The inverse of each cell's block of I - gamma J, as a preconditioner for a reacting flow. */
#ifndef BLOCK_PRECONDITIONER_H
#define BLOCK_PRECONDITIONER_H

#include "contender.h"

/* Makes room in the trial. `with_transport` adds the transport's diagonal to the blocks. */
bool blocks_open(trial* t, bool with_transport);
void blocks_close(trial* t);

int blocks_setup(sunrealtype t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype* jcur,
                 sunrealtype gamma, void* data);
int blocks_solve(sunrealtype t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, sunrealtype gamma,
                 sunrealtype delta, int side, void* data);

#endif

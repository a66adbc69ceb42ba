/* The tests that only make sense under MPI. */
#ifndef DISTRIBUTED_H
#define DISTRIBUTED_H

#include "backend.h"

/* Every rank takes the same decisions and returns the same flag. */
void check_ranks_agree(const backend* vectors);

/* An Arnoldi iteration needs at most two reductions, and a Chebyshev degree none. */
void check_reductions(const backend* vectors);

#endif

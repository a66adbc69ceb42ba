/* The entries of A^-1 b that are 0 whatever the values of A's other entries.
 *
 * Pivoting mixes rounding errors into them. Where such an entry is a species that is absent, and
 * would multiply if it were not, that error grows into a wrong solution. */
#ifndef PEXP_ZEROS_H
#define PEXP_ZEROS_H

#include "kernel/csr.h"

/* Marks the largest set of rows in which b is 0, and A is 0 outside the set's own columns. The
 * marks lie in `room`. NULL if there are none, or they would be dear to find. */
const bool* pexp_sure_zeros(const pexp_csr* A, const double* b, pexp_buffer* room);

#endif

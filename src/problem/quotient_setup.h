/* Readies a partition's difference quotients at the start of a step. */
#ifndef PEXP_QUOTIENT_SETUP_H
#define PEXP_QUOTIENT_SETUP_H

#include "problem/linearise.h"

enum { PEXP_SETUP_VECTORS = 4 };

/* Sets their point and scale, and for products also how they are taken. `tmp` has
 * PEXP_SETUP_VECTORS vectors at the size of the block. */
int pexp_set_up_quotients(pexp_partition* part, const pexp_point* point, const N_Vector* tmp);

/* Their point and scale alone. */
int pexp_place_quotients(pexp_partition* part, const pexp_point* point, N_Vector work);

/* Borrows the vectors `whole`, of which `tmp` are the blocks. */
int pexp_take_setup_vectors(const pexp_partition* part, N_Vector* whole, N_Vector* tmp);

#endif

/* The dense and the diagonal engine, and the count of their work. */
#ifndef PEXP_BLOCKS_H
#define PEXP_BLOCKS_H

#include "expsol/core/engine.h"

extern const pexp_engine pexp_dense, pexp_diagonal;

/* Turns a callback into a matrix if two products show it to be diagonal. It asks once an epoch. */
int pexp_blocks_test_diagonal(pexp_core* s, void* self);

/* The rows of the largest block, or -1 unless the operator is a matrix with small blocks. */
int pexp_blocks_find(pexp_core* s, void* self, int* largest);

typedef struct {
  double count, squares, cubes; /* the blocks, and the sums of those powers of their sizes */
  double new_times;             /* at which the functions would have to be computed */
  double kmax;
} pexp_blocks_work;

/* For the whole operator as one block, or for those that pexp_blocks_find found. */
pexp_blocks_work pexp_blocks_count(const pexp_core* s, const void* self, const pexp_request* r,
                                   bool whole);

#endif

/* A matrix as independent dense blocks, in whatever numbering they come. */
#ifndef PEXP_STRUCTURE_H
#define PEXP_STRUCTURE_H

#include "kernel/csr.h"

typedef struct {
  int32_t count;   /* blocks; rows whose row and column are all zero are in none */
  int32_t largest; /* rows in the largest */
  int32_t* start;  /* of each block in `row` */
  int32_t* row;    /* rows by block, then those that are in none */
  int32_t* place;  /* of each row within its block */
  size_t entries;  /* of the padded blocks together */
  double cubes;    /* the sum of the cubes of their sizes */
  pexp_buffer storage;
} pexp_structure;

bool pexp_structure_reserve(pexp_structure* s, int32_t n);

/* Finds the blocks of A; false as soon as one has more than `limit` rows. `by_pattern` takes stored
 * zeros for entries, and puts every row in a block. */
bool pexp_structure_find(pexp_structure* s, const pexp_csr* A, int32_t limit, bool by_pattern);

/* Makes one block of all n rows. */
void pexp_structure_whole(pexp_structure* s, int32_t n);

/* Writes a block of A by columns into a square array of the padded order. */
void pexp_structure_extract(const pexp_structure* s, const pexp_csr* A, int32_t block,
                            double* dense);

#endif

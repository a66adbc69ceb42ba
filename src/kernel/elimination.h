/* The pattern of a small matrix and of its LU factors, in an order that keeps the fill low. */
#ifndef PEXP_ELIMINATION_H
#define PEXP_ELIMINATION_H

#include "kernel/memory.h"

#include <stdint.h>

enum { PEXP_LARGEST_CELL = 200 };

/* Rows and columns are numbered by their place in the order. Columns ascend. */
typedef struct {
  int32_t size, entries;
  int32_t *start, *diagonal, *column;
  int32_t *species, *place; /* the unknown at each place, and the place of each unknown */
  double flops;             /* multiplications in one factorisation */
  pexp_buffer storage;
} pexp_elimination;

/* marks[i * size + j] is non-zero where the matrix has an entry, and gains the fill. False if
 * memory is short. */
bool pexp_elimination_plan(pexp_elimination* plan, int32_t size, unsigned char* marks);

/* The number of the entry that joins these two unknowns, or -1. */
int32_t pexp_elimination_entry(const pexp_elimination* plan, int32_t i, int32_t j);

#endif

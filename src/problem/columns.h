/* Where the columns of a matrix lie, and groups of them that share no row, so that one call of f
 * gives a whole group (Curtis, Powell and Reid, 1974). */
#ifndef PEXP_COLUMNS_H
#define PEXP_COLUMNS_H

#include "kernel/cells.h"
#include "operator/matrix.h"

/* A sparse pattern by columns. */
typedef struct {
  int32_t n, groups;
  int32_t *start, *row;
  int32_t* slot;                 /* of each entry among the values */
  int32_t *group_start, *member; /* columns without entries are in no group */
  pexp_buffer storage;
} pexp_colouring;

/* From a pattern by rows, whose entries have these slots, or else their own numbers. Unless
 * `shares`, each column is a group. False if memory is short. */
bool pexp_colouring_build(pexp_colouring* c, int32_t n, const int32_t* start, const int32_t* column,
                          const int32_t* slot, bool shares);

/* A band; or a sparse pattern with its values; or the same pattern in every cell of a group, whose
 * unknowns lie `stride` apart. */
typedef struct {
  pexp_banded band;
  const pexp_colouring* pattern;
  double* value;
  const pexp_cell_group* cells;
  ptrdiff_t stride;
} pexp_columns;

#endif

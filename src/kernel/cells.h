/* A block diagonal matrix in the form that the loops over cells read. Cells of one size form a
 * group, with the union of their patterns, and a group is cut into tiles. */
#ifndef PEXP_CELLS_H
#define PEXP_CELLS_H

#include "kernel/csr.h"
#include "kernel/kernel.h"

/* Lanes beyond the last cell read the rows of that cell, and have entries of 0. */
typedef struct {
  const pexp_cell_kernel* loops;
  pexp_elimination plan;
  size_t cells, tiles;
  int32_t* row; /* of the whole matrix, for each place and lane of each tile */
  double* value;
  int32_t* stride; /* of each tile, as in pexp_tile_map */
  pexp_buffer row_storage, value_storage;
} pexp_cell_group;

typedef struct {
  int groups;
  pexp_cell_group* group;
  int room;
  unsigned long shape; /* goes up whenever a group is shaped */
} pexp_cells;

/* Makes room for that many groups, which are then to be shaped. False if memory is short. */
bool pexp_cells_reserve(pexp_cells* A, int groups);
void pexp_cells_free(pexp_cells* A);

/* Gives a group the pattern in `marks`, as pexp_elimination_plan takes it, and entries of 0. */
bool pexp_cell_group_shape(pexp_cell_group* g, const pexp_kernel* kernel, size_t cells,
                           int32_t size, unsigned char* marks);

/* Says which row one unknown of a cell is. Both come in order. */
void pexp_cell_group_place(pexp_cell_group* g, size_t cell, int32_t species, int32_t row);

/* The doubles in a tile's matrix and in its vector. */
static inline size_t pexp_tile_entries(const pexp_cell_group* g) {
  return (size_t)g->plan.entries * g->loops->lanes;
}
static inline size_t pexp_tile_rows(const pexp_cell_group* g) {
  return (size_t)g->plan.size * g->loops->lanes;
}

pexp_tile_map pexp_tile_map_of(const pexp_cell_group* g, size_t tile);

/* A cell's first entry and first row. Each further one follows `lanes` later. */
static inline double* pexp_cell_values(const pexp_cell_group* g, size_t cell) {
  const size_t lane = cell & (g->loops->lanes - 1);
  return g->value + (cell - lane) * (size_t)g->plan.entries + lane;
}
static inline int32_t* pexp_cell_rows(const pexp_cell_group* g, size_t cell) {
  const size_t lane = cell & (g->loops->lanes - 1);
  return g->row + (cell - lane) * (size_t)g->plan.size + lane;
}

/* y = A x */
void pexp_cells_times(const pexp_cells* A, int threads, const double* x, double* y);

/* Writes a cell by columns, in the order of its places, into a square array of order n. */
void pexp_cell_extract(const pexp_cell_group* g, size_t cell, size_t n, double* dense);

/* Writes the matrix of n rows as one whose columns need not ascend. */
bool pexp_cells_export(const pexp_cells* A, size_t n, pexp_csr* unsorted);

#endif

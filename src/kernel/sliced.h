/* A sparse matrix in the form that the product kernel reads.
 *
 * Rows go in slices of PEXP_LANES. A slice whose entries lie on a few diagonals stores their
 * offsets, and loads its operands as whole vectors; any other stores a column for each entry.
 * Consecutive slices of one shape form a run, and values that repeat are stored once, so a
 * constant stencil costs no memory traffic. A few rows that depart from the stencil, such as a
 * grid's edges, do not end its run: they are computed apart, and overwrite what the run gave. Runs
 * are grouped in tiles of PEXP_TILE rows. Interleaved species with coefficients of their own repeat
 * only every few slices, and a run then takes those that are alike. */
#ifndef PEXP_SLICED_H
#define PEXP_SLICED_H

#include "kernel/csr.h"
#include "kernel/kernel.h"

enum { PEXP_TILE = 2048, PEXP_STRAYS_PER_SLICE = 2 };

/* Where a tile's runs and stray rows begin. */
typedef struct {
  int32_t run, stray;
} pexp_tile;

typedef struct {
  size_t rows, tiles;
  const pexp_run* runs;
  const pexp_tile* tile; /* with one more for the end */
  const int32_t* stray;
  pexp_csr stray_rows;       /* their entries, close together */
  size_t entries;            /* that a product multiplies, padding included */
  size_t streamed, gathered; /* of these, read from memory and with their own column */
  pexp_buffer run_storage, tile_storage, stray_storage, index_storage, value_storage, slot_storage;
  bool mapped; /* slot_storage says where the entries lie */
} pexp_sliced;

/* `varies` readies it for pexp_sliced_refresh, by pexp_sliced_map. False if memory is short. */
bool pexp_sliced_build(pexp_sliced* S, const pexp_csr* A, bool varies);
bool pexp_sliced_map(pexp_sliced* S, const pexp_csr* A);

/* Takes new values of the same pattern. False if it must be built anew. */
bool pexp_sliced_refresh(pexp_sliced* S, const pexp_csr* A);
void pexp_sliced_free(pexp_sliced* S);

void pexp_sliced_tile(const pexp_sliced* S, const pexp_kernel* kernel, size_t tile,
                      const pexp_pass* pass);

/* One pass over the whole matrix. */
void pexp_sliced_product(const pexp_sliced* S, const pexp_kernel* kernel, int threads,
                         const pexp_pass* pass);

#endif

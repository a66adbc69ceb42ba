/* The cells of a vector that is spread over ranks. Entries that join two ranks cannot be listed, so
 * the transport is known by its products alone: T v = J v - R v, where R is the cells' blocks.
 * Every rank calls these functions together. */
#ifndef PEXP_RANKS_H
#define PEXP_RANKS_H

#include "problem/found/layout.h"

/* What a sample of the columns of one rank shows, as means over the columns. */
typedef struct {
  double entries, between_cells;
  double transport; /* a bound on its spectral radius */
} pexp_sampled;

/* Returns as the functions of pattern.h do, with the same outcome on every rank. */
int pexp_sample_cells(pexp_prober* p, pexp_cell_layout* layout, pexp_sampled* sampled);

/* Increments that are the same for a species in every cell, which transport leaves as they are. So
 * quotients with them see R alone. */
void pexp_uniform_steps(const pexp_quotient* q, pexp_cell_layout layout,
                        const pexp_local_copies* copies, N_Vector steps);

#endif

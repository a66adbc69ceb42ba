/* The cells of a reacting flow, and its transport, as a matrix of constants A shows them. */
#ifndef PEXP_LAYOUT_H
#define PEXP_LAYOUT_H

#include "problem/cell_jacobian.h"
#include "problem/found/entries.h"

static inline int32_t pexp_cell_of(pexp_cell_layout layout, int32_t i) {
  return layout.stride == 1 ? i / (int32_t)layout.size : i % (int32_t)layout.stride;
}

/* Without cells, or with cells of one unknown, there is one species. */
static inline int32_t pexp_species_of(pexp_cell_layout layout, int32_t i) {
  if (layout.size <= 1) return 0;
  return layout.stride == 1 ? i % (int32_t)layout.size : i / (int32_t)layout.stride;
}

/* The smallest cells that hold all entries that vary, and if that can be had, outside of which each
 * species moves alone. Its size is 0 if there are none. */
pexp_cell_layout pexp_find_layout(const pexp_csr* A);

/* The transport T y + source, on the pattern of the constants. Returns as pattern.h's functions do.
 */
int pexp_find_transport(pexp_prober* p, const pexp_csr* A, pexp_cell_layout layout, double* T,
                        double* source);

#endif

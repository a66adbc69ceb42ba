/* The independent blocks of a sparse matrix, as cells. */
#ifndef PEXP_IMPORT_H
#define PEXP_IMPORT_H

#include "expsol/blocks/structure.h"
#include "kernel/cells.h"
#include "operator/region.h"

typedef struct {
  pexp_cells cells;
  bool fits;            /* no block is too large */
  pexp_version version; /* of the pattern that was analysed, and of the values that were copied */
  pexp_structure structure;
  pexp_buffer marks;
  pexp_buffer slots; /* where each of the matrix's entries goes, within its cell */
} pexp_cell_import;

/* Finds the cells of a new pattern, and sets `fits`. False if memory is short. */
bool pexp_import_analyse(pexp_cell_import* import, const pexp_kernel* kernel, const pexp_csr* A,
                         pexp_version version);

/* Copies new values into cells that fit. */
void pexp_import_values(pexp_cell_import* import, const pexp_csr* A, pexp_version version);

void pexp_import_free(pexp_cell_import* import);

#endif

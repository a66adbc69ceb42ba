/* New values for the canonical copy of a sparse matrix, in one pass, while its pattern stands. */
#ifndef PEXP_REFRESH_H
#define PEXP_REFRESH_H

#include "operator/matrix.h"

/* Where each entry goes, for a matrix that is not in canonical order. */
typedef struct {
  sunindextype entries; /* 0 until it is needed */
  pexp_buffer slots, values;
} pexp_entry_map;

typedef enum { PEXP_SAME_VALUES, PEXP_NEW_VALUES, PEXP_MUST_IMPORT } pexp_refreshed;

/* PEXP_MUST_IMPORT, with the copy's values spoilt, if A has another pattern or is
 * not finite. A is sparse, and has the size of the copy. */
pexp_refreshed pexp_matrix_refresh(SUNMatrix A, pexp_csr* copy, pexp_entry_map* map);

/* The same from a canonical matrix. */
pexp_refreshed pexp_csr_refresh(const pexp_csr* A, pexp_csr* copy);

/* Writes the entries of S to those that the sparse matrix A has. */
void pexp_matrix_overwrite(const pexp_csr* S, SUNMatrix A);

#endif

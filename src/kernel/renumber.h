/* A copy of a matrix in the order of Cuthill and McKee (1969), which puts a row's operands close to
 * it. On a grid its entries then lie on diagonals again, whatever order they came in. */
#ifndef PEXP_RENUMBER_H
#define PEXP_RENUMBER_H

#include "kernel/csr.h"

typedef struct {
  pexp_csr matrix;
  const int32_t* old_row;   /* of each new one */
  const int32_t* old_entry; /* likewise */
  const int32_t* new_row;   /* of each old one */
  pexp_buffer storage;
} pexp_renumbered;

/* The mean of log2 |i - j| over the entries off the diagonal, roughly. */
double pexp_csr_spread(const pexp_csr* A);

/* False if memory is short. */
bool pexp_renumber(pexp_renumbered* R, const pexp_csr* A);
void pexp_renumbered_refresh(pexp_renumbered* R, const pexp_csr* A);
void pexp_renumbered_free(pexp_renumbered* R);

/* Copies x into the new order, or back from it. */
void pexp_reorder(const pexp_renumbered* R, bool back, const double* x, double* y);

#endif

/* The slow way for one cell: its phi functions as dense matrices. */
#ifndef PEXP_SLOW_H
#define PEXP_SLOW_H

#include "expsol/core/request.h"
#include "kernel/cells.h"

/* A request's vectors, as the arrays that this process holds. */
typedef struct {
  const double *v, *weights; /* the latter may be NULL */
  double** w;
} pexp_request_arrays;

/* In doubles. */
size_t pexp_slow_workspace(int32_t size, int kmax);

/* Adds the cell's part to the outputs, and returns what rounding is likely to add to their weighted
 * error. */
double pexp_slow_accumulate(const pexp_kernel* kernel, const pexp_cell_group* g, size_t cell,
                            const pexp_request* r, const pexp_request_arrays* arrays, double* work);

#endif

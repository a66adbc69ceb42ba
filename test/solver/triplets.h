/* A square matrix as a list of entries, in any order and with repeats, from which a solver's
 * operator is made in any form. */
#ifndef TRIPLETS_H
#define TRIPLETS_H

#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

typedef struct {
  long row, column;
  double value;
} triplet;

/* Start from {.n = size}. */
typedef struct {
  long n, count, capacity;
  triplet* at;
} triplets;

typedef enum { AS_CALLBACK, AS_DENSE, AS_BAND, AS_CSR, AS_CSC, FORMS } operator_form;

void triplets_add(triplets* A, long row, long column, double value);
void triplets_free(triplets* A);

/* From n * n values, row after row. */
triplets triplets_of_rows(long n, const double* values);

/* The three-point stencil on a line, whose ends are zero, and on a ring. */
triplets triplets_line(long n, double left, double centre, double right);
triplets triplets_ring(long n, double left, double centre, double right);

/* The five-point stencil on a square of side * side points whose edges are zero: diffusion times
 * the second differences plus drift times the central differences. */
triplets triplets_square(long side, double diffusion, double drift);

/* [0, upper I; L, 0] if `coupled` is false, which is a wave; else [0, upper L; L, 0]. */
triplets triplets_paired(const triplets* L, double upper, int coupled);

/* The largest sum of magnitudes in a row. */
double triplets_norm(const triplets* A);

/* A SUNATimesFn whose data is the list. */
int triplets_times(void* data, N_Vector x, N_Vector y);

/* NULL for AS_CALLBACK. A sparse matrix keeps the order, the repeats and the zeros of the list, and
 * has spare capacity. */
SUNMatrix triplets_matrix(const triplets* A, operator_form form, SUNContext ctx);

#endif

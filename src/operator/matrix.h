/* Between SUNDIALS' dense, band and sparse matrices and the canonical form. Flags are SUNEXP_*. */
#ifndef PEXP_MATRIX_H
#define PEXP_MATRIX_H

#include "kernel/csr.h"
#include "message.h"

#include <pexprk/sunexpsolver.h>

/* Whether the entries of A can be read here. */
bool pexp_matrix_readable(SUNMatrix A);

/* A dense or band matrix, in which entry (i, j) lies at origin[i + j * stride]. */
typedef struct {
  double* origin;
  ptrdiff_t n, stride, lower, upper;
} pexp_banded;

pexp_banded pexp_matrix_banded(SUNMatrix A);

/* Refuses a readable matrix that is not n x n. */
int pexp_matrix_check_size(SUNMatrix A, sunindextype n, pexp_message* message);

/* Copies an n x n readable matrix, refusing bad indices. */
int pexp_matrix_import(SUNMatrix A, pexp_csr* copy, pexp_csr* scratch, pexp_message* message);

/* Overwrites a readable matrix with S. Its band, if it has one, must hold S. */
int pexp_matrix_export(const pexp_csr* S, SUNMatrix A, pexp_csr* scratch, pexp_message* message);

/* A = c A, for a readable matrix. */
void pexp_matrix_scale(SUNMatrix A, double c);

/* Sets to 0 the entries of a readable matrix that are not finite, and tells whether one was NaN. */
bool pexp_matrix_drop_non_finite(SUNMatrix A);

/* Sets *copy to a matrix of the kind of A, for pexp_matrix_export or SUNMatCopy to fill. */
int pexp_matrix_clone(SUNMatrix A, SUNMatrix* copy, pexp_message* message);

#endif

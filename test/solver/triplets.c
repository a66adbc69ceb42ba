#include "triplets.h"

#include <math.h>
#include <stdlib.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

void triplets_add(triplets* A, long row, long column, double value) {
  if (A->count == A->capacity) {
    A->capacity = 2 * A->capacity + 16;
    triplet* const larger = realloc(A->at, (size_t)A->capacity * sizeof *larger);
    if (!larger) abort();
    A->at = larger;
  }
  A->at[A->count++] = (triplet){row, column, value};
}

void triplets_free(triplets* A) {
  free(A->at);
  *A = (triplets){0};
}

triplets triplets_of_rows(long n, const double* values) {
  triplets A = {.n = n};
  for (long e = 0; e < n * n; e++)
    if (values[e] != 0) triplets_add(&A, e / n, e % n, values[e]);
  return A;
}

triplets triplets_line(long n, double left, double centre, double right) {
  triplets A = {.n = n};
  for (long i = 0; i < n; i++) {
    if (i > 0 && left != 0) triplets_add(&A, i, i - 1, left);
    if (centre != 0) triplets_add(&A, i, i, centre);
    if (i + 1 < n && right != 0) triplets_add(&A, i, i + 1, right);
  }
  return A;
}

triplets triplets_ring(long n, double left, double centre, double right) {
  triplets A = triplets_line(n, left, centre, right);
  triplets_add(&A, 0, n - 1, left);
  triplets_add(&A, n - 1, 0, right);
  return A;
}

triplets triplets_square(long side, double diffusion, double drift) {
  triplets A = {.n = side * side};
  for (long i = 0; i < A.n; i++) {
    if (i >= side) triplets_add(&A, i, i - side, diffusion - drift);
    if (i % side > 0) triplets_add(&A, i, i - 1, diffusion - drift);
    triplets_add(&A, i, i, -4 * diffusion);
    if (i % side + 1 < side) triplets_add(&A, i, i + 1, diffusion + drift);
    if (i + side < A.n) triplets_add(&A, i, i + side, diffusion + drift);
  }
  return A;
}

triplets triplets_paired(const triplets* L, double upper, int coupled) {
  triplets A = {.n = 2 * L->n};
  for (long i = 0; !coupled && i < L->n; i++) triplets_add(&A, i, L->n + i, upper);
  for (long e = 0; e < L->count; e++) {
    const triplet t = L->at[e];
    if (coupled) triplets_add(&A, t.row, L->n + t.column, upper * t.value);
    triplets_add(&A, L->n + t.row, t.column, t.value);
  }
  return A;
}

double triplets_norm(const triplets* A) {
  double *const sum = calloc((size_t)A->n, sizeof *sum), norm = 0;
  for (long e = 0; e < A->count; e++) norm = fmax(norm, sum[A->at[e].row] += fabs(A->at[e].value));
  free(sum);
  return norm;
}

int triplets_times(void* data, N_Vector x, N_Vector y) {
  const triplets* const A = data;
  const double* const in = N_VGetArrayPointer(x);
  double* const out = N_VGetArrayPointer(y);
  for (long i = 0; i < A->n; i++) out[i] = 0;
  for (long e = 0; e < A->count; e++) out[A->at[e].row] += A->at[e].value * in[A->at[e].column];
  return 0;
}

static SUNMatrix as_dense(const triplets* A, SUNContext ctx) {
  SUNMatrix M = SUNDenseMatrix((sunindextype)A->n, (sunindextype)A->n, ctx);
  for (long e = 0; e < A->count; e++)
    SM_ELEMENT_D(M, A->at[e].row, A->at[e].column) += A->at[e].value;
  return M;
}

static SUNMatrix as_band(const triplets* A, SUNContext ctx) {
  long upper = 0, lower = 0;
  for (long e = 0; e < A->count; e++) {
    const long offset = A->at[e].column - A->at[e].row;
    if (offset > upper) upper = offset;
    if (-offset > lower) lower = -offset;
  }
  SUNMatrix M = SUNBandMatrix((sunindextype)A->n, (sunindextype)upper, (sunindextype)lower, ctx);
  for (long e = 0; e < A->count; e++)
    SM_ELEMENT_B(M, A->at[e].row, A->at[e].column) += A->at[e].value;
  return M;
}

static SUNMatrix as_sparse(const triplets* A, int type, SUNContext ctx) {
  const sunindextype n = (sunindextype)A->n;
  SUNMatrix M = SUNSparseMatrix(n, n, (sunindextype)A->count + 7, type, ctx);
  sunindextype* const start = SM_INDEXPTRS_S(M);
  for (long e = 0; e < A->count; e++) start[type == CSR_MAT ? A->at[e].row : A->at[e].column]++;
  for (long i = 0; i < n; i++) start[i + 1] += start[i];
  for (long e = A->count - 1; e >= 0; e--) {
    const triplet t = A->at[e];
    const sunindextype place = --start[type == CSR_MAT ? t.row : t.column];
    SM_INDEXVALS_S(M)[place] = (sunindextype)(type == CSR_MAT ? t.column : t.row);
    SM_DATA_S(M)[place] = t.value;
  }
  return M;
}

SUNMatrix triplets_matrix(const triplets* A, operator_form form, SUNContext ctx) {
  if (form == AS_CALLBACK) return NULL;
  if (form == AS_DENSE) return as_dense(A, ctx);
  if (form == AS_BAND) return as_band(A, ctx);
  return as_sparse(A, form == AS_CSR ? CSR_MAT : CSC_MAT, ctx);
}

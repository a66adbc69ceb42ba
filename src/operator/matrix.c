#include "operator/matrix.h"

#include "operator/flags.h"
#include "operator/vector.h"

#include <math.h>
#include <string.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

static SUNMatrix_ID id_of(SUNMatrix A) { return A->ops->getid ? SUNMatGetID(A) : SUNMATRIX_CUSTOM; }

bool pexp_matrix_readable(SUNMatrix A) {
  return id_of(A) == SUNMATRIX_DENSE || id_of(A) == SUNMATRIX_BAND || id_of(A) == SUNMATRIX_SPARSE;
}

int pexp_matrix_check_size(SUNMatrix A, sunindextype n, pexp_message* message) {
  if (!pexp_matrix_readable(A)) return 0;
  const bool dense = id_of(A) == SUNMATRIX_DENSE, band = id_of(A) == SUNMATRIX_BAND;
  const sunindextype rows = dense ? SM_ROWS_D(A) : band ? SM_ROWS_B(A) : SM_ROWS_S(A);
  const sunindextype columns = dense ? SM_COLUMNS_D(A) : band ? SM_COLUMNS_B(A) : SM_COLUMNS_S(A);
  if (rows == n && columns == n) return 0;
  return pexp_fail(message, SUNEXP_ILL_INPUT,
                   "size mismatch: the matrix is %ld x %ld, and the vector has length %ld",
                   (long)rows, (long)columns, (long)n);
}

pexp_banded pexp_matrix_banded(SUNMatrix A) {
  if (id_of(A) == SUNMATRIX_DENSE)
    return (pexp_banded){SM_DATA_D(A), SM_ROWS_D(A), SM_ROWS_D(A), SM_ROWS_D(A), SM_ROWS_D(A)};
  return (pexp_banded){SM_DATA_B(A) + SM_SUBAND_B(A), SM_ROWS_B(A), SM_LDIM_B(A) - 1, SM_LBAND_B(A),
                       SM_UBAND_B(A)};
}

static bool import_banded(pexp_banded A, pexp_csr* copy) {
  const ptrdiff_t width = A.lower + A.upper + 1 < A.n ? A.lower + A.upper + 1 : A.n;
  if (!pexp_csr_reserve(copy, (size_t)A.n, (size_t)(A.n * width))) return false;
  int32_t e = 0;
  for (ptrdiff_t i = 0; i < A.n; i++) {
    copy->start[i] = e;
    for (ptrdiff_t j = i > A.lower ? i - A.lower : 0; j < A.n && j <= i + A.upper; j++) {
      copy->column[e] = (int32_t)j;
      copy->value[e] = A.origin[i + j * A.stride];
      e += copy->value[e] != 0;
    }
  }
  copy->start[A.n] = e;
  return true;
}

static int check_pointers(SUNMatrix A, pexp_message* message) {
  const sunindextype* const start = SM_INDEXPTRS_S(A);
  for (sunindextype i = 0; i <= SM_NP_S(A); i++)
    if ((i ? start[i] < start[i - 1] : start[i] != 0) || start[i] > SM_NNZ_S(A))
      return pexp_fail(
          message, SUNEXP_ILL_INPUT,
          "index pointer %ld of the sparse matrix is out of range or out of order: %ld", (long)i,
          (long)start[i]);
  return 0;
}

/* Copies the arrays as they are. Room is for the matrix's capacity, so that a pattern may grow. */
static int copy_sparse(SUNMatrix A, pexp_csr* raw, pexp_message* message) {
  PEXP_TRY(check_pointers(A, message));
  const sunindextype n = SM_NP_S(A), entries = SM_INDEXPTRS_S(A)[n];
  const sunindextype room = SM_NNZ_S(A) / 2 < entries ? SM_NNZ_S(A) : 2 * entries;
  if (!pexp_csr_reserve(raw, (size_t)n, (size_t)room))
    return pexp_no_room(message, "a copy of the matrix");
  for (sunindextype i = 0; i <= n; i++) raw->start[i] = (int32_t)SM_INDEXPTRS_S(A)[i];
  for (sunindextype e = 0; e < entries; e++) {
    const sunindextype index = SM_INDEXVALS_S(A)[e];
    if (index < 0 || index >= n)
      return pexp_fail(message, SUNEXP_ILL_INPUT,
                       "entry %ld of the sparse matrix has index %ld, out of range for size %ld",
                       (long)e, (long)index, (long)n);
    raw->column[e] = (int32_t)index;
    raw->value[e] = SM_DATA_S(A)[e];
  }
  return 0;
}

static bool is_canonical(const pexp_csr* A) {
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i] + 1; e < A->start[i + 1]; e++)
      if (A->column[e] <= A->column[e - 1]) return false;
  return true;
}

static void add_up_repeats(pexp_csr* A) {
  int32_t kept = 0;
  for (int32_t i = 0, e = 0; i < A->n; i++) {
    for (A->start[i] = kept; e < A->start[i + 1]; e++) {
      if (kept > A->start[i] && A->column[kept - 1] == A->column[e]) {
        A->value[kept - 1] += A->value[e];
        continue;
      }
      A->column[kept] = A->column[e];
      A->value[kept++] = A->value[e];
    }
  }
  A->start[A->n] = kept;
}

static int import_sparse(SUNMatrix A, pexp_csr* copy, pexp_csr* scratch, pexp_message* message) {
  const bool by_rows = SM_SPARSETYPE_S(A) == CSR_MAT;
  PEXP_TRY(copy_sparse(A, by_rows ? copy : scratch, message));
  if (by_rows && is_canonical(copy)) return 0;
  if (by_rows && !pexp_csr_transpose(copy, scratch))
    return pexp_no_room(message, "a copy of the matrix");
  if (!pexp_csr_transpose(scratch, copy)) return pexp_no_room(message, "a copy of the matrix");
  add_up_repeats(copy);
  return 0;
}

int pexp_matrix_import(SUNMatrix A, pexp_csr* copy, pexp_csr* scratch, pexp_message* message) {
  if (id_of(A) == SUNMATRIX_SPARSE) return import_sparse(A, copy, scratch, message);
  return import_banded(pexp_matrix_banded(A), copy) ? 0
                                                    : pexp_no_room(message, "a copy of the matrix");
}

static pexp_array entries_of(SUNMatrix A) {
  const bool dense = id_of(A) == SUNMATRIX_DENSE, band = id_of(A) == SUNMATRIX_BAND;
  return (pexp_array){dense  ? SM_DATA_D(A)
                      : band ? SM_DATA_B(A)
                             : SM_DATA_S(A),
                      (size_t)(dense  ? SM_LDATA_D(A)
                               : band ? SM_LDATA_B(A)
                                      : SM_NNZ_S(A)),
                      1};
}

static int export_banded(const pexp_csr* S, pexp_banded A, pexp_message* message) {
  for (int32_t i = 0; i < S->n; i++)
    for (int32_t e = S->start[i]; e < S->start[i + 1]; e++) {
      const ptrdiff_t j = S->column[e];
      if (i - j > A.lower || j - i > A.upper)
        return pexp_fail(message, SUNEXP_UNSUPPORTED, "the shifted matrix does not fit its band");
      A.origin[i + j * A.stride] = S->value[e];
    }
  return 0;
}

int pexp_matrix_export(const pexp_csr* S, SUNMatrix A, pexp_csr* scratch, pexp_message* message) {
  if (id_of(A) != SUNMATRIX_SPARSE) {
    memset(entries_of(A).data, 0, entries_of(A).n * sizeof(double));
    return export_banded(S, pexp_matrix_banded(A), message);
  }
  if (SM_SPARSETYPE_S(A) == CSC_MAT) {
    if (!pexp_csr_transpose(S, scratch)) return pexp_no_room(message, "a copy of the matrix");
    S = scratch;
  }
  const sunindextype entries = S->start[S->n];
  if (SM_NNZ_S(A) < entries && SUNSparseMatrix_Reallocate(A, entries))
    return pexp_no_room(message, "a copy of the matrix");
  for (int32_t i = 0; i <= S->n; i++) SM_INDEXPTRS_S(A)[i] = S->start[i];
  for (sunindextype e = 0; e < entries; e++) {
    SM_INDEXVALS_S(A)[e] = S->column[e];
    SM_DATA_S(A)[e] = S->value[e];
  }
  return 0;
}

void pexp_matrix_scale(SUNMatrix A, double c) {
  const pexp_array a = entries_of(A);
  for (size_t i = 0; i < a.n; i++) a.data[i] *= c;
}

bool pexp_matrix_drop_non_finite(SUNMatrix A) {
  const pexp_array a = entries_of(A);
  bool nan = false;
  for (size_t i = 0; i < a.n; i++) {
    nan |= isnan(a.data[i]) != 0;
    if (!isfinite(a.data[i])) a.data[i] = 0;
  }
  return nan;
}

int pexp_matrix_clone(SUNMatrix A, SUNMatrix* copy, pexp_message* message) {
  if (id_of(A) == SUNMATRIX_BAND) /* with room for the fill of pivoting, which A may lack */
    *copy = SUNBandMatrix(SM_ROWS_B(A), SM_UBAND_B(A), SM_LBAND_B(A), A->sunctx);
  else if (A->ops->clone)
    *copy = A->ops->clone(A);
  else if (id_of(A) == SUNMATRIX_DENSE)
    *copy = SUNDenseMatrix(SM_ROWS_D(A), SM_COLUMNS_D(A), A->sunctx);
  else
    return pexp_fail(message, SUNEXP_UNSUPPORTED, "the matrix has no SUNMatClone operation");
  if (!*copy) return pexp_no_room(message, "a copy of the matrix");
  (*copy)->sunctx = A->sunctx;
  return 0;
}

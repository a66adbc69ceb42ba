#include "operator/refresh.h"

#include <string.h>
#include <sunmatrix/sunmatrix_sparse.h>

/* On the bits, which lets the loop run in vector lanes. */
static pexp_refreshed take_values(const double* restrict from, size_t entries,
                                  double* restrict to) {
  const uint64_t exponent = UINT64_C(0x7ff) << 52, one = UINT64_C(1) << 52,
                 sign = UINT64_C(1) << 63;
  uint64_t changed = 0, overflows = 0;
  for (size_t e = 0; e < entries; e++) {
    uint64_t fresh = 0, old = 0;
    memcpy(&fresh, from + e, sizeof fresh);
    memcpy(&old, to + e, sizeof old);
    changed |= fresh ^ old;
    overflows |= (fresh & exponent) + one;
    to[e] = from[e];
  }
  return overflows & sign ? PEXP_MUST_IMPORT : changed ? PEXP_NEW_VALUES : PEXP_SAME_VALUES;
}

static bool same_indices(const sunindextype* theirs, const int32_t* ours, size_t count) {
  sunindextype differences = 0;
  for (size_t i = 0; i < count; i++) differences |= theirs[i] ^ ours[i];
  return !differences;
}

static bool is_at(const pexp_csr* A, int32_t slot, sunindextype i, sunindextype j) {
  return slot >= A->start[i] && slot < A->start[i + 1] && A->column[slot] == j;
}

static int32_t search(const pexp_csr* A, sunindextype i, sunindextype j) {
  for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
    if (A->column[e] == j) return e;
  return -1;
}

/* A slot is checked each time, and looked up anew if it no longer fits. */
static bool add_up(SUNMatrix A, const pexp_csr* copy, int32_t* slot, double* value) {
  const sunindextype *const start = SM_INDEXPTRS_S(A), *const index = SM_INDEXVALS_S(A);
  const double* const data = SM_DATA_S(A);
  const bool by_rows = SM_SPARSETYPE_S(A) == CSR_MAT;
  for (sunindextype major = 0; major < copy->n; major++) {
    if (start[major + 1] < start[major] || start[major + 1] > start[copy->n]) return false;
    for (sunindextype e = start[major]; e < start[major + 1]; e++) {
      const sunindextype i = by_rows ? major : index[e], j = by_rows ? index[e] : major;
      if (i < 0 || i >= copy->n) return false;
      if (!is_at(copy, slot[e], i, j)) slot[e] = search(copy, i, j);
      if (slot[e] < 0) return false;
      value[slot[e]] += data[e];
    }
  }
  return true;
}

pexp_refreshed pexp_matrix_refresh(SUNMatrix A, pexp_csr* copy, pexp_entry_map* map) {
  const sunindextype* const start = SM_INDEXPTRS_S(A);
  const sunindextype given = start[copy->n];
  const size_t entries = pexp_csr_entries(copy);
  if (start[0] != 0 || given > SM_NNZ_S(A) || given < (sunindextype)entries)
    return PEXP_MUST_IMPORT;
  if (SM_SPARSETYPE_S(A) == CSR_MAT && same_indices(start, copy->start, (size_t)copy->n + 1) &&
      same_indices(SM_INDEXVALS_S(A), copy->column, entries))
    return take_values(SM_DATA_S(A), entries, copy->value);
  int32_t* const slot = pexp_buffer_reserve(&map->slots, (size_t)given + 1, sizeof *slot);
  double* const value = pexp_buffer_reserve(&map->values, entries + 1, sizeof *value);
  const bool known = map->entries == given;
  map->entries = slot ? given : 0;
  if (!slot || !value) return PEXP_MUST_IMPORT;
  if (!known) memset(slot, -1, (size_t)given * sizeof *slot);
  memset(value, 0, entries * sizeof *value);
  return add_up(A, copy, slot, value) ? take_values(value, entries, copy->value) : PEXP_MUST_IMPORT;
}

pexp_refreshed pexp_csr_refresh(const pexp_csr* A, pexp_csr* copy) {
  return pexp_csr_same_pattern(A, copy) ? take_values(A->value, pexp_csr_entries(A), copy->value)
                                        : PEXP_MUST_IMPORT;
}

void pexp_matrix_overwrite(const pexp_csr* S, SUNMatrix A) {
  const sunindextype *const start = SM_INDEXPTRS_S(A), *const index = SM_INDEXVALS_S(A);
  const bool by_rows = SM_SPARSETYPE_S(A) == CSR_MAT;
  for (int32_t major = 0; major < S->n; major++)
    for (sunindextype e = start[major]; e >= 0 && e < start[major + 1] && e < SM_NNZ_S(A); e++)
      if (index[e] >= 0 && index[e] < S->n) SM_DATA_S(A)
  [e] =
      by_rows ? pexp_csr_at(S, major, (int32_t)index[e]) : pexp_csr_at(S, (int32_t)index[e], major);
}

#include "operator/zeros.h"

/* Sweeps alternate in direction, so that a grid is cleared in two and a network in a few. */
enum { MOST_SWEEPS = 8 };

static bool reads_outside(const pexp_csr* A, int32_t row, const bool* marked) {
  for (int32_t e = A->start[row]; e < A->start[row + 1]; e++)
    if (!marked[A->column[e]] && A->value[e] != 0) return true;
  return false;
}

/* Unmarks the rows that read an unmarked entry, and counts them. */
static int32_t sweep(const pexp_csr* A, bool backwards, bool* marked) {
  int32_t dropped = 0;
  for (int32_t k = 0; k < A->n; k++) {
    const int32_t row = backwards ? A->n - 1 - k : k;
    if (!marked[row] || !reads_outside(A, row, marked)) continue;
    marked[row] = false;
    dropped++;
  }
  return dropped;
}

const bool* pexp_sure_zeros(const pexp_csr* A, const double* b, pexp_buffer* room) {
  int32_t left = 0;
  for (int32_t i = 0; i < A->n; i++) left += b[i] == 0;
  bool* const marked = left ? pexp_buffer_reserve(room, (size_t)A->n, sizeof *marked) : NULL;
  if (!marked) return NULL;
  for (int32_t i = 0; i < A->n; i++) marked[i] = b[i] == 0;
  for (int pass = 0; pass < MOST_SWEEPS && left; pass++) {
    const int32_t dropped = sweep(A, pass % 2 == 1, marked);
    if (!dropped) return marked;
    left -= dropped;
  }
  return NULL;
}

#include "kernel/renumber.h"

#include <math.h>
#include <stdlib.h>

double pexp_csr_spread(const pexp_csr* A) {
  const int32_t sampled_rows = 500, stride = A->n / sampled_rows | 1;
  double sum = 0, count = 0;
  for (int32_t i = 0; i < A->n; i += stride)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      sum += log2(1 + abs(A->column[e] - i));
      count += A->column[e] != i;
    }
  return sum / fmax(1, count);
}

static int32_t degree(const pexp_csr* A, int32_t i) { return A->start[i + 1] - A->start[i]; }

/* Lists the rows that can be reached from `root` and are not yet marked, breadth first, from
 * `first` on. A row's neighbours go by rising degree. Returns the end of the list. */
static int32_t walk(const pexp_csr* A, int32_t root, int32_t first, int32_t* list, int32_t* mark) {
  int32_t next = first;
  mark[list[next++] = root] = 0;
  for (int32_t k = first; k < next; k++)
    for (int32_t i = list[k], eldest = next, e = A->start[i]; e < A->start[i + 1]; e++) {
      const int32_t j = A->column[e];
      if (mark[j] >= 0) continue;
      int32_t place = next++;
      for (; place > eldest && degree(A, list[place - 1]) > degree(A, j); place--)
        list[place] = list[place - 1];
      mark[list[place] = j] = 0;
    }
  return next;
}

/* The last row of a first walk lies on the rim, which makes the levels of the second narrow. */
static void order_rows(const pexp_csr* A, int32_t* old_row, int32_t* new_row) {
  int32_t numbered = 0;
  for (int32_t i = 0; i < A->n; i++) new_row[i] = -1;
  for (int32_t i = 0; i < A->n; i++) {
    if (new_row[i] >= 0) continue;
    const int32_t end = walk(A, i, numbered, old_row, new_row), rim = old_row[end - 1];
    for (int32_t k = numbered; k < end; k++) new_row[old_row[k]] = -1;
    numbered = walk(A, rim, numbered, old_row, new_row);
    if (new_row[i] < 0) numbered = walk(A, i, numbered, old_row, new_row); /* no way leads back */
  }
  for (int32_t k = 0; k < A->n; k++) new_row[old_row[k]] = k;
}

bool pexp_renumber(pexp_renumbered* R, const pexp_csr* A) {
  const size_t n = (size_t)A->n, entries = pexp_csr_entries(A);
  int32_t* const old_row = pexp_buffer_reserve(&R->storage, 2 * n + entries, sizeof *old_row);
  pexp_csr* const B = &R->matrix;
  if (!old_row || !pexp_csr_reserve(B, n, entries)) return false;
  int32_t *const new_row = old_row + n, *const old_entry = new_row + n, end = 0;
  order_rows(A, old_row, new_row);
  for (int32_t k = 0; k < A->n; k++) {
    B->start[k] = end;
    for (int32_t i = old_row[k], e = A->start[i]; e < A->start[i + 1]; e++) {
      int32_t place = end++;
      for (; place > B->start[k] && B->column[place - 1] > new_row[A->column[e]]; place--) {
        B->column[place] = B->column[place - 1];
        old_entry[place] = old_entry[place - 1];
      }
      B->column[place] = new_row[A->column[e]];
      old_entry[place] = e;
    }
  }
  B->start[n] = end;
  R->old_row = old_row;
  R->new_row = new_row;
  R->old_entry = old_entry;
  pexp_renumbered_refresh(R, A);
  return true;
}

void pexp_renumbered_refresh(pexp_renumbered* R, const pexp_csr* A) {
  for (size_t e = 0; e < pexp_csr_entries(A); e++) R->matrix.value[e] = A->value[R->old_entry[e]];
}

void pexp_renumbered_free(pexp_renumbered* R) {
  pexp_csr_free(&R->matrix);
  pexp_buffer_free(&R->storage);
}

void pexp_reorder(const pexp_renumbered* R, bool back, const double* x, double* y) {
  const int32_t* const from = back ? R->new_row : R->old_row;
  for (int32_t k = 0, n = R->matrix.n; k < n; k++) y[k] = x[from[k]];
}

#include "kernel/csr.h"

#include <string.h>

bool pexp_csr_reserve(pexp_csr* A, size_t n, size_t entries) {
  if (n >= INT32_MAX - 64 || entries >= INT32_MAX) return false;
  A->value = pexp_buffer_reserve(&A->storage, 3 * entries + n + 2, sizeof(int32_t));
  if (!A->value) return false;
  A->n = (int32_t)n;
  A->column = (int32_t*)(A->value + entries);
  A->start = A->column + entries;
  return true;
}

void pexp_csr_free(pexp_csr* A) {
  pexp_buffer_free(&A->storage);
  *A = (pexp_csr){0};
}

double pexp_csr_at(const pexp_csr* A, int32_t i, int32_t j) {
  int32_t low = A->start[i], high = A->start[i + 1];
  while (high - low > 8) {
    const int32_t middle = low + (high - low) / 2;
    if (A->column[middle] > j)
      high = middle;
    else
      low = middle;
  }
  for (; low < high; low++)
    if (A->column[low] == j) return A->value[low];
  return 0;
}

void pexp_csr_times(const pexp_csr* A, const double* x, double* y) {
  for (int32_t i = 0; i < A->n; i++) {
    double sum = 0;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) sum += A->value[e] * x[A->column[e]];
    y[i] = sum;
  }
}

bool pexp_csr_transpose(const pexp_csr* A, pexp_csr* T) {
  const size_t entries = pexp_csr_entries(A);
  if (!pexp_csr_reserve(T, (size_t)A->n, entries)) return false;
  memset(T->start, 0, ((size_t)A->n + 1) * sizeof *T->start);
  for (size_t e = 0; e < entries; e++) T->start[A->column[e]]++;
  for (int32_t i = 0; i < A->n; i++) T->start[i + 1] += T->start[i];
  for (int32_t i = A->n - 1; i >= 0; i--)
    for (int32_t e = A->start[i + 1] - 1; e >= A->start[i]; e--) {
      const int32_t place = --T->start[A->column[e]];
      T->column[place] = i;
      T->value[place] = A->value[e];
    }
  return true;
}

typedef struct {
  const int32_t* column;
  const double* value;
  int32_t count;
} sparse_row;

static sparse_row row_of(const pexp_csr* A, int32_t i) {
  const int32_t first = A->start[i];
  return (sparse_row){A->column + first, A->value + first, A->start[i + 1] - first};
}

bool pexp_csr_select(const pexp_csr* A, const int32_t* rows, int32_t count, pexp_csr* B) {
  size_t entries = 256; /* to spare, so that a changing matrix seldom allocates */
  for (int32_t i = 0; i < count; i++) entries += (size_t)row_of(A, rows[i]).count;
  if (!pexp_csr_reserve(B, (size_t)count, entries)) return false;
  B->start[0] = 0;
  for (int32_t i = 0; i < count; i++) {
    const sparse_row row = row_of(A, rows[i]);
    memcpy(B->column + B->start[i], row.column, (size_t)row.count * sizeof *row.column);
    memcpy(B->value + B->start[i], row.value, (size_t)row.count * sizeof *row.value);
    B->start[i + 1] = B->start[i] + row.count;
  }
  return true;
}

/* Appends m - gamma a to S from entry e on, and returns the next free entry. */
static int32_t merge_rows(sparse_row m, double gamma, sparse_row a, pexp_csr* S, int32_t e) {
  for (int32_t im = 0, ia = 0; im < m.count || ia < a.count; e++) {
    const int32_t cm = im < m.count ? m.column[im] : INT32_MAX;
    const int32_t ca = ia < a.count ? a.column[ia] : INT32_MAX;
    S->column[e] = cm < ca ? cm : ca;
    S->value[e] = (cm <= ca ? m.value[im++] : 0) - (ca <= cm ? gamma * a.value[ia++] : 0);
  }
  return e;
}

bool pexp_csr_shift(const pexp_csr* M, double gamma, const pexp_csr* A, pexp_csr* S) {
  const size_t extra = M ? pexp_csr_entries(M) : (size_t)A->n;
  if (!pexp_csr_reserve(S, (size_t)A->n, pexp_csr_entries(A) + extra)) return false;
  const double one = 1;
  S->start[0] = 0;
  for (int32_t i = 0; i < A->n; i++) {
    const sparse_row m = M ? row_of(M, i) : (sparse_row){&i, &one, 1};
    S->start[i + 1] = merge_rows(m, gamma, row_of(A, i), S, S->start[i]);
  }
  return true;
}

void pexp_csr_bandwidths(const pexp_csr* A, int32_t* lower, int32_t* upper) {
  *lower = *upper = 0;
  for (int32_t i = 0; i < A->n; i++) {
    const sparse_row row = row_of(A, i);
    if (!row.count) continue;
    if (i - row.column[0] > *lower) *lower = i - row.column[0];
    if (row.column[row.count - 1] - i > *upper) *upper = row.column[row.count - 1] - i;
  }
}

/* Going down the rows meets the entries of each column in the order in which its row holds them. */
bool pexp_csr_mirrors(const pexp_csr* A, int32_t* next, int32_t* mirror) {
  bool all = true;
  memcpy(next, A->start, (size_t)A->n * sizeof *next);
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      const int32_t j = A->column[e];
      while (next[j] < A->start[j + 1] && A->column[next[j]] < i) next[j]++;
      mirror[e] = next[j] < A->start[j + 1] && A->column[next[j]] == i ? next[j] : -1;
      all &= mirror[e] >= 0;
    }
  return all;
}

bool pexp_csr_same_pattern(const pexp_csr* A, const pexp_csr* B) {
  return A->n == B->n && !memcmp(A->start, B->start, ((size_t)A->n + 1) * sizeof *A->start) &&
         !memcmp(A->column, B->column, pexp_csr_entries(A) * sizeof *A->column);
}

bool pexp_csr_copy(const pexp_csr* A, pexp_csr* B) {
  const size_t entries = pexp_csr_entries(A);
  if (!pexp_csr_reserve(B, (size_t)A->n, entries)) return false;
  memcpy(B->start, A->start, ((size_t)A->n + 1) * sizeof *A->start);
  memcpy(B->column, A->column, entries * sizeof *A->column);
  memcpy(B->value, A->value, entries * sizeof *A->value);
  return true;
}

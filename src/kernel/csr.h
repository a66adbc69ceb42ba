/* A square sparse matrix in canonical form: by rows, columns ascending and distinct. */
#ifndef PEXP_CSR_H
#define PEXP_CSR_H

#include "kernel/memory.h"

#include <stdint.h>

typedef struct {
  int32_t n;
  int32_t* start; /* n + 1 entries */
  int32_t* column;
  double* value;
  pexp_buffer storage;
} pexp_csr;

/* Makes room for n rows and that many entries; false if there is none. */
bool pexp_csr_reserve(pexp_csr* A, size_t n, size_t entries);
void pexp_csr_free(pexp_csr* A);

static inline size_t pexp_csr_entries(const pexp_csr* A) { return (size_t)A->start[A->n]; }

/* Entry (i, j), which is 0 if it is not stored. */
double pexp_csr_at(const pexp_csr* A, int32_t i, int32_t j);

/* y = A x, for a matrix that is used too little to be worth slicing. */
void pexp_csr_times(const pexp_csr* A, const double* x, double* y);

/* mirror[e] receives the entry across the diagonal from e, or -1. `next` is room for n. Returns
 * whether every entry has a mirror. */
bool pexp_csr_mirrors(const pexp_csr* A, int32_t* next, int32_t* mirror);

bool pexp_csr_same_pattern(const pexp_csr* A, const pexp_csr* B);
bool pexp_csr_copy(const pexp_csr* A, pexp_csr* B);

/* B = the listed rows of A. */
bool pexp_csr_select(const pexp_csr* A, const int32_t* rows, int32_t count, pexp_csr* B);

/* T = the transpose of A. The columns of T ascend even if those of A do not. */
bool pexp_csr_transpose(const pexp_csr* A, pexp_csr* T);

/* S = M - gamma A on the union of the patterns; M = NULL is the identity. */
bool pexp_csr_shift(const pexp_csr* M, double gamma, const pexp_csr* A, pexp_csr* S);

/* How far stored entries lie below and above the diagonal. */
void pexp_csr_bandwidths(const pexp_csr* A, int32_t* lower, int32_t* upper);

#endif

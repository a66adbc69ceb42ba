/* The phi functions of every block of a matrix, kept for the latest few times. */
#ifndef PEXP_CACHE_H
#define PEXP_CACHE_H

#include "expsol/blocks/structure.h"
#include "kernel/kernel.h"

enum { PEXP_CACHED_TIMES = 8 };

/* Block after block, each with its matrices phi_0 to phi_kmax. */
typedef struct {
  double time; /* 0 for an empty slot */
  unsigned long last_use;
  pexp_buffer matrices;
} pexp_functions;

typedef struct {
  const pexp_kernel* kernel;
  bool one_chain; /* see phi_matrix.c */
  const pexp_csr* A;
  pexp_structure structure;
  int kmax;
  unsigned long clock;
  pexp_functions slot[PEXP_CACHED_TIMES];
  pexp_buffer work;
} pexp_cache;

void pexp_cache_free(pexp_cache* cache);
void pexp_cache_clear(pexp_cache* cache);

/* Allocates that many slots. */
bool pexp_cache_reserve(pexp_cache* cache, int slots);

bool pexp_cache_holds(const pexp_cache* cache, double time);

/* The functions at that time, which count as used; or NULL. */
pexp_functions* pexp_cache_find(pexp_cache* cache, double time);

/* Computes the functions at `time`; with `half`, those at time / 2 too, which come almost free. */
pexp_functions* pexp_cache_fill(pexp_cache* cache, double time, bool half);

/* y = phi_k(time A) x */
void pexp_cache_apply(const pexp_cache* cache, const pexp_functions* f, int k, const double* x,
                      double* y);

/* y = |phi_k(time A)| |x|, entry by entry */
void pexp_cache_magnitudes(const pexp_cache* cache, const pexp_functions* f, int k, const double* x,
                           double* y);

/* How far rounding the entries of A can move phi_k(2 time A) x, entry by entry and in units of eps.
 * It needs phi_k+1, and two vectors of workspace in `spare`. */
void pexp_cache_sensitivity(const pexp_cache* cache, const pexp_functions* half, int k,
                            const double* x, double* y, double* spare);

#endif

#include "expsol/blocks/cache.h"

#include "small/phi.h"

#include <math.h>

/* Up to these sizes, room is made at once for a full matrix, and for every slot. */
enum { USUAL_KMAX = 4, ALWAYS_FULL = 16, ALL_SLOTS = 64 };

void pexp_cache_free(pexp_cache* cache) {
  for (int i = 0; i < PEXP_CACHED_TIMES; i++) pexp_buffer_free(&cache->slot[i].matrices);
  pexp_buffer_free(&cache->structure.storage);
  pexp_buffer_free(&cache->work);
}

void pexp_cache_clear(pexp_cache* cache) {
  for (int i = 0; i < PEXP_CACHED_TIMES; i++) {
    cache->slot[i].time = 0;
    cache->slot[i].last_use = 0;
  }
}

static bool reserve_slot(const pexp_cache* cache, pexp_functions* f) {
  /* Room for the usual functions, and for blocks that stored zeros may be hiding. */
  const size_t functions = (size_t)(cache->kmax > USUAL_KMAX ? cache->kmax : USUAL_KMAX) + 1;
  const size_t n = pexp_padded((size_t)cache->A->n);
  const size_t entries =
      n <= ALWAYS_FULL && n * n > cache->structure.entries ? n * n : cache->structure.entries;
  return pexp_buffer_reserve(&f->matrices, functions * entries, sizeof(double));
}

bool pexp_cache_reserve(pexp_cache* cache, int slots) {
  const size_t n = pexp_padded(
      cache->structure.largest > ALWAYS_FULL ? (size_t)cache->structure.largest : ALWAYS_FULL);
  for (int i = 0; i < slots; i++)
    if (!cache->slot[i].last_use && !reserve_slot(cache, &cache->slot[i])) return false;
  const size_t work =
      cache->one_chain ? pexp_chain_workspace(n, cache->kmax) : pexp_phi_workspace(n);
  return pexp_buffer_reserve(&cache->work, n * n + work, sizeof(double));
}

bool pexp_cache_holds(const pexp_cache* cache, double time) {
  for (int i = 0; i < PEXP_CACHED_TIMES; i++)
    if (cache->slot[i].time == time) return true;
  return false;
}

pexp_functions* pexp_cache_find(pexp_cache* cache, double time) {
  for (pexp_functions* f = cache->slot; f < cache->slot + PEXP_CACHED_TIMES; f++) {
    if (f->time != time) continue;
    f->last_use = ++cache->clock;
    return f;
  }
  return NULL;
}

static pexp_functions* claim_slot(pexp_cache* cache, double time) {
  pexp_functions* oldest = cache->slot;
  for (pexp_functions* f = cache->slot; f < cache->slot + PEXP_CACHED_TIMES; f++)
    if (f->last_use < oldest->last_use) oldest = f;
  if (!reserve_slot(cache, oldest)) return NULL;
  oldest->time = time;
  oldest->last_use = ++cache->clock;
  return oldest;
}

pexp_functions* pexp_cache_fill(pexp_cache* cache, double time, bool half) {
  const pexp_structure* const s = &cache->structure;
  const int slots = cache->A->n <= ALL_SLOTS ? PEXP_CACHED_TIMES : 0;
  pexp_functions* const full = pexp_cache_reserve(cache, slots) ? claim_slot(cache, time) : NULL;
  const pexp_functions* const halved = full && half ? claim_slot(cache, time / 2) : NULL;
  if (!full || (half && !halved)) {
    pexp_cache_clear(cache);
    return NULL;
  }
  double* const dense = cache->work.data;
  pexp_phi_job job = {cache->kernel, 0,    dense,           time, cache->kmax, full->matrices.data,
                      NULL,          NULL, cache->one_chain};
  if (halved) job.half = halved->matrices.data;
  for (int32_t b = 0; b < s->count; b++) {
    job.n = pexp_padded((size_t)(s->start[b + 1] - s->start[b]));
    job.work = dense + job.n * job.n;
    pexp_structure_extract(s, cache->A, b, dense);
    pexp_phi_block(&job);
    job.phi += job.n * job.n * (size_t)(job.kmax + 1);
    if (job.half) job.half += job.n * job.n * (size_t)(job.kmax + 1);
  }
  return full;
}

static inline void block_times(const double* phi, size_t n, size_t size, const int32_t* row,
                               bool magnitudes, const double* x, double* y) {
  for (size_t i = 0; i < size; i++) {
    double sum = 0;
    for (size_t j = 0; j < size; j++)
      sum += magnitudes ? fabs(phi[j * n + i] * x[row[j]]) : phi[j * n + i] * x[row[j]];
    y[row[i]] = sum;
  }
}

static inline void all_times(const pexp_cache* cache, const pexp_functions* f, int k,
                             bool magnitudes, const double* x, double* y) {
  const pexp_structure* const s = &cache->structure;
  const double* phi = f->matrices.data;
  for (int32_t b = 0; b < s->count; b++) {
    const size_t size = (size_t)(s->start[b + 1] - s->start[b]);
    const size_t n = size <= 4 ? size : pexp_padded(size);
    const double* const matrix = phi + (size_t)k * n * n;
    const int32_t* const row = s->row + s->start[b];
    if (size == 1)
      block_times(matrix, 1, 1, row, magnitudes, x, y);
    else if (size == 2)
      block_times(matrix, 2, 2, row, magnitudes, x, y);
    else
      block_times(matrix, n, size, row, magnitudes, x, y);
    phi += n * n * (size_t)(cache->kmax + 1);
  }
  const double at_zero = pexp_inverse_factorial(k);
  for (int32_t at = s->start[s->count]; at < cache->A->n; at++)
    y[s->row[at]] = at_zero * x[s->row[at]];
}

void pexp_cache_apply(const pexp_cache* cache, const pexp_functions* f, int k, const double* x,
                      double* y) {
  all_times(cache, f, k, false, x, y);
}

void pexp_cache_magnitudes(const pexp_cache* cache, const pexp_functions* f, int k, const double* x,
                           double* y) {
  all_times(cache, f, k, true, x, y);
}

/* An error of eps |A| |x(s)| at time s reaches the end through exp((t - s) A), which damps what a
 * stiff row does. The functions at t / 2 stand for both halves of the integral over s. */
void pexp_cache_sensitivity(const pexp_cache* cache, const pexp_functions* half, int k,
                            const double* x, double* y, double* spare) {
  const pexp_csr* const A = cache->A;
  all_times(cache, half, k, false, x, y);
  all_times(cache, half, k + 1, false, x, spare);
  for (int32_t i = 0; i < A->n; i++) y[i] = fmax(fabs(y[i]), fabs(spare[i]));
  for (int32_t i = 0; i < A->n; i++) {
    spare[i] = 0;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      spare[i] += fabs(half->time * A->value[e]) * y[A->column[e]];
  }
  all_times(cache, half, 0, true, spare, y);
  all_times(cache, half, 1, true, spare, spare + A->n);
  for (int32_t i = 0; i < A->n; i++) y[i] += spare[A->n + i];
}

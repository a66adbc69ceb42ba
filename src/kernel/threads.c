#include "kernel/threads.h"

#include "kernel/traps.h"

int pexp_useful_threads(int threads, size_t n) {
  const size_t least_per_thread = 4096;
  if (threads > PEXP_MAX_THREADS) threads = PEXP_MAX_THREADS;
  if ((size_t)threads * least_per_thread > n) threads = (int)(n / least_per_thread);
  return threads < 1 ? 1 : threads;
}

static size_t boundary(int part, int parts, size_t n, size_t grain) {
  return part == parts ? n : n * (size_t)part / (size_t)parts / grain * grain;
}

void pexp_in_parts(int parts, size_t n, size_t grain, pexp_part_fn fn, const void* data) {
  if (parts == 1) {
    fn(data, (pexp_part){0, 0, n});
    return;
  }
#ifdef _OPENMP
#pragma omp parallel for num_threads(parts) schedule(static)
#endif
  for (int p = 0; p < parts; p++) {
    const fenv_t traps = pexp_mask_traps(); /* each thread has its own */
    fn(data, (pexp_part){p, boundary(p, parts, n, grain), boundary(p + 1, parts, n, grain)});
    pexp_restore_traps(&traps, 0);
  }
}

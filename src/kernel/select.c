#include "kernel/kernel.h"

#include <stdlib.h>
#include <string.h>

#ifdef PEXPRK_X86
#include <xmmintrin.h>
#endif

const pexp_kernel* pexp_kernel_named(const char* name) {
#ifdef PEXPRK_X86
  if (!strcmp(name, "avx512") && __builtin_cpu_supports("avx512f")) return &pexp_kernel_avx512;
  if (!strcmp(name, "avx2") && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return &pexp_kernel_avx2;
#endif
  return strcmp(name, "portable") ? NULL : &pexp_kernel_portable;
}

const pexp_kernel* pexp_kernel_select(void) {
  const char* const forced = getenv("PEXPRK_KERNEL");
  const pexp_kernel* kernel = forced ? pexp_kernel_named(forced) : NULL;
  if (!kernel) kernel = pexp_kernel_named("avx512");
  if (!kernel) kernel = pexp_kernel_named("avx2");
  return kernel ? kernel : &pexp_kernel_portable;
}

#ifdef PEXPRK_X86
unsigned pexp_denormals_flush(bool flush) {
  const unsigned mode = _mm_getcsr();
  if (flush) _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
  return mode;
}

void pexp_denormals_restore(unsigned mode) { _mm_setcsr(mode); }
#else
unsigned pexp_denormals_flush(bool flush) { return flush; }

void pexp_denormals_restore(unsigned mode) { (void)mode; }
#endif

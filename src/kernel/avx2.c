/* The loops on pairs of 256-bit registers. Only this file is compiled for AVX2 and FMA. */
#include "kernel/kernel.h"

#include <immintrin.h>

typedef struct {
  __m256d low, high;
} lanes;

static inline lanes lanes_load(const double* p) {
  return (lanes){_mm256_loadu_pd(p), _mm256_loadu_pd(p + 4)};
}

/* Single loads: the gather instruction is slower on AMD CPUs and on patched Intel ones. */
static inline lanes lanes_gather(const double* p, const int32_t* i) {
  return (lanes){_mm256_setr_pd(p[i[0]], p[i[1]], p[i[2]], p[i[3]]),
                 _mm256_setr_pd(p[i[4]], p[i[5]], p[i[6]], p[i[7]])};
}

static inline lanes lanes_stride(const double* p, ptrdiff_t s) {
  return (lanes){_mm256_setr_pd(p[0], p[s], p[2 * s], p[3 * s]),
                 _mm256_setr_pd(p[4 * s], p[5 * s], p[6 * s], p[7 * s])};
}

static inline void lanes_store(double* p, lanes a) {
  _mm256_storeu_pd(p, a.low);
  _mm256_storeu_pd(p + 4, a.high);
}

static inline lanes lanes_fill(double x) { return (lanes){_mm256_set1_pd(x), _mm256_set1_pd(x)}; }

static inline lanes lanes_mul(lanes a, lanes b) {
  return (lanes){_mm256_mul_pd(a.low, b.low), _mm256_mul_pd(a.high, b.high)};
}

static inline lanes lanes_fma(lanes a, lanes b, lanes c) {
  return (lanes){_mm256_fmadd_pd(a.low, b.low, c.low), _mm256_fmadd_pd(a.high, b.high, c.high)};
}

static inline lanes lanes_shift(lanes low, lanes high, const double* p, bool by_one) {
  (void)low, (void)high, (void)by_one;
  return lanes_load(p);
}

#define PEXP_KERNEL pexp_kernel_avx2
#define PEXP_KERNEL_NAME "avx2"
#include "kernel/loops.h"

/* The loops on 512-bit registers. Only this file is compiled for AVX-512. */
#include "kernel/kernel.h"

#include <immintrin.h>

typedef __m512d lanes;

static inline lanes lanes_load(const double* p) { return _mm512_loadu_pd(p); }

static inline lanes lanes_gather(const double* p, const int32_t* i) {
  return _mm512_setr_pd(p[i[0]], p[i[1]], p[i[2]], p[i[3]], p[i[4]], p[i[5]], p[i[6]], p[i[7]]);
}

static inline lanes lanes_stride(const double* p, ptrdiff_t s) {
  return _mm512_setr_pd(p[0], p[s], p[2 * s], p[3 * s], p[4 * s], p[5 * s], p[6 * s], p[7 * s]);
}

static inline void lanes_store(double* p, lanes a) { _mm512_storeu_pd(p, a); }
static inline lanes lanes_fill(double x) { return _mm512_set1_pd(x); }
static inline lanes lanes_mul(lanes a, lanes b) { return _mm512_mul_pd(a, b); }
static inline lanes lanes_fma(lanes a, lanes b, lanes c) { return _mm512_fmadd_pd(a, b, c); }

/* A load that straddles cache lines costs two, so the neighbours come from registers. */
static inline lanes lanes_shift(lanes low, lanes high, const double* p, bool by_one) {
  (void)p;
  const __m512i a = _mm512_castpd_si512(high), b = _mm512_castpd_si512(low);
  return _mm512_castsi512_pd(by_one ? _mm512_alignr_epi64(a, b, 1) : _mm512_alignr_epi64(a, b, 7));
}

#define PEXP_KERNEL pexp_kernel_avx512
#define PEXP_KERNEL_NAME "avx512"
#include "kernel/loops.h"

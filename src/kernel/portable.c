/* The loops in plain C, on lanes that the compiler vectorises as it can. */
#include "kernel/kernel.h"

#include <math.h>

typedef struct {
  double at[PEXP_LANES];
} lanes;

static inline lanes lanes_load(const double* p) {
  lanes r;
  for (int i = 0; i < PEXP_LANES; i++) r.at[i] = p[i];
  return r;
}

static inline lanes lanes_gather(const double* p, const int32_t* index) {
  lanes r;
  for (int i = 0; i < PEXP_LANES; i++) r.at[i] = p[index[i]];
  return r;
}

static inline lanes lanes_stride(const double* p, ptrdiff_t stride) {
  lanes r;
  for (int i = 0; i < PEXP_LANES; i++) r.at[i] = p[i * stride];
  return r;
}

static inline void lanes_store(double* p, lanes a) {
  for (int i = 0; i < PEXP_LANES; i++) p[i] = a.at[i];
}

static inline lanes lanes_fill(double x) {
  lanes r;
  for (int i = 0; i < PEXP_LANES; i++) r.at[i] = x;
  return r;
}

static inline lanes lanes_mul(lanes a, lanes b) {
  for (int i = 0; i < PEXP_LANES; i++) a.at[i] *= b.at[i];
  return a;
}

static inline lanes lanes_fma(lanes a, lanes b, lanes c) {
  for (int i = 0; i < PEXP_LANES; i++) c.at[i] += a.at[i] * b.at[i];
  return c;
}

static inline lanes lanes_shift(lanes low, lanes high, const double* p, bool by_one) {
  (void)low, (void)high, (void)by_one;
  return lanes_load(p);
}

#define PEXP_KERNEL pexp_kernel_portable
#define PEXP_KERNEL_NAME "portable"
#include "kernel/loops.h"

/* Two sets of lanes as one, which hides the latency of a triangular solve; see loops.h. */

enum { PACK = PEXP_CELL_LANES };

typedef struct {
  lanes low, high;
} pack;

static inline pack pack_load(const double* p) {
  return (pack){lanes_load(p), lanes_load(p + PEXP_LANES)};
}

static inline pack pack_gather(const double* p, const int32_t* i) {
  return (pack){lanes_gather(p, i), lanes_gather(p, i + PEXP_LANES)};
}

static inline pack pack_stride(const double* p, ptrdiff_t stride) {
  return (pack){lanes_stride(p, stride), lanes_stride(p + PEXP_LANES * stride, stride)};
}

static inline void pack_store(double* p, pack a) {
  lanes_store(p, a.low);
  lanes_store(p + PEXP_LANES, a.high);
}

static inline pack pack_fill(double x) { return (pack){lanes_fill(x), lanes_fill(x)}; }

static inline pack pack_mul(pack a, pack b) {
  return (pack){lanes_mul(a.low, b.low), lanes_mul(a.high, b.high)};
}

static inline pack pack_fma(pack a, pack b, pack c) {
  return (pack){lanes_fma(a.low, b.low, c.low), lanes_fma(a.high, b.high, c.high)};
}

static inline double pack_total(pack a) {
  return lanes_total(lanes_fma(lanes_fill(1), a.low, a.high));
}

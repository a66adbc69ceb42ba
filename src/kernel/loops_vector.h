/* Loops over dense arrays; see loops.h. Each keeps several sums in flight to hide the latency of
 * a multiply-add. */
#include <math.h>

enum { UNROLL = 4, STRIDE = UNROLL * PEXP_LANES };

static inline double lanes_total(lanes a) {
  double at[PEXP_LANES];
  lanes_store(at, a);
  return ((at[0] + at[1]) + (at[2] + at[3])) + ((at[4] + at[5]) + (at[6] + at[7]));
}

static inline double sums_total(const lanes* sum) {
  return (lanes_total(sum[0]) + lanes_total(sum[1])) + (lanes_total(sum[2]) + lanes_total(sum[3]));
}

static void combine(size_t n, int count, const double* c, const double* const* x, double* z) {
  size_t i = 0;
  for (; i + STRIDE <= n; i += STRIDE) {
    lanes sum[UNROLL];
    for (size_t u = 0; u < UNROLL; u++)
      sum[u] = lanes_mul(lanes_fill(c[0]), lanes_load(x[0] + i + u * PEXP_LANES));
    for (int j = 1; j < count; j++)
      for (size_t u = 0; u < UNROLL; u++)
        sum[u] = lanes_fma(lanes_fill(c[j]), lanes_load(x[j] + i + u * PEXP_LANES), sum[u]);
    for (size_t u = 0; u < UNROLL; u++) lanes_store(z + i + u * PEXP_LANES, sum[u]);
  }
  for (; i + PEXP_LANES <= n; i += PEXP_LANES) {
    lanes sum = lanes_mul(lanes_fill(c[0]), lanes_load(x[0] + i));
    for (int j = 1; j < count; j++) sum = lanes_fma(lanes_fill(c[j]), lanes_load(x[j] + i), sum);
    lanes_store(z + i, sum);
  }
  for (; i + 2 <= n; i += 2) {
    double sum[] = {c[0] * x[0][i], c[0] * x[0][i + 1]};
    for (int j = 1; j < count; j++)
      for (size_t u = 0; u < 2; u++) sum[u] += c[j] * x[j][i + u];
    for (size_t u = 0; u < 2; u++) z[i + u] = sum[u];
  }
  for (; i < n; i++) {
    double sum = c[0] * x[0][i];
    for (int j = 1; j < count; j++) sum += c[j] * x[j][i];
    z[i] = sum;
  }
}

static void spread(size_t first, size_t last, const double* x, const double* y, int count,
                   const double* cx, const double* cy, double* const* out) {
  size_t i = first;
  for (; i + STRIDE <= last; i += STRIDE) {
    lanes xs[UNROLL], ys[UNROLL];
    for (size_t u = 0; u < UNROLL; u++) {
      xs[u] = lanes_load(x + i + u * PEXP_LANES);
      ys[u] = lanes_load(y + i + u * PEXP_LANES);
    }
    for (int j = 0; j < count; j++) {
      const lanes a = lanes_fill(cx[j]), b = lanes_fill(cy[j]);
      double* const z = out[j] + i;
      for (size_t u = 0; u < UNROLL; u++) {
        const lanes sum = lanes_fma(a, xs[u], lanes_load(z + u * PEXP_LANES));
        lanes_store(z + u * PEXP_LANES, lanes_fma(b, ys[u], sum));
      }
    }
  }
  for (; i < last; i++)
    for (int j = 0; j < count; j++) out[j][i] += cx[j] * x[i] + cy[j] * y[i];
}

static double sum_squares(size_t n, const double* x, const double* w) {
  lanes sum[UNROLL] = {lanes_fill(0), lanes_fill(0), lanes_fill(0), lanes_fill(0)};
  size_t i = 0;
  for (; i + STRIDE <= n; i += STRIDE)
    for (size_t u = 0; u < UNROLL; u++) {
      lanes a = lanes_load(x + i + u * PEXP_LANES);
      if (w) a = lanes_mul(a, lanes_load(w + i + u * PEXP_LANES));
      sum[u] = lanes_fma(a, a, sum[u]);
    }
  double total = i ? sums_total(sum) : 0;
  for (; i < n; i++) {
    const double a = w ? w[i] * x[i] : x[i];
    total += a * a;
  }
  return total;
}

static double largest(size_t n, const double* x, const double* w) {
  double most[STRIDE], result = 0;
  size_t i = 0;
  for (size_t u = 0; u < STRIDE && n >= STRIDE; u++) most[u] = 0;
  for (; i + STRIDE <= n; i += STRIDE)
    for (size_t u = 0; u < STRIDE; u++) {
      const double a = fabs(w[i + u] * x[i + u]);
      most[u] = a > most[u] ? a : most[u];
    }
  for (size_t u = 0; i && u < STRIDE; u++) result = most[u] > result ? most[u] : result;
  for (; i < n; i++) result = fabs(w[i] * x[i]) > result ? fabs(w[i] * x[i]) : result;
  return result;
}

static double dot(size_t n, const double* x, const double* y) {
  lanes sum[UNROLL] = {lanes_fill(0), lanes_fill(0), lanes_fill(0), lanes_fill(0)};
  size_t i = 0;
  for (; i + STRIDE <= n; i += STRIDE)
    for (size_t u = 0; u < UNROLL; u++) {
      const size_t at = i + u * PEXP_LANES;
      sum[u] = lanes_fma(lanes_load(x + at), lanes_load(y + at), sum[u]);
    }
  double total = i ? sums_total(sum) : 0;
  for (; i < n; i++) total += x[i] * y[i];
  return total;
}

static void dots(size_t n, int count, const double* const* x, const double* y, double* result) {
  const size_t piece = 1024; /* of y, which stays in the first cache */
  for (int j = 0; j < count; j++) result[j] = 0;
  for (size_t i = 0; i < n; i += piece)
    for (int j = 0; j < count; j++)
      result[j] += dot(n - i < piece ? n - i : piece, x[j] + i, y + i);
}

static void weights(size_t n, double relative, const double* y, double absolute, double* w) {
  for (size_t i = 0; i < n; i++) w[i] = 1 / (relative * fabs(y[i]) + absolute);
}

static void matmul(size_t n, const double* A, const double* B, double* C) {
  for (size_t j = 0; j < n; j += PEXP_LANES)
    for (size_t i = 0; i < n; i += PEXP_LANES) {
      lanes sum[PEXP_LANES];
      for (size_t u = 0; u < PEXP_LANES; u++) sum[u] = lanes_fill(0);
      for (size_t k = 0; k < n; k++) {
        const lanes a = lanes_load(A + k * n + i);
        for (size_t u = 0; u < PEXP_LANES; u++)
          sum[u] = lanes_fma(a, lanes_fill(B[(j + u) * n + k]), sum[u]);
      }
      for (size_t u = 0; u < PEXP_LANES; u++) lanes_store(C + (j + u) * n + i, sum[u]);
    }
}

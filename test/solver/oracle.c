/* The product is the solution of x' = A x + sum of v[k] s^(k-1) / (k-1)!, which is linear once the
 * powers of s join the state. */
#include "oracle.h"

#include <math.h>
#include <stdlib.h>

typedef long double wide;

enum { LARGEST_SQUARED = 32 };

typedef struct {
  const triplets* A;
  const double* const* v;
  long n, order;
} bordered;

static wide* zeros(long count) {
  wide* const x = calloc((size_t)count, sizeof *x);
  if (!x) abort();
  return x;
}

static void bordered_times(const bordered* B, wide factor, const wide* x, wide* y) {
  for (long i = 0; i < B->order; i++) y[i] = i > B->n ? x[i - 1] : 0;
  for (long e = 0; e < B->A->count; e++)
    y[B->A->at[e].row] += B->A->at[e].value * x[B->A->at[e].column];
  for (long k = 1; k <= B->order - B->n; k++)
    for (long i = 0; B->v[k] && i < B->n; i++) y[i] += B->v[k][i] * x[B->n + k - 1];
  for (long i = 0; i < B->order; i++) y[i] *= factor;
}

/* sum += (exp(hB) - I) x by that many terms; `term` starts as x, and has room for two vectors. */
static void add_series(const bordered* B, wide h, int terms, wide* term, wide* sum) {
  for (int j = 1; j <= terms; j++) {
    wide* const next = term + j % 2 * B->order;
    bordered_times(B, h / j, term + (j - 1) % 2 * B->order, next);
    for (long i = 0; i < B->order; i++) sum[i] += next[i];
  }
}

static void by_steps(const bordered* B, double t, wide* x) {
  const long steps = 1 + (long)(fabs(t) * triplets_norm(B->A) / 4);
  wide* const term = zeros(2 * B->order);
  for (long step = 0; step < steps; step++) {
    for (long i = 0; i < B->order; i++) term[i] = x[i];
    add_series(B, (wide)t / steps, 36, term, x);
  }
  free(term);
}

/* (I + E)^2 = I + F */
static void square(long m, const wide* E, wide* F) {
  for (long j = 0; j < m; j++)
    for (long i = 0; i < m; i++) {
      wide sum = 2 * E[j * m + i];
      for (long k = 0; k < m; k++) sum += E[k * m + i] * E[j * m + k];
      F[j * m + i] = sum;
    }
}

static void by_squaring(const bordered* B, double t, wide* x) {
  const long m = B->order;
  const int squarings = (int)fmax(0, 4 + log2(fabs(t) * triplets_norm(B->A)));
  wide *const E = zeros(2 * m * m), *const term = zeros(2 * m);
  for (long j = 0; j < m; j++) {
    for (long i = 0; i < m; i++) term[i] = i == j;
    add_series(B, ldexpl(t, -squarings), 14 + (int)(m - B->n), term, E + j * m);
  }
  for (int s = 0; s < squarings; s++) square(m, E + s % 2 * m * m, E + (s + 1) % 2 * m * m);
  for (long i = 0; i < m; i++) term[i] = x[i];
  for (long j = 0; j < m; j++)
    for (long i = 0; i < m; i++) x[i] += E[(squarings % 2 * m + j) * m + i] * term[j];
  free(E);
  free(term);
}

void oracle_product(const triplets* A, double t, int count, const double* const* v, double* w) {
  const bordered B = {A, v, A->n, A->n + count - 1};
  wide* const x = zeros(B.order + 1);
  for (long i = 0; v[0] && i < A->n; i++) x[i] = v[0][i];
  x[A->n] = 1;
  (A->n <= LARGEST_SQUARED ? by_squaring : by_steps)(&B, t, x);
  for (long i = 0; i < A->n; i++) w[i] = (double)x[i];
  free(x);
}

N_Vector oracle_solve(const triplets* A, double t, int count, const N_Vector* v) {
  const double* data[16] = {NULL};
  for (int k = 0; k < count; k++) data[k] = v[k] ? N_VGetArrayPointer(v[k]) : NULL;
  N_Vector w = N_VClone(v[count - 1]);
  oracle_product(A, t, count, data, N_VGetArrayPointer(w));
  return w;
}

N_Vector oracle_heat(double c, double t, N_Vector v) {
  const long n = (long)N_VGetLength(v);
  N_Vector w = N_VClone(v);
  double *const in = N_VGetArrayPointer(v), *const out = N_VGetArrayPointer(w);
  N_VConst(0, w);
  for (long j = 1; j <= n; j++) {
    const double angle = acos(-1) * (double)j / (double)(n + 1);
    const double decay = exp(-4 * c * t * pow(sin(angle / 2), 2));
    if (decay < 1e-20) break;
    wide share = 0;
    for (long i = 0; i < n; i++) share += in[i] * sin(angle * (double)(i + 1));
    share *= 2 * decay / (double)(n + 1);
    for (long i = 0; i < n; i++) out[i] += (double)share * sin(angle * (double)(i + 1));
  }
  return w;
}

double distance(N_Vector a, N_Vector b, N_Vector weights) {
  const double *const x = N_VGetArrayPointer(a), *const y = b ? N_VGetArrayPointer(b) : NULL;
  const double* const s = weights ? N_VGetArrayPointer(weights) : NULL;
  double norm = 0;
  for (long i = (long)N_VGetLength(a) - 1; i >= 0; i--)
    norm = hypot(norm, (x[i] - (y ? y[i] : 0)) * (s ? s[i] : 1));
  return norm;
}

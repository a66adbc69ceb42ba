/* A sample is D Q B Q / D. The oracle takes the blocks of B one by one, at any |tA|. Q mixes rows
 * four at a time with factors of a half, D holds powers of two, and the entries of B have few
 * digits, so that the whole matrix is free of rounding. A stencil is its own single block. */
#include "samples.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ROWS = 256 };

typedef struct {
  uint64_t random;
  long n, block, blocks;
  triplets B[MOST_ROWS];
  long mixed; /* rows i, i + mixed, i + 2 mixed and i + 3 mixed go together, for i < mixed */
  double D[MOST_ROWS];
} recipe;

static double uniform(recipe* r, double low, double high) {
  return low + (high - low) * random_unit(&r->random);
}

static long choice(recipe* r, long count) { return (long)uniform(r, 0, (double)count); }
static double decades(recipe* r, double low, double high) { return pow(10, uniform(r, low, high)); }
static double few_digits(double x) { return ldexp(round(ldexp(x, 40)), -40); }

/* --- Blocks of norm about 1 --- */

/* Transfers between rows, at rates over some decades, keep the sum of a vector. */
static void add_transfer(triplets* B, long from, long to, double rate) {
  triplets_add(B, to, from, rate);
  triplets_add(B, from, from, -rate);
}

static void add_pair(recipe* r, family kind, triplets* B, long i, long j, double spread) {
  const double x = few_digits(decades(r, -spread, 0) / (double)B->n);
  const double sign = choice(r, 2) ? 1 : -1;
  if (kind == SKEW) {
    triplets_add(B, i, j, sign * x);
    triplets_add(B, j, i, -sign * x);
  } else if (kind == NONNORMAL) {
    triplets_add(B, j, i, sign * x);
  } else {
    add_transfer(B, i, j, x);
    add_transfer(B, j, i, kind == SINGULAR ? few_digits(x * decades(r, -3, 0)) : x);
  }
}

static triplets draw_block(recipe* r, const sample* p, double spread) {
  const family kind = p->oscillates ? SKEW : p->family;
  const double damping = kind == SINGULAR || p->family == SKEW ? 0 : kind == SKEW ? 0.01 : 1;
  const double growth = p->family != GROWING ? 0
                        : choice(r, 8)       ? uniform(r, 0, 25)
                                             : uniform(r, 25, 300);
  const double shift = fmin(1, growth / p->stiffness);
  const double size = decades(r, -spread, 0);
  triplets B = {.n = r->block};
  for (long i = 0; i < B.n; i++) {
    const double decay = damping * decades(r, kind == NONNORMAL ? -1.5 : -2 * spread, 0);
    triplets_add(&B, i, i,
                 few_digits(shift - decay * (p->family == GROWING ? shift + size : size)));
    for (long j = 0; j < i; j++) {
      const long first = B.count;
      if (j == i - 1 || choice(r, 2)) add_pair(r, kind, &B, i, j, spread / 2);
      for (long e = first; e < B.count; e++) B.at[e].value = few_digits(B.at[e].value * size);
    }
  }
  return B;
}

static triplets draw_stencil(recipe* r, sample* p) {
  const long side = 6 + choice(r, 7), n = side * side, shape = choice(r, 6);
  const double drift = uniform(r, 0, 0.25), diffusion = shape % 2 ? 0.25 : drift * uniform(r, 0, 1);
  p->stiffness = fmin(p->stiffness, decades(r, 1, 2.7));
  p->oscillates = shape % 2 == 0 || shape == 5;
  if (shape < 2) return triplets_line(n, diffusion + drift, -2 * diffusion, diffusion - drift);
  if (shape == 2) return triplets_ring(n, diffusion + drift, -2 * diffusion, diffusion - drift);
  if (shape < 5) return triplets_square(side, diffusion / 2, drift / 2);
  triplets L = triplets_line(n / 2, 0.25, -0.5, 0.25);
  const triplets wave = triplets_paired(&L, 1, 0);
  triplets_free(&L);
  return wave;
}

static void draw_blocks(recipe* r, sample* p) {
  const bool large = choice(r, 3) == 0;
  const double spread = uniform(r, 0, 5);
  p->oscillates = p->family == SKEW || (p->family >= GROWING && choice(r, 3) == 0);
  r->block = (p->family == SKEW || p->family == SINGULAR) + 1 + choice(r, large ? 5 : 11);
  r->blocks = large ? (70 + choice(r, 130)) / r->block : 1 + choice(r, 3);
  if (large && p->oscillates) p->stiffness = fmin(p->stiffness, decades(r, 2, 3.5));
  if (p->family == STENCIL) {
    r->B[0] = draw_stencil(r, p);
    r->block = r->B[0].n;
    r->blocks = 1;
  }
  for (long b = 0; p->family != STENCIL && b < r->blocks; b++) r->B[b] = draw_block(r, p, spread);
  r->n = r->block * r->blocks;
  r->mixed = p->family != STENCIL && choice(r, 3) ? r->n / 4 : 0;
  p->in_blocks = r->n <= 64 || (!r->mixed && r->block <= 64);
}

/* --- The whole matrix --- */

/* x = Q x, for entries `stride` apart. Q is its own inverse. */
static void mix(const recipe* r, double* x, long stride) {
  const long step = r->mixed * stride;
  for (long i = 0; i < step; i += stride) {
    const double half = (x[i] + x[i + step] + x[i + 2 * step] + x[i + 3 * step]) / 2;
    for (long j = 0; j < 4; j++) x[i + j * step] -= half;
  }
}

static triplets assemble(const recipe* r) {
  const long n = r->n;
  double* const M = calloc((size_t)(n * n), sizeof *M);
  for (long b = 0; b < r->blocks; b++)
    for (const triplet* t = r->B[b].at; t < r->B[b].at + r->B[b].count; t++)
      M[(b * r->block + t->row) * n + b * r->block + t->column] += t->value;
  for (long i = 0; i < n; i++) mix(r, M + i * n, 1);
  for (long j = 0; j < n; j++) mix(r, M + j, n);
  for (long e = 0; e < n * n; e++) M[e] *= r->D[e / n] / r->D[e % n];
  const triplets A = triplets_of_rows(n, M);
  free(M);
  return A;
}

/* --- Vectors --- */

/* The inputs are still those of B. */
static N_Vector exact_at(const recipe* r, const sample* p, double t) {
  N_Vector w = test_vector(r->n, NULL);
  for (long b = 0; b < r->blocks; b++) {
    const double* v[SAMPLE_VECTORS] = {NULL};
    for (int k = 0; k < p->vectors; k++)
      if (p->v[k]) v[k] = N_VGetArrayPointer(p->v[k]) + b * r->block;
    oracle_product(&r->B[b], t, p->vectors, v, N_VGetArrayPointer(w) + b * r->block);
  }
  return w;
}

static void transform(const recipe* r, N_Vector x) {
  double* const data = N_VGetArrayPointer(x);
  mix(r, data, 1);
  for (long i = 0; i < r->n; i++) data[i] *= r->D[i];
}

/* A spike, alternating, constant or rough, with few digits. */
static N_Vector draw_vector(recipe* r, double size) {
  N_Vector v = test_vector(r->n, NULL);
  const long shape = choice(r, 6), spike = choice(r, r->n);
  for (long i = 0; i < r->n; i++) {
    const double x = shape == 0  ? i == spike
                     : shape < 3 ? cos(acos(-1) * (double)(i * shape))
                                 : uniform(r, -1, 1);
    N_VGetArrayPointer(v)[i] = ldexp(few_digits(x), ilogb(size));
  }
  return v;
}

static void draw_times(recipe* r, sample* p) {
  const bool reversible = p->family == SKEW || p->stiffness < 10;
  p->times = choice(r, 2) ? 1 : SAMPLE_TIMES;
  for (int i = 0; i < p->times; i++)
    p->time[i] = (reversible && choice(r, 3) == 0 ? -1 : 1) * p->stiffness *
                 (i == p->times / 2 ? 1 : decades(r, -2, 0));
}

static void draw_scales(recipe* r, sample* p) {
  const double spread = p->family == SCALED ? uniform(r, 1, 6) : 0;
  for (long i = 0; i < r->n; i++) r->D[i] = ldexp(1, ilogb(decades(r, -spread, spread)));
  p->weights = choice(r, 2) ? test_vector(r->n, NULL) : NULL;
  const double level = decades(r, -3, 6), scatter = uniform(r, 0, 1.5);
  for (long i = 0; p->weights && i < r->n; i++)
    N_VGetArrayPointer(p->weights)[i] = level * decades(r, -scatter, scatter) / r->D[i];
}

static void draw_vectors(recipe* r, sample* p) {
  const double size = decades(r, -6, 6);
  p->vectors = 1 + (int)choice(r, SAMPLE_VECTORS);
  for (int k = 0; k < p->vectors; k++)
    if (k == p->vectors - 1 || choice(r, 2)) p->v[k] = draw_vector(r, size / pow(p->stiffness, k));
  for (int i = 0; i < p->times; i++) {
    p->exact[i] = exact_at(r, p, p->time[i]);
    transform(r, p->exact[i]);
    p->size = fmax(p->size, distance(p->exact[i], NULL, p->weights));
  }
  for (int k = 0; k < p->vectors; k++) {
    if (!p->v[k]) continue;
    transform(r, p->v[k]);
    p->size = fmax(p->size, distance(p->v[k], NULL, p->weights) * pow(p->stiffness, k));
  }
}

sample sample_draw(uint64_t seed) {
  recipe r = {.random = seed * 0x9E3779B97F4A7C15U};
  sample p = {.family = (family)(seed % FAMILIES)};
  p.stiffness = choice(&r, 4) ? decades(&r, 0, 6) : decades(&r, -8, 0);
  draw_blocks(&r, &p);
  draw_scales(&r, &p);
  draw_times(&r, &p);
  draw_vectors(&r, &p);
  p.tol = p.size * decades(&r, -14, -3);
  p.A = assemble(&r);
  for (long b = 0; b < r.blocks; b++) triplets_free(&r.B[b]);
  return p;
}

void sample_free(sample* p) {
  triplets_free(&p->A);
  for (int k = 0; k < p->vectors; k++)
    if (p->v[k]) N_VDestroy(p->v[k]);
  for (int i = 0; i < p->times; i++) N_VDestroy(p->exact[i]);
  if (p->weights) N_VDestroy(p->weights);
}

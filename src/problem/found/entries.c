/* Each entry is a forward quotient with the same large increment at two points. It is constant if
 * the two agree to rounding, and is then made exactly equal to the constants that it agrees with,
 * so that a stencil is one. */
#include "problem/found/entries.h"

#include "message.h"

#include <float.h>
#include <string.h>

enum { TRIALS = 3, MOST_VALUES = 96, SEED_ROWS = 512, HASH_BITS = 12 };

static const struct {
  double roundings; /* of the terms of a row, in a difference of two values of f */
  double curvature; /* the products of increments in a row, by the change of its entries */
} allowance = {8, 20};

typedef struct {
  pexp_prober* p;
  pexp_csr* A; /* with the values at the far point, until they are classed */
  pexp_colouring columns;
  double *near, *noise; /* the values at the near point; and the rounding of each row */
} measurement;

static int sweep(measurement* m, bool far, double* value) {
  pexp_prober* const p = m->p;
  const pexp_colouring* const c = &m->columns;
  PEXP_TRY(pexp_prober_move(p, far));
  for (int32_t g = 0; g < c->groups; g++) {
    const int32_t *const first = c->member + c->group_start[g], *const last = c->member +
                                                                              c->group_start[g + 1];
    for (const int32_t* j = first; j < last; j++) p->point[*j] += p->step[*j];
    const int flag = pexp_prober_call(p);
    for (const int32_t* j = first; j < last; j++) {
      const double inverse = 1 / (p->point[*j] - p->base[*j]);
      p->point[*j] = p->base[*j];
      for (int32_t e = c->start[*j]; e < c->start[*j + 1]; e++)
        value[c->slot[e]] = (p->result[c->row[e]] - p->base_value[c->row[e]]) * inverse;
    }
    PEXP_TRY(flag);
  }
  return 0;
}

/* False if a value is not finite. */
static bool estimate_noise(const measurement* m) {
  const pexp_prober* const p = m->p;
  const pexp_csr* const A = m->A;
  double total = 0;
  for (int32_t i = 0; i < A->n; i++) {
    double terms = fabs(p->base_value[i]);
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      terms += (fabs(m->near[e]) + fabs(A->value[e])) *
               (fabs(p->base[A->column[e]]) + 4 * fabs(p->step[A->column[e]])) / 2;
    total += m->noise[i] = allowance.roundings * DBL_EPSILON * terms;
  }
  return isfinite(total);
}

/* A random half of the columns moves by just its increments, so that only products of two of them
 * stand between the quotients and the change of f. */
static int check_direction(const measurement* m, unsigned trial, pexp_suspects* s) {
  pexp_prober* const p = m->p;
  const pexp_csr* const A = m->A;
  for (size_t j = 0; j < p->n; j++) p->point[j] += (pexp_scatter(j, 2 + trial) < 0.5) * p->step[j];
  const int flag = pexp_prober_call(p);
  for (size_t j = 0; j < p->n; j++) p->point[j] -= p->base[j];
  for (int32_t i = 0; i < A->n && !flag; i++) {
    double missed = p->result[i] - p->base_value[i], curved = 0;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      missed -= m->near[e] * p->point[A->column[e]];
      curved += fabs((m->near[e] - A->value[e]) * p->point[A->column[e]]);
    }
    if (!(fabs(missed) <=
          allowance.curvature * curved + m->noise[i] * (A->start[i + 1] - A->start[i])))
      pexp_suspect(s, (size_t)i, (size_t)i);
  }
  memcpy(p->point, p->base, p->n * sizeof *p->point);
  return flag;
}

/* The constants met so far, each with its noise. `hint` has the last place for each hash. */
typedef struct {
  int count;
  double value[MOST_VALUES], noise[MOST_VALUES];
  unsigned char hint[1 << HASH_BITS];
  size_t misses;
} palette;

/* The place of the nearest one that agrees with the value, or else of a new one; or -1. A sharper
 * value `refines` the one that it agrees with. */
static int place_of(palette* known, double value, double noise, bool refines) {
  const size_t most_misses = (size_t)20 * MOST_VALUES; /* beyond it coefficients vary in space */
  if (known->misses > most_misses) return -1;
  int k = 0;
  for (int l = 1; l < known->count; l++)
    if (fabs(known->value[l] - value) < fabs(known->value[k] - value)) k = l;
  const bool agrees =
      known->count && fabs(known->value[k] - value) <= noise + (refines ? known->noise[k] : 0);
  known->misses += !agrees && known->count == MOST_VALUES;
  if (!agrees && known->count == MOST_VALUES) return -1;
  if (!agrees) k = known->count++;
  if (agrees && !(refines && noise < known->noise[k])) return k;
  known->value[k] = value;
  known->noise[k] = noise;
  return k;
}

/* Of the leading digits, which values that agree share as a rule. */
static inline size_t hash_of(double value) {
  const uint32_t golden = 0x9E3779B9, half = 32;
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return (uint32_t)(bits >> half) * golden >> (half - HASH_BITS);
}

static inline double level(palette* known, double value, double noise) {
  unsigned char* const hint = &known->hint[hash_of(value)];
  if (fabs(value) <= noise) return 0;
  if (fabs(known->value[*hint] - value) <= noise) return known->value[*hint];
  const int k = place_of(known, value, noise, false);
  if (k < 0) return value;
  *hint = (unsigned char)k;
  return known->value[k];
}

static inline double noise_of(const measurement* m, int32_t i, int32_t e) {
  return m->noise[i] / fabs(m->p->step[m->A->column[e]]);
}

/* Species of different magnitudes show the same coefficient more or less sharply. Unless the
 * sharpest stands for all, each keeps its own rounding, and there is no stencil. */
static void seed_palette(const measurement* m, palette* known) {
  const pexp_csr* const A = m->A;
  for (size_t k = 0; k < SEED_ROWS; k++) {
    const int32_t i = (int32_t)(pexp_scatter(k, 0) * A->n);
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      const double noise = noise_of(m, i, e), near = m->near[e], far = A->value[e];
      if (fabs(near - far) <= noise && fabs(near + far) / 2 > noise)
        place_of(known, (near + far) / 2, noise, true);
    }
  }
}

static void classify(const measurement* m, bool keeps_zeros) {
  pexp_csr* const A = m->A;
  palette known = {0};
  int32_t kept = 0;
  seed_palette(m, &known);
  for (int32_t i = 0, e = 0; i < A->n; i++)
    for (A->start[i] = kept; e < A->start[i + 1]; e++) {
      const int32_t j = A->column[e];
      const double noise = noise_of(m, i, e), near = m->near[e], far = A->value[e];
      if (near == 0 && far == 0 && j != i && !keeps_zeros) continue;
      A->column[kept] = j;
      A->value[kept++] = fabs(near - far) <= noise ? level(&known, (near + far) / 2, noise) : NAN;
    }
  A->start[A->n] = kept;
}

static int measure(measurement* m, bool keeps_zeros, pexp_suspects* s) {
  PEXP_TRY(sweep(m, true, m->A->value));
  PEXP_TRY(sweep(m, false, m->near));
  if (!estimate_noise(m)) return PEXP_SEARCH_REFUSED;
  for (unsigned trial = 0; trial < TRIALS && !s->count; trial++)
    PEXP_TRY(check_direction(m, trial, s));
  classify(m, keeps_zeros);
  return 0;
}

int pexp_measure_entries(pexp_prober* p, bool keeps_zeros, pexp_csr* A, pexp_suspects* s) {
  pexp_buffer storage = {0};
  measurement m = {
      p, A, .noise = pexp_buffer_reserve(&storage, p->n + pexp_csr_entries(A), sizeof(double))};
  int flag = PEXP_SEARCH_NO_MEMORY;
  if (m.noise && pexp_colouring_build(&m.columns, A->n, A->start, A->column, NULL, true)) {
    m.near = m.noise + p->n;
    flag = measure(&m, keeps_zeros, s);
  }
  pexp_buffer_free(&m.columns.storage);
  pexp_buffer_free(&storage);
  return flag;
}

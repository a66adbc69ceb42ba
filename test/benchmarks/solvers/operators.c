/* Unlike operators, each already multiplied by its time. */
#include "bench.h"

#include <math.h>
#include <stdlib.h>

static triplets heat_line(void) { return triplets_line(2000, 1e4, -2e4, 1e4); }
static triplets heat_square(void) { return triplets_square(100, 100, 0); }
static triplets advection(void) { return triplets_square(100, 20, 15); }

static triplets paired(triplets L, double upper, int coupled) {
  const triplets A = triplets_paired(&L, upper, coupled);
  triplets_free(&L);
  return A;
}

static triplets wave(void) { return paired(triplets_line(4000, 50, -100, 50), 200, 0); }
static triplets schroedinger(void) { return paired(triplets_square(64, 20, 0), -1, 1); }

/* Two species at each point, which react at rates from 1 to 1000. */
static triplets reactions(void) {
  enum { POINTS = 5000 };
  triplets A = {.n = 2L * POINTS};
  uint64_t seed = 1;
  for (long i = 0; i < A.n; i++) {
    const double rate = pow(1000, random_unit(&seed));
    triplets_add(&A, i, i, -rate);
    triplets_add(&A, (i + POINTS) % A.n, i, 0.9 * rate);
  }
  return A;
}

/* A small stiff network of reactions, in which everything turns into everything. */
static triplets network(void) {
  triplets A = {.n = 60};
  uint64_t seed = 2;
  for (long j = 0; j < A.n; j++) {
    const double speed = pow(1e4, random_unit(&seed));
    double loss = 0;
    for (long i = 0; i < A.n; i++) {
      const double rate = i == j ? 0 : speed * pow(random_unit(&seed), 8);
      if (i != j) triplets_add(&A, i, j, rate);
      loss += rate;
    }
    triplets_add(&A, j, j, -loss);
  }
  return A;
}

/* A random walk with long jumps, so that factors would be dense. */
static triplets graph(void) {
  triplets A = {.n = 3000};
  uint64_t seed = 3;
  for (long i = 0; i < A.n; i++) {
    triplets_add(&A, i, i, -20);
    for (long quarter = 0; quarter < 4; quarter++)
      triplets_add(&A, i, (i + 1 + (long)((quarter + random_unit(&seed)) * 749)) % A.n, 5);
  }
  return A;
}

/* Every other unknown relaxes very fast, so the spectrum is two clusters far apart. */
static triplets two_speeds(void) {
  triplets A = triplets_square(100, 0.25, 0);
  for (triplet* t = A.at; t < A.at + A.count; t++)
    if (t->row == t->column && t->row % 2) t->value -= 1e5;
  return A;
}

static const struct {
  const char* name;
  triplets (*create)(void);
} operators[] = {{"heat-line", heat_line},       {"heat-square", heat_square},
                 {"advection", advection},       {"wave", wave},
                 {"schroedinger", schroedinger}, {"reactions", reactions},
                 {"network", network},           {"graph", graph},
                 {"two-speeds", two_speeds},     {NULL, NULL}};

const char* operator_name(int index) { return operators[index].name; }

static int by_place(const void* a, const void* b) {
  const triplet *const x = a, *const y = b;
  return (int)(x->row != y->row ? x->row - y->row : x->column - y->column);
}

triplets operator_create(int index) {
  const triplets A = operators[index].create();
  qsort(A.at, (size_t)A.count, sizeof *A.at, by_place);
  return A;
}

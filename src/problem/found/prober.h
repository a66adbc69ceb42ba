/* Calls of f near the state, with increments large enough to show every entry of its Jacobian.
 * Functions return as those of quotient.h do. */
#ifndef PEXP_PROBER_H
#define PEXP_PROBER_H

#include "problem/quotient.h"

typedef struct {
  const pexp_quotient* q;
  pexp_local_copies* copies;
  size_t n; /* of this rank's entries */
  N_Vector value;
  double *state, *step;
  double *base, *base_value; /* the point that differences are taken from, and f there */
  double* point;             /* which the caller moves away from the base, and back */
  const double* result;      /* of the last call */
  long calls;
  pexp_buffer storage;
} pexp_prober;

/* `work` is three vectors, of which the last stays in use. False if memory is short. */
bool pexp_prober_open(pexp_prober* p, const pexp_quotient* q, pexp_local_copies* copies,
                      const N_Vector* work);
void pexp_prober_close(pexp_prober* p);

/* Evaluates f at p->point. A value that is not finite counts as a refusal only at a base. */
int pexp_prober_call(pexp_prober* p);

/* Makes p->point the base. */
int pexp_prober_settle(pexp_prober* p);

/* Moves the base off the state: by one increment, or if `far` by two to four. */
int pexp_prober_move(pexp_prober* p, bool far);

/* Finds the side of the state on which f takes such a base, and tells whether f gives the same
 * value twice. */
int pexp_prober_start(pexp_prober* p, bool* repeats);

/* Moves one entry by its increment, for one call. */
int pexp_prober_nudge(pexp_prober* p, size_t j);

static inline bool pexp_prober_changed(const pexp_prober* p, size_t i) {
  return p->result[i] != p->base_value[i];
}

/* A number in [0, 1) that looks random. */
static inline double pexp_scatter(size_t j, unsigned round) {
  const uint64_t golden = 0x9E3779B97F4A7C15, odd = 0xD6E8FEB86659FD93;
  const unsigned above_j = 40, half = 32, beyond_double = 11;
  const double unit = 0x1p-53;
  uint64_t x = (j + 1 + ((uint64_t)round << above_j)) * golden;
  x = (x ^ x >> half) * odd;
  return (double)(int64_t)(x >> beyond_double) * unit;
}

#endif

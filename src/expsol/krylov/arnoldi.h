/* A Krylov basis V with B V_m = V_m+1 H, and a request projected onto it. */
#ifndef PEXP_ARNOLDI_H
#define PEXP_ARNOLDI_H

#include "expsol/core/engine.h"

typedef struct {
  int capacity, size;
  N_Vector* V;
  double* H;           /* by columns, with capacity + 1 rows */
  double* factors;     /* workspace, capacity + 2 long */
  double* square;      /* workspace for a matrix */
  double beta;         /* the 2-norm of the start vector */
  double next_norm;    /* the weighted norm of V[size], where it was asked for */
  double largest_norm; /* of those so far */
  bool weighted;       /* orthogonality is in the weighted norm */
  bool by_norms;       /* the vector has no dot product */
  bool symmetric;      /* H has proved to be so */
  bool exhausted;      /* the space is invariant */
  pexp_buffer vectors, numbers;
} pexp_arnoldi;

int pexp_arnoldi_reserve(pexp_core* s, pexp_arnoldi* a);
void pexp_arnoldi_free(pexp_arnoldi* a);

int pexp_arnoldi_start(pexp_core* s, pexp_arnoldi* a, const pexp_request* r);

/* Takes B V[size], which the caller has put in V[size + 1], into the basis in two or three
 * reductions. It is made orthogonal to the last `window` vectors, or to all if that is 0. */
int pexp_arnoldi_extend(pexp_core* s, pexp_arnoldi* a, int window, bool weigh);

/* The square part of H. Unless `disturbance` is 0, it seeds errors like those of rounding. */
void pexp_arnoldi_copy(const pexp_arnoldi* a, int disturbance, double* H);

/* Whether one passed check is enough. A non-normal operator may amplify the next vector far more
 * than any so far, so otherwise the estimate is confirmed on a larger basis. */
static inline bool pexp_arnoldi_is_trusted(const pexp_arnoldi* a) {
  return a->symmetric || a->exhausted || a->size == a->capacity;
}

static inline double pexp_arnoldi_entry(const pexp_arnoldi* a, int i, int j) {
  return a->H[(ptrdiff_t)j * (a->capacity + 1) + i];
}

#endif

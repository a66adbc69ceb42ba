/* Substeps, for an engine that cannot reach the last time of a request at once.
 *
 * With x = exp(tA) v and Y_k(t) = t^k phi_k(tA) v, a substep tau adds to Y_k(T)
 *
 *   sum over 1 <= j <= k of (T - t - tau)^(k-j) / (k-j)! tau^j phi_j(tau A) x,
 *
 * so each substep is itself a request, on x alone, with the next x as one more output. */
#ifndef PEXP_SUBSTEPS_H
#define PEXP_SUBSTEPS_H

#include "expsol/core/engine.h"

enum { PEXP_SUBSTEP_VECTORS = 2 };

/* Each engine that takes substeps has one. */
typedef struct {
  const pexp_request* whole;
  double sign, done, end; /* times are magnitudes */
  double tau;
  pexp_request part; /* v and norm are those of x */
  double x_tol;
  double tightening;          /* the factor by which growth of x has forced the tolerances down */
  unsigned long tightened_on; /* the operator on which it did */
  N_Vector x[PEXP_SUBSTEP_VECTORS]; /* borrowed for one run */
  int current;
  pexp_buffer terms, outputs, tol;
} pexp_substeps;

static inline double pexp_substeps_left(const pexp_substeps* m) { return m->end - m->done; }

/* The request for a substep of length tau, or of what is left if that is less. */
const pexp_request* pexp_substeps_plan(pexp_substeps* m, double tau);

/* Readies the outputs of the last plan. */
int pexp_substeps_open(pexp_core* s, pexp_substeps* m);

/* Plans one substep, opens it and accumulates it. */
typedef int (*pexp_substep_fn)(pexp_core* s, void* self, pexp_substeps* m);

int pexp_substeps_run(pexp_core* s, pexp_substeps* m, const pexp_request* r,
                      pexp_substep_fn substep, void* self);

/* Makes the room that the usual requests need. */
int pexp_substeps_reserve(pexp_core* s, pexp_substeps* m);

void pexp_substeps_free(pexp_substeps* m);

#endif

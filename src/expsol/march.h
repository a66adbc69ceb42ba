/* Substeps, for an engine that cannot reach the last time of a request at once.
 *
 * With x = exp(tA) v and Y_k(t) = t^k phi_k(tA) v, a substep tau adds to Y_k(T)
 *
 *   sum over 1 <= j <= k of (T - t - tau)^(k-j) / (k-j)! tau^j phi_j(tau A) x,
 *
 * so each substep is itself a request, on x alone, with the next x as one more output. */
#ifndef PEXP_MARCH_H
#define PEXP_MARCH_H

#include "expsol/request.h"

struct pexp_solver;

typedef struct {
  const pexp_request* whole;
  double sign, done, end; /* times are magnitudes */
  double tau;
  pexp_request part; /* v and norm are those of x */
  double x_tol;
  double caution; /* the factor by which growth of x has forced the tolerances down */
  N_Vector x[2];
  int current;
  pexp_buffer terms, outputs, tol;
} pexp_march;

static inline double pexp_march_left(const pexp_march* m) { return m->end - m->done; }

/* The request for a substep of length tau, or of what is left if that is less. */
const pexp_request* pexp_march_plan(pexp_march* m, double tau);

/* Readies the outputs of the last plan. */
int pexp_march_open(struct pexp_solver* s);

/* Plans one substep, opens it and accumulates it. */
typedef int (*pexp_substep_fn)(struct pexp_solver* s, void* self, pexp_march* m);

int pexp_march_run(struct pexp_solver* s, const pexp_request* r, pexp_substep_fn substep,
                   void* self);

/* Allocates the two vectors that substeps need. */
int pexp_march_reserve(struct pexp_solver* s);

void pexp_march_free(pexp_march* m);

#endif

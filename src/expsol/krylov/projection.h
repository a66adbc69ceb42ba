/* A request projected onto a Krylov basis. */
#ifndef PEXP_PROJECTION_H
#define PEXP_PROJECTION_H

#include "expsol/krylov/arnoldi.h"

/* What the basis gives for one output, all relative to beta. */
typedef struct {
  double* y;       /* its coordinates */
  double* kept;    /* room for a copy of them */
  double integral; /* of the residual over time, without the factor H(m+1, m) */
  double endpoint; /* the size of that residual at the end, times the time */
  double weight;   /* the size of its terms at time 0 */
  double scale;    /* the same at their own times, if that is more */
} pexp_projected_output;

typedef struct {
  pexp_projected_output* output;
  double growth;   /* of the projected exponential, at least 1 */
  double norm;     /* of the projected tA, once balanced */
  double raw_norm; /* its largest entry before that */
  pexp_buffer outputs, numbers;
} pexp_projection;

int pexp_projection_reserve(pexp_core* s, pexp_projection* p, int capacity, int outputs);
void pexp_projection_free(pexp_projection* p);

/* The m x m matrix, with `rows` rows of storage, that stands for unit * A. */
typedef struct {
  const double* entries;
  int m, rows;
  double unit;
} pexp_reduced;

/* Evaluates the request's terms; with `last_only`, just those of the longest time. */
void pexp_projection_evaluate(pexp_core* s, pexp_projection* p, const pexp_reduced* A,
                              const pexp_request* r, bool last_only);

/* The growth at any time on the way, of which a matrix that needs balancing gives warning. */
static inline double pexp_projection_peak(const pexp_projection* p) {
  return p->raw_norm > p->growth * p->norm ? p->raw_norm / p->norm : p->growth;
}

/* The error of an output, relative to that of the start vector or of a product. */
static inline double pexp_projection_gain(const pexp_projection* p, int output) {
  return p->output[output].scale + (pexp_projection_peak(p) - 1) * p->output[output].weight;
}

/* The reduced matrix that follows from pexp_arnoldi_copy with that disturbance. */
typedef pexp_reduced (*pexp_reduce_fn)(void* self, int disturbance);

/* Adds the projected outputs to the request's, and their rounding error to its estimate of that.
 * That spoils the projection. */
void pexp_projection_assemble(pexp_core* s, pexp_projection* p, pexp_arnoldi* a,
                              const pexp_request* r, pexp_reduce_fn reduce, void* self);

#endif

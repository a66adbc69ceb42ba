/* A Krylov basis V with B V_m = V_m+1 H, and a request projected onto it. */
#ifndef PEXP_ARNOLDI_H
#define PEXP_ARNOLDI_H

#include "expsol/solver.h"

typedef struct {
  int capacity, size;
  N_Vector* V;
  double* H;        /* by columns, with capacity + 1 rows */
  double* factors;  /* workspace, capacity + 2 long */
  double beta;      /* the 2-norm of the start vector */
  double next_norm; /* the weighted norm of V[size], where it was asked for */
  bool symmetric;   /* H has proved to be so */
  bool exhausted;   /* the space is invariant */
  pexp_buffer vectors, numbers;
} pexp_arnoldi;

int pexp_arnoldi_reserve(pexp_solver* s, pexp_arnoldi* a);
void pexp_arnoldi_free(pexp_arnoldi* a);

int pexp_arnoldi_start(pexp_solver* s, pexp_arnoldi* a, N_Vector v);

/* Takes B V[size], which the caller has put in V[size + 1], into the basis in two reductions.
 * It is made orthogonal to the last `window` vectors, or to all if that is 0. */
int pexp_arnoldi_extend(pexp_solver* s, pexp_arnoldi* a, int window, bool weigh);

/* Of a basis of m vectors and its checks, apart from the products. */
double pexp_arnoldi_cost(const pexp_solver* s, double m);

static inline double pexp_arnoldi_entry(const pexp_arnoldi* a, int i, int j) {
  return a->H[(ptrdiff_t)j * (a->capacity + 1) + i];
}

/* What the basis gives for one output, all relative to beta. */
typedef struct {
  double* y;       /* its coordinates */
  double integral; /* of the residual over time, without the factor H(m+1, m) */
  double endpoint; /* the size of that residual at the end, times the time */
  double scale;    /* the size of its terms */
} pexp_projected_output;

typedef struct {
  pexp_projected_output* output;
  double growth; /* of the projected exponential, at least 1 */
  double norm;   /* of the projected tA */
  pexp_buffer outputs, numbers;
} pexp_projection;

int pexp_projection_reserve(pexp_solver* s, pexp_projection* p, int capacity, int outputs);
void pexp_projection_free(pexp_projection* p);

/* The m x m matrix, with `rows` rows of storage, that stands for unit * A. */
typedef struct {
  const double* entries;
  int m, rows;
  double unit;
} pexp_reduced;

/* Evaluates the request's terms; with `last_only`, just those of the longest time. */
void pexp_projection_evaluate(pexp_solver* s, pexp_projection* p, const pexp_reduced* A,
                              const pexp_request* r, bool last_only);

/* Adds the projected outputs to the request's. */
void pexp_projection_assemble(pexp_solver* s, const pexp_projection* p, pexp_arnoldi* a,
                              const pexp_request* r);

#endif

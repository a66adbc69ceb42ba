/* A request: sums of phi functions of one vector, each added to an output. Flags are SUNEXP_*. */
#ifndef PEXP_REQUEST_H
#define PEXP_REQUEST_H

#include "compat.h"

#include <pexprk/sunexpsolver.h>

/* The outputs are spoilt, but the solver has learnt why: restore them and ask again. */
enum { PEXP_REPEAT = 100, PEXP_MAX_REPEATS = 24 };

/* Where memory is short. The basis is twice that of SUNDIALS' GMRES, and substeps make up for the
 * rest. The other is a count of the vectors that a partition and its solver make when they first
 * need them: 5 for a series, 2 for quotients, and 8 for images, shifts or past steps. */
enum { PEXP_SHORTEST_BASIS = 10, PEXP_LATE_VECTORS = 15 };

/* A result w is likely to err by absolute + eps (1 + condition) |w| through rounding. */
typedef struct {
  double condition, absolute;
} pexp_rounding;

/* Each w[i] gains the sum of its terms, to an absolute error of tol[i] or to rounding. Every caller
 * gets the same safeguards. */
typedef struct {
  N_Vector v;
  double norm; /* of v, weighted, positive and finite */
  int terms, outputs;
  const SUNExpTerm* term;
  N_Vector* w;
  const double* tol;
  int sharing;             /* the requests, this among them, that are likely to share a set-up */
  bool weighted_basis;     /* Krylov bases are to be orthogonal in the weighted norm */
  pexp_rounding* rounding; /* is raised by an estimate, which costs work; or NULL */
} pexp_request;

/* The time of largest magnitude, with its sign. */
double pexp_request_time(const pexp_request* r);
int pexp_request_kmax(const pexp_request* r);
bool pexp_request_has_time(const pexp_request* r, double time);

/* The terms with sign * time in (low, high] and a weight, copied to `room`. */
pexp_request pexp_request_select(const pexp_request* r, double sign, double low, double high,
                                 SUNExpTerm* room);

/* Whether no earlier term has the time of term i; or both the time and the k of t. */
bool pexp_request_first_at_time(const pexp_request* r, int i);
bool pexp_request_first_of_function(const pexp_request* r, const SUNExpTerm* t);

/* The natural logarithm of the accuracy asked, relative to the size of the terms; at least 1. */
double pexp_request_digits(const pexp_request* r);

/* Enters an engine's part in the estimate of rounding, if one is wanted. */
void pexp_request_note_rounding(const pexp_request* r, double condition, double absolute);

#endif

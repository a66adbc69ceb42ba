/* The transport that was found, as a term of f and as an operator. */
#ifndef PEXP_TRANSPORT_H
#define PEXP_TRANSPORT_H

#include "problem/problem.h"

/* out = sign times the transport at y, for either partition of a split. */
int pexp_transport_term(pexp_problem* problem, int p, N_Vector y, pexp_place place, N_Vector out);

/* T v on a distributed vector. `data` is the first partition. */
int pexp_transport_product(void* data, N_Vector v, N_Vector Tv);

#endif

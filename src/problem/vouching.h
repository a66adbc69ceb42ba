/* What a swapped program's options show of its vector: SUNDIALS would have called those operations
 * under them. */
#ifndef PEXP_VOUCHING_H
#define PEXP_VOUCHING_H

#include "problem/problem.h"

/* Refuses a vector whose basic operations are wrong. If it is marked, sets *repertoire, alike on
 * all ranks. */
int pexp_find_repertoire(const pexp_problem* problem, pexp_repertoire* repertoire);

#endif

/* Temporary vectors. The pool owns them all, and a borrower has one alone until it gives it back.
 * A pool serves one thread. */
#ifndef PEXP_POOL_H
#define PEXP_POOL_H

#include "operator/vector.h"

typedef struct {
  N_Vector like;    /* the template, which the pool's owner keeps alive */
  N_Vector* vector; /* first those that are lent, then the idle ones */
  int lent, count;
} pexp_pool;

/* Makes sure that the pool holds `count` vectors, so that no loan up to that allocates. */
bool pexp_pool_reserve(pexp_pool* pool, int count);

/* Fills the slots. False, with nothing lent, if memory is short. */
bool pexp_pool_take(pexp_pool* pool, int count, N_Vector* slots);

/* Takes back the vectors in those slots that are not NULL, and clears the slots. */
void pexp_pool_give(pexp_pool* pool, int count, N_Vector* slots);

/* Ends all loans, for a borrower that a callback left by longjmp or by an exception. */
static inline void pexp_pool_recall(pexp_pool* pool) { pool->lent = 0; }

void pexp_pool_free(pexp_pool* pool);

#endif

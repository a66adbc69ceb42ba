#include "operator/pool.h"

#include <stdlib.h>

bool pexp_pool_reserve(pexp_pool* pool, int count) {
  if (count <= pool->count) return true;
  N_Vector* const longer = realloc(pool->vector, (size_t)count * sizeof(N_Vector));
  if (!longer) return false;
  pool->vector = longer;
  for (; pool->count < count; pool->count++) {
    pool->vector[pool->count] = pexp_vec_clone(pool->like);
    if (!pool->vector[pool->count]) return false;
  }
  return true;
}

bool pexp_pool_take(pexp_pool* pool, int count, N_Vector* slots) {
  if (!pexp_pool_reserve(pool, pool->lent + count)) return false;
  for (int i = 0; i < count; i++) slots[i] = pool->vector[pool->lent++];
  return true;
}

/* The vector that came back last is lent first, while it is still in the cache. */
void pexp_pool_give(pexp_pool* pool, int count, N_Vector* slots) {
  for (int i = count - 1; i >= 0; i--) {
    int place = slots[i] ? pool->lent - 1 : -1;
    while (place >= 0 && pool->vector[place] != slots[i]) place--;
    if (place >= 0) pexp_vec_swap(&pool->vector[place], &pool->vector[--pool->lent]);
    slots[i] = NULL;
  }
}

void pexp_pool_free(pexp_pool* pool) {
  pexp_vec_release(pool->vector, pool->count);
  free(pool->vector);
  *pool = (pexp_pool){.like = pool->like};
}

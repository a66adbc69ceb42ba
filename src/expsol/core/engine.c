#include "expsol/core/engine.h"

int pexp_core_reserve(pexp_core* s, int vectors) {
  return pexp_pool_reserve(&s->op.pool, vectors) ? 0 : pexp_core_no_memory(s);
}

bool pexp_core_shorten_bases(pexp_core* s) {
  if (s->max_basis <= PEXP_SHORTEST_BASIS) return false;
  s->max_basis = PEXP_SHORTEST_BASIS;
  return true;
}

static long work_done(const pexp_core* s) { return s->op.products + s->shifted.solves; }

void pexp_core_begin_call(pexp_core* s) {
  s->stats.solves++;
  s->work_at_start = work_done(s);
  pexp_pool_recall(&s->op.pool);
}

int pexp_core_check_work(pexp_core* s, double ahead) {
  if ((double)(work_done(s) - s->work_at_start) + ahead <= (double)s->max_work) return 0;
  return pexp_fail(&s->message, SUNEXP_WORK_LIMIT,
                   "the product needs more work than the limit of %ld products and solves",
                   s->max_work);
}

double pexp_core_norm(pexp_core* s, N_Vector x) {
  return pexp_vec_safe_norm(s->op.kernel, x, s->weights, s->op.scratch);
}

double pexp_core_least_weight(const pexp_core* s) {
  return s->weights ? pexp_vec_least(s->weights) : 1;
}

bool pexp_core_weights_span(const pexp_core* s, double ratio) {
  return s->weights && pexp_vec_largest(s->weights) > ratio * pexp_core_least_weight(s);
}

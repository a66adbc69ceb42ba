/* The dense and the diagonal method: phi functions as matrices, of the whole operator or of each of
 * its independent blocks. They are computed once for each time, so further vectors cost only a
 * product. */
#include "expsol/blocks/cache.h"
#include "expsol/solver.h"

#include <float.h>
#include <math.h>

enum { LARGEST_BLOCK = 64, LARGEST_TABULATED = 1024, LARGEST_DENSE = 8192 };

typedef struct {
  pexp_cache cache;
  pexp_version version; /* of the operator that the structure is of */
  bool fits;
  unsigned long not_diagonal; /* the epoch of a callback that proved so */
  double norm;                /* of that operator, once an audit has asked; else negative */
  N_Vector spare[2];
  pexp_buffer flat;
} blocks;

static int unsupported(pexp_solver* s, const char* reason) {
  return pexp_fail(&s->message, SUNEXP_UNSUPPORTED, "%s", reason);
}

static int obtain_entries(pexp_solver* s, blocks* b, bool whole) {
  if (!pexp_vec_packable(s->op.scratch))
    return unsupported(s, "this method needs a vector whose data lie in this process");
  if (whole && s->op.length > LARGEST_DENSE)
    return unsupported(s, "the operator is too large for the dense method");
  if (pexp_operator_matrix(&s->op)) return 0;
  if (!pexp_vec_provide(s->op.scratch, b->spare, 2)) return pexp_solver_no_memory(s);
  if (whole || s->op.length <= LARGEST_TABULATED) return pexp_operator_tabulate(&s->op, b->spare);
  PEXP_TRY(pexp_operator_try_diagonal(&s->op, b->spare));
  if (pexp_operator_matrix(&s->op)) return 0;
  return unsupported(s, "the operator is not diagonal: give it as a matrix to have blocks found");
}

static int find_structure(pexp_solver* s, blocks* b, bool whole) {
  if (b->version.values == s->op.version.values) return 0;
  if (b->version.epoch != s->op.version.epoch) b->cache.kmax = 0;
  PEXP_TRY(obtain_entries(s, b, whole));
  pexp_cache* const cache = &b->cache;
  cache->kernel = s->op.kernel;
  cache->A = &s->op.matrix;
  pexp_cache_clear(cache);
  if (!pexp_structure_reserve(&cache->structure, cache->A->n)) return pexp_solver_no_memory(s);
  if (whole) pexp_structure_whole(&cache->structure, cache->A->n);
  b->fits = whole || pexp_structure_find(&cache->structure, cache->A, LARGEST_BLOCK);
  b->version = s->op.version;
  b->norm = -1;
  return 0;
}

static int admit_dense(pexp_solver* s, void* self) { return find_structure(s, self, true); }

static int admit_diagonal(pexp_solver* s, void* self) {
  PEXP_TRY(find_structure(s, self, false));
  if (((blocks*)self)->fits) return 0;
  return unsupported(s, "the matrix is not block diagonal: a block has more than 64 rows");
}

/* --- Products --- */

static bool wants_time(const pexp_request* r, double time) {
  for (int i = 0; i < r->terms; i++)
    if (r->term[i].time == time) return true;
  return false;
}

static const pexp_functions* functions_at(pexp_solver* s, blocks* b, const pexp_request* r,
                                          double time) {
  pexp_cache* const cache = &b->cache;
  const pexp_functions* const found = pexp_cache_find(cache, time);
  if (found) return found;
  if (wants_time(r, 2 * time) && !pexp_cache_find(cache, 2 * time)) {
    s->stats.linear_setups++;
    return pexp_cache_fill(cache, 2 * time, true) ? pexp_cache_find(cache, time) : NULL;
  }
  s->stats.linear_setups++;
  return pexp_cache_fill(cache, time, wants_time(r, time / 2) && !pexp_cache_find(cache, time / 2));
}

/* Adds one function of v to the outputs of all the terms that have it, and sums their weights. */
static double add_function(pexp_solver* s, const pexp_request* r, const SUNExpTerm* first) {
  double weight = 0;
  for (const SUNExpTerm* t = first; t < r->term + r->terms; t++) {
    if (t->time != first->time || t->k != first->k) continue;
    pexp_vec_sum(s->op.kernel, 1, r->w[t->output], t->weight, s->op.scratch, r->w[t->output]);
    weight = fmax(weight, fabs(t->weight));
  }
  return weight;
}

static void provide_up_to(pexp_cache* cache, int kmax) {
  if (kmax <= cache->kmax) return;
  cache->kmax = kmax;
  pexp_cache_clear(cache);
}

static double norm_of(pexp_solver* s, blocks* b, const double* y) {
  pexp_vec_unpack(y, b->spare[0]);
  return pexp_solver_norm(s, b->spare[0]);
}

static double largest_row_sum(const pexp_csr* A) {
  double largest = 0;
  for (int32_t i = 0; i < A->n; i++) {
    double sum = 0;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) sum += fabs(A->value[e]);
    if (sum > largest) largest = sum;
  }
  return largest;
}

/* The rounding error of phi_k(time A) x in units of eps. The finer estimate, which needs more
 * functions, is made only if the rough one exceeds what is `allowed`. */
static int audit(pexp_solver* s, blocks* b, const pexp_request* r, const SUNExpTerm* t,
                 double allowed, double* noise) {
  pexp_cache* const cache = &b->cache;
  const size_t n = (size_t)s->op.length;
  double *const x = b->flat.data, *const y = x + n;
  if (!pexp_vec_provide(s->op.scratch, b->spare, 1)) return pexp_solver_no_memory(s);
  pexp_cache_magnitudes(cache, pexp_cache_find(cache, t->time), t->k, x, y);
  *noise = 2 * norm_of(s, b, y);
  if (b->norm < 0) b->norm = largest_row_sum(cache->A);
  if (fabs(t->time) * b->norm * fmax(*noise, r->norm) < allowed) return 0;
  provide_up_to(cache, t->k + 1);
  const pexp_functions* const half = functions_at(s, b, r, t->time / 2);
  if (!half) return pexp_solver_no_memory(s);
  pexp_cache_sensitivity(cache, half, t->k, x, y, y + n);
  *noise += norm_of(s, b, y);
  return 0;
}

static int accumulate_blocks(pexp_solver* s, blocks* b, const pexp_request* r) {
  const size_t n = (size_t)s->op.length;
  double* const x = pexp_buffer_reserve(&b->flat, 4 * n, sizeof *x);
  if (!x) return pexp_solver_no_memory(s);
  provide_up_to(&b->cache, pexp_request_kmax(r));
  pexp_vec_pack(r->v, x);
  double worst = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++) {
    if (!pexp_request_first_of_function(r, t)) continue;
    const pexp_functions* const f = functions_at(s, b, r, t->time);
    if (!f) return pexp_solver_no_memory(s);
    pexp_cache_apply(&b->cache, f, t->k, x, x + n);
    pexp_vec_unpack(x + n, s->op.scratch);
    const double unit = DBL_EPSILON * add_function(s, r, t);
    double noise = 0;
    if (s->audit) PEXP_TRY(audit(s, b, r, t, r->tol[t->output] / unit, &noise));
    if (unit * noise > worst) worst = unit * noise;
  }
  s->noise += worst;
  return 0;
}

static int accumulate_dense(pexp_solver* s, void* self, const pexp_request* r) {
  PEXP_TRY(admit_dense(s, self));
  return accumulate_blocks(s, self, r);
}

static int accumulate_diagonal(pexp_solver* s, void* self, const pexp_request* r) {
  PEXP_TRY(admit_diagonal(s, self));
  return accumulate_blocks(s, self, r);
}

/* --- Costs --- */

/* For `count` blocks with the given sums of the squares and cubes of their sizes. */
static pexp_cost cost_of(pexp_solver* s, blocks* b, const pexp_request* r, double count,
                         double squares, double cubes) {
  const pexp_region* const e = &s->history.region;
  const double stiffness = fabs(pexp_request_time(r)) * (e->right - e->left + e->height);
  const double products =
      13 + (1 + fmax(b->cache.kmax, pexp_request_kmax(r))) * log2(2 + stiffness);
  const double each =
      cubes <= 8 * count ? 15 * squares : products * (8 * count + 0.5 * squares + 0.07 * cubes);
  const bool current = b->version.values == s->op.version.values;
  pexp_cost cost = {0, r->terms * (30 + squares * 0.6 + s->op.length)};
  for (int i = 0; i < r->terms; i++) {
    const double time = r->term[i].time;
    if (pexp_request_first_at_time(r, i) && !wants_time(r, 2 * time) &&
        !(current && pexp_cache_find(&b->cache, time)))
      cost.setup += each;
  }
  return cost;
}

static int cost_dense(pexp_solver* s, void* self, const pexp_request* r, double to_beat,
                      pexp_cost* cost) {
  const double n = s->op.length;
  if (n > LARGEST_TABULATED || !pexp_vec_packable(s->op.scratch)) return 0;
  if (n <= PEXP_TINY_SYSTEM) { /* only the diagonal method competes, and wins if it applies */
    cost->run = isfinite(to_beat) ? INFINITY : 1;
    return 0;
  }
  *cost = cost_of(s, self, r, 1, n * n, n * n * n);
  if (!pexp_operator_matrix(&s->op)) cost->setup += n * (pexp_operator_cost(&s->op) + 4 * n);
  return 0;
}

bool pexp_blocks_are_pairs(pexp_solver* s, void* self) {
  blocks* const b = self;
  const pexp_csr* const A = pexp_operator_matrix(&s->op);
  return A && !find_structure(s, b, false) && b->fits && b->cache.structure.largest <= 2;
}

/* Two products tell whether a callback is diagonal, which is asked once they are a small matter. */
static int look_for_diagonal(pexp_solver* s, blocks* b, double to_beat) {
  pexp_operator* const op = &s->op;
  if (pexp_operator_matrix(op) || b->not_diagonal == op->version.epoch || !isfinite(to_beat) ||
      to_beat < 50 * pexp_operator_cost(op) || !pexp_vec_packable(op->scratch))
    return 0;
  if (!pexp_vec_provide(op->scratch, b->spare, 2)) return pexp_solver_no_memory(s);
  PEXP_TRY(pexp_operator_try_diagonal(op, b->spare));
  if (!pexp_operator_matrix(op)) b->not_diagonal = op->version.epoch;
  return 0;
}

static int cost_diagonal(pexp_solver* s, void* self, const pexp_request* r, double to_beat,
                         pexp_cost* cost) {
  blocks* const b = self;
  const pexp_structure* const structure = &b->cache.structure;
  PEXP_TRY(look_for_diagonal(s, b, to_beat));
  if (!pexp_operator_matrix(&s->op) || to_beat < 2 * r->terms * s->op.length) return 0;
  PEXP_TRY(find_structure(s, b, false));
  if (b->fits && (structure->largest < s->op.length || s->op.length == 1))
    *cost = cost_of(s, b, r, structure->count, (double)structure->entries, structure->cubes);
  return 0;
}

static int reserve_blocks(pexp_solver* s, blocks* b) {
  if (pexp_cache_reserve(&b->cache, PEXP_CACHED_TIMES) &&
      pexp_buffer_reserve(&b->flat, 4 * (size_t)s->op.length, sizeof(double)))
    return 0;
  return pexp_solver_no_memory(s);
}

static int reserve_dense(pexp_solver* s, void* self, double horizon) {
  (void)horizon;
  PEXP_TRY(admit_dense(s, self));
  return reserve_blocks(s, self);
}

static int reserve_diagonal(pexp_solver* s, void* self, double horizon) {
  (void)horizon;
  PEXP_TRY(admit_diagonal(s, self));
  return reserve_blocks(s, self);
}

static void release(void* self) {
  blocks* const b = self;
  pexp_cache_free(&b->cache);
  pexp_vec_release(b->spare, 2);
  pexp_buffer_free(&b->flat);
}

const pexp_engine pexp_dense = {"dense",       sizeof(blocks),   admit_dense, cost_dense,
                                reserve_dense, accumulate_dense, release};
const pexp_engine pexp_diagonal = {"diagonal",    sizeof(blocks),   admit_diagonal,
                                   cost_diagonal, reserve_diagonal, accumulate_diagonal,
                                   release};

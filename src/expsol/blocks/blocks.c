/* The dense and the diagonal method: phi functions as matrices, of the whole operator or of each of
 * its independent blocks. They are computed once for each time, so further vectors cost only a
 * product. */
#include "expsol/blocks/blocks.h"

#include "expsol/blocks/cache.h"

#include <float.h>
#include <math.h>

enum { LARGEST_BLOCK = 64, LARGEST_DENSE = 8192 };

typedef struct {
  pexp_cache cache;
  pexp_version version; /* of the operator that the structure is of */
  bool fits;
  unsigned long not_diagonal; /* the epoch of a callback that proved so */
  double norm;                /* of that operator, once it is asked for; else negative */
  pexp_buffer flat;
} blocks;

static int unsupported(pexp_core* s, const char* reason) {
  return pexp_fail(&s->message, SUNEXP_UNSUPPORTED, "%s", reason);
}

static int obtain_entries(pexp_core* s, bool whole) {
  if (whole && s->op.length > LARGEST_DENSE)
    return unsupported(s, "the operator is too large for the dense method");
  return pexp_operator_find_entries(&s->op, whole ? LARGEST_DENSE : PEXP_LARGEST_TABULATED);
}

static int find_structure(pexp_core* s, blocks* b, bool whole) {
  if (b->version.values == s->op.version.values) return 0;
  if (b->version.epoch != s->op.version.epoch) b->cache.kmax = 0;
  PEXP_TRY(obtain_entries(s, whole));
  pexp_cache* const cache = &b->cache;
  cache->kernel = s->op.kernel;
  cache->A = &s->op.matrix;
  pexp_cache_clear(cache);
  if (!pexp_structure_reserve(&cache->structure, cache->A->n)) return pexp_core_no_memory(s);
  if (whole) pexp_structure_whole(&cache->structure, cache->A->n);
  b->fits = whole || pexp_structure_find(&cache->structure, cache->A, LARGEST_BLOCK, false);
  b->version = s->op.version;
  b->norm = -1;
  return 0;
}

static int admit_dense(pexp_core* s, void* self) { return find_structure(s, self, true); }

static int admit_diagonal(pexp_core* s, void* self) {
  PEXP_TRY(find_structure(s, self, false));
  if (((blocks*)self)->fits) return 0;
  return unsupported(s, "the matrix is not block diagonal: a block has more than 64 rows");
}

/* --- Products --- */

static const pexp_functions* functions_at(pexp_core* s, blocks* b, const pexp_request* r,
                                          double time) {
  pexp_cache* const cache = &b->cache;
  const pexp_functions* const found = pexp_cache_find(cache, time);
  if (found) return found;
  if (pexp_request_has_time(r, 2 * time) && !pexp_cache_find(cache, 2 * time)) {
    s->stats.linear_setups++;
    return pexp_cache_fill(cache, 2 * time, true) ? pexp_cache_find(cache, time) : NULL;
  }
  s->stats.linear_setups++;
  return pexp_cache_fill(cache, time,
                         pexp_request_has_time(r, time / 2) && !pexp_cache_find(cache, time / 2));
}

/* Adds one function of v to the outputs of all the terms that have it, and sums their weights. */
static double add_function(pexp_core* s, const pexp_request* r, const SUNExpTerm* first,
                           N_Vector function) {
  double weight = 0;
  for (const SUNExpTerm* t = first; t < r->term + r->terms; t++) {
    if (t->time != first->time || t->k != first->k) continue;
    pexp_vec_sum(s->op.kernel, 1, r->w[t->output], t->weight, function, r->w[t->output]);
    weight = fmax(weight, fabs(t->weight));
  }
  return weight;
}

static void provide_up_to(pexp_cache* cache, int kmax) {
  if (kmax <= cache->kmax) return;
  cache->kmax = kmax;
  pexp_cache_clear(cache);
}

static double norm_of(pexp_core* s, const double* y, N_Vector work) {
  pexp_vec_unpack(y, work);
  return pexp_core_norm(s, work);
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
static int rounding_of(pexp_core* s, blocks* b, const pexp_request* r, const SUNExpTerm* t,
                       double allowed, N_Vector work, double* noise) {
  pexp_cache* const cache = &b->cache;
  const size_t n = (size_t)s->op.length;
  double *const x = b->flat.data, *const y = x + n;
  pexp_cache_magnitudes(cache, pexp_cache_find(cache, t->time), t->k, x, y);
  *noise = 2 * norm_of(s, y, work);
  if (b->norm < 0) b->norm = largest_row_sum(cache->A);
  if (fabs(t->time) * b->norm * fmax(*noise, r->norm) < allowed) return 0;
  provide_up_to(cache, t->k + 1);
  const pexp_functions* const half = functions_at(s, b, r, t->time / 2);
  if (!half) return pexp_core_no_memory(s);
  pexp_cache_sensitivity(cache, half, t->k, x, y, y + n);
  *noise += norm_of(s, y, work);
  return 0;
}

static int add_functions(pexp_core* s, blocks* b, const pexp_request* r, N_Vector work) {
  const size_t n = (size_t)s->op.length;
  double* const x = pexp_buffer_reserve(&b->flat, 4 * n, sizeof *x);
  if (!x) return pexp_core_no_memory(s);
  if (b->cache.one_chain != s->one_chain) pexp_cache_clear(&b->cache);
  b->cache.one_chain = s->one_chain;
  provide_up_to(&b->cache, pexp_request_kmax(r));
  pexp_vec_pack(r->v, x);
  double worst = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++) {
    if (!pexp_request_first_of_function(r, t)) continue;
    const pexp_functions* const f = functions_at(s, b, r, t->time);
    if (!f) return pexp_core_no_memory(s);
    pexp_cache_apply(&b->cache, f, t->k, x, x + n);
    pexp_vec_unpack(x + n, work);
    const double unit = DBL_EPSILON * add_function(s, r, t, work);
    double noise = 0;
    if (r->rounding) PEXP_TRY(rounding_of(s, b, r, t, r->tol[t->output] / unit, work, &noise));
    if (unit * noise > worst) worst = unit * noise;
  }
  pexp_request_note_rounding(r, 0, worst);
  return 0;
}

static int accumulate_blocks(pexp_core* s, blocks* b, const pexp_request* r) {
  N_Vector work = NULL;
  PEXP_TRY(pexp_operator_take(&s->op, 1, &work));
  const int flag = add_functions(s, b, r, work);
  pexp_pool_give(&s->op.pool, 1, &work);
  return flag;
}

static int accumulate_dense(pexp_core* s, void* self, const pexp_request* r) {
  PEXP_TRY(admit_dense(s, self));
  return accumulate_blocks(s, self, r);
}

static int accumulate_diagonal(pexp_core* s, void* self, const pexp_request* r) {
  PEXP_TRY(admit_diagonal(s, self));
  return accumulate_blocks(s, self, r);
}

/* --- The count of work --- */

int pexp_blocks_test_diagonal(pexp_core* s, void* self) {
  blocks* const b = self;
  pexp_operator* const op = &s->op;
  if (pexp_operator_matrix(op) || b->not_diagonal == op->version.epoch ||
      !pexp_vec_packable(op->scratch))
    return 0;
  PEXP_TRY(pexp_operator_try_diagonal(op));
  if (!pexp_operator_matrix(op)) b->not_diagonal = op->version.epoch;
  return 0;
}

int pexp_blocks_find(pexp_core* s, void* self, int* largest) {
  blocks* const b = self;
  *largest = -1;
  if (!pexp_operator_matrix(&s->op)) return 0;
  PEXP_TRY(find_structure(s, b, false));
  if (b->fits) *largest = b->cache.structure.largest;
  return 0;
}

/* The functions at half a time come with those at the time. */
pexp_blocks_work pexp_blocks_count(const pexp_core* s, const void* self, const pexp_request* r,
                                   bool whole) {
  const blocks* const b = self;
  const pexp_structure* const found = &b->cache.structure;
  const double n = s->op.length, kmax = fmax(b->cache.kmax, pexp_request_kmax(r));
  const bool current = b->version.values == s->op.version.values;
  double times = 0;
  for (int i = 0; i < r->terms; i++)
    times += pexp_request_first_at_time(r, i) && !pexp_request_has_time(r, 2 * r->term[i].time) &&
             !(current && pexp_cache_holds(&b->cache, r->term[i].time));
  if (whole) return (pexp_blocks_work){1, n * n, n * n * n, times, kmax};
  return (pexp_blocks_work){found->count, (double)found->entries, found->cubes, times, kmax};
}

/* --- The engines --- */

static int reserve_blocks(pexp_core* s, blocks* b) {
  if (pexp_cache_reserve(&b->cache, PEXP_CACHED_TIMES) &&
      pexp_buffer_reserve(&b->flat, 4 * (size_t)s->op.length, sizeof(double)))
    return pexp_core_reserve(s, 1);
  return pexp_core_no_memory(s);
}

static int reserve_dense(pexp_core* s, void* self, double horizon) {
  (void)horizon;
  PEXP_TRY(admit_dense(s, self));
  return reserve_blocks(s, self);
}

static int reserve_diagonal(pexp_core* s, void* self, double horizon) {
  (void)horizon;
  PEXP_TRY(admit_diagonal(s, self));
  return reserve_blocks(s, self);
}

static void release(void* self) {
  blocks* const b = self;
  pexp_cache_free(&b->cache);
  pexp_buffer_free(&b->flat);
}

const pexp_engine pexp_dense = {"dense",       sizeof(blocks),   admit_dense,
                                reserve_dense, accumulate_dense, release};
const pexp_engine pexp_diagonal = {"diagonal",       sizeof(blocks),      admit_diagonal,
                                   reserve_diagonal, accumulate_diagonal, release};

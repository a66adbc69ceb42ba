#include "kernel/recurrence.h"

#include "kernel/threads.h"

/* A core's share of the last cache: long streams from there beat short ones from a nearer cache. */
enum { CACHE_BYTES = 4 * 1024 * 1024, MAX_DEPTH = 32 };

int pexp_series_due(const pexp_series* s, int k, const double** previous, const double** current) {
  const bool odd = k % 2 == 1;
  if (!odd && k != s->degree[0]) return 0;
  /* At an even last degree F_k goes alone, and the zeros that follow it serve for F_k-1. */
  *current = s->coefficient + (ptrdiff_t)k * s->outputs;
  *previous = odd ? *current - s->outputs : *current + s->outputs;
  int due = 0;
  while (due < s->outputs && s->degree[due] >= (odd ? k - 1 : k)) due++;
  return due;
}

/* All that one degree does to a tile. */
typedef struct {
  pexp_pass pass;
  int due;
  const double *previous, *current;
} degree_plan;

typedef struct {
  const pexp_recurrence* r;
  int depth;
  degree_plan plan[MAX_DEPTH];
} sweep;

static degree_plan plan_degree(const pexp_recurrence* r, int k) {
  const pexp_series* const s = r->series;
  degree_plan plan = {
      .pass = {s->alpha, s->beta, pexp_series_gamma(s, k), r->term[(k - 1) % 2], r->term[k % 2]}};
  plan.due = pexp_series_due(s, k, &plan.previous, &plan.current);
  return plan;
}

static void run_tile(const pexp_recurrence* r, const degree_plan* plan, size_t tile) {
  pexp_sliced_tile(r->matrix, r->kernel, tile, &plan->pass);
  if (!plan->due) return;
  const size_t first = tile * PEXP_TILE, end = first + PEXP_TILE;
  r->kernel->spread(first, end < r->matrix->rows ? end : r->matrix->rows, plan->pass.x,
                    plan->pass.y, plan->due, plan->previous, plan->current, r->out);
}

static void run_level(const sweep* s, int step, size_t level) {
  const pexp_levels* const levels = s->r->levels;
  for (int32_t i = levels->start[level]; i < levels->start[level + 1]; i++)
    run_tile(s->r, &s->plan[step], (size_t)levels->tile[i]);
}

/* Each further degree stays one level further from the ends that other threads own. */
static void run_trapezoid(const void* data, pexp_part part) {
  const sweep* const s = data;
  const size_t left = part.first > 0, right = part.last < s->r->levels->count;
  const unsigned mode = pexp_denormals_flush(s->r->flush_denormals);
  for (size_t front = part.first; front < part.last + (size_t)s->depth; front++)
    for (size_t step = 0; step < (size_t)s->depth; step++)
      if (front >= part.first + step * (1 + left) && front + step * right < part.last + step)
        run_level(s, (int)step, front - step);
  pexp_denormals_restore(mode);
}

static void run_wedge(const void* data, pexp_part part) {
  const sweep* const s = data;
  if (part.first == 0) return;
  const unsigned mode = pexp_denormals_flush(s->r->flush_denormals);
  for (size_t step = 1; step < (size_t)s->depth; step++)
    for (size_t level = part.first - step; level < part.first + step; level++)
      run_level(s, (int)step, level);
  pexp_denormals_restore(mode);
}

static void run_tiles(const void* data, pexp_part part) {
  const sweep* const s = data;
  const unsigned mode = pexp_denormals_flush(s->r->flush_denormals);
  for (size_t tile = part.first; tile < part.last; tile++) run_tile(s->r, &s->plan[0], tile);
  pexp_denormals_restore(mode);
}

/* How many degrees keep their levels within the cache, and each thread's wedges apart. */
static int sweep_depth(const pexp_recurrence* r, int threads) {
  const pexp_sliced* const A = r->matrix;
  if (r->levels->count == 0) return 1;
  const size_t matrix_bytes = (8 * A->streamed + 4 * A->gathered) / A->tiles;
  const size_t vector_bytes = (2 + (size_t)r->series->outputs) * PEXP_TILE * sizeof(double);
  size_t depth = CACHE_BYTES / (r->levels->widest * (matrix_bytes + vector_bytes));
  const size_t apart = r->levels->count / (size_t)threads / 4;
  if (threads > 1 && depth > apart) depth = apart;
  return depth < 1 ? 1 : depth > MAX_DEPTH ? MAX_DEPTH : (int)depth;
}

void pexp_recurrence_run(const pexp_recurrence* r, int first, int last) {
  const int threads = pexp_useful_threads(r->threads, r->matrix->rows);
  const int depth = sweep_depth(r, threads);
  sweep s;
  s.r = r;
  for (int k = first; k <= last; k += s.depth) {
    s.depth = last - k + 1 < depth ? last - k + 1 : depth;
    for (int step = 0; step < s.depth; step++) s.plan[step] = plan_degree(r, k + step);
    if (s.depth == 1) {
      pexp_in_parts(threads, r->matrix->tiles, 1, run_tiles, &s);
      continue;
    }
    pexp_in_parts(threads, r->levels->count, 1, run_trapezoid, &s);
    pexp_in_parts(threads, r->levels->count, 1, run_wedge, &s);
  }
}

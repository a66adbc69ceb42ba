/* Breadth-first levels of the graph in which two tiles are joined if either reads the other. */
#include "kernel/recurrence.h"

#include <string.h>

/* Beyond this many neighbours for each tile, levels would be too wide to fit a cache. */
enum { MAX_NEIGHBOURS = 32 };

typedef struct {
  int32_t count;
  int32_t tile[MAX_NEIGHBOURS];
} neighbours;

static bool join(neighbours* of, int32_t tile) {
  for (int32_t i = 0; i < of->count; i++)
    if (of->tile[i] == tile) return true;
  if (of->count == MAX_NEIGHBOURS) return false;
  of->tile[of->count++] = tile;
  return true;
}

/* The padding of a slice reads up to a slice's length beside a true entry, which may be another
 * tile's data in the middle of an update. Those count as neighbours too. */
static bool join_column(neighbours* graph, const pexp_csr* A, int32_t tile, int32_t column) {
  if (column < 0 || column >= A->n) return true;
  const int32_t other = column / PEXP_TILE;
  return other == tile || (join(&graph[tile], other) && join(&graph[other], tile));
}

static bool build_graph(neighbours* graph, int32_t* seen, const pexp_csr* A) {
  for (int32_t i = 0; i < A->n; i++) {
    const int32_t tile = i / PEXP_TILE, lane = i % PEXP_LANES;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      const int32_t first = A->column[e] - lane, last = first + PEXP_LANES - 1;
      const int32_t other = A->column[e] / PEXP_TILE;
      if (first >= 0 && first / PEXP_TILE == last / PEXP_TILE && seen[other] == tile) continue;
      if (!join_column(graph, A, tile, first < 0 ? 0 : first) ||
          !join_column(graph, A, tile, last < A->n ? last : A->n - 1))
        return false;
      seen[other] = tile;
    }
  }
  return true;
}

static void search(pexp_levels* levels, const neighbours* graph, int32_t tiles, int32_t* queued) {
  int32_t* const start = levels->storage.data;
  int32_t* const queue = start + tiles + 1;
  int32_t head = 0, tail = 0, seed = 0;
  memset(queued, 0, (size_t)tiles * sizeof *queued);
  for (levels->count = levels->widest = 0; head < tiles; levels->count++) {
    if (head == tail) {
      while (queued[seed]) seed++;
      queued[queue[tail++] = seed] = 1;
    }
    start[levels->count] = head;
    if ((size_t)(tail - head) > levels->widest) levels->widest = (size_t)(tail - head);
    for (const int32_t end = tail; head < end; head++)
      for (int32_t i = 0; i < graph[queue[head]].count; i++) {
        const int32_t next = graph[queue[head]].tile[i];
        if (!queued[next]) queued[queue[tail++] = next] = 1;
      }
  }
  start[levels->count] = tiles;
}

bool pexp_levels_build(pexp_levels* levels, const pexp_csr* A) {
  const size_t tiles = ((size_t)A->n + PEXP_TILE - 1) / PEXP_TILE;
  int32_t* const start = pexp_buffer_reserve(&levels->storage, 3 * tiles + 1, sizeof *start);
  neighbours* const graph = pexp_buffer_reserve(&levels->graph, tiles, sizeof *graph);
  if (!start || !graph) return false;
  int32_t* const marks = start + 2 * tiles + 1;
  for (size_t t = 0; t < tiles; t++) {
    graph[t].count = 0;
    marks[t] = -1;
  }
  levels->start = start;
  levels->tile = start + tiles + 1;
  levels->count = 0; /* which stands for a matrix with no locality to use */
  if (build_graph(graph, marks, A)) search(levels, graph, (int32_t)tiles, marks);
  return true;
}

void pexp_levels_free(pexp_levels* levels) {
  pexp_buffer_free(&levels->storage);
  pexp_buffer_free(&levels->graph);
}

/* Each pivot is the diagonal entry with the least product of the other entries left in its row and
 * in its column (Markowitz, 1957). */
#include "kernel/elimination.h"

typedef struct {
  int32_t size;
  unsigned char* marks;
  bool done[PEXP_LARGEST_CELL];
  int32_t in_row[PEXP_LARGEST_CELL], in_column[PEXP_LARGEST_CELL]; /* off the diagonal */
} graph;

static void mark(graph* g, int32_t i, int32_t j) {
  g->marks[i * g->size + j] = 1;
  g->in_row[i] += i != j;
  g->in_column[j] += i != j;
}

static int32_t cheapest(const graph* g) {
  int32_t best = -1;
  for (int32_t k = 0; k < g->size; k++)
    if (!g->done[k] &&
        (best < 0 || g->in_row[k] * g->in_column[k] < g->in_row[best] * g->in_column[best]))
      best = k;
  return best;
}

static void eliminate(graph* g, int32_t k) {
  const int32_t n = g->size;
  g->done[k] = true;
  for (int32_t i = 0; i < n; i++) {
    g->in_column[i] -= !g->done[i] && g->marks[k * n + i];
    if (g->done[i] || !g->marks[i * n + k]) continue;
    g->in_row[i]--;
    for (int32_t j = 0; j < n; j++)
      if (!g->done[j] && g->marks[k * n + j] && !g->marks[i * n + j]) mark(g, i, j);
  }
}

static void list_entries(pexp_elimination* plan, const unsigned char* marks) {
  const int32_t n = plan->size;
  int32_t e = 0;
  for (int32_t i = 0; i < n; i++) {
    plan->start[i] = e;
    for (int32_t j = 0; j < n; j++) {
      if (j == i) plan->diagonal[i] = e;
      if (marks[plan->species[i] * n + plan->species[j]]) plan->column[e++] = j;
    }
  }
  plan->entries = plan->start[n] = e;
}

bool pexp_elimination_plan(pexp_elimination* plan, int32_t size, unsigned char* marks) {
  const size_t n = (size_t)size;
  graph g = {size, marks, {false}, {0}, {0}};
  plan->start = pexp_buffer_reserve(&plan->storage, n * n + 4 * n + 1, sizeof *plan->start);
  if (!plan->start) return false;
  plan->size = size;
  plan->diagonal = plan->start + n + 1;
  plan->species = plan->diagonal + n;
  plan->place = plan->species + n;
  plan->column = plan->place + n;
  plan->flops = 0;
  for (int32_t i = 0; i < size; i++)
    for (int32_t j = 0; j < size; j++)
      if (i == j || marks[i * size + j]) mark(&g, i, j);
  for (int32_t place = 0; place < size; place++) {
    const int32_t k = cheapest(&g);
    plan->species[place] = k;
    plan->place[k] = place;
    plan->flops += (g.in_row[k] + 1) * g.in_column[k];
    eliminate(&g, k);
  }
  list_entries(plan, marks);
  return true;
}

int32_t pexp_elimination_entry(const pexp_elimination* plan, int32_t i, int32_t j) {
  const int32_t row = plan->place[i], column = plan->place[j];
  int32_t low = plan->start[row], high = plan->start[row + 1];
  while (high - low > 1) {
    const int32_t middle = low + (high - low) / 2;
    *(plan->column[middle] > column ? &high : &low) = middle;
  }
  return plan->column[low] == column ? low : -1;
}

#include "expsol/blocks/structure.h"

#include "small/phi.h"

#include <string.h>

bool pexp_structure_reserve(pexp_structure* s, int32_t n) {
  s->start = pexp_buffer_reserve(&s->storage, 4 * (size_t)n + 1, sizeof *s->start);
  if (!s->start) return false;
  s->row = s->start + n + 1;
  s->place = s->row + n;
  return true;
}

/* Union-find in which a root holds minus the size of its set, and is the set's first row. */
static int32_t root_of(int32_t* parent, int32_t i) {
  int32_t root = i;
  while (parent[root] >= 0) root = parent[root];
  if (i != root) parent[i] = root;
  return root;
}

static bool join_rows(const pexp_csr* A, int32_t limit, bool by_pattern, int32_t* parent) {
  memset(parent, -1, (size_t)A->n * sizeof *parent);
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      if ((A->value[e] == 0 && !by_pattern) || A->column[e] == i) continue;
      const int32_t a = root_of(parent, i), b = root_of(parent, A->column[e]);
      if (a == b) continue;
      const int32_t first = a < b ? a : b, second = a + b - first;
      parent[first] += parent[second];
      parent[second] = first;
      if (-parent[first] > limit) return false;
    }
  return true;
}

static void add_block(pexp_structure* s, int32_t size) {
  const size_t padded = pexp_padded((size_t)size);
  s->start[s->count + 1] = s->start[s->count] + size;
  s->count++;
  s->entries += padded * padded;
  s->cubes += (double)(padded * padded * padded);
  if (size > s->largest) s->largest = size;
}

static void clear(pexp_structure* s) {
  s->count = s->largest = s->start[0] = 0;
  s->entries = 0;
  s->cubes = 0;
}

bool pexp_structure_find(pexp_structure* s, const pexp_csr* A, int32_t limit, bool by_pattern) {
  int32_t* const parent = s->place + A->n;
  if (!join_rows(A, limit, by_pattern, parent)) return false;
  clear(s);
  /* Until the end, a root's place is the position in `row` of its block's latest member. */
  for (int32_t i = 0, unused = A->n; i < A->n; i++) {
    const int32_t root = root_of(parent, i);
    if (root != i) {
      s->row[++s->place[root]] = i;
    } else if (!by_pattern && parent[i] == -1 && pexp_csr_at(A, i, i) == 0) {
      s->row[--unused] = i;
    } else {
      s->row[s->place[i] = s->start[s->count]] = i;
      add_block(s, -parent[i]);
    }
  }
  for (int32_t b = 0; b < s->count; b++)
    for (int32_t at = s->start[b]; at < s->start[b + 1]; at++)
      s->place[s->row[at]] = at - s->start[b];
  return true;
}

void pexp_structure_whole(pexp_structure* s, int32_t n) {
  clear(s);
  add_block(s, n);
  for (int32_t i = 0; i < n; i++) s->row[i] = s->place[i] = i;
}

void pexp_structure_extract(const pexp_structure* s, const pexp_csr* A, int32_t block,
                            double* dense) {
  const size_t n = pexp_padded((size_t)(s->start[block + 1] - s->start[block]));
  memset(dense, 0, n * n * sizeof *dense);
  for (int32_t at = s->start[block]; at < s->start[block + 1]; at++) {
    const int32_t i = s->row[at];
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      if (A->value[e] != 0)
        dense[(size_t)s->place[A->column[e]] * n + (size_t)s->place[i]] = A->value[e];
  }
}

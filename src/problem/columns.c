#include "problem/columns.h"

#include <string.h>

static void transpose(pexp_colouring* c, const int32_t* start, const int32_t* column,
                      const int32_t* slot) {
  memset(c->start, 0, ((size_t)c->n + 1) * sizeof *c->start);
  for (int32_t e = 0; e < start[c->n]; e++) c->start[column[e]]++;
  for (int32_t j = 0; j < c->n; j++) c->start[j + 1] += c->start[j];
  for (int32_t i = c->n - 1; i >= 0; i--)
    for (int32_t e = start[i + 1] - 1; e >= start[i]; e--) {
      const int32_t place = --c->start[column[e]];
      c->row[place] = i;
      c->slot[place] = slot ? slot[e] : e;
    }
}

/* The first colour that no earlier column with a row in common has. taken[k] == j bars colour k. */
static int32_t first_free(const pexp_colouring* c, const int32_t* start, const int32_t* column,
                          int32_t j, const int32_t* colour, int32_t* taken) {
  int32_t free_colour = 0;
  for (int32_t e = c->start[j]; e < c->start[j + 1]; e++)
    for (int32_t i = c->row[e], other = start[i]; other < start[i + 1] && column[other] < j;
         other++)
      taken[colour[column[other]]] = j;
  while (taken[free_colour] == j) free_colour++;
  return free_colour;
}

static void sort_by_colour(pexp_colouring* c, const int32_t* colour) {
  memset(c->group_start, 0, ((size_t)c->groups + 1) * sizeof *c->group_start);
  for (int32_t j = 0; j < c->n; j++)
    if (colour[j] >= 0) c->group_start[colour[j]]++;
  for (int32_t g = 0; g < c->groups; g++) c->group_start[g + 1] += c->group_start[g];
  for (int32_t j = c->n - 1; j >= 0; j--)
    if (colour[j] >= 0) c->member[--c->group_start[colour[j]]] = j;
}

bool pexp_colouring_build(pexp_colouring* c, int32_t n, const int32_t* start, const int32_t* column,
                          const int32_t* slot, bool shares) {
  const size_t entries = (size_t)start[n];
  c->start = pexp_buffer_reserve(&c->storage, 2 * entries + 4 * ((size_t)n + 1), sizeof *c->start);
  if (!c->start) return false;
  c->n = n;
  c->groups = 0;
  c->row = c->start + n + 1;
  c->slot = c->row + entries;
  c->member = c->slot + entries;
  c->group_start = c->member + n;
  int32_t *const colour = c->group_start + n + 1, *const taken = c->group_start;
  transpose(c, start, column, slot);
  memset(taken, -1, ((size_t)n + 1) * sizeof *taken);
  for (int32_t j = 0; j < n; j++) {
    colour[j] = !shares                          ? j
                : c->start[j] == c->start[j + 1] ? -1
                                                 : first_free(c, start, column, j, colour, taken);
    if (colour[j] >= c->groups) c->groups = colour[j] + 1;
  }
  sort_by_colour(c, colour);
  return true;
}

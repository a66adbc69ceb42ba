#include "kernel/cells.h"

#include "kernel/threads.h"

#include <stdlib.h>
#include <string.h>

/* With fewer cells than this, most lanes of a wide tile would be idle. */
enum { LEAST_FOR_LANES = 12 };

void pexp_cells_free(pexp_cells* A) {
  for (pexp_cell_group* g = A->group; A->room && g < A->group + A->room; g++) {
    pexp_buffer_free(&g->plan.storage);
    pexp_buffer_free(&g->row_storage);
    pexp_buffer_free(&g->value_storage);
  }
  free(A->group);
  *A = (pexp_cells){.shape = A->shape};
}

bool pexp_cells_reserve(pexp_cells* A, int groups) {
  if (groups > A->room) {
    pexp_cells_free(A);
    A->group = calloc((size_t)groups, sizeof *A->group);
    if (!A->group) return false;
    A->room = groups;
  }
  A->groups = groups;
  A->shape++;
  return true;
}

bool pexp_cell_group_shape(pexp_cell_group* g, const pexp_kernel* kernel, size_t cells,
                           int32_t size, unsigned char* marks) {
  g->loops = cells < LEAST_FOR_LANES ? &pexp_single_cell_kernel : &kernel->cells;
  g->cells = g->tiles = 0;
  if (!pexp_elimination_plan(&g->plan, size, marks)) return false;
  const size_t tiles = (cells + g->loops->lanes - 1) / g->loops->lanes;
  g->row =
      pexp_buffer_reserve(&g->row_storage, tiles * (pexp_tile_rows(g) + 1) + 1, sizeof *g->row);
  g->value =
      pexp_buffer_reserve(&g->value_storage, tiles * pexp_tile_entries(g) + 1, sizeof *g->value);
  if (!g->row || !g->value) return false;
  g->stride = g->row + tiles * pexp_tile_rows(g);
  g->cells = cells;
  g->tiles = tiles;
  memset(g->value, 0, tiles * pexp_tile_entries(g) * sizeof *g->value);
  return true;
}

void pexp_cell_group_place(pexp_cell_group* g, size_t cell, int32_t species, int32_t row) {
  const size_t end = cell + 1 < g->cells ? cell + 1 : g->tiles * g->loops->lanes;
  for (; cell < end; cell++) {
    const size_t lane = cell % g->loops->lanes;
    int32_t* const own = pexp_cell_rows(g, cell) + (size_t)g->plan.place[species] * g->loops->lanes;
    int32_t* const stride = g->stride + cell / g->loops->lanes;
    *own = row;
    if (lane <= 1 && species == 0) *stride = lane ? row - own[-1] : 1;
    if (lane > 0 && row - own[-1] != *stride) *stride = 0;
  }
}

pexp_tile_map pexp_tile_map_of(const pexp_cell_group* g, size_t tile) {
  const size_t lanes = g->loops->lanes;
  return (pexp_tile_map){g->plan.size, g->row + tile * pexp_tile_rows(g),
                         tile + 1 < g->tiles ? lanes : g->cells - tile * lanes, g->stride[tile]};
}

typedef struct {
  const pexp_cell_group* group;
  const double* x;
  double* y;
} product_job;

static void product_part(const void* data, pexp_part part) {
  const product_job* const job = data;
  const pexp_cell_group* const g = job->group;
  _Alignas(64) double x[PEXP_LARGEST_CELL * PEXP_CELL_LANES];
  for (size_t tile = part.first; tile < part.last; tile++) {
    const pexp_tile_map map = pexp_tile_map_of(g, tile);
    g->loops->gather(&map, job->x, 1, x);
    g->loops->times(&g->plan, g->value + tile * pexp_tile_entries(g), x, &map, job->y);
  }
}

void pexp_cells_times(const pexp_cells* A, int threads, const double* x, double* y) {
  for (const pexp_cell_group* g = A->group; g < A->group + A->groups; g++)
    pexp_in_parts(pexp_useful_threads(threads, g->tiles * pexp_tile_entries(g)), g->tiles, 1,
                  product_part, &(product_job){g, x, y});
}

void pexp_cell_extract(const pexp_cell_group* g, size_t cell, size_t n, double* dense) {
  const double* const value = pexp_cell_values(g, cell);
  memset(dense, 0, n * n * sizeof *dense);
  for (int32_t i = 0; i < g->plan.size; i++)
    for (int32_t e = g->plan.start[i]; e < g->plan.start[i + 1]; e++)
      dense[(size_t)g->plan.column[e] * n + (size_t)i] = value[(size_t)e * g->loops->lanes];
}

static void export_cell(const pexp_cell_group* g, size_t cell, pexp_csr* B) {
  const size_t lanes = g->loops->lanes;
  const int32_t* const row = pexp_cell_rows(g, cell);
  const double* const value = pexp_cell_values(g, cell);
  for (int32_t i = 0; i < g->plan.size; i++)
    for (int32_t e = g->plan.start[i], to = B->start[row[(size_t)i * lanes]];
         e < g->plan.start[i + 1]; e++, to++) {
      B->column[to] = row[(size_t)g->plan.column[e] * lanes];
      B->value[to] = value[(size_t)e * lanes];
    }
}

bool pexp_cells_export(const pexp_cells* A, size_t n, pexp_csr* B) {
  const pexp_cell_group* const end = A->group + A->groups;
  size_t entries = 0;
  for (const pexp_cell_group* g = A->group; g < end; g++)
    entries += g->cells * (size_t)g->plan.entries;
  if (!pexp_csr_reserve(B, n, entries)) return false;
  for (const pexp_cell_group* g = A->group; g < end; g++)
    for (size_t cell = 0; cell < g->cells; cell++)
      for (int32_t i = 0; i < g->plan.size; i++)
        B->start[pexp_cell_rows(g, cell)[(size_t)i * g->loops->lanes] + 1] =
            g->plan.start[i + 1] - g->plan.start[i];
  B->start[0] = 0;
  for (size_t i = 0; i < n; i++) B->start[i + 1] += B->start[i];
  for (const pexp_cell_group* g = A->group; g < end; g++)
    for (size_t cell = 0; cell < g->cells; cell++) export_cell(g, cell, B);
  return true;
}

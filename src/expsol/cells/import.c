#include "expsol/cells/import.h"

#include <string.h>

static int32_t size_of(const pexp_structure* s, int32_t block) {
  return s->start[block + 1] - s->start[block];
}

static void mark_block(const pexp_structure* s, const pexp_csr* A, int32_t block,
                       unsigned char* marks) {
  const int32_t size = size_of(s, block);
  for (int32_t at = s->start[block]; at < s->start[block + 1]; at++)
    for (int32_t i = s->row[at], e = A->start[i]; e < A->start[i + 1]; e++)
      marks[s->place[i] * size + s->place[A->column[e]]] = 1;
}

static void place_block(const pexp_structure* s, const pexp_csr* A, int32_t block,
                        pexp_cell_group* g, size_t cell, uint16_t* slot) {
  for (int32_t at = s->start[block]; at < s->start[block + 1]; at++) {
    const int32_t i = s->row[at];
    pexp_cell_group_place(g, cell, s->place[i], i);
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      slot[e] = (uint16_t)pexp_elimination_entry(&g->plan, s->place[i], s->place[A->column[e]]);
  }
}

static bool form_group(pexp_cell_import* import, const pexp_kernel* kernel, const pexp_csr* A,
                       int32_t size, pexp_cell_group* g) {
  const pexp_structure* const s = &import->structure;
  unsigned char* const marks = import->marks.data;
  size_t cells = 0;
  memset(marks, 0, (size_t)size * (size_t)size);
  for (int32_t b = 0; b < s->count; b++) {
    if (size_of(s, b) == size) mark_block(s, A, b, marks);
    cells += size_of(s, b) == size;
  }
  if (!pexp_cell_group_shape(g, kernel, cells, size, marks)) return false;
  cells = 0;
  for (int32_t b = 0; b < s->count; b++)
    if (size_of(s, b) == size) place_block(s, A, b, g, cells++, import->slots.data);
  return true;
}

static bool form_groups(pexp_cell_import* import, const pexp_kernel* kernel, const pexp_csr* A) {
  const pexp_structure* const s = &import->structure;
  bool occurs[PEXP_LARGEST_CELL + 1] = {false};
  int groups = 0;
  for (int32_t b = 0; b < s->count; b++) {
    groups += !occurs[size_of(s, b)];
    occurs[size_of(s, b)] = true;
  }
  if (!pexp_cells_reserve(&import->cells, groups) ||
      !pexp_buffer_reserve(&import->marks, (size_t)s->largest * (size_t)s->largest, 1) ||
      !pexp_buffer_reserve(&import->slots, pexp_csr_entries(A) + 1, sizeof(uint16_t)))
    return false;
  pexp_cell_group* g = import->cells.group;
  for (int32_t size = 1; size <= s->largest; size++)
    if (occurs[size] && !form_group(import, kernel, A, size, g++)) return false;
  return true;
}

bool pexp_import_analyse(pexp_cell_import* import, const pexp_kernel* kernel, const pexp_csr* A,
                         pexp_version version) {
  const size_t small = 1000; /* unknowns, up to which the search keeps its workspace */
  if (import->version.pattern == version.pattern) return true;
  import->version = (pexp_version){0};
  if (!pexp_structure_reserve(&import->structure, A->n)) return false;
  import->fits = pexp_structure_find(&import->structure, A, PEXP_LARGEST_CELL, true);
  if (import->fits && !form_groups(import, kernel, A)) return false;
  if ((size_t)A->n > small) pexp_buffer_free(&import->structure.storage);
  import->version.pattern = version.pattern;
  return true;
}

static void copy_cell(const pexp_cell_group* g, size_t cell, const pexp_csr* A,
                      const uint16_t* slot) {
  const size_t lanes = g->loops->lanes;
  const int32_t* const row = pexp_cell_rows(g, cell);
  double* const value = pexp_cell_values(g, cell);
  for (size_t place = 0; place < (size_t)g->plan.size; place++)
    for (int32_t i = row[place * lanes], e = A->start[i]; e < A->start[i + 1]; e++)
      value[slot[e] * lanes] = A->value[e];
}

void pexp_import_values(pexp_cell_import* import, const pexp_csr* A, pexp_version version) {
  const pexp_cells* const cells = &import->cells;
  if (import->version.values == version.values) return;
  for (const pexp_cell_group* g = cells->group; g < cells->group + cells->groups; g++)
    for (size_t cell = 0; cell < g->cells; cell++) copy_cell(g, cell, A, import->slots.data);
  import->version = version;
}

void pexp_import_free(pexp_cell_import* import) {
  pexp_cells_free(&import->cells);
  pexp_buffer_free(&import->structure.storage);
  pexp_buffer_free(&import->marks);
  pexp_buffer_free(&import->slots);
}

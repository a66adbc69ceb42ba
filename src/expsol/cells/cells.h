/* The engine for many small blocks, and the count of its work. */
#ifndef PEXP_CELLS_ENGINE_H
#define PEXP_CELLS_ENGINE_H

#include "expsol/core/engine.h"

extern const pexp_engine pexp_cell_engine;

/* Counts are of whole tiles, whose lanes work together. */
typedef struct {
  bool applies;
  double tiles, rows, entries, flops;
  double degree;
  bool factored; /* for this request already */
} pexp_cells_work;

int pexp_cells_count(pexp_core* s, void* self, const pexp_request* r, pexp_cells_work* work);

#endif

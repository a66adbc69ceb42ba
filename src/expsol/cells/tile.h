/* The work on one tile of cells: its check, its factors, and the series of a request. */
#ifndef PEXP_TILE_H
#define PEXP_TILE_H

#include "kernel/cells.h"
#include "small/resolvent_series.h"

/* Why a cell takes the slow way. */
enum {
  PEXP_CELL_UNRULY = 1, /* it grows or oscillates */
  PEXP_CELL_PIVOTS = 2, /* its factors would need them */
  PEXP_CELL_UNMET = 4   /* the present request's series has not converged */
};

typedef struct {
  const pexp_cell_group* group;
  pexp_tile_map map;
  const double* J;
  double* factors;
  unsigned char* flags;           /* for each lane */
  double *weights, *work, *basis; /* workspace: a vector each, and one for each degree */
} pexp_cell_tile;

static inline size_t pexp_tile_workspace(const pexp_cell_group* g) {
  return (PEXP_SERIES_DEGREE + 3) * pexp_tile_rows(g);
}

/* Loads the weights, times `scale`. They may be NULL. */
void pexp_tile_weigh(const pexp_cell_tile* t, const double* weights, double scale);

/* Sets PEXP_CELL_UNRULY where a cell has an eigenvalue that a series in gamma would not follow, and
 * spoils the factors. Unless `thorough`, or one has been found, it looks no further than about 100
 * / gamma. */
void pexp_tile_survey(const pexp_cell_tile* t, double gamma, bool thorough);

/* Factorises I - gamma J and sets PEXP_CELL_PIVOTS. Returns the worst cancellation in the pivots of
 * the cells that have no flag. */
double pexp_tile_factor(const pexp_cell_tile* t, double gamma);

/* A request on a vector of norm 1. The tile may use its own share of the squared tolerance. */
typedef struct {
  const double* v;
  int outputs;
  double* const* w;
  const pexp_resolvent_series* series; /* of each output */
  const double* excess; /* at each degree, the largest tail over its tolerance, squared */
  double share_of_row;
} pexp_tile_request;

/* Adds to the outputs for the cells that have no flag, sets PEXP_CELL_UNMET, and returns the
 * degree. */
int pexp_tile_accumulate(const pexp_cell_tile* t, const pexp_tile_request* r);

#endif

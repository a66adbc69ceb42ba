/* The loops over a tile: cells of one pattern, side by side in the lanes of the CPU. A tile's
 * vector holds, place after place of the elimination order, one value for each lane. Its matrix
 * holds the same for entry after entry. */
#ifndef PEXP_CELL_KERNEL_H
#define PEXP_CELL_KERNEL_H

#include "kernel/elimination.h"

enum { PEXP_CELL_LANES = 16, PEXP_DOUBLES_IN_LINE = 8 };

/* What the pivots of each lane's factors tell. */
typedef struct {
  double least[PEXP_CELL_LANES];
  double cancellation[PEXP_CELL_LANES]; /* the largest diagonal entry over its pivot */
} pexp_pivots;

/* Where a tile's unknowns lie in a whole vector. */
typedef struct {
  int32_t size;
  const int32_t* row; /* for each place and lane */
  size_t live;        /* the lanes that hold cells */
  ptrdiff_t stride;   /* from each lane's row to the next one's, or 0 if there is no such rule */
} pexp_tile_map;

/* next = scale (B - node) p, where B is the inverse of the factors. */
typedef struct {
  const pexp_elimination* plan;
  const double *factors, *weights;
  double* work; /* one vector */
  double scale;
} pexp_resolvent_step;

typedef struct {
  size_t lanes;
  void (*gather)(const pexp_tile_map* map, const double* from, double scale, double* tile);
  /* `to` gains the sum of c[m] basis[m] over m < count. */
  void (*scatter)(const pexp_tile_map* map, int count, const double* c, const double* basis,
                  double* to);
  /* The tile's rows of y become J x, where x is the tile's own. */
  void (*times)(const pexp_elimination* plan, const double* J, const double* x,
                const pexp_tile_map* map, double* y);
  /* L and U of I - gamma J without pivoting, with the inverses of the pivots on the diagonal. */
  void (*factor)(const pexp_elimination* plan, const double* J, double gamma, double* factors,
                 double* work, pexp_pivots* pivots);
  /* Gives each lane's sum of (weights next)^2, and returns the total. */
  double (*advance)(const pexp_resolvent_step* step, double node, const double* p, double* next,
                    double* squares);
  /* The same sums, of any vector. */
  double (*squares)(int32_t size, const double* weights, const double* p, double* squares);
} pexp_cell_kernel;

/* For a tile of one cell. Each pexp_kernel has one of PEXP_CELL_LANES. */
extern const pexp_cell_kernel pexp_single_cell_kernel;

#endif

/* The Jacobian of a function that couples only the unknowns of one cell: its pattern, which all
 * cells share, and its values. */
#ifndef PEXP_CELL_JACOBIAN_H
#define PEXP_CELL_JACOBIAN_H

#include "problem/env.h"
#include "problem/quotient.h"

/* Unknown s of cell c is entry (c / stride) size stride + c % stride + s stride. */
typedef struct {
  sunindextype size, stride;
} pexp_cell_layout;

static inline size_t pexp_cell_first(pexp_cell_layout layout, size_t cell) {
  const size_t stride = (size_t)layout.stride;
  return stride == 1 ? cell * (size_t)layout.size
                     : cell / stride * (size_t)layout.size * stride + cell % stride;
}

/* Refuses, on all ranks, a layout that does not fit this rank's entries of v. */
int pexp_check_cell_layout(pexp_env* env, pexp_cell_layout layout, N_Vector v);

typedef struct {
  pexp_cell_layout layout;
  pexp_cells cells;
  pexp_colouring columns;
  bool shaped;       /* the cells and columns have the pattern in `marks` */
  bool doubted;      /* entries may have appeared since the pattern was learnt */
  bool distrusted;   /* the function has proved to be more than its cells */
  pexp_buffer marks; /* by rows: the pattern, and room for a copy that gains the fill */
  pexp_buffer work;
} pexp_cell_jacobian;

/* Starts with an empty pattern. False if memory is short. */
bool pexp_cell_jacobian_open(pexp_cell_jacobian* J, pexp_cell_layout layout);
void pexp_cell_jacobian_free(pexp_cell_jacobian* J);

/* Adds to the pattern what one call of f for each column shows: the first time at a point near the
 * state where no entry is 0, and later at the state. Returns as pexp_quotient_fill does. */
int pexp_cell_jacobian_learn(pexp_cell_jacobian* J, const pexp_quotient* q, const N_Vector* work,
                             const pexp_local_copies* copies);

/* Gives the cells of vectors like y the pattern, unless they have it. False if memory is short. */
bool pexp_cell_jacobian_shape(pexp_cell_jacobian* J, const pexp_kernel* kernel, N_Vector y);

static inline pexp_columns pexp_cell_columns(const pexp_cell_jacobian* J) {
  return (pexp_columns){
      .pattern = &J->columns, .cells = J->cells.group, .stride = J->layout.stride};
}

/* Fills the cells by the user's function, whose flag it returns in *returned, and extends the
 * pattern as need be. Entries that are not finite are left out, and *mended says so. False if
 * memory is short. */
typedef struct {
  PEXPBlockJacFn fn;
  void* user_data;
  double t;
  const double* y;
  int returned;
  bool mended;
} pexp_cell_call;

bool pexp_cell_jacobian_call(pexp_cell_jacobian* J, const pexp_kernel* kernel, N_Vector like,
                             pexp_cell_call* call);

#endif

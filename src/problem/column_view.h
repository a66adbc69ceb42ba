/* One column of a pexp_columns, whichever way that is stored, and the groups of them. */
#ifndef PEXP_COLUMN_VIEW_H
#define PEXP_COLUMN_VIEW_H

#include "problem/columns.h"

/* A band has no lists, and its entries follow each other. */
typedef struct {
  ptrdiff_t j, count;
  ptrdiff_t first_row, stride;
  const int32_t *row, *slot;
  double* value;
} column;

static inline ptrdiff_t row_of(const column* c, ptrdiff_t e) {
  return c->first_row + (c->row ? c->row[e] * c->stride : e);
}

static inline double* entry_of(const column* c, ptrdiff_t e) {
  return c->value + (c->slot ? c->slot[e] : e);
}

static inline ptrdiff_t width_of(const pexp_banded* J) {
  return J->lower + J->upper < J->n ? J->lower + J->upper + 1 : J->n;
}

static inline int32_t groups_of(const pexp_columns* J) {
  return J->pattern ? J->pattern->groups : (int32_t)width_of(&J->band);
}

static inline size_t members_of(const pexp_columns* J, int32_t group) {
  if (J->pattern)
    return (size_t)(J->pattern->group_start[group + 1] - J->pattern->group_start[group]);
  return (size_t)((J->band.n - group - 1) / width_of(&J->band) + 1);
}

static inline column band_column(const pexp_banded* J, ptrdiff_t j) {
  const ptrdiff_t top = j > J->upper ? j - J->upper : 0;
  const ptrdiff_t end = j + J->lower < J->n ? j + J->lower + 1 : J->n;
  return (column){j, end - top, top, 1, NULL, NULL, J->origin + top + j * J->stride};
}

static inline column sparse_column(const pexp_colouring* p, int32_t j, ptrdiff_t first_row,
                                   ptrdiff_t stride, double* value) {
  const int32_t first = p->start[j];
  return (column){first_row + j * stride, p->start[j + 1] - first, first_row, stride,
                  p->row + first,         p->slot + first,         value};
}

#endif

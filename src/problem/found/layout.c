/* Between cells the transport is what the constants say. Within a cell it is mixed up with the
 * reactions, and is told from them by its row sums: transport leaves a uniform state as it is,
 * except at a boundary. There the row sum and the source are what sets the cell apart from the
 * others at two uniform states. */
#include "problem/found/layout.h"

#include <float.h>

enum { SAMPLED_ROWS = 400, TYPICAL_CELLS = 9 };

/* A boundary's row sum is at most this many times the other entries of its row. */
static const double strongest_wall = 8;

typedef enum { UNFIT, FITS, SEPARATES } fit;

static fit fit_of_rows(const pexp_csr* A, pexp_cell_layout layout, int32_t stride) {
  fit result = SEPARATES;
  for (int32_t i = 0; i < A->n; i += stride) {
    const int32_t cell = pexp_cell_of(layout, i), species = pexp_species_of(layout, i);
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      const int32_t j = A->column[e];
      if (j == i || (!pexp_varies(A->value[e]) && (result == FITS || layout.size == 1))) continue;
      if (pexp_cell_of(layout, j) == cell) continue;
      if (pexp_varies(A->value[e])) return UNFIT;
      if (pexp_species_of(layout, j) != species) result = FITS;
    }
  }
  return result;
}

/* Most candidates fail on a sample of rows. Its stride is a prime beyond the size of any cell. */
static fit fit_of(const pexp_csr* A, pexp_cell_layout layout, fit wanted) {
  const int32_t stride = 211;
  const fit sampled = fit_of_rows(A, layout, A->n > stride * SAMPLED_ROWS / 4 ? stride : 1);
  return sampled < wanted ? sampled : fit_of_rows(A, layout, 1);
}

pexp_cell_layout pexp_find_layout(const pexp_csr* A) {
  pexp_cell_layout first = {0, 0};
  for (int32_t size = 1; size <= PEXP_LARGEST_CELL && 2 * size <= A->n; size++)
    for (int way = 0; way < (size > 1 ? 2 : 1) && A->n % size == 0; way++) {
      const pexp_cell_layout layout = {size, way ? A->n / size : 1};
      const fit found = fit_of(A, layout, first.size ? SEPARATES : FITS);
      if (found == SEPARATES) return layout;
      if (found == FITS && !first.size) first = layout;
    }
  return first;
}

/* --- The transport --- */

static double median(double* x, int count) {
  for (int k = 1; k < count; k++)
    for (int l = k; l > 0 && x[l - 1] > x[l]; l--) {
      const double kept = x[l];
      x[l] = x[l - 1];
      x[l - 1] = kept;
    }
  return x[count / 2];
}

/* Gives every cell the composition of one, moved by that many increments. `excess` receives how far
 * f then is from that of a typical cell, and `level` the composition. */
static int stir(pexp_prober* p, pexp_cell_layout layout, double increments, double* level,
                double* excess) {
  const size_t size = (size_t)layout.size, stride = (size_t)layout.stride, cells = p->n / size;
  const size_t model = pexp_cell_first(layout, cells / 3);
  for (size_t s = 0; s < size; s++)
    level[s] = p->state[model + s * stride] + increments * p->step[model + s * stride];
  for (size_t cell = 0; cell < cells; cell++)
    for (size_t s = 0, i = pexp_cell_first(layout, cell); s < size; s++)
      p->point[i + s * stride] = level[s];
  const int flag = pexp_prober_settle(p);
  double typical[PEXP_LARGEST_CELL], values[TYPICAL_CELLS];
  for (size_t s = 0; s < size && !flag; s++) {
    for (size_t k = 0; k < TYPICAL_CELLS; k++)
      values[k] = p->result[pexp_cell_first(layout, (size_t)(pexp_scatter(k, 0) * (double)cells)) +
                            s * stride];
    typical[s] = median(values, TYPICAL_CELLS);
  }
  for (size_t cell = 0; cell < cells; cell++)
    for (size_t s = 0, i = pexp_cell_first(layout, cell); s < size; s++, i += stride)
      excess[i] = flag ? 0 : p->result[i] - typical[s];
  return flag;
}

/* Fills row i of T but for a boundary's share. Returns the magnitude of its entries between cells.
 */
static double fill_row(const pexp_csr* A, pexp_cell_layout layout, int32_t i, double* T,
                       double** diagonal) {
  const int32_t cell = pexp_cell_of(layout, i), first = A->start[i], last = A->start[i + 1];
  double outflow[PEXP_LARGEST_CELL], magnitude = 0;
  bool inside[PEXP_LONGEST_ROW];
  for (int32_t e = first; e < last && layout.size > 1; e++)
    outflow[pexp_species_of(layout, A->column[e])] = 0;
  outflow[0] = 0;
  for (int32_t e = first; e < last; e++) {
    const int32_t j = A->column[e];
    inside[e - first] = j == i || (layout.size > 1 && pexp_cell_of(layout, j) == cell);
    if (inside[e - first]) continue;
    outflow[pexp_species_of(layout, j)] -= T[e] = A->value[e];
    magnitude += fabs(A->value[e]);
  }
  for (int32_t e = first; e < last; e++) {
    if (inside[e - first]) T[e] = outflow[pexp_species_of(layout, A->column[e])];
    if (A->column[e] == i) *diagonal = &T[e];
  }
  return magnitude;
}

int pexp_find_transport(pexp_prober* p, const pexp_csr* A, pexp_cell_layout layout, double* T,
                        double* source) {
  const double apart = 50,
               least_share = 1e-6; /* in increments; and of a row, below which is rounding */
  double low[PEXP_LARGEST_CELL], high[PEXP_LARGEST_CELL];
  double* const later = p->base_value; /* which stir has done with */
  int flag = stir(p, layout, 1, low, source);
  if (!flag) flag = stir(p, layout, apart, high, later);
  if (flag < 0) return flag;
  for (int32_t i = 0; i < A->n; i++) {
    double unused = 0, *diagonal = &unused;
    const double magnitude = fill_row(A, layout, i, T, &diagonal);
    const int32_t s = pexp_species_of(layout, i);
    const double sum = flag ? 0 : (later[i] - source[i]) / (high[s] - low[s]);
    const bool at_boundary =
        fabs(sum) > least_share * magnitude && sum < magnitude && sum > -strongest_wall * magnitude;
    source[i] = at_boundary ? source[i] - sum * low[s] : 0;
    *diagonal += at_boundary ? sum : 0;
  }
  return 0;
}

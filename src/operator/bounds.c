#include "operator/bounds.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double rounding = 8 * DBL_EPSILON; /* by which mirrored entries may differ */

/* Going down the rows meets the entries of each column in the order in which its row holds them. */
static bool is_symmetric(const pexp_csr* A, int32_t* next) {
  memcpy(next, A->start, (size_t)A->n * sizeof *next);
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = next[i]; e < A->start[i + 1]; e++) {
      const int32_t j = A->column[e];
      const double a = A->value[e];
      if (a == 0 || j == i) continue;
      if (j < i) return false;
      int32_t m = next[j];
      while (m < A->start[j + 1] && A->value[m] == 0) m++;
      if (m == A->start[j + 1] || A->column[m] != i || fabs(a - A->value[m]) > rounding * fabs(a))
        return false;
      next[j] = m + 1;
    }
  return true;
}

/* Sums of magnitudes off the diagonal, in row i of A, of A', and of their mean and half difference.
 */
typedef struct {
  double centre, row, column, mean, skew;
} disc;

static disc disc_of(const pexp_csr* A, const pexp_csr* T, int32_t i) {
  disc d = {0};
  for (int32_t a = A->start[i], t = T->start[i]; a < A->start[i + 1] || t < T->start[i + 1];) {
    const int32_t ja = a < A->start[i + 1] ? A->column[a] : INT32_MAX;
    const int32_t jt = t < T->start[i + 1] ? T->column[t] : INT32_MAX;
    const double x = ja <= jt ? A->value[a++] : 0, y = jt <= ja ? T->value[t++] : 0;
    if (ja == i && jt == i) {
      d.centre = x;
      continue;
    }
    d.row += fabs(x);
    d.column += fabs(y);
    d.mean += fabs(x / 2 + y / 2);
    d.skew += fabs(x / 2 - y / 2);
  }
  return d;
}

static disc symmetric_disc(const pexp_csr* A, int32_t i) {
  double centre = 0, radius = 0;
  for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
    if (A->column[e] == i)
      centre = A->value[e];
    else
      radius += fabs(A->value[e]);
  }
  return (disc){centre, radius, radius, radius, 0};
}

static void include(pexp_interval* interval, double centre, double radius) {
  if (centre - radius < interval->left) interval->left = centre - radius;
  if (centre + radius > interval->right) interval->right = centre + radius;
}

bool pexp_bounds_compute(const pexp_csr* A, pexp_csr* scratch, pexp_bounds* bounds) {
  const pexp_interval empty = {INFINITY, -INFINITY};
  pexp_interval rows = empty, columns = empty;
  if (!pexp_csr_reserve(scratch, (size_t)A->n, 0)) return false;
  *bounds = (pexp_bounds){
      .symmetric = is_symmetric(A, scratch->start), .diagonal = empty, .field = empty};
  if (!bounds->symmetric && !pexp_csr_transpose(A, scratch)) return false;
  for (int32_t i = 0; i < A->n; i++) {
    const disc d = bounds->symmetric ? symmetric_disc(A, i) : disc_of(A, scratch, i);
    include(&bounds->diagonal, d.centre, 0);
    include(&rows, d.centre, d.row);
    include(&columns, d.centre, d.column);
    include(&bounds->field, d.centre, d.mean);
    if (d.skew > bounds->skew) bounds->skew = d.skew;
    bounds->mean_skew += d.skew;
  }
  bounds->mean_skew /= A->n;
  bounds->spectrum.left = fmax(bounds->field.left, fmax(rows.left, columns.left));
  bounds->spectrum.right = fmin(bounds->field.right, fmin(rows.right, columns.right));
  return true;
}

double pexp_bounds_radius(const pexp_bounds* b) {
  return hypot(fmax(fabs(b->spectrum.left), fabs(b->spectrum.right)), b->skew);
}

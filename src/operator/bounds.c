#include "operator/bounds.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double rounding = 8 * DBL_EPSILON; /* by which mirrored entries may differ */

/* For each column, the sum of the magnitudes that no entry of its row mirrors. */
static void sum_unmirrored(const pexp_csr* A, const int32_t* mirror, double* sum) {
  memset(sum, 0, (size_t)A->n * sizeof *sum);
  for (size_t e = 0, entries = pexp_csr_entries(A); e < entries; e++)
    if (mirror[e] < 0) sum[A->column[e]] += fabs(A->value[e]);
}

/* Sums of magnitudes off the diagonal, in row i of A, of A', and of their mean and half difference.
 */
typedef struct {
  double centre, row, column, mean, skew;
} disc;

static disc disc_of(const pexp_csr* A, const int32_t* mirror, int32_t i, double unmirrored,
                    bool* symmetric) {
  disc d = {0, 0, unmirrored, unmirrored, unmirrored};
  for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
    const double x = A->value[e], y = mirror[e] < 0 ? 0 : A->value[mirror[e]];
    if (mirror[e] == e) {
      d.centre = x;
      continue;
    }
    d.row += fabs(x);
    d.column += fabs(y);
    d.mean += fabs(x + y);
    d.skew += fabs(x - y);
    *symmetric &= fabs(x - y) <= rounding * fabs(x);
  }
  d.mean /= 2;
  d.skew /= 2;
  return d;
}

static void include(pexp_interval* interval, double centre, double radius) {
  if (centre - radius < interval->left) interval->left = centre - radius;
  if (centre + radius > interval->right) interval->right = centre + radius;
}

static void enclose(const pexp_csr* A, const int32_t* mirror, const double* unmirrored,
                    pexp_bounds* bounds) {
  const pexp_interval empty = {INFINITY, -INFINITY};
  pexp_interval rows = empty, columns = empty;
  pexp_bounds b = {.diagonal = empty, .field = empty};
  bool symmetric = true;
  for (int32_t i = 0; i < A->n; i++) {
    const disc d = disc_of(A, mirror, i, unmirrored ? unmirrored[i] : 0, &symmetric);
    include(&b.diagonal, d.centre, 0);
    include(&rows, d.centre, d.row);
    include(&columns, d.centre, d.column);
    include(&b.field, d.centre, d.mean);
    if (d.skew > b.skew) b.skew = d.skew;
    b.mean_skew += d.skew;
  }
  b.symmetric = symmetric;
  b.skew = symmetric ? 0 : b.skew;
  b.mean_skew = symmetric ? 0 : b.mean_skew / A->n;
  b.spectrum.left = fmax(b.field.left, fmax(rows.left, columns.left));
  b.spectrum.right = fmin(b.field.right, fmin(rows.right, columns.right));
  *bounds = b;
}

bool pexp_bounds_compute(const pexp_csr* A, unsigned long pattern, pexp_mirrors* mirrors,
                         pexp_bounds* bounds) {
  const size_t n = (size_t)A->n;
  /* With room for any small matrix, whose pattern changes as its zeros do. */
  const size_t small = 64, entries = n <= small ? n * n : pexp_csr_entries(A);
  if (mirrors->pattern != pattern) {
    mirrors->pattern = 0;
    if (!pexp_buffer_reserve(&mirrors->storage, 2 * n + entries, sizeof(int32_t))) return false;
  }
  double* const sums = mirrors->storage.data;
  int32_t* const mirror = (int32_t*)(sums + n);
  if (mirrors->pattern != pattern)
    mirrors->all = pexp_csr_mirrors(A, mirrors->storage.data, mirror);
  mirrors->pattern = pattern;
  if (!mirrors->all) sum_unmirrored(A, mirror, sums);
  enclose(A, mirror, mirrors->all ? NULL : sums, bounds);
  return true;
}

double pexp_bounds_radius(const pexp_bounds* b) {
  return hypot(fmax(fabs(b->spectrum.left), fabs(b->spectrum.right)), b->skew);
}

/* Gaussian elimination with row pivots in a band, or in a dense matrix as the widest one; see
 * loops.h. LAPACK's calls and blocks cost more than the work of a narrow band or a small matrix. */

static inline ptrdiff_t band_end(const pexp_band_lu* F, ptrdiff_t k) {
  return k + F->lower < F->n ? k + F->lower + 1 : F->n;
}

static inline void take_multiple(ptrdiff_t count, double a, const double* restrict x,
                                 double* restrict y) {
  ptrdiff_t i = 0;
  for (; i + PEXP_LANES <= count; i += PEXP_LANES)
    lanes_store(y + i, lanes_fma(lanes_fill(-a), lanes_load(x + i), lanes_load(y + i)));
  for (; i < count; i++) y[i] -= a * x[i];
}

static inline ptrdiff_t pivot_row(const double* column, ptrdiff_t k, ptrdiff_t end) {
  ptrdiff_t row = k;
  for (ptrdiff_t i = k + 1; i < end; i++) row = fabs(column[i]) > fabs(column[row]) ? i : row;
  return row;
}

static bool band_factor(pexp_band_lu* F) {
  const ptrdiff_t n = F->n;
  ptrdiff_t reach = 0; /* the last column that a pivot row has an entry in */
  F->fill = 0;
  for (ptrdiff_t k = 0; k < n; k++) {
    double* const column = F->origin + k * F->stride;
    const ptrdiff_t end = band_end(F, k), row = F->pivot[k] = (int)pivot_row(column, k, end);
    if (!(fabs(column[row]) > 0)) return false;
    if (row + F->upper > reach) reach = row + F->upper < n ? row + F->upper : n - 1;
    if (reach - k > F->fill) F->fill = reach - k;
    const double inverse = 1 / column[row];
    column[row] = column[k];
    column[k] = inverse;
    for (ptrdiff_t i = k + 1; i < end; i++) column[i] *= inverse;
    for (ptrdiff_t j = k + 1; j <= reach; j++) {
      double* const other = F->origin + j * F->stride;
      const double a = other[row];
      other[row] = other[k];
      other[k] = a * inverse;
      if (a != 0) take_multiple(end - k - 1, a, column + k + 1, other + k + 1);
    }
  }
  return true;
}

/* U has been divided by its diagonal, which keeps that product off the chain of dependences. */
static void band_solve(const pexp_band_lu* F, double* x) {
  for (ptrdiff_t k = 0; k < F->n; k++) {
    const double* const column = F->origin + k * F->stride;
    const double a = x[F->pivot[k]];
    if (F->pivot[k] != k) x[F->pivot[k]] = x[k];
    x[k] = a * column[k];
    take_multiple(band_end(F, k) - k - 1, a, column + k + 1, x + k + 1);
  }
  for (ptrdiff_t k = F->n - 1; k > 0; k--) {
    const ptrdiff_t top = k > F->fill ? k - F->fill : 0;
    take_multiple(k - top, x[k], F->origin + k * F->stride + top, x + top);
  }
}

#include "operator/tridiagonal.h"

#include <math.h>

static const double most_growth = 8; /* of a diagonal entry, without pivoting */

/* The pivots of a fine grid hold the slow modes in their last digits. They are carried in long
 * double, or the same rounding in every row would add up to eps times the condition number. */
bool pexp_tridiagonal_factor(const pexp_csr* S, double* factors) {
  double *const lower = factors, *const upper = lower + S->n, *const scale = upper + S->n;
  long double carried = 0; /* the last row's upper entry over its pivot */
  for (int32_t i = 0; i < S->n; i++) {
    double row[3] = {0};
    for (int32_t e = S->start[i]; e < S->start[i + 1]; e++) row[S->column[e] - i + 1] = S->value[e];
    const long double fill = row[0] * carried, inverse = 1 / (row[1] - fill);
    carried = row[2] * inverse;
    scale[i] = (double)inverse;
    lower[i] = (double)(-row[0] * inverse);
    upper[i] = (double)-carried;
    if (!(fabs((double)fill) <= most_growth * fabs(row[1])) ||
        !isfinite(scale[i] + lower[i] + upper[i]))
      return false;
  }
  return true;
}

/* Both sweeps take two rows in one multiply-add, which halves the chain that each waits for. */
void pexp_tridiagonal_solve(ptrdiff_t n, const double* factors, const double* b, double* x) {
  const double *const lower = factors, *const upper = lower + n, *const scale = upper + n;
  double last = 0;
  for (ptrdiff_t i = 0; i + 1 < n; i += 2) {
    const double first = scale[i] * b[i], second = scale[i + 1] * b[i + 1];
    x[i] = first + lower[i] * last;
    x[i + 1] = last = (second + lower[i + 1] * first) + (lower[i + 1] * lower[i]) * last;
  }
  if (n % 2) x[n - 1] = last = scale[n - 1] * b[n - 1] + lower[n - 1] * last;
  for (ptrdiff_t i = n - n % 2 - 1; i > 0; i -= 2) {
    const double first = x[i];
    x[i] = first + upper[i] * last;
    x[i - 1] = last = (x[i - 1] + upper[i - 1] * first) + (upper[i - 1] * upper[i]) * last;
  }
}

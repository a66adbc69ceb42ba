/* Every form of factors, in every kernel, by the residual of a solve. */
#include "check.h"
#include "operator/factor.h"

#include <math.h>
#include <stdlib.h>

typedef enum { DOMINANT, NEEDS_PIVOTS, SYMMETRIC_BY_ROWS } filling;

/* Entries on the diagonals 0, +-1, ..., +-near and +-far. */
typedef struct {
  int32_t n, near, far;
  filling kind;
} shape;

static double entry_of(shape s, int32_t i, int32_t j, uint64_t* seed) {
  const double strong = 2.0 * s.near + 3;
  if (s.kind == SYMMETRIC_BY_ROWS) return (2 + sin(i)) * (i == j ? strong : -pow(sin(i + j), 2));
  const double noise = 2 * random_unit(seed) - 1;
  if (s.kind == DOMINANT) return noise + (i == j ? strong : 0);
  const int32_t partner = (i ^ 1) < s.n ? i ^ 1 : i;
  return j == partner ? strong + noise : i == j ? 0 : noise;
}

static pexp_csr new_matrix(shape s, uint64_t* seed) {
  pexp_csr A = {0};
  int32_t e = 0;
  CHECK(pexp_csr_reserve(&A, (size_t)s.n, (size_t)s.n * (size_t)(2 * s.near + 3)));
  for (int32_t i = 0; i < s.n; i++) {
    A.start[i] = e;
    for (int32_t j = 0; j < s.n; j++) {
      if (abs(i - j) > s.near && abs(i - j) != s.far) continue;
      A.column[e] = j;
      A.value[e++] = entry_of(s, i, j, seed);
    }
  }
  A.start[s.n] = e;
  return A;
}

/* Returns the form that was used. */
static int check_shape(const pexp_kernel* kernel, shape s, uint64_t* seed) {
  pexp_csr A = new_matrix(s, seed);
  pexp_factor F = {.kernel = kernel, .slack = 1e-13};
  pexp_factor_size size;
  pexp_message message;
  double *const x = calloc(2 * (size_t)s.n, sizeof *x), *const b = x + s.n, worst = 0;
  for (int32_t i = 0; i < s.n; i++) x[i] = cos(i);
  pexp_csr_times(&A, x, b);
  CHECK_EQ(pexp_factor_analyse(&F, &A, &size, &message), 0);
  CHECK_EQ(pexp_factor_compute(&F, &A, &message), 0);
  pexp_factor_solve(&F, b, b);
  for (int32_t i = 0; i < s.n; i++) worst += fabs(b[i] - x[i]) / s.n;
  const int form = F.form;
  CHECK_MSG(worst < 1e-11, "%s, n = %d, diagonals %d and %d, kind %d, form %d: error %.2g",
            kernel->name, s.n, s.near, s.far, s.kind, form, worst);
  for (int32_t e = A.start[s.n / 2]; e < A.start[s.n / 2 + 1]; e++) A.value[e] = 0;
  CHECK(pexp_factor_compute(&F, &A, &message) != 0);
  free(x);
  pexp_factor_free(&F);
  pexp_csr_free(&A);
  return form;
}

int main(void) {
  static const char* const names[] = {"portable", "avx2", "avx512"};
  uint64_t seed = 1;
  for (int k = 0; k < 3; k++) {
    const pexp_kernel* const kernel = pexp_kernel_named(names[k]);
    if (!kernel) continue;
    for (int32_t n = 1; n < 120; n += 1 + n / 3)
      for (int32_t near = 1; near < 2 * n; near += 1 + near)
        for (filling kind = DOMINANT; kind <= SYMMETRIC_BY_ROWS; kind++)
          check_shape(kernel, (shape){n, near, 0, kind}, &seed);
    CHECK_EQ(check_shape(kernel, (shape){300, 210, 0, NEEDS_PIVOTS}, &seed), PEXP_WIDE_BAND);
    for (filling kind = DOMINANT; kind <= SYMMETRIC_BY_ROWS; kind++) {
      const int form = check_shape(kernel, (shape){1200, 1, 30, kind}, &seed);
#if defined(PEXPRK_HAVE_KLU) && defined(PEXPRK_HAVE_LDL)
      CHECK_EQ(form, kind == SYMMETRIC_BY_ROWS ? PEXP_SYMMETRIC : PEXP_SPARSE);
#else
      CHECK(form != PEXP_SYMMETRIC);
#endif
    }
  }
  return check_summary();
}

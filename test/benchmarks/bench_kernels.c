/* The library's own loops against the library calls that they replace. */
#include "measure.h"
#include "operator/vector.h"
#include "small/lapack.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/sunexpsolver.h>
#include <stdio.h>
#include <stdlib.h>

enum { REPEATS = 7, MOST_OUTPUTS = 4, OPERANDS = 6 };

typedef struct {
  problem* p;
  SUNMatrix A;
  N_Vector v[OPERANDS + 1];
} bench;

static bench new_bench(long n, SUNContext ctx) {
  bench b = {problem_create("gray-scott", n), NULL, {NULL}};
  b.A = problem_sparse_matrix(b.p, ctx);
  problem_transport_jacobian(0, NULL, NULL, b.A, b.p, NULL, NULL, NULL);
  N_Vector like = N_VNew_Serial((sunindextype)b.p->size, ctx);
  N_VEnableFusedOps_Serial(like, SUNTRUE);
  pexp_vec_provide(like, b.v, OPERANDS + 1);
  for (int i = 0; i <= OPERANDS; i++) b.p->initial(b.p, N_VGetArrayPointer(b.v[i]));
  N_VDestroy(like);
  return b;
}

static void free_bench(bench* b) {
  pexp_vec_release(b->v, OPERANDS + 1);
  SUNMatDestroy(b->A);
  problem_free(b->p);
}

static double per_unknown(const bench* b, double start, double passes) {
  return 1e9 * (seconds_now() - start) / passes / (double)b->p->size;
}

/* The product and the least that a recurrence adds to it, without any sum of terms. */
static double sundials_degree(const bench* b) {
  double best = INFINITY;
  for (int repeat = 0; repeat < 4 * REPEATS; repeat++) {
    const double start = seconds_now();
    SUNMatMatvec(b->A, b->v[0], b->v[1]);
    N_VLinearSum(1e-9, b->v[1], -1, b->v[2], b->v[2]);
    best = fmin(best, per_unknown(b, start, 1));
  }
  return best;
}

/* A whole product of about 500 degrees, with its coefficients and checks. */
static double our_degree(const bench* b, int outputs, SUNContext ctx) {
  SUNExpSolver S = SUNExpSol_Chebyshev(b->v[0], ctx);
  SUNExpSolSetup(S, b->A);
  double times[MOST_OUTPUTS], best = INFINITY;
  for (int o = 0; o < outputs; o++) times[o] = (1.5e4 - o) / b->p->radius;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    SUNExpStats before, after;
    N_Vector v = b->v[0], w[MOST_OUTPUTS] = {b->v[1], b->v[2], b->v[3], b->v[4]};
    SUNExpSolGetStats(S, &before);
    const double start = seconds_now();
    SUNExpSolSolve(S, outputs, times, 1, &v, w, 1e-6);
    SUNExpSolGetStats(S, &after);
    best = fmin(best, per_unknown(b, start, (double)(after.products - before.products)));
  }
  SUNExpSolFree(S);
  return best;
}

static void compare_degrees(long n, SUNContext ctx) {
  static const char* const kernels[] = {"portable", "avx2", "avx512"};
  bench b = new_bench(n, ctx);
  const double theirs = sundials_degree(&b);
  printf("\nOne Chebyshev degree on the Gray-Scott matrix, n = %ld, in ns per unknown\n", n);
  printf("  SUNMatMatvec and N_VLinearSum  %5.2f\n", theirs);
  for (int k = 0; k < 3; k++) {
    if (!pexp_kernel_named(kernels[k])) continue;
    setenv("PEXPRK_KERNEL", kernels[k], 1);
    const double ours = our_degree(&b, 1, ctx);
    printf("  %-29s  %5.2f  %5.1fx   with four outputs %5.2f\n", kernels[k], ours, theirs / ours,
           our_degree(&b, MOST_OUTPUTS, ctx));
  }
  unsetenv("PEXPRK_KERNEL");
  free_bench(&b);
}

static void compare_combinations(SUNContext ctx) {
  bench b = new_bench(300, ctx);
  double c[OPERANDS] = {0.1, 0.2, 0.3, 0.4, 0.5, 0.6}, theirs = INFINITY, ours = INFINITY;
  for (int repeat = 0; repeat < 4 * REPEATS; repeat++) {
    double start = seconds_now();
    N_VLinearCombination(OPERANDS, c, b.v, b.v[OPERANDS]);
    theirs = fmin(theirs, per_unknown(&b, start, 1));
    start = seconds_now();
    pexp_vec_combine(pexp_kernel_select(), OPERANDS, c, b.v, b.v[OPERANDS]);
    ours = fmin(ours, per_unknown(&b, start, 1));
  }
  printf("\nA sum of six vectors: %.1fx the speed of N_VLinearCombination\n", theirs / ours);
  free_bench(&b);
}

static void compare_small_products(void) {
  enum { ORDER = 32, SIZE = ORDER * ORDER };
  double A[SIZE], C[SIZE], theirs = INFINITY, ours = INFINITY;
  const pexp_kernel* const kernel = pexp_kernel_select();
  const int n = ORDER;
  const double one = 1, zero = 0;
  for (int i = 0; i < SIZE; i++) A[i] = sin(i);
  for (int repeat = 0; repeat < 20 * REPEATS; repeat++) {
    const double start = seconds_now();
    dgemm_("N", "N", &n, &n, &n, &one, A, &n, A, &n, &zero, C, &n, 1, 1);
    const double middle = seconds_now();
    kernel->matmul(ORDER, A, A, C);
    theirs = fmin(theirs, middle - start);
    ours = fmin(ours, seconds_now() - middle);
  }
  printf("A product of 32 x 32 matrices: %.1fx the speed of this BLAS's dgemm\n", theirs / ours);
}

static void fill_band(double* storage, int n, int width) {
  const int rows = 3 * width + 1;
  for (int i = 0; i < n * rows; i++)
    storage[i] = i % rows < width ? 0 : i % rows == 2 * width ? 2 * width + 1 : 1.0 / (1 + i % 7);
}

/* A factorisation and the eight solves of a Rosenbrock step. */
static void compare_bands(int width) {
  enum { ORDER = 1000, SOLVES = 8 };
  const int n = ORDER, rows = 3 * width + 1, one = 1;
  const pexp_kernel* const kernel = pexp_kernel_select();
  double *const storage = malloc((size_t)n * (size_t)rows * sizeof *storage), x[ORDER];
  double best[2] = {INFINITY, INFINITY};
  int pivots[ORDER], info = 0;
  for (int repeat = 0; repeat < 4 * REPEATS; repeat++) {
    const int ours = repeat % 2;
    pexp_band_lu F = {n, width, width, rows - 1, storage + 2L * width, pivots, 0};
    fill_band(storage, n, width);
    for (int i = 0; i < n; i++) x[i] = 1;
    const double start = seconds_now();
    if (ours) kernel->band_factor(&F);
    for (int k = 0; ours && k < SOLVES; k++) kernel->band_solve(&F, x);
    if (!ours) dgbtrf_(&n, &n, &width, &width, storage, &rows, pivots, &info);
    for (int k = 0; !ours && k < SOLVES; k++)
      dgbtrs_("N", &n, &width, &width, &one, storage, &rows, pivots, x, &n, &info, 1);
    best[ours] = fmin(best[ours], seconds_now() - start);
  }
  printf("A band of half-width %d: %.1fx the speed of this LAPACK's dgbtrf and dgbtrs\n", width,
         best[0] / best[1]);
  free(storage);
}

int main(int argc, char** argv) {
  SUNContext ctx = new_context();
  describe_sundials(ctx);
  compare_degrees(argc > 1 ? strtol(argv[1], NULL, 10) : 300, ctx);
  compare_combinations(ctx);
  compare_small_products();
  for (int width = 2; width <= 200; width *= 10) compare_bands(width);
  SUNContext_Free(&ctx);
  return 0;
}

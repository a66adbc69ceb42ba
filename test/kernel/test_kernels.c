/* Every kernel that this CPU runs, the portable one included, against plain loops. */
#include "check.h"
#include "kernel/recurrence.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OUTPUTS = 3, DEGREE = 45, MOST_OFFSETS = 13 };

static double* random_array(size_t n, uint64_t* seed) {
  double* const x = malloc((n + 1) * sizeof *x);
  for (size_t i = 0; i < n; i++) x[i] = 2 * random_unit(seed) - 1;
  return x;
}

static double largest_difference(size_t n, const double* a, const double* b) {
  double worst = 0;
  for (size_t i = 0; i < n; i++)
    worst = a[i] == b[i] ? worst : fmax(worst, isnan(a[i] - b[i]) ? INFINITY : fabs(a[i] - b[i]));
  return worst;
}

static void check_vector_loops(const pexp_kernel* k, size_t n, uint64_t* seed) {
  double *const x = random_array(n, seed), *const y = random_array(n, seed);
  double *const got = random_array(n, seed), *const want = random_array(n, seed);
  double dots[2], dot = 0, squares = 0, weighted = 0;
  for (size_t i = 0; i < n; i++) {
    want[i] = 2 * x[i] - 3 * y[i] + 0.5 * x[i] + 0.25 * y[i];
    dot += x[i] * y[i];
    squares += y[i] * y[i];
    weighted += x[i] * y[i] * x[i] * y[i];
  }
  k->combine(n, 2, (const double[]){2, -3}, (const double*[]){x, y}, got);
  k->spread(0, n, x, y, 1, &(double){0.5}, &(double){0.25}, &got);
  CHECK_BELOW(largest_difference(n, got, want), 1e-14);
  k->dots(n, 2, (const double*[]){x, y}, y, dots);
  CHECK_NEAR(dots[0], dot, 1e-11);
  CHECK_NEAR(dots[1], squares, 1e-11);
  CHECK_NEAR(k->sum_squares(n, y, NULL), squares, 1e-11);
  CHECK_NEAR(k->sum_squares(n, x, y), weighted, 1e-11);
  k->weights(n, 0.5, x, 2, got);
  for (size_t i = 0; i < n; i++) want[i] = 1 / (0.5 * fabs(x[i]) + 2);
  CHECK_BELOW(largest_difference(n, got, want), 1e-15);
  double* const arrays[] = {x, y, got, want};
  for (int i = 0; i < 4; i++) free(arrays[i]);
}

static void check_matmul(const pexp_kernel* k, uint64_t* seed) {
  enum { N = 24, SIZE = N * N };
  double *const A = random_array(SIZE, seed), *const B = random_array(SIZE, seed);
  double got[SIZE], want[SIZE] = {0};
  for (int e = 0; e < SIZE; e++)
    for (int l = 0; l < N; l++) want[e] += A[l * N + e % N] * B[e / N * N + l];
  k->matmul(N, A, B, got);
  CHECK_BELOW(largest_difference(SIZE, got, want), 1e-13);
  free(A);
  free(B);
}

/* --- Sparse matrices of every form that the slicing tells apart --- */

typedef struct {
  int32_t n, line; /* entries do not reach from one line to the next by offsets of 1 or 2 */
  int count;
  int32_t offset[MOST_OFFSETS];
  int period;  /* of the values along the rows, or 0 if they never repeat */
  int species; /* that lie side by side, and multiply the offsets */
  bool varying_diagonal, wraps, scattered;
} shape;

static shape random_shape(uint64_t* seed) {
  static const int periods[] = {1, 1, 1, 2, 3, 0};
  const double size = random_unit(seed);
  shape s = {.n = 1 + (int32_t)(size < 0.4 ? 200 * size : 70000 * size)};
  s.line = 5 + (int32_t)(400 * random_unit(seed));
  const int32_t choices[] = {-3 * s.line - 1, -s.line - 1, -s.line, -9, -2, -1, 0, 1, 2, 9,
                             s.line,          s.line + 1,  2500};
  const bool five_point = random_unit(seed) < 0.4;
  for (int j = 0; j < MOST_OFFSETS; j++) {
    const bool usual = abs(choices[j]) <= 1 || abs(choices[j]) == s.line;
    if (five_point ? usual : random_unit(seed) < 0.6) s.offset[s.count++] = choices[j];
  }
  s.period = periods[(int)(6 * random_unit(seed))];
  s.varying_diagonal = random_unit(seed) < 0.4;
  s.wraps = random_unit(seed) < 0.4;
  s.scattered = random_unit(seed) < 0.1;
  s.species = random_unit(seed) < 0.3 ? 2 + (int)(20 * random_unit(seed)) : 1;
  if (s.species > 1 && s.period) s.period = s.species;
  return s;
}

static int32_t column_of(const shape* s, int32_t i, int32_t offset, uint64_t* seed) {
  if (s->scattered && offset) return (int32_t)(s->n * random_unit(seed));
  if (abs(offset) <= 2 && (i / s->species + offset) / s->line != i / s->species / s->line)
    return -1;
  offset *= s->species;
  return s->wraps ? ((i + offset) % s->n + s->n) % s->n : i + offset;
}

static bool row_holds(const pexp_csr* A, int32_t first, int32_t end, int32_t column) {
  for (int32_t e = first; e < end; e++)
    if (A->column[e] == column) return true;
  return false;
}

/* Row sums stay below 1, so that the recurrence below stays bounded or grows slowly. */
static void fill(const shape* s, pexp_csr* A, uint64_t* seed) {
  pexp_csr raw = {0}, transposed = {0};
  pexp_csr_reserve(&raw, (size_t)s->n, (size_t)s->n * MOST_OFFSETS);
  int32_t e = raw.start[0] = 0;
  for (int32_t i = 0; i < s->n; raw.start[++i] = e)
    for (int j = 0; j < s->count; j++) {
      const int32_t column = column_of(s, i, s->offset[j], seed);
      if (column < 0 || column >= s->n || row_holds(&raw, raw.start[i], e, column)) continue;
      const bool varies = !s->period || (s->varying_diagonal && !s->offset[j]);
      raw.column[e] = column;
      raw.value[e++] = (varies ? random_unit(seed) : cos(j + i % s->period)) / MOST_OFFSETS;
    }
  pexp_csr_transpose(&raw, &transposed);
  pexp_csr_transpose(&transposed, A);
  pexp_csr_free(&raw);
  pexp_csr_free(&transposed);
}

static void plain_series(const pexp_csr* A, const pexp_series* s, const double* v, double* sums) {
  const size_t n = (size_t)A->n;
  double* const work = calloc(3 * n, sizeof *work);
  double *previous = work, *current = work + n, *const product = work + 2 * n;
  memcpy(current, v, n * sizeof *v);
  for (int k = 0; k <= s->degree[0]; k++) {
    for (size_t o = 0; o < OUTPUTS; o++)
      for (size_t i = 0; i < n; i++)
        sums[o * n + i] += s->coefficient[(size_t)k * OUTPUTS + o] * current[i];
    pexp_csr_times(A, current, product);
    for (size_t i = 0; i < n; i++)
      previous[i] =
          s->alpha * product[i] + s->beta * current[i] - (k == 1 ? 2 : 1) * s->q * previous[i];
    double* const next = previous;
    previous = current;
    current = next;
  }
  free(work);
}

static void check_series(pexp_recurrence r, const double* v, const double* want) {
  const size_t n = r.matrix->rows;
  double* const got = calloc(OUTPUTS * n, sizeof *got);
  double* const out[] = {got, got + n, got + 2 * n};
  /* Apart and of the exact size, so that a sanitizer sees any load beyond them. */
  r.term[0] = memcpy(malloc(n * sizeof *v), v, n * sizeof *v);
  r.term[1] = memset(malloc(n * sizeof *v), 0xff, n * sizeof *v);
  r.out = out;
  pexp_recurrence_run(&r, 1, 7);
  pexp_recurrence_run(&r, 8, r.series->degree[0]);
  CHECK_MSG(largest_difference(OUTPUTS * n, got, want) < 1e-12, "%s on %zu rows and %d threads",
            r.kernel->name, n, r.threads);
  free(r.term[0]);
  free(r.term[1]);
  free(got);
}

/* New values keep the layout where the same ones repeat, and are otherwise to be refused. */
static void refresh(const shape* s, pexp_csr* A, pexp_sliced* sliced, uint64_t* seed) {
  const bool same_kind = !s->scattered && random_unit(seed) < 0.7;
  if (same_kind) fill(s, A, seed);
  for (size_t e = 0; e < pexp_csr_entries(A) && !same_kind; e += 97) A->value[e] /= 2;
  const bool taken = pexp_sliced_refresh(sliced, A);
  CHECK(taken || !same_kind);
  if (!taken) CHECK(pexp_sliced_build(sliced, A, true));
}

static void interleaved_species_stay_in_registers(void) {
  uint64_t seed = 1;
  for (int species = 2; species <= 20; species++) {
    const shape s = {species * 10000, 100, 5, {-100, -1, 0, 1, 100}, species, species};
    pexp_csr A = {0};
    pexp_sliced sliced = {0};
    fill(&s, &A, &seed);
    CHECK(pexp_sliced_build(&sliced, &A, false));
    CHECK_BELOW((double)(sliced.streamed + sliced.gathered), 0.2 * (double)sliced.entries);
    CHECK_BELOW(sliced.tile[sliced.tiles].run, 0.25 * s.n / PEXP_LANES);
    pexp_sliced_free(&sliced);
    pexp_csr_free(&A);
  }
}

static void check_matrix(const pexp_kernel* const* kernels, uint64_t seed) {
  const bool refreshes = seed % 2;
  const shape s = random_shape(&seed);
  const int degree[OUTPUTS] = {DEGREE - (int)(seed % 2), 20, 1};
  double coefficient[(DEGREE + 2) * OUTPUTS] = {0};
  for (int o = 0; o < OUTPUTS; o++)
    for (int k = 0; k <= degree[o]; k++) coefficient[k * OUTPUTS + o] = random_unit(&seed);
  const pexp_series series = {0.7, 0.1, 0.6, OUTPUTS, degree, coefficient};
  pexp_csr A = {0};
  pexp_sliced sliced = {0};
  pexp_levels levels = {0};
  fill(&s, &A, &seed);
  CHECK(pexp_sliced_build(&sliced, &A, refreshes) && pexp_levels_build(&levels, &A));
  if (refreshes) refresh(&s, &A, &sliced, &seed);
  double *const v = random_array((size_t)s.n, &seed), *const want = calloc(OUTPUTS * (size_t)s.n,
                                                                           sizeof *want);
  plain_series(&A, &series, v, want);
  for (; *kernels; kernels++)
    for (int threads = 1; threads <= 2; threads++)
      check_series((pexp_recurrence){*kernels, &sliced, &levels, &series, .threads = threads}, v,
                   want);
  free(v);
  free(want);
  pexp_levels_free(&levels);
  pexp_sliced_free(&sliced);
  pexp_csr_free(&A);
}

int main(int argc, char** argv) {
  static const char* const names[] = {"portable", "avx2", "avx512"};
  const pexp_kernel* kernels[4] = {NULL};
  uint64_t seed = 1;
  for (int i = 0, count = 0; i < 3; i++) {
    if (!pexp_kernel_named(names[i])) continue;
    kernels[count] = pexp_kernel_named(names[i]);
    for (size_t n = 1; n < 3000; n += 1 + n / 2) check_vector_loops(kernels[count], n, &seed);
    check_matmul(kernels[count++], &seed);
    setenv("PEXPRK_KERNEL", names[i], 1);
    CHECK(!strcmp(pexp_kernel_select()->name, names[i]));
  }
  interleaved_species_stay_in_registers();
  const uint64_t matrices = argc > 1 ? strtoul(argv[1], NULL, 10) : 60;
  for (uint64_t matrix = 0; matrix < matrices; matrix++) check_matrix(kernels, matrix);
  return check_summary();
}

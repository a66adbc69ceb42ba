#include "operator/factor.h"

#include "operator/flags.h"
#include "operator/tridiagonal.h"
#include "small/lapack.h"

#include <math.h>
#include <string.h>

/* A band is used while it holds at most this many numbers for each entry of the matrix. */
#ifdef PEXPRK_HAVE_KLU
static const double most_band_padding = 3;
/* KLU's old pivots serve until the entries grow under them by the inverse of this. */
static const double least_pivot_growth = 1e-3;
#endif

/* Below these the kernels' loops beat LAPACK's, and a dense matrix beats a sparse one. */
enum { WIDEST_NARROW_BAND = 200, LARGEST_DENSE = 32 };

static int singular(pexp_message* message) {
  return pexp_fail(message, SUNEXP_CONV_FAIL, "I - gamma A is singular");
}

/* --- Sizes --- */

static bool band_suits(const pexp_csr* A, int lower, int upper) {
#ifdef PEXPRK_HAVE_KLU
  return lower + upper <= 2 || A->n <= LARGEST_DENSE ||
         (double)A->n * fmin(A->n, lower + upper + 1) <= most_band_padding * A->start[A->n];
#else
  (void)A, (void)lower, (void)upper;
  return true;
#endif
}

/* With separators of s unknowns, a band has 2 n s entries and takes 2 n s^2 operations. Nested
 * dissection of a grid has about 7 n log2(s) and takes 10 s^3 (George, 1973), or 30 n s if the grid
 * is long. The better of the two stands for what an ordering will find. */
static pexp_factor_size size_for_separator(const pexp_csr* A, double s) {
  const double fill_factor = 7, flop_factor = 10, n = A->n;
  const double fill = fmin(2 * n * s, fill_factor * n * log2(1 + s) + 2 * s * s) + A->start[A->n];
  const double flops = fmin(2 * n * s * s, flop_factor * s * fmax(3 * n, s * s));
  return (pexp_factor_size){.sparse = true, .fill = fill, .flops = flops};
}

/* The widest level of a breadth-first search stands for the size of a separator. */
static pexp_factor_size search_levels(const pexp_csr* A, pexp_factor_size limit, int32_t* queue,
                                      int32_t* queued) {
  int32_t head = 0, tail = 0, seed = 0, widest = 1;
  pexp_factor_size size = size_for_separator(A, widest);
  memset(queued, 0, (size_t)A->n * sizeof *queued);
  while (head < A->n && pexp_factor_within(size, limit)) {
    while (head == tail && queued[seed]) seed++;
    if (head == tail) queued[queue[tail++] = seed] = 1;
    if (tail - head > widest) size = size_for_separator(A, widest = tail - head);
    for (const int32_t end = tail; head < end; head++)
      for (int32_t e = A->start[queue[head]]; e < A->start[queue[head] + 1]; e++)
        if (!queued[A->column[e]]) queued[queue[tail++] = A->column[e]] = 1;
  }
  size.partial = head < A->n;
  return size;
}

pexp_factor_size pexp_factor_guess(const pexp_csr* A, pexp_factor_size limit,
                                   pexp_buffer* scratch) {
  int32_t lower = 0, upper = 0;
  pexp_csr_bandwidths(A, &lower, &upper);
  if (band_suits(A, lower, upper)) return (pexp_factor_size){.lower = lower, .upper = upper};
  int32_t* const queue = pexp_buffer_reserve(scratch, 2 * (size_t)A->n, sizeof *queue);
  return queue ? search_levels(A, limit, queue, queue + A->n)
               : (pexp_factor_size){.sparse = true, .fill = INFINITY, .flops = INFINITY};
}

/* --- KLU. It reads columns, so it is given the transpose and solves with its transpose. --- */

#ifdef PEXPRK_HAVE_KLU
static void sparse_free(pexp_factor* F) {
  if (F->numeric) klu_free_numeric(&F->numeric, &F->common);
  if (F->symbolic) klu_free_symbolic(&F->symbolic, &F->common);
}

static int unsymmetric_analyse(pexp_factor* F, const pexp_csr* S, pexp_message* message) {
  klu_defaults(&F->common); /* which orders by AMD */
  F->symbolic = klu_analyze(S->n, S->start, S->column, &F->common);
  return F->symbolic ? 0 : pexp_no_room(message, "the factors of I - gamma A");
}

/* With a symmetric pattern, KLU's factors would be about twice L. */
static int sparse_analyse(pexp_factor* F, const pexp_csr* S, pexp_factor_size* size,
                          pexp_message* message) {
  const int32_t least_rows = 1000; /* below which a second analysis might not be repaid */
  F->may_be_symmetric = S->n >= least_rows && pexp_symmetric_analyse(&F->symmetric, S);
  if (F->may_be_symmetric) {
    *size = (pexp_factor_size){true, true, .fill = 2 * (F->symmetric.fill + S->n),
                               .flops = 2 * F->symmetric.flops};
    return 0;
  }
  PEXP_TRY(unsymmetric_analyse(F, S, message));
  *size = (pexp_factor_size){
      .sparse = true, .fill = F->symbolic->lnz + F->symbolic->unz, .flops = F->symbolic->est_flops};
  return 0;
}

static int sparse_compute(pexp_factor* F, const pexp_csr* S, pexp_message* message) {
  F->form = F->may_be_symmetric && pexp_symmetric_factor(&F->symmetric, S, F->slack)
                ? PEXP_SYMMETRIC
                : PEXP_SPARSE;
  if (F->form == PEXP_SYMMETRIC) return 0;
  if (!F->symbolic) PEXP_TRY(unsymmetric_analyse(F, S, message));
  if (F->numeric &&
      klu_refactor(S->start, S->column, S->value, F->symbolic, F->numeric, &F->common) &&
      klu_rgrowth(S->start, S->column, S->value, F->symbolic, F->numeric, &F->common) &&
      F->common.rgrowth > least_pivot_growth)
    return 0;
  if (F->numeric) klu_free_numeric(&F->numeric, &F->common);
  F->numeric = klu_factor(S->start, S->column, S->value, F->symbolic, &F->common);
  if (F->numeric) return 0;
  return F->common.status == KLU_SINGULAR ? singular(message)
                                          : pexp_no_room(message, "the factors of I - gamma A");
}
#endif

/* --- Bands --- */

static bool is_narrow(const pexp_factor* F) { return F->lower <= WIDEST_NARROW_BAND; }

/* The rows of band storage, with room for the fill of pivoting. */
static int band_rows(const pexp_factor* F) { return 2 * F->lower + F->upper + 1; }

static bool is_dense(const pexp_factor* F) {
  return is_narrow(F) && band_rows(F) > F->n && F->n > 4;
}

static size_t band_entries(const pexp_factor* F) {
  return (size_t)F->n * (size_t)(is_dense(F) ? F->n : band_rows(F));
}

static bool band_compute(pexp_factor* F, const pexp_csr* S) {
  const int rows = band_rows(F);
  double* const values = memset(F->values.data, 0, band_entries(F) * sizeof(double));
  F->band = (pexp_band_lu){F->n,
                           F->lower,
                           F->upper,
                           is_dense(F) ? F->n : rows - 1,
                           is_dense(F) ? values : values + F->lower + F->upper,
                           F->pivots.data,
                           0};
  for (int32_t i = 0; i < F->n; i++)
    for (int32_t e = S->start[i]; e < S->start[i + 1]; e++)
      F->band.origin[i + S->column[e] * F->band.stride] = S->value[e];
  F->form = is_narrow(F) ? PEXP_BAND : PEXP_WIDE_BAND;
  if (is_narrow(F)) return F->kernel->band_factor(&F->band);
  int info = 0;
  dgbtrf_(&F->n, &F->n, &F->lower, &F->upper, values, &rows, F->pivots.data, &info);
  return !info;
}

/* --- Either --- */

static bool is_tridiagonal(const pexp_factor* F) { return F->lower <= 1 && F->upper <= 1; }

void pexp_factor_free(pexp_factor* F) {
#ifdef PEXPRK_HAVE_KLU
  sparse_free(F);
#endif
  pexp_symmetric_free(&F->symmetric);
  pexp_buffer_free(&F->values);
  pexp_buffer_free(&F->pivots);
}

int pexp_factor_analyse(pexp_factor* F, const pexp_csr* S, pexp_factor_size* size,
                        pexp_message* message) {
  F->n = S->n;
  pexp_csr_bandwidths(S, &F->lower, &F->upper);
#ifdef PEXPRK_HAVE_KLU
  sparse_free(F);
  F->form = PEXP_SPARSE;
  if (!band_suits(S, F->lower, F->upper)) return sparse_analyse(F, S, size, message);
#endif
  F->form = PEXP_BAND;
  if (is_tridiagonal(F)) F->lower = F->upper = 1;
  *size = (pexp_factor_size){.lower = F->lower, .upper = F->upper};
  /* The pattern of a small matrix may widen at any time, and that should not allocate. */
  const size_t spare = F->n <= LARGEST_DENSE ? (size_t)4 * (size_t)F->n * (size_t)F->n : 0;
  if (!pexp_buffer_reserve(&F->values, spare ? spare : band_entries(F), sizeof(double)) ||
      !pexp_buffer_reserve(&F->pivots, (size_t)F->n, sizeof(int)))
    return pexp_no_room(message, "the factors of I - gamma A");
  return 0;
}

int pexp_factor_compute(pexp_factor* F, const pexp_csr* S, pexp_message* message) {
#ifdef PEXPRK_HAVE_KLU
  if (F->form >= PEXP_SPARSE) return sparse_compute(F, S, message);
#endif
  const bool done = is_tridiagonal(F) && pexp_tridiagonal_factor(S, F->values.data);
  F->form = PEXP_TRIDIAGONAL;
  return done || band_compute(F, S) ? 0 : singular(message);
}

void pexp_factor_solve(pexp_factor* F, const double* b, double* x) {
  const int one = 1, rows = band_rows(F);
  const double* const d = F->values.data;
  int info = 0;
  if (F->form == PEXP_TRIDIAGONAL)
    pexp_tridiagonal_solve(F->n, d, b, x);
  else if (F->form == PEXP_SYMMETRIC)
    pexp_symmetric_solve(&F->symmetric, b, x);
  else if (x != b)
    memcpy(x, b, (size_t)F->n * sizeof *x);
  if (F->form == PEXP_BAND) F->kernel->band_solve(&F->band, x);
  if (F->form == PEXP_WIDE_BAND)
    dgbtrs_("N", &F->n, &F->lower, &F->upper, &one, d, &rows, F->pivots.data, x, &F->n, &info, 1);
#ifdef PEXPRK_HAVE_KLU
  if (F->form == PEXP_SPARSE) klu_tsolve(F->symbolic, F->numeric, F->n, 1, x, &F->common);
#endif
}

/* The inner loops, as a table that is chosen once for the CPU. */
#ifndef PEXP_KERNEL_H
#define PEXP_KERNEL_H

#include "kernel/cell_kernel.h"

enum {
  PEXP_LANES = 8,  /* rows in a slice, and doubles in one step of a loop */
  PEXP_GROUP = 12, /* the most arrays in one call of combine or dots */
};

/* Evenly spaced slices of a sparse matrix that share one shape. The diagonal is kept apart. A
 * stride of 0 means that every slice of the run has the same values. */
typedef struct {
  int32_t row;      /* the first row */
  int32_t slices;   /* how many */
  int32_t step;     /* the rows from each to the next */
  int32_t width;    /* off-diagonal entries in each row, padding included */
  int32_t gathered; /* 0: `index` holds `width` offsets; 1: a column for each value */
  int32_t value_stride, diagonal_stride;
  const int32_t* index;
  const double* values;
  const double* diagonal;
} pexp_run;

/* y = alpha A x + beta x + gamma y. y is not read when gamma is 0. */
typedef struct {
  double alpha, beta, gamma;
  const double* x;
  double* y;
} pexp_pass;

/* Entry (i, j) lies at origin[i + j * stride], with room for `lower` more diagonals above the band.
 */
typedef struct {
  ptrdiff_t n, lower, upper, stride;
  double* origin;
  int* pivot;
  ptrdiff_t fill; /* the diagonals that U has above its own */
} pexp_band_lu;

typedef struct {
  const char* name;
  /* z = sum of c[j] x[j], where z may be any x[j]. */
  void (*combine)(size_t n, int count, const double* c, const double* const* x, double* z);
  /* out[j] += cx[j] x + cy[j] y, on entries first to last - 1. */
  void (*spread)(size_t first, size_t last, const double* x, const double* y, int count,
                 const double* cx, const double* cy, double* const* out);
  /* The sum of (w x)^2; w may be NULL. */
  double (*sum_squares)(size_t n, const double* x, const double* w);
  /* The largest |w x|, which passes over NaN. */
  double (*largest)(size_t n, const double* x, const double* w);
  /* dots[j] = x[j] . y */
  void (*dots)(size_t n, int count, const double* const* x, const double* y, double* dots);
  /* w = 1 / (relative |y| + absolute) */
  void (*weights)(size_t n, double relative, const double* y, double absolute, double* w);
  /* C = A B for n x n matrices by columns, where n is a multiple of PEXP_LANES. */
  void (*matmul)(size_t n, const double* A, const double* B, double* C);
  /* One pass over some runs of a matrix with `rows` rows. */
  void (*product)(const pexp_run* first, const pexp_run* last, size_t rows, const pexp_pass* pass);
  /* LU factors in place, or false if the matrix is singular; and a solve in place. */
  bool (*band_factor)(pexp_band_lu* F);
  void (*band_solve)(const pexp_band_lu* F, double* x);
  pexp_cell_kernel cells;
} pexp_kernel;

extern const pexp_kernel pexp_kernel_portable;
extern const pexp_kernel pexp_kernel_avx2;
extern const pexp_kernel pexp_kernel_avx512;

/* The kernel of that name if this CPU runs it, else NULL. */
const pexp_kernel* pexp_kernel_named(const char* name);

/* The kernel that the environment variable PEXPRK_KERNEL names, or else the widest. */
const pexp_kernel* pexp_kernel_select(void);

/* Makes this thread flush denormal results to zero if `flush`; returns the mode to restore. */
unsigned pexp_denormals_flush(bool flush);
void pexp_denormals_restore(unsigned mode);

#endif

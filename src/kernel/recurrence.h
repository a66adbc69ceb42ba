/* Sums of a three-term recurrence on a matrix, several degrees for each pass over memory.
 *
 * Tiles are sorted into levels, so that a tile reads only its own level and the two beside it.
 * Degree k + 1 can then follow degree k one level behind, while the data are still in cache
 * (Alappat et al., "Level-based blocking for sparse matrices", 2023). Threads take ranges of
 * levels, leave a wedge at each end, and fill the wedges afterwards. */
#ifndef PEXP_RECURRENCE_H
#define PEXP_RECURRENCE_H

#include "kernel/sliced.h"

/* With X = alpha A + beta: F_1 = X F_0, F_2 = X F_1 - 2q F_0, and F_k+1 = X F_k - q F_k-1.
 * Output j gains coefficient[k * outputs + j] F_k for k up to degree[j]. Degrees descend with j,
 * and the coefficients are zero from there to one past degree[0]. */
typedef struct {
  double alpha, beta, q;
  int outputs;
  const int* degree;
  const double* coefficient;
} pexp_series;

/* What degree k multiplies F_k-2 by. */
static inline double pexp_series_gamma(const pexp_series* s, int k) {
  return k == 1 ? 0 : k == 2 ? -2 * s->q : -s->q;
}

/* Outputs take F_k-1 and F_k together at odd k. This says how many do so at degree k, and with
 * which coefficients. */
int pexp_series_due(const pexp_series* s, int k, const double** previous, const double** current);

typedef struct {
  size_t count;
  const int32_t* start; /* of each level in `tile` */
  const int32_t* tile;
  size_t widest; /* tiles in the largest level */
  pexp_buffer storage, graph;
} pexp_levels;

bool pexp_levels_build(pexp_levels* levels, const pexp_csr* A);
void pexp_levels_free(pexp_levels* levels);

typedef struct {
  const pexp_kernel* kernel;
  const pexp_sliced* matrix;
  const pexp_levels* levels;
  const pexp_series* series;
  double* term[2]; /* F_k lies in term[k % 2] */
  double* const* out;
  int threads;
  bool flush_denormals;
} pexp_recurrence;

/* Computes degrees first to last, from 1 on, and adds them to the outputs. */
void pexp_recurrence_run(const pexp_recurrence* r, int first, int last);

#endif

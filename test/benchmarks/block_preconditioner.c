#include "block_preconditioner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The trial's room holds the transport's diagonal, and then the inverses by columns. */
static double* inverses_of(const trial* t) { return t->room + t->problem.size; }

bool blocks_open(trial* t, bool with_transport) {
  const problem* const p = &t->problem;
  t->room = calloc((size_t)(p->size * (1 + p->species)), sizeof *t->room);
  for (long i = 0; t->room && with_transport && i < p->size; i++) {
    problem_row row = {0};
    p->transport_row(p, i, &row);
    for (int e = 0; e < row.count; e++) t->room[i] += row.column[e] == i ? row.value[e] : 0;
  }
  return t->room;
}

void blocks_close(trial* t) {
  free(t->room);
  t->room = NULL;
}

static inline void swap_entries(double* a, double* b, long n, long stride) {
  for (long i = 0; i < n * stride && a != b; i += stride) {
    const double kept = a[i];
    a[i] = b[i];
    b[i] = kept;
  }
}

/* Gauss-Jordan in place, on whole columns, with pivoting. It skips the zeros. */
static inline bool invert(long n, double* A) {
  long pivot[MOST_SPECIES_OF_CELL];
  for (long k = 0; k < n; k++) {
    double own[MOST_SPECIES_OF_CELL];
    pivot[k] = k;
    for (long j = k + 1; j < n; j++)
      if (fabs(A[k + j * n]) > fabs(A[k + pivot[k] * n])) pivot[k] = j;
    swap_entries(A + k * n, A + pivot[k] * n, n, 1);
    if (A[k + k * n] == 0) return false;
    const double inverse = 1 / A[k + k * n];
    A[k + k * n] = 1;
    for (long i = 0; i < n; i++) own[i] = A[i + k * n] *= inverse;
    for (long j = 0; j < n; j++) {
      const double factor = A[k + j * n];
      if (j == k || factor == 0) continue;
      A[k + j * n] = 0;
      for (long i = 0; i < n; i++) A[i + j * n] -= factor * own[i];
    }
  }
  for (long k = n - 1; k >= 0; k--) swap_entries(A + k, A + pivot[k], n, n);
  return true;
}

static inline bool set_up(const trial* t, long n, const double* y, double gamma) {
  for (long first = 0; first < t->problem.size; first += n) {
    double* const A = inverses_of(t) + first * n;
    memset(A, 0, (size_t)(n * n) * sizeof *A);
    t->problem.cell->jacobian(y + first, A);
    for (long e = 0; e < n * n; e++) A[e] *= -gamma;
    for (long s = 0; s < n; s++) A[s + s * n] += 1 - gamma * t->room[first + s];
    if (!invert(n, A)) return false;
  }
  return true;
}

static inline bool apply(const trial* t, long n, const double* r, double* z) {
  for (long first = 0; first < t->problem.size; first += n) {
    const double* const A = inverses_of(t) + first * n;
    double sum[MOST_SPECIES_OF_CELL] = {0};
    for (long j = 0; j < n; j++)
      for (long i = 0; i < n; i++) sum[i] += A[i + j * n] * r[first + j];
    for (long i = 0; i < n; i++) z[first + i] = sum[i];
  }
  return true;
}

/* A user's loops know the size of the cell. */
#define SIZED(function, t, ...)                                                                    \
  ((t)->problem.species == 2    ? function(t, 2, __VA_ARGS__)                                      \
   : (t)->problem.species == 3  ? function(t, 3, __VA_ARGS__)                                      \
   : (t)->problem.species == 20 ? function(t, 20, __VA_ARGS__)                                     \
                                : function(t, (t)->problem.species, __VA_ARGS__))

int blocks_setup(sunrealtype t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype* jcur,
                 sunrealtype gamma, void* data) {
  (void)t, (void)fy, (void)jok;
  const trial* const own = data;
  *jcur = SUNTRUE;
  return !SIZED(set_up, own, N_VGetArrayPointer(y), gamma);
}

int blocks_solve(sunrealtype t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, sunrealtype gamma,
                 sunrealtype delta, int side, void* data) {
  (void)t, (void)y, (void)fy, (void)gamma, (void)delta, (void)side;
  const trial* const own = data;
  return !SIZED(apply, own, N_VGetArrayPointer(r), N_VGetArrayPointer(z));
}

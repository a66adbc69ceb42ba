#include "operator/measure.h"

#include "kernel/threads.h"

#include <float.h>
#include <math.h>

enum { PIECE = 512 }; /* entries of the sum at a time, which stay in the first cache */

typedef struct {
  const pexp_kernel* kernel;
  const pexp_combination* sum;
  const double *x[PEXP_GROUP], *w;
  bool largest;
  double* partial;
} job;

static double joined(const job* j, double a, double b) { return j->largest ? fmax(a, b) : a + b; }

static void measure_part(const void* data, pexp_part part) {
  const job* const j = data;
  double piece[PIECE], result = 0;
  const double* x[PEXP_GROUP];
  for (size_t i = part.first; i < part.last; i += PIECE) {
    const size_t n = part.last - i < PIECE ? part.last - i : PIECE;
    for (int k = 0; k < j->sum->count; k++) x[k] = j->x[k] + i;
    j->kernel->combine(n, j->sum->count, j->sum->c, x, piece);
    result = joined(j, result,
                    (j->largest ? j->kernel->largest : j->kernel->sum_squares)(n, piece, j->w + i));
  }
  j->partial[part.number] = result;
}

static double on_arrays(job j, const pexp_array* w) {
  double partial[PEXP_MAX_THREADS], result = 0;
  const int parts = pexp_useful_threads(w->threads, w->n);
  for (int k = 0; k < j.sum->count; k++) j.x[k] = N_VGetArrayPointer(j.sum->x[k]);
  j.w = w->data;
  j.partial = partial;
  pexp_in_parts(parts, w->n, PIECE, measure_part, &j);
  for (int p = 0; p < parts; p++) result = joined(&j, result, partial[p]);
  return result;
}

static bool is_short(N_Vector w) { return pexp_vec_is_plain(w) && NV_LENGTH_S(w) <= PIECE; }

double pexp_sum_norm(const pexp_kernel* kernel, const pexp_combination* sum, N_Vector w,
                     N_Vector work) {
  pexp_array array;
  if (!is_short(w) && pexp_vec_array(w, &array) && !pexp_vec_has_own_norm(w))
    return sqrt(on_arrays((job){kernel, sum, .largest = false}, &array));
  pexp_vec_combine(kernel, sum->count, sum->c, sum->x, work);
  return pexp_vec_norm(kernel, work, w);
}

double pexp_sum_largest(const pexp_kernel* kernel, const pexp_combination* sum, N_Vector w,
                        N_Vector work) {
  pexp_array array;
  if (!is_short(w) && pexp_vec_array(w, &array))
    return on_arrays((job){kernel, sum, .largest = true}, &array);
  pexp_vec_combine(kernel, sum->count, sum->c, sum->x, work);
  if (is_short(w)) return kernel->largest((size_t)NV_LENGTH_S(w), NV_DATA_S(work), NV_DATA_S(w));
  pexp_vec_product(work, w, work);
  return pexp_vec_largest(work);
}

/* (x + d) / |x + d| for a tiny d, from operations that every vector has. */
void pexp_vec_sign(N_Vector x, N_Vector s, N_Vector work) {
  pexp_vec_shift(x, DBL_MIN / DBL_EPSILON, work);
  N_VAbs(work, s);
  N_VInv(s, s);
  pexp_vec_product(work, s, s);
}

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
  if (!pexp_vec_has_product(w)) return pexp_vec_norm(kernel, work, w);
  pexp_vec_product(work, w, work);
  return pexp_vec_largest(work);
}

/* 2 / (1 + K (|x| - x)) - 1 for a huge K, which needs no product. */
static void sign_by_inverse(N_Vector x, N_Vector s, N_Vector work) {
  N_VAbs(x, s);
  N_VLinearSum(-1, x, 1, s, s);
  N_VConst(1, work);
  N_VLinearSum(DBL_EPSILON / DBL_MIN, s, 1, work, work);
  N_VInv(work, s);
  N_VConst(1, work);
  N_VLinearSum(-1, work, 2, s, s);
}

/* (x + d) / |x + d| for a tiny d. */
void pexp_vec_sign(N_Vector x, N_Vector s, N_Vector work) {
  if (!pexp_vec_offers(s, PEXP_THE_REST)) {
    sign_by_inverse(x, s, work);
    return;
  }
  pexp_vec_shift(x, DBL_MIN / DBL_EPSILON, work);
  N_VAbs(work, s);
  pexp_vec_invert(s, 0);
  pexp_vec_product(work, s, s);
}

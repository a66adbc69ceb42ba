#include "problem/quotient.h"

#include "operator/matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Steps, relative to the size of x. The first is near the root of the rounding unit. */
static const double nonlinear_step = 2e-8, second_order_step = 2e-6, linear_step = 1e-4;

static int evaluate_along(const pexp_quotient* q, double sigma, N_Vector v, N_Vector value) {
  pexp_vec_sum(q->kernel, 1, q->x, sigma, v, q->moved);
  return q->evaluate(q->data, q->moved, value);
}

int pexp_quotient_times(const pexp_quotient* q, N_Vector v, double v_norm, N_Vector Jv) {
  if (v_norm < DBL_MIN / DBL_EPSILON) {
    pexp_vec_zero(Jv);
    return 0;
  }
  double sigma = (q->linear ? linear_step : nonlinear_step) * q->size * q->unit / v_norm;
  int flag = 1;
  /* A function that refuses a point may take one on the other side, or a nearer one. */
  for (int tries = 0; tries < 3 && flag > 0; tries++) {
    if (tries) sigma /= -4;
    flag = evaluate_along(q, sigma, v, Jv);
  }
  if (flag) return flag;
  const int back_flag = q->back ? evaluate_along(q, -sigma, v, q->back) : 1;
  const double factor = (back_flag ? 1 : 0.5) / sigma;
  pexp_vec_sum(q->kernel, factor, Jv, -factor, back_flag ? q->fx : q->back, Jv);
  return back_flag < 0 ? back_flag : 0;
}

/* A second difference, taken further out than the products go so that it rises above rounding. */
int pexp_quotient_bias(const pexp_quotient* q, const N_Vector* work, double* bias) {
  const double further = 100, margin = 1.5, sigma = further * nonlinear_step * q->size;
  N_Vector v = work[0];
  pexp_vec_noise(q->x, work[1], work[2]);
  N_VInv(q->weights, v);
  N_VProd(work[2], v, v);
  int flag = evaluate_along(q, sigma, v, work[1]);
  if (!flag) flag = evaluate_along(q, -sigma, v, work[2]);
  *bias = INFINITY;
  if (flag) return flag < 0 ? flag : 0;
  pexp_vec_combine(q->kernel, 3, (const double[]){1, 1, -2},
                   (const N_Vector[]){work[1], work[2], q->fx}, work[1]);
  *bias = margin * pexp_vec_norm(q->kernel, work[1], q->weights) / q->unit / (sigma * further);
  return 0;
}

bool pexp_quotient_fills(SUNMatrix J) {
  return pexp_matrix_readable(J) && SUNMatGetID(J) != SUNMATRIX_SPARSE;
}

typedef struct {
  double *x, *fx, *step, *moved, *near, *far;
} flat_vectors;

/* Steps lead away from zero, where many functions end. */
static void choose_steps(const pexp_quotient* q, N_Vector signs, ptrdiff_t n, flat_vectors v) {
  pexp_vec_pack(q->weights, v.step);
  if (signs) pexp_vec_pack(signs, v.near);
  for (ptrdiff_t j = 0; j < n; j++) {
    const double least = (q->linear ? linear_step : nonlinear_step) * q->size / v.step[j];
    const bool down = v.x[j] < 0 || (v.x[j] == 0 && signs && v.near[j] < 0);
    const double step = fmax(second_order_step * fabs(v.x[j]), least);
    v.step[j] = (v.x[j] + (down ? -step : step)) - v.x[j];
  }
}

/* Columns a band's width apart share no row, and move together. */
static int move_group(const pexp_quotient* q, pexp_banded J, flat_vectors v, ptrdiff_t first,
                      double steps, N_Vector value, double* result) {
  memcpy(v.moved, v.x, (size_t)J.n * sizeof *v.x);
  for (ptrdiff_t j = first; j < J.n; j += J.lower + J.upper + 1) v.moved[j] += steps * v.step[j];
  pexp_vec_unpack(v.moved, q->moved);
  PEXP_TRY(q->evaluate(q->data, q->moved, value));
  pexp_vec_pack(value, result);
  return 0;
}

int pexp_quotient_fill(const pexp_quotient* q, N_Vector signs, N_Vector value, double* flat,
                       SUNMatrix matrix) {
  const pexp_banded J = pexp_matrix_banded(matrix);
  const ptrdiff_t n = J.n, width = J.lower + J.upper + 1;
  const flat_vectors v = {flat, flat + n, flat + 2 * n, flat + 3 * n, flat + 4 * n, flat + 5 * n};
  pexp_vec_pack(q->x, v.x);
  pexp_vec_pack(q->fx, v.fx);
  choose_steps(q, signs, n, v);
  for (ptrdiff_t first = 0; first < width && first < n; first++) {
    PEXP_TRY(move_group(q, J, v, first, 1, value, v.near));
    PEXP_TRY(move_group(q, J, v, first, 2, value, v.far));
    for (ptrdiff_t j = first; j < n; j += width)
      for (ptrdiff_t i = j > J.upper ? j - J.upper : 0; i < n && i <= j + J.lower; i++)
        J.origin[i + j * J.stride] =
            (2 * (v.near[i] - v.fx[i]) - (v.far[i] - v.fx[i]) / 2) / v.step[j];
  }
  return 0;
}

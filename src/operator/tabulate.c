/* The entries of an operator that is known by its products. */
#include "operator/flags.h"
#include "operator/operator.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The entries hold M^-1 already, and stand until the operator is next set. */
static int take_entries(pexp_operator* op) {
  op->mass = NULL;
  op->cells = NULL;
  PEXP_TRY(pexp_operator_adopt(op, true));
  op->tabulated = true;
  return 0;
}

static int make_room(pexp_operator* op, size_t n) {
  if (pexp_csr_reserve(&op->transposed, n, n * n + n) && pexp_csr_reserve(&op->incoming, n, n * n))
    return 0;
  return pexp_no_room(op->message, "the operator's entries");
}

static int tabulate(pexp_operator* op, const N_Vector* spare) {
  const size_t n = (size_t)op->length;
  pexp_csr* const columns = &op->transposed;
  PEXP_TRY(make_room(op, n));
  int32_t e = 0;
  for (size_t j = 0; j < n; j++) {
    double* const flat = columns->value + e; /* compacted in place below */
    memset(flat, 0, n * sizeof *flat);
    flat[j] = 1;
    pexp_vec_unpack(flat, spare[0]);
    PEXP_TRY(pexp_operator_times(op, spare[0], spare[1]));
    pexp_vec_pack(spare[1], flat);
    columns->start[j] = e;
    for (size_t i = 0; i < n; i++) {
      columns->column[e] = (int32_t)i;
      columns->value[e] = flat[i];
      e += flat[i] != 0;
    }
  }
  columns->start[n] = e;
  if (!pexp_csr_transpose(columns, &op->incoming))
    return pexp_no_room(op->message, "the operator's entries");
  PEXP_TRY(take_entries(op));
  return make_room(op, n); /* for the next time, which may come in mid-integration */
}

static int try_diagonal(pexp_operator* op, const N_Vector* spare) {
  const double rounding = 16 * DBL_EPSILON;
  const size_t n = (size_t)op->length;
  pexp_csr* const D = &op->incoming;
  if (!pexp_csr_reserve(D, n, 3 * n)) return pexp_no_room(op->message, "the operator's entries");
  double *const x = D->value + n, *const y = x + n;
  N_VConst(1, spare[0]);
  PEXP_TRY(pexp_operator_times(op, spare[0], spare[1]));
  pexp_vec_pack(spare[1], D->value);
  pexp_vec_noise(spare[1], spare[0]);
  PEXP_TRY(pexp_operator_times(op, spare[0], spare[1]));
  pexp_vec_pack(spare[0], x);
  pexp_vec_pack(spare[1], y);
  for (size_t i = 0; i < n; i++) {
    if (fabs(y[i] - D->value[i] * x[i]) > rounding * fabs(D->value[i])) return 0;
    D->start[i] = D->column[i] = (int32_t)i;
  }
  D->start[n] = (int32_t)n;
  return take_entries(op);
}

static int with_two_vectors(pexp_operator* op, int (*job)(pexp_operator*, const N_Vector*)) {
  N_Vector spare[2];
  PEXP_TRY(pexp_operator_take(op, 2, spare));
  const int flag = job(op, spare);
  pexp_pool_give(&op->pool, 2, spare);
  return flag;
}

int pexp_operator_try_diagonal(pexp_operator* op) { return with_two_vectors(op, try_diagonal); }

int pexp_operator_find_entries(pexp_operator* op, double most) {
  PEXP_TRY(pexp_operator_spell_out(op));
  if (pexp_operator_matrix(op)) return 0;
  if (!pexp_vec_packable(op->scratch))
    return pexp_fail(op->message, SUNEXP_UNSUPPORTED,
                     "this method needs a vector whose data lie in this process");
  PEXP_TRY(with_two_vectors(op, op->length <= most ? tabulate : try_diagonal));
  if (pexp_operator_matrix(op)) return 0;
  return pexp_fail(op->message, SUNEXP_UNSUPPORTED,
                   "the operator is not diagonal: give it as a matrix to have blocks found");
}

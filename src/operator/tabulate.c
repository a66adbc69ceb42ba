/* The entries of an operator that is known by its products. */
#include "operator/operator.h"

#include <float.h>
#include <math.h>
#include <string.h>

static int no_memory(pexp_operator* op) {
  return pexp_fail(op->message, SUNEXP_MEM_FAIL, "out of memory for the operator's entries");
}

/* The entries hold M^-1 already, and stand until the operator is next set. */
static int take_entries(pexp_operator* op) {
  op->mass = NULL;
  return pexp_operator_adopt(op, true);
}

static int make_room(pexp_operator* op, size_t n) {
  if (pexp_csr_reserve(&op->transposed, n, n * n + n) && pexp_csr_reserve(&op->incoming, n, n * n))
    return 0;
  return no_memory(op);
}

int pexp_operator_tabulate(pexp_operator* op, N_Vector* spare) {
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
  if (!pexp_csr_transpose(columns, &op->incoming)) return no_memory(op);
  PEXP_TRY(take_entries(op));
  return make_room(op, n); /* for the next time, which may come in mid-integration */
}

int pexp_operator_try_diagonal(pexp_operator* op, N_Vector* spare) {
  const size_t n = (size_t)op->length;
  pexp_csr* const D = &op->incoming;
  if (!pexp_csr_reserve(D, n, 3 * n)) return no_memory(op);
  double *const x = D->value + n, *const y = x + n;
  N_VConst(1, spare[0]);
  PEXP_TRY(pexp_operator_times(op, spare[0], spare[1]));
  pexp_vec_pack(spare[1], D->value);
  pexp_vec_noise(spare[1], op->scratch, spare[0]);
  PEXP_TRY(pexp_operator_times(op, spare[0], spare[1]));
  pexp_vec_pack(spare[0], x);
  pexp_vec_pack(spare[1], y);
  for (size_t i = 0; i < n; i++) {
    if (fabs(y[i] - D->value[i] * x[i]) > 16 * DBL_EPSILON * fabs(D->value[i])) return 0;
    D->start[i] = D->column[i] = (int32_t)i;
  }
  D->start[n] = (int32_t)n;
  return take_entries(op);
}
